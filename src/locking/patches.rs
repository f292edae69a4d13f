//! Reads the patches that bower.json names, and records them in a new lock.

use super::{LockedTrees, Locker};
use crate::{
    bower::package::Package,
    error::{Code, Error, Result, error},
    files::paths,
    link::TreeProvider,
    lock::{Lock, LockedPatch},
    patch::{Patch, whole_files_folder},
};
use std::path::Path;

/// A patch whose files are not those that the lock records.
pub struct ChangedPatch {
    pub path: String,
    /// Names the package, the patch and what is wrong with it.
    pub line: String,
    pub hint: Option<String>,
}

impl LockedTrees<'_> {
    /// Reads the patch at `path`. With `locked`, this also checks that the patch has not changed.
    pub(super) fn read_patch(
        &self,
        name: &str,
        path: &str,
        locked: Option<&LockedPatch>,
    ) -> Result<Patch> {
        let file = paths::within(self.sources.project(), path);
        let read = || {
            let text =
                Patch::read_file(&file)?.ok_or_else(|| error!(NoFile, "the patch is missing"))?;
            if let Some(locked) = locked {
                locked.check(&text)?;
            }
            Patch::load(text, |stored_as| {
                Patch::read_file(&whole_files_folder(&file).join(stored_as))
            })
        };
        read().map_err(|error| {
            merge_conflict_in(&file)
                .unwrap_or_else(|| with_repair_advice(error, name))
                .about(path)
        })
    }
}

/// The error for a patch that git has left with conflict markers. Each line of a hunk has a prefix,
/// so a marker at the start of a line is never the content of a patched file.
fn merge_conflict_in(file: &Path) -> Option<Error> {
    let text = Patch::read_file(file).ok()??;
    let index = text
        .split(|&byte| byte == b'\n')
        .position(|line| line.starts_with(b"<<<<<<< ") || line.starts_with(b">>>>>>> "))?;
    let line = index + 1;
    Some(
        error!(
            Malformed,
            "line {line}: the patch has merge conflict markers (<<<<<<<, =======, >>>>>>>)"
        )
        .hint(format!(
            "resolve the conflict in the patch file by hand, or take one side with `git checkout \
             --ours {}` (or `--theirs`); then run `bower2nix lock`",
            file.display()
        )),
    )
}

fn with_repair_advice(error: Error, name: &str) -> Error {
    if error.hint.is_some() {
        return error;
    }
    error.hint(format!(
        "restore or correct the file; if the installed package has the edits, \
         `bower2nix patch {name}` writes the patch again"
    ))
}

impl Locker<'_> {
    /// Records the patch of each locked package. Fails if a patch does not apply.
    pub fn record_patches(&self, lock: &mut Lock, old: &Lock) -> Result<()> {
        lock.settings.patches.clear();
        for (name, path) in &self.manifest.settings.patches {
            if !lock.has(name) {
                continue;
            }
            let package = patchable(lock, name)?;
            let patch = match self.trees.unsaved_patches.get(path) {
                Some(unsaved) => unsaved.clone(),
                None => self
                    .trees
                    .read_patch(name, path, None)
                    .map_err(|error| error.about(package))?,
            };
            let locked = LockedPatch {
                path: path.clone(),
                hash: patch.hash(),
            };
            let is_known_to_apply = old.settings.patches.get(name) == Some(&locked)
                && old
                    .winners()
                    .filter(|old| old.name() == name)
                    .map(|old| &old.pin)
                    .eq([&package.pin]);
            if !is_known_to_apply {
                self.check_applies(&patch, path, package)
                    .map_err(|error| error.about(package))?;
            }
            lock.settings.patches.insert(name.clone(), locked);
        }
        Ok(())
    }

    /// Every way in which the patches differ from those that `lock` records.
    pub(super) fn patch_differences(&self, lock: &Lock) -> Vec<String> {
        let mut found = lock.changed_patch_settings(self.manifest);
        for (name, locked) in &lock.settings.patches {
            if !lock.has(name) {
                found.push(format!(
                    "{name}: the lock has its patch, but not the package"
                ));
            } else if let Some(changed) = self.changed_patch(name, locked) {
                found.push(changed.line);
            }
        }
        found
    }

    /// The locked patches whose files are missing or have changed.
    pub fn changed_patches(&self, lock: &Lock) -> Vec<ChangedPatch> {
        let patches = lock.settings.patches.iter();
        patches
            .filter_map(|(name, locked)| self.changed_patch(name, locked))
            .collect()
    }

    fn changed_patch(&self, name: &str, locked: &LockedPatch) -> Option<ChangedPatch> {
        let error = self.trees.patch(name, locked).err()?;
        Some(ChangedPatch {
            path: locked.path.clone(),
            line: format!("{name}: {}", error.message),
            hint: error.hint,
        })
    }

    fn check_applies(&self, patch: &Patch, path: &str, package: &Package) -> Result<()> {
        let mut original = self.original(package)?;
        patch.apply(&mut original.files).map_err(|error| {
            if error.code != Code::Patch {
                return error;
            }
            let name = package.name();
            error.about(path).hint(format!(
                "keep {name} at a version that the patch applies to, or make the patch again: \
                 take {name} out of \"patches\" in bower.json, move {path} away, repeat this \
                 command, run `bower2nix install`, redo the edits that are still needed, and run \
                 `bower2nix patch {name}`"
            ))
        })
    }
}

/// The locked package of this name. Fails if it is of a kind that cannot have a patch.
pub fn patchable<'a>(lock: &'a Lock, name: &str) -> Result<&'a Package> {
    let Some(package) = lock.winners().find(|package| package.name() == name) else {
        return Err(
            error!(Unsupported, "{name}: a classic lock cannot hold patches")
                .hint("run `bower2nix migrate`, which converts the lock and keeps the versions"),
        );
    };
    if package.pin.is_folder() {
        return Err(
            error!(Unsupported, "{name}: a local folder cannot have a patch").hint(format!(
                "make the edits in {} itself, and leave {name} out of \"patches\" in bower.json",
                package.pin.place()
            )),
        );
    }
    Ok(package)
}
