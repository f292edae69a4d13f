//! The output of `bower2nix [INPUT] [OUTPUT]`.

use super::{arguments::Arguments, console::Console};
use crate::{
    commands::generate,
    error::{Code, Error, Result},
    lock,
    project::Project,
    text,
};
use clap::CommandFactory;
use std::path::Path;

pub fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    let project = Project::open(arguments.project_options(), console)
        .map_err(|error| explain_input(error, arguments))?;
    let named_lock = arguments
        .common
        .lock_file
        .is_some()
        .then_some(project.lock_path.as_path());
    match arguments.output.as_deref().or(named_lock) {
        Some(path) if path != Path::new("-") => generate::to_file(&project, path),
        _ => console.print(&generate::to_text(&project)?),
    }
}

/// An INPUT that cannot be read as a manifest is often a lock, or a mistyped command.
fn explain_input(error: Error, arguments: &Arguments) -> Error {
    let Some(input) = &arguments.input else {
        return error;
    };
    if input.is_file() && lock::is_lock_file(input) {
        return error.hint(
            "that is a lock; the manifest comes first: `bower2nix bower.json bower-packages.nix`",
        );
    }
    let program = Arguments::command();
    let commands = program.get_subcommands().map(clap::Command::get_name);
    match text::did_you_mean(&input.to_string_lossy(), commands) {
        Some(hint) if error.code == Code::NoFile => error.hint(hint),
        _ => error,
    }
}
