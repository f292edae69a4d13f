//! `bower2nix lock` brings the lock in line with bower.json, and moves as little as it can.

use super::patch::inherited::{FoundEdits, save_with_edits};
use crate::{
    error::Result,
    locking::OldLockState,
    project::{Project, Summary, Transaction, WriteMode},
    source::CachePolicy,
};

pub fn run(project: &Project, mode: WriteMode) -> Result<Summary> {
    let old = project.old_lock()?;
    if project.options.locking.before.is_some() && old.state != OldLockState::Absent {
        project.report.note(
            "`lock` keeps each locked version that still satisfies bower.json, whatever its date; \
             to apply the date to those too, run `bower2nix update --before DATE`",
        );
    }
    let sources = project.sources(CachePolicy::Reuse);
    let new = project.locker(&sources).keep(&old)?;
    Transaction::with_lock(project, new).finish(mode)
}

/// `bower2nix lock --from-installed` takes the versions in the components folder, and their hand edits.
pub fn run_from_installed(
    project: &mut Project,
    edits: FoundEdits,
    mode: WriteMode,
) -> Result<Summary> {
    let old = project.old_lock()?;
    let sources = project.sources(CachePolicy::Reuse);
    let new = project
        .locker(&sources)
        .take_installed(&old, &project.components_folder())?;
    save_with_edits(project, &sources, new, edits, mode)
}
