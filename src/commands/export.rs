//! `bower2nix export [FILE]` writes a Nix file that builds the components with stock nixpkgs alone.

use crate::{
    error::Result,
    project::{Project, Summary, Transaction, WriteMode},
};
use std::path::Path;

/// Returns the text of the export, for standard output.
pub fn to_text(project: &Project) -> Result<String> {
    project.render_export(&project.lock()?, &project.printed_export_path())
}

pub fn to_file(project: &Project, file: Option<&Path>) -> Result<Summary> {
    let path = file.map_or_else(|| project.default_export_path(), Path::to_owned);
    project.check_may_hold_export(&path)?;
    let text = project.render_export(&project.lock()?, &path)?;
    let mut transaction = Transaction::new(project);
    transaction.write_file(path, text);
    transaction.finish(WriteMode::Write)
}
