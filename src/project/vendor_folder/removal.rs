//! Decides which vendored files may be removed.
//!
//! A file is removed only if all of these hold:
//!
//! - This run took its package out of a lock that it could read, or the user passed `--prune`.
//! - No other lock that uses the folder needs it, and bower.json does not name it as a source.
//! - Its name holds the hash of its content, which shows that bower2nix wrote it.

use super::{VendorChanges, other_locks};
use crate::{
    bower::manifest::Scope,
    files::paths,
    lock::{Lock, vendor_name},
    locking::OldLockState,
    project::{
        Project,
        discover::{self, file_name},
    },
    source::{CachePolicy, vendored::UncheckedTree},
    text,
};
use std::{
    collections::BTreeSet,
    fs,
    path::{Path, PathBuf},
};

/// Which of the files that a lock does not need are to go.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pruning {
    /// None. This is for a command that only looks.
    Nothing,
    /// Those of the packages that this run takes out of the lock.
    LeftTheLock,
    /// All of them, as with `vendor --prune`.
    AllUnneeded,
}

impl Project<'_> {
    /// The files to remove. The other unneeded files are reported.
    pub(super) fn removable_files(
        &self,
        lock: &Lock,
        folder: &Path,
        pruning: Pruning,
    ) -> Vec<PathBuf> {
        let needed = lock.vendor_names();
        let unneeded = self.unclaimed_files(lock, folder, |name| !needed.contains(name));
        if unneeded.is_empty() && self.previous_vendor_folder.is_none() {
            return Vec::new();
        }
        let left_the_lock = self.names_that_left(lock);
        let is_due = |path: &PathBuf| match pruning {
            Pruning::Nothing => false,
            // A folder outside the project may serve projects that we cannot find.
            Pruning::LeftTheLock => self.contains(path) && left_the_lock.contains(&file_name(path)),
            Pruning::AllUnneeded => true,
        };
        let (mut removable, staying): (Vec<PathBuf>, Vec<PathBuf>) =
            unneeded.into_iter().partition(is_due);
        self.note_unneeded(&staying, folder);

        if let Some(previous) = &self.previous_vendor_folder
            && pruning != Pruning::Nothing
        {
            let old_files = self.unclaimed_files(lock, previous, |_| true);
            // A link in the new folder may lead back to the old file.
            let has_moved = |path: &PathBuf| {
                let name = file_name(path);
                self.contains(path) && needed.contains(&name) && !folder.join(&name).is_symlink()
            };
            let (moved, staying): (Vec<PathBuf>, Vec<PathBuf>) = old_files
                .into_iter()
                .partition(|path| has_moved(path) || is_due(path));
            removable.extend(moved);
            if !staying.is_empty() {
                self.report.warn(&format!(
                    "{} is no longer the vendor folder, but still contains {}; move or delete \
                     those files",
                    previous.display(),
                    list(&staying)
                ));
            }
        }
        removable
    }

    /// Removes the files, and returns those that are gone. The lock is already written by now, and an
    /// extra file does no harm, so a failure is only a warning.
    pub(in crate::project) fn remove_vendored_files(
        &self,
        changes: &VendorChanges,
    ) -> Vec<PathBuf> {
        let mut removed = Vec::new();
        for path in &changes.to_remove {
            match fs::remove_file(path) {
                Ok(()) => removed.push(path.clone()),
                Err(cause) => self
                    .report
                    .warn(&format!("cannot remove {}: {cause}", path.display())),
            }
        }
        if let Some(previous) = &self.previous_vendor_folder {
            // This fails, as it should, if anything is left in the folder.
            let _ = fs::remove_dir(previous);
        }
        removed
    }

    /// The vendored files in `folder` that `is_candidate` accepts by name, that bower2nix wrote, and
    /// that neither bower.json nor another lock is known to need.
    fn unclaimed_files(
        &self,
        lock: &Lock,
        folder: &Path,
        is_candidate: impl Fn(&str) -> bool,
    ) -> Vec<PathBuf> {
        let mut files = discover::sorted_entries(folder);
        files.retain(|path| {
            vendor_name::has_form(&file_name(path)) && is_candidate(&file_name(path))
        });
        if files.is_empty() {
            return files;
        }
        // bower.json may name a vendored file as a source once its upstream is gone.
        let sources: Vec<PathBuf> = self
            .protected_paths(lock)
            .iter()
            .map(|path| paths::real(path))
            .collect();
        files.retain(|path| !sources.contains(&paths::real(path)));
        match other_locks::needed_names(self, folder) {
            Ok(needed) => files.retain(|path| !needed.contains(&file_name(path))),
            Err(error) => {
                self.report.warn(&format!(
                    "no file is removed from {}, because another lock that uses the folder cannot \
                     be read: {}",
                    folder.display(),
                    error.message
                ));
                return Vec::new();
            }
        }
        files.retain(|path| self.was_written_by_us(path));
        files
    }

    /// The vendored files of the packages that the lock on disk has and `new` lacks.
    fn names_that_left(&self, new: &Lock) -> BTreeSet<String> {
        let saved_text = text::decode(self.saved_lock_bytes.as_deref().unwrap_or_default());
        let Ok(old) = self.read_old_lock(&saved_text) else {
            return BTreeSet::new();
        };
        // bower.json still lists the devDependencies, and `lock --dev` will want them again.
        let switches_to_production =
            old.lock.settings.scope() == Scope::All && new.settings.scope() == Scope::Production;
        if old.state != OldLockState::Intact || switches_to_production {
            return BTreeSet::new();
        }
        &old.lock.vendor_names() - &new.vendor_names()
    }

    fn note_unneeded(&self, files: &[PathBuf], folder: &Path) {
        if !files.is_empty() {
            self.report.note(&format!(
                "the lock does not need {} in {}; `bower2nix vendor --prune` removes such files",
                list(files),
                folder.display()
            ));
        }
    }

    fn was_written_by_us(&self, path: &Path) -> bool {
        let sources = self.sources(CachePolicy::Reuse);
        let content = sources
            .cache()
            .scratch()
            .and_then(|scratch| UncheckedTree::open(path, scratch));
        let is_ours = !path.is_symlink()
            && content.is_ok_and(|content| vendor_name::holds_hash(&file_name(path), content.hash));
        if !is_ours {
            self.report.warn(&format!(
                "{} is not in the lock, but was kept because it is damaged or bower2nix did not \
                 write it",
                path.display()
            ));
        }
        is_ours
    }

    fn contains(&self, path: &Path) -> bool {
        paths::real(path).starts_with(paths::real(&self.folder))
    }
}

fn list(files: &[PathBuf]) -> String {
    let names: Vec<String> = files.iter().map(|path| file_name(path)).collect();
    text::some_of(&names)
}
