//! The vendor folder, which holds one compressed file for each locked source.
//!
//! A vendored file may be the last copy of its source anywhere. So files are added freely, but are
//! removed only under the rules in `removal.rs`. Begin with [`Project::vendor_changes`] below.
//! `place.rs` finds the folder, and `git_status.rs` warns if its files will not be committed.

mod git_status;
mod other_locks;
mod place;
mod removal;

pub use removal::Pruning;

use super::{Project, discover};
use crate::{
    bower::manifest::Scope,
    error::{Result, error},
    files::atomic::{self, Staged},
    lock::{HashedEntry, Lock},
    locking::LockedTrees,
    parallel,
    source::{CachePolicy, vendored},
};
use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
};

/// How the vendor folder has to change to follow a lock.
#[derive(Default)]
pub struct VendorChanges {
    /// The files to write, each with a description of what is wrong now.
    pub lacking: BTreeMap<PathBuf, String>,
    pub to_remove: Vec<PathBuf>,
}

impl Project<'_> {
    /// Works out the changes, and reports the files that stay although `lock` does not need them.
    pub fn vendor_changes(&self, lock: &Lock, pruning: Pruning) -> Result<VendorChanges> {
        let Some(folder) = &self.vendor_folder else {
            self.warn_of_missing_vendor_folder(lock);
            return Ok(VendorChanges::default());
        };
        Ok(VendorChanges {
            lacking: self.lacking_files(lock, folder)?,
            to_remove: self.removable_files(lock, folder, pruning),
        })
    }

    fn lacking_files(&self, lock: &Lock, folder: &Path) -> Result<BTreeMap<PathBuf, String>> {
        let sources = self.sources(CachePolicy::Reuse);
        let trees = LockedTrees {
            previous_vendor_folder: None,
            ..self.trees(&sources)
        };
        let examine = |entry: &HashedEntry| {
            let path = folder.join(entry.vendor_name());
            let problem = match trees.copies(*entry).vendored_tree() {
                Ok(Some(_)) => return Ok(None),
                Ok(None) => format!("{entry}: there is no {}", path.display()),
                Err(damage) => format!("{entry}: {}", damage.message),
            };
            Ok(Some((path, problem)))
        };
        let problems = parallel::try_map(
            &lock.hashed_entries(Scope::All),
            parallel::cores(),
            || {},
            examine,
        )?;
        Ok(problems.into_iter().flatten().collect())
    }

    /// Fetches the lacking sources, and packs each into a temporary file in `staging`.
    pub(super) fn stage_vendored_files(
        &self,
        changes: &VendorChanges,
        lock: &Lock,
        staging: &Path,
    ) -> Result<Vec<Staged>> {
        let Some(folder) = &self.vendor_folder else {
            return Ok(Vec::new());
        };
        let sources = self.sources(CachePolicy::Reuse);
        let mut entries = lock.hashed_entries(Scope::All);
        entries.retain(|entry| {
            changes
                .lacking
                .contains_key(&folder.join(entry.vendor_name()))
        });
        let pack = |entry: &HashedEntry| {
            let path = folder.join(entry.vendor_name());
            if path.symlink_metadata().is_ok_and(|found| !found.is_file()) {
                return Err(error!(
                    Exists,
                    "{} is in the way of a vendored file",
                    path.display()
                )
                .hint("move it away, and run the command again"));
            }
            // If the repository is gone, an earlier build may have left the only copy in the store.
            let tree = self.trees(&sources).tree(*entry).or_else(|error| {
                sources
                    .tree_in_nix_store(&entry.store_name(), entry.hash())
                    .ok_or_else(|| error.about(entry))
            })?;
            Staged::in_folder(staging, &path, |file| vendored::write(&tree, file))
        };
        parallel::try_map(&entries, self.jobs(), || sources.cancel(), pack)
    }

    /// Removes the part-written files that a killed run may have left in the vendor folder.
    pub(super) fn remove_temporary_files(&self) {
        for path in self
            .vendor_folder
            .iter()
            .flat_map(|folder| discover::sorted_entries(folder))
        {
            if atomic::is_temporary_name(&discover::file_name(&path)) {
                // If this fails, the next run tries again.
                let _ = fs::remove_file(path);
            }
        }
    }
}
