//! Tells whether a lock is still right for bower.json and for the local sources that it names.

use super::Locker;
use crate::{
    bower::{installed::Contents, package::Package},
    error::Result,
    files::paths,
    link::Linker,
    lock::{
        Lock,
        plan::{self, Candidate},
        staleness,
    },
    tree::disk,
};

impl Locker<'_> {
    /// Every way in which locking again would change `lock`, as far as that can be told without
    /// using the network.
    pub fn differences(&self, lock: &Lock) -> Result<Vec<String>> {
        self.differences_among(lock, plan::candidates(lock))
    }

    /// Whether locking again would change nothing. This fetches only the packages whose
    /// dependencies the lock does not record.
    pub(super) fn is_up_to_date(&self, lock: &Lock) -> Result<bool> {
        if lock.records_all_dependencies() {
            return Ok(self.differences(lock)?.is_empty());
        }
        let candidates = Linker::new(lock, &self.trees, self.options.jobs).candidates();
        let differences =
            candidates.and_then(|candidates| self.differences_among(lock, candidates));
        // After a failure here, locking again tells which entry cannot be read, and leaves it alone.
        Ok(differences.is_ok_and(|found| found.is_empty()))
    }

    fn differences_among(&self, lock: &Lock, candidates: Vec<Candidate>) -> Result<Vec<String>> {
        let settings = self.settings(lock);
        let mut found = if lock.records_settings() {
            staleness::differences(self.manifest, lock, candidates, &settings)?
        } else {
            let assumed = Lock {
                settings: Lock::assumed_settings(settings),
                ..lock.clone()
            };
            staleness::differences(self.manifest, &assumed, candidates, &assumed.settings)?
        };
        found.extend(self.patch_differences(lock));
        for package in lock.packages() {
            if let Some(change) = self.local_change(package) {
                found.push(format!("{}: {change}", package.name()));
            }
        }
        Ok(found)
    }

    /// Says how a local file or folder differs from what was locked. A commit cannot change.
    fn local_change(&self, package: &Package) -> Option<String> {
        let pin = &package.pin;
        if !pin.is_local() || pin.is_repository() {
            return None;
        }
        if !pin.is_folder() {
            return self.sources.download(pin).err().map(|error| error.message);
        }
        match self.has_same_manifest(package) {
            Ok(true) => None,
            Ok(false) => Some(format!(
                "the version or dependencies of {} have changed",
                pin.place()
            )),
            Err(error) => Some(error.message),
        }
    }

    fn has_same_manifest(&self, folder: &Package) -> Result<bool> {
        let path = paths::locate(self.sources.project(), folder.pin.place());
        let contents = Contents::of(disk::read_levels(&path, 1)?, &folder.pin, folder.name())?;
        Ok(contents.version(&folder.pin) == folder.version
            && contents.manifest.dependencies == folder.dependencies)
    }
}
