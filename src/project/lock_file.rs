//! Reads the project's lock.

use super::{Project, discover};
use crate::{
    error::{Code, Result, error},
    files::paths,
    limits,
    lock::{self, Lock},
    locking::{OldLock, OldLockState},
    text,
};
use std::path::Path;

impl Project<'_> {
    /// The lock, for a command that cannot work without one.
    pub fn lock(&self) -> Result<Lock> {
        match self.lock_text() {
            Ok(text) => self.parse_lock(&text),
            Err(error) if error.code == Code::NoFile => {
                let advice = self.advice_about_other_lock();
                Err(error
                    .hint(advice.unwrap_or_else(|| "run `bower2nix lock` to create it".to_owned())))
            }
            Err(error) => Err(error),
        }
    }

    /// The lock that a new one starts from. It may be missing or empty, or have conflict markers.
    pub fn old_lock(&self) -> Result<OldLock> {
        let text = match self.lock_text() {
            Err(error) if error.code == Code::NoFile => {
                if let Some(advice) = self.advice_about_other_lock() {
                    let path = self.lock_path.display();
                    self.report.warn(&format!(
                        "{path} is a new lock, at today's versions, but {advice}"
                    ));
                }
                return Ok(OldLock::absent());
            }
            outcome => outcome?,
        };
        if text.trim().is_empty() {
            return Ok(OldLock::absent());
        }
        match lock::conflict::both_sides(&text) {
            Some(Ok(lock)) => Ok(OldLock {
                lock,
                state: OldLockState::Conflicted,
            }),
            _ => self.parse_lock(&text).map(OldLock::intact),
        }
    }

    pub fn is_lock_path(&self, path: &Path) -> bool {
        paths::real(path) == paths::real(&self.lock_path)
    }

    /// Fails unless `path` is free, empty or a lock, so that writing a lock there loses nothing.
    pub fn check_may_hold_lock(&self, path: &Path) -> Result<()> {
        let is_blank = || text::read(path).is_ok_and(|content| content.trim().is_empty());
        if !path.is_file() || is_blank() || lock::is_lock_file(path) {
            return Ok(());
        }
        let is_manifest = paths::real(path) == paths::real(&self.manifest_path);
        let what = if is_manifest {
            "the manifest"
        } else {
            "not a lock"
        };
        Err(
            error!(Exists, "{} is {what}, and would be lost", path.display())
                .hint("name another file for the lock, or move that one away"),
        )
    }

    /// Some projects keep their lock under another name, and the user may have forgotten to say so.
    fn advice_about_other_lock(&self) -> Option<String> {
        if self.options.lock.is_some() {
            return None;
        }
        let other = discover::locks_near(&self.folder).next()?;
        Some(format!(
            "{0} is a lock; to use it, pass `--lock-file {0}`",
            other.display()
        ))
    }

    fn lock_text(&self) -> Result<String> {
        let bytes = text::read_bytes(&self.lock_path, limits::LOCK_BYTES)?;
        if bytes.contains(&0) {
            self.report.warn(&format!(
                "Nix cannot read {} unless it is saved as UTF-8",
                self.lock_path.display()
            ));
        }
        Ok(text::decode(&bytes))
    }

    fn parse_lock(&self, text: &str) -> Result<Lock> {
        Lock::parse(text).map_err(|error| error.about(self.lock_path.display()))
    }
}
