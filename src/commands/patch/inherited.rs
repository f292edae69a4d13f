//! Saves the hand edits that `lock --from-installed` finds, and reports those that it cannot save.

use super::{EditedPackage, SavedEdits, some_paths, warn_of_lost_edits};
use crate::{
    error::Result,
    link::edited::Strictness,
    lock::Lock,
    locking::{InstalledPackage, Locker, NewLock, installed_folders, patchable},
    parallel,
    project::{Project, Summary, WriteMode},
    source::Sources,
    text,
};
use std::path::Path;

/// What to do with the edits that are found.
#[derive(Clone, Copy, PartialEq)]
pub enum FoundEdits {
    Save,
    OnlyWarn,
}

/// Adds a patch to `new` for each edited package, and writes the lock and the patches.
pub fn save_with_edits(
    project: &mut Project,
    sources: &Sources,
    mut new: NewLock,
    handling: FoundEdits,
    mode: WriteMode,
) -> Result<Summary> {
    let locker = project.locker(sources);
    let folders = installed_folders(&project.components_folder())?;
    let found = parallel::try_map(
        &folders,
        project.jobs(),
        || sources.cancel(),
        |folder| {
            find_edits(&locker, &new.lock, folder).map_err(|error| error.about(folder.display()))
        },
    )?;

    let mut saved = SavedEdits::default();
    for edited in found.iter().flatten() {
        let name = edited.package.name();
        if !new.lock.has(name) && project.manifest.settings.patches.contains_key(name) {
            project.report.warn(&format!(
                "{}: the lock leaves this package out, so any edits that its patch does not \
                 already have are not saved",
                edited.package
            ));
            continue;
        }
        match reason_not_to_save(edited, &new.lock, handling) {
            None => saved.add(project, edited)?,
            Some(reason) => {
                let edits: Vec<String> =
                    edited.edits.list.iter().map(ToString::to_string).collect();
                project.report.warn(&format!(
                    "{} has edits that are not saved ({}): {reason}",
                    edited.package,
                    text::some_of(&edits)
                ));
            }
        }
    }
    if !saved.changes.is_empty() {
        let unpatched = new.lock.clone();
        project
            .locker(sources)
            .record_patches(&mut new.lock, &unpatched)?;
        new.differs = true;
    }
    let mut summary = project.save_with_patches(new, &saved.changes, mode)?;
    summary.changes.extend(saved.lines);
    Ok(summary)
}

/// Returns `None` if the package has no edits beyond those in its patch.
fn find_edits(locker: &Locker, lock: &Lock, folder: &Path) -> Result<Option<EditedPackage>> {
    let installed = InstalledPackage::at(folder)?;
    if folder.is_symlink() {
        return Ok(None);
    }
    let Some(package) = locker.source_of(&installed, lock)? else {
        locker.report.warn(&format!(
            "cannot look for edits in {}, because the files that it was installed from are unknown",
            folder.display()
        ));
        return Ok(None);
    };
    let original = locker.original(&package)?;
    let edits = original.edits_in(folder, Strictness::Inherited)?;
    if !lock.has(&installed.name) {
        // The warnings below are about the build, which will not have this package.
        return Ok((!edits.list.is_empty()).then_some(EditedPackage { package, edits }));
    }
    if let Some(patched) = locker.patched(&original, &installed.name, lock)
        && patched
            .edits_in(folder, Strictness::Inherited)?
            .is_unedited()
    {
        return Ok(None);
    }

    if !edits.missing.is_empty() {
        locker.report.warn(&format!(
            "{package}: the installed copy lacks {}, perhaps because of a .gitignore; the build \
             will have those files, unless you record the deletion with `bower2nix patch {}`",
            some_paths(&edits.missing),
            package.name()
        ));
    }
    if !edits.links.is_empty() {
        locker.report.warn(&format!(
            "{package}: a patch cannot hold a symbolic link: {}",
            some_paths(&edits.links)
        ));
    }
    warn_of_lost_edits(locker, &package, &installed, &original, &edits);
    Ok((!edits.list.is_empty()).then_some(EditedPackage { package, edits }))
}

fn reason_not_to_save(edited: &EditedPackage, lock: &Lock, handling: FoundEdits) -> Option<String> {
    let name = edited.package.name();
    if !lock.has(name) {
        return Some(format!(
            "the lock leaves {name} out; to keep the edits, make sure that bower.json lists \
             {name}, and run `bower2nix lock --from-installed --dev`"
        ));
    }
    match patchable(lock, name) {
        Err(error) => Some(error.hint.unwrap_or(error.message)),
        Ok(locked) if locked.pin != edited.package.pin => Some(format!(
            "the lock has {locked}; make the edits again in that version, and run `bower2nix patch {name}`"
        )),
        Ok(_) if lock.settings.patches.contains_key(name) => Some(format!(
            "the edits differ from the package's patch; to replace the patch, run `bower2nix \
             patch {name}`"
        )),
        Ok(_) if handling == FoundEdits::OnlyWarn => {
            Some(format!("to save the edits, run `bower2nix patch {name}`"))
        }
        Ok(_) => None,
    }
}
