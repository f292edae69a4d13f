//! `bower2nix [INPUT] [OUTPUT]`

use super::{arguments::Arguments, console::Console};
use crate::{
    error::{Code, Error, Result},
    lock, text,
    workflow::{Workspace, relock},
};
use clap::CommandFactory;
use std::path::Path;

pub fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    let workspace = Workspace::open(arguments.options(), console)
        .map_err(|error| suggest_command(error, arguments))?;
    let output = arguments
        .output
        .as_deref()
        .or(arguments
            .common
            .lock_file
            .is_some()
            .then_some(&workspace.lock_path))
        .filter(|path| *path != Path::new("-"));
    match output {
        Some(path) => relock::generate_into(&workspace, path),
        None => console.print(&relock::generate(&workspace)?.render()),
    }
}

/// A mistyped command, or a lock, arrives here as the name of a manifest.
fn suggest_command(error: Error, arguments: &Arguments) -> Error {
    if arguments
        .input
        .as_deref()
        .is_some_and(|input| input.is_file() && lock::is_lock_file(input))
    {
        return error.hint(
            "that is a lock; the manifest comes first: `bower2nix bower.json bower-packages.nix`",
        );
    }
    let command = Arguments::command();
    let typed = arguments
        .input
        .as_deref()
        .and_then(Path::to_str)
        .filter(|_| error.code == Code::NoFile);
    match typed.and_then(|typed| {
        text::did_you_mean(
            typed,
            command.get_subcommands().map(clap::Command::get_name),
        )
    }) {
        Some(hint) => error.hint(hint),
        None => error,
    }
}
