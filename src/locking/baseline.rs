//! The old lock as the starting point of a new one: its packages go in, and the changes come out.

use super::Locker;
use crate::{
    bower::package::Package,
    classic::{Imported, LockFormat, Purpose},
    error::Result,
    lock::{Lock, changes},
};

/// The lock that a command starts from.
pub struct OldLock {
    pub lock: Lock,
    pub state: OldLockState,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum OldLockState {
    /// There is no lock, or the file is empty.
    Absent,
    Intact,
    /// The file has merge conflict markers, and the lock holds the entries of both sides.
    Conflicted,
}

impl OldLock {
    pub fn absent() -> Self {
        Self {
            lock: Lock::default(),
            state: OldLockState::Absent,
        }
    }

    pub fn intact(lock: Lock) -> Self {
        Self {
            lock,
            state: OldLockState::Intact,
        }
    }
}

/// The result of locking.
pub struct NewLock {
    pub lock: Lock,
    /// False if the lock on disk already says the same, so that it need not be written.
    pub differs: bool,
    /// One line for each package that was added, removed or moved.
    pub changes: Vec<String>,
}

impl NewLock {
    pub fn unchanged(lock: &Lock) -> Self {
        Self {
            lock: lock.clone(),
            differs: false,
            changes: Vec::new(),
        }
    }
}

/// An old lock whose entries, of either kind, are available as packages.
pub(super) struct Baseline<'a> {
    old: &'a OldLock,
    imported: Imported<'a>,
}

impl<'a> Baseline<'a> {
    pub fn new(locker: &'a Locker, old: &'a OldLock, purpose: Purpose) -> Result<Self> {
        let imported = Imported::new(locker.importer(), &old.lock, purpose)?;
        Ok(Self { old, imported })
    }

    /// The winners and losers of the old lock, in the order in which the resolver should try them.
    pub fn packages(&self) -> Vec<Package> {
        let mut packages: Vec<Package> = self
            .old
            .lock
            .packages()
            .chain(self.imported.packages())
            .cloned()
            .collect();
        if self.old.state == OldLockState::Conflicted {
            // If the versions on both sides of a merge fit, the newer one stays.
            packages.sort_by(|a, b| b.version.cmp(&a.version));
        }
        packages
    }

    pub fn warn_of_doubts(&self, resolved: &Lock) {
        self.imported.warn_of_doubts(resolved);
    }

    /// Puts a resolved lock into its final format, and compares it with the old one.
    pub fn finish(&self, resolved: Lock, format: LockFormat) -> Result<NewLock> {
        let mut changes = changes::between(self.installed_last(&resolved), resolved.winners());
        let lock = self.imported.write_back(resolved, format)?;
        // Writing back can keep an entry that the resolution had dropped.
        changes.retain(|change| !(change.is_removal && lock.has(&change.name)));
        self.imported.note_other_entries(&lock, &changes);
        Ok(NewLock {
            differs: !self.is_same_as(&lock),
            changes: changes.into_iter().map(|change| change.line).collect(),
            lock,
        })
    }

    /// The old packages, ordered so that the last of each name is the one that was installed.
    fn installed_last(&self, resolved: &Lock) -> Vec<&Package> {
        let mut packages = self.imported.probably_installed_last(resolved);
        // After a merge conflict a name has two entries, and our side's comes first.
        packages.extend(
            self.old
                .lock
                .pinned
                .iter()
                .rev()
                .map(|entry| &entry.elected.winner),
        );
        packages
    }

    fn is_same_as(&self, new: &Lock) -> bool {
        let old = &self.old.lock;
        // Rendering drops the comments about failures, so they have to be compared separately.
        self.old.state == OldLockState::Intact
            && old.failures.is_empty()
            && old.render() == new.render()
    }
}
