//! Prints what a command changed in the user's files.

use super::console::Console;
use crate::{
    error::Result,
    project::{Project, Summary, WriteMode},
    report::Report,
};
use std::path::Path;

/// For a command whose main job is the lock.
pub fn of_locking(
    project: &Project,
    summary: &Summary,
    mode: WriteMode,
    console: &Console,
) -> Result<()> {
    print(project, summary, mode, &project.lock_path, console)
}

/// If nothing changed, this says that `subject` needs no change.
pub fn print(
    project: &Project,
    summary: &Summary,
    mode: WriteMode,
    subject: &Path,
    console: &Console,
) -> Result<()> {
    console.print_lines(&summary.changes)?;
    let notes = notes(project, summary, mode);
    if notes.is_empty() {
        console.note(&format!("{} needs no change", subject.display()));
    }
    for note in notes {
        console.note(&note);
    }
    Ok(())
}

pub fn notes(project: &Project, summary: &Summary, mode: WriteMode) -> Vec<String> {
    let mut notes = Vec::new();
    for path in &summary.written {
        notes.push(match mode {
            WriteMode::Write => format!("wrote {}", path.display()),
            WriteMode::DryRun => format!("{} would change", path.display()),
        });
    }
    if summary.vendored_written > 0 {
        let verb = match mode {
            WriteMode::Write => "wrote",
            WriteMode::DryRun => "would write",
        };
        let count = summary.vendored_written;
        let plural = if count == 1 { "" } else { "s" };
        notes.push(format!(
            "{verb} {count} file{plural} in {}",
            project.vendor_place().display()
        ));
    }
    for path in &summary.removed {
        notes.push(match mode {
            WriteMode::Write => format!("removed {}", path.display()),
            WriteMode::DryRun => format!("{} would be removed", path.display()),
        });
    }
    notes
}
