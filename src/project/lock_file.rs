//! Reads the project's lock.

use super::{Project, discover};
use crate::{
    error::{Code, Result, error},
    files::paths,
    git::work_tree::WorkTree,
    limits,
    lock::{self, Lock, conflict},
    locking::OldLock,
    text,
};
use std::{
    fs::Metadata,
    path::{Path, PathBuf},
};

/// The bytes of the lock, unless it is missing or unreadable, or is a pipe that can only be read once.
pub fn read_if_regular(path: &Path) -> Option<Vec<u8>> {
    if !path.is_file() {
        return None;
    }
    text::read_bytes(path, limits::LOCK_BYTES).ok()
}

impl Project<'_> {
    /// Makes `path` the project's lock, as if the command line had named it.
    pub fn switch_to_lock(&mut self, path: PathBuf) {
        self.saved_lock_bytes = read_if_regular(&path);
        self.options.lock = Some(path.clone());
        self.lock_path = path;
        self.vendor_folder = None;
        self.find_vendor_folders();
    }

    /// The lock, for a command that cannot work without one.
    pub fn lock(&self) -> Result<Lock> {
        match self.lock_text() {
            Ok(text) => self.parse_lock(&text),
            Err(error) if error.code == Code::NoFile => {
                let advice = self.advice_about_other_lock();
                Err(error.hint(
                    advice.unwrap_or_else(|| "run `bower2nix lock` to create the lock".to_owned()),
                ))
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
                        "{path} does not exist, so all versions are chosen again, but {advice}"
                    ));
                }
                return Ok(OldLock::absent());
            }
            outcome => outcome?,
        };
        if text.trim().is_empty() {
            self.report.warn(&format!(
                "{0} is empty, so all versions are chosen again; to get the old ones back, run `git restore {0}` and then `bower2nix lock`",
                self.lock_path.display()
            ));
        }
        self.read_old_lock(&text)
    }

    pub(super) fn read_old_lock(&self, text: &str) -> Result<OldLock> {
        if text.trim().is_empty() {
            return Ok(OldLock::absent());
        }
        if !conflict::has_markers(text) {
            return self.parse_lock(text).map(OldLock::intact);
        }
        let merged = conflict::read(text, self.sides_of_merge());
        merged
            .map(OldLock::conflicted)
            .map_err(|error| error.about(self.lock_path.display()))
    }

    /// Whether `file` is the project's lock, and does not hold a lock yet. This is so for standard
    /// output after `> bower-packages.nix`.
    pub fn is_emptied_lock(&self, file: &Metadata) -> bool {
        let has_no_entries = |bytes: &Vec<u8>| !text::decode(bytes).contains("fetchbower");
        paths::leads_to(&self.lock_path, file)
            && self.saved_lock_bytes.as_ref().is_some_and(has_no_entries)
    }

    /// The two locks that git is merging, if it still has them.
    fn sides_of_merge(&self) -> Option<[Lock; 2]> {
        let [ours, theirs] =
            WorkTree::containing(&self.lock_path)?.sides_of_conflict(&self.lock_path)?;
        let parse = |bytes: &[u8]| Lock::parse(&text::decode(bytes)).ok();
        Some([parse(&ours)?, parse(&theirs)?])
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
        Err(error!(
            Exists,
            "{} is {what}, and would be lost if the lock were written there",
            path.display()
        )
        .hint("name another file for the lock, or move the existing file away"))
    }

    /// Some projects keep their lock under another name, and the user may have forgotten to say so.
    fn advice_about_other_lock(&self) -> Option<String> {
        if self.options.lock.is_some() {
            return None;
        }
        let other = discover::locks_near(&self.folder).next()?;
        Some(format!(
            "{0} is a lock; to use that lock, pass `--lock-file {0}`",
            other.display()
        ))
    }

    fn lock_text(&self) -> Result<String> {
        let bytes = match &self.saved_lock_bytes {
            Some(bytes) => bytes.clone(),
            // This reads a pipe, or else gives the reason why the file cannot be read.
            None => text::read_bytes(&self.lock_path, limits::LOCK_BYTES)?,
        };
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
