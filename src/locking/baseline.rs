//! The old lock as the starting point of a new one: its packages go in, and the changes come out.

use super::{Locker, merge};
use crate::{
    bower::package::Package,
    classic::{Imported, LockFormat, Purpose},
    error::Result,
    lock::{Lock, PinnedEntry, changes, conflict::MergedLock},
};

/// The lock that a command starts from.
pub struct OldLock {
    pub lock: Lock,
    pub state: OldLockState,
    /// The entries that a merge conflict has cut in two, which have to be verified before use.
    pub cut_entries: Vec<PinnedEntry>,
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
            cut_entries: Vec::new(),
        }
    }

    pub fn intact(lock: Lock) -> Self {
        Self {
            lock,
            state: OldLockState::Intact,
            cut_entries: Vec::new(),
        }
    }

    pub fn conflicted(merged: MergedLock) -> Self {
        Self {
            lock: merged.lock,
            state: OldLockState::Conflicted,
            cut_entries: merged.cut,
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
    locker: &'a Locker<'a>,
    old: &'a OldLock,
    packages: Vec<Package>,
    imported: Imported<'a>,
}

impl<'a> Baseline<'a> {
    pub fn new(locker: &'a Locker, old: &'a OldLock, purpose: Purpose) -> Result<Self> {
        let imported = Imported::new(locker.importer(), &old.lock, purpose)?;
        let packages = match old.state {
            OldLockState::Conflicted => merge::packages(locker, old, imported.packages())?,
            OldLockState::Absent | OldLockState::Intact => old
                .lock
                .packages()
                .chain(imported.packages())
                .cloned()
                .collect(),
        };
        Ok(Self {
            locker,
            old,
            packages,
            imported,
        })
    }

    /// The winners and losers of the old lock, in the order in which the resolver should try them.
    pub fn packages(&self) -> Vec<Package> {
        self.packages.clone()
    }

    /// Tells the user which classic entries are known to have kept their code, and which are not.
    pub fn report_migration(&self, resolved: &Lock) {
        self.imported.warn_of_doubts(resolved);
        self.imported.note_confirmed_hashes();
    }

    /// Puts a resolved lock into its final format, and compares it with the old one.
    pub fn finish(&self, resolved: Lock, format: LockFormat) -> Result<NewLock> {
        let mut changes = changes::between(self.installed_last(&resolved), resolved.winners());
        // If one side of a merge has been migrated, the other side's entries follow it.
        let has_migrated_side =
            self.old.state == OldLockState::Conflicted && !self.old.lock.pinned.is_empty();
        let format = if has_migrated_side {
            LockFormat::Pinned
        } else {
            format
        };
        let mut lock = self.imported.write_back(resolved, format)?;
        self.locker.record_patches(&mut lock, &self.old.lock)?;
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
