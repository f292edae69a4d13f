//! `bower2nix export [FILE]`

use super::console::Console;
use crate::{
    error::Result,
    report::Report,
    workflow::{Workspace, export},
};
use std::path::Path;

pub fn run(workspace: &Workspace, file: Option<&Path>, console: &Console) -> Result<()> {
    let usual = export::default_path(workspace);
    if file == Some(Path::new("-")) {
        return console.print(&export::render(workspace, &workspace.lock()?, &usual)?);
    }
    let path = file.unwrap_or(&usual);
    export::write(workspace, path)?;
    console.note(&format!("wrote {}", path.display()));
    Ok(())
}
