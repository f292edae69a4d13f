//! The output of `bower2nix [INPUT] [OUTPUT]`.

use super::{arguments::Arguments, console::Console, summary};
use crate::{
    commands::generate,
    error::{Code, Error, Result},
    files::paths,
    lock,
    project::{Project, WriteMode},
    report::Report,
    text,
};
use clap::CommandFactory;
use std::path::Path;

pub fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    if let Some(word) = &arguments.command_word_as_file {
        console.note(&explain_command_word(word, arguments));
    }
    let mut project = Project::open(arguments.project_options(), console)
        .map_err(|error| explain_input(error, arguments))?;
    // A lock with another name is the project's lock too, if the export follows it.
    if arguments.common.lock_file.is_none()
        && let Some(lock) = project.other_exported_lock()
        && is_output(&lock, arguments, console)
    {
        project.switch_to_lock(lock);
    }
    let named_lock = arguments
        .common
        .lock_file
        .is_some()
        .then_some(project.lock_path.as_path());
    let changes = match arguments.output.as_deref().or(named_lock) {
        Some(path) if path != Path::new("-") => generate::to_file(&project, path)?,
        _ if prints_into_lock(&project, console) => {
            generate::to_redirected_lock(&project, |text| console.print(text))?
        }
        _ => return console.print(&generate::to_text(&project)?),
    };
    for note in summary::notes(&project, &changes, WriteMode::Write) {
        console.note(&note);
    }
    Ok(())
}

/// Whether the lock is going to be written to `path`, as OUTPUT or through a redirect.
fn is_output(path: &Path, arguments: &Arguments, console: &Console) -> bool {
    match arguments.output.as_deref() {
        Some(output) if output != Path::new("-") => paths::real(output) == paths::real(path),
        _ => console
            .standard_output()
            .is_some_and(|file| paths::leads_to(path, &file)),
    }
}

/// Says that the name of a command was read as INPUT or OUTPUT, and how to run that command.
fn explain_command_word(word: &str, arguments: &Arguments) -> String {
    let path = Path::new(".").join(word);
    match &arguments.input {
        Some(input) if *input != path => format!(
            "`{word}` comes after INPUT, so it is read as OUTPUT and the lock is written to \
             ./{word}; to run the command instead, use `bower2nix {word} --bower-json {}`",
            input.display()
        ),
        _ => format!(
            "./{word} exists, so `{word}` is read as the path of a manifest; to run the command \
             instead, use `bower2nix {word} --bower-json .`"
        ),
    }
}

/// Whether the shell has redirected standard output to the project's lock. A manifest that comes
/// through a pipe has no project files to keep in step.
fn prints_into_lock(project: &Project, console: &Console) -> bool {
    !paths::is_stream(&project.manifest_path)
        && console
            .standard_output()
            .is_some_and(|file| project.is_emptied_lock(&file))
}

/// An INPUT that cannot be read as a manifest is often a lock, or a mistyped command.
fn explain_input(error: Error, arguments: &Arguments) -> Error {
    let Some(input) = &arguments.input else {
        return error;
    };
    if input.is_file() && lock::is_lock_file(input) {
        return error.hint(
            "this file is a lock, but the first argument must be the manifest, as in `bower2nix \
             bower.json bower-packages.nix`",
        );
    }
    let program = Arguments::command();
    let commands = program.get_subcommands().map(clap::Command::get_name);
    match text::did_you_mean(&input.to_string_lossy(), commands) {
        Some(hint) if error.code == Code::NoFile => error.hint(hint),
        _ => error,
    }
}
