//! Makes two runs in one project take turns.

use crate::report::Report;
use std::{
    fs::{File, TryLockError},
    path::Path,
};

/// What a command does with the project's files.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Access {
    /// It may change them, so it runs alone.
    Write,
    /// It reads them for as long as it runs. Any number of such commands can run together.
    Read,
    /// It reads bower.json and the lock once, at the start.
    ReadOnce,
    /// It does not depend on bower.json and the lock being in step, so it does not wait.
    Unguarded,
}

/// A lock on the project's folder. It needs no file, and the system releases it if the run is killed.
pub struct Turn {
    _folder: Option<File>,
}

impl Turn {
    /// Waits until no other run is in the way.
    ///
    /// Some file systems have no locks. A run then goes ahead, and relies on the check for changed
    /// files that a transaction makes before it writes.
    pub fn take(folder: &Path, access: Access, report: &dyn Report) -> Self {
        let handle = File::open(folder)
            .ok()
            .filter(|_| access != Access::Unguarded);
        if let Some(handle) = &handle {
            let is_exclusive = access == Access::Write;
            let attempt = if is_exclusive {
                handle.try_lock()
            } else {
                handle.try_lock_shared()
            };
            if let Err(TryLockError::WouldBlock) = attempt {
                report.note("waiting for another bower2nix in this project to finish");
                let _ = if is_exclusive {
                    handle.lock()
                } else {
                    handle.lock_shared()
                };
            }
        }
        Self { _folder: handle }
    }
}
