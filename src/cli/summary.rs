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
    let (write, remove) = match mode {
        WriteMode::Write => ("wrote", "removed"),
        WriteMode::DryRun => ("would write", "remove"),
    };
    for path in &summary.removed {
        notes.push(match mode {
            WriteMode::Write => format!("removed {}", path.display()),
            WriteMode::DryRun => format!("{} would be removed", path.display()),
        });
    }
    let (written, removed) = (summary.vendored_written, summary.vendored_removed.len());
    if written + removed > 0 {
        let plural = if written == 1 { "" } else { "s" };
        let folder = project.vendor_place();
        notes.push(format!(
            "{write} {written} file{plural} in {}, and {remove} {removed}",
            folder.display()
        ));
    }
    notes
}
