//! The project's export: its text, and whether the file on disk is in step with a lock.

use super::Project;
use crate::{
    error::{Result, error},
    export::{self, Export, SavedExport},
    files::{atomic, paths},
    limits,
    lock::Lock,
    source::CachePolicy,
    text,
};
use std::path::{Path, PathBuf};

impl Project<'_> {
    /// The only export that commands keep in step with the lock.
    pub fn default_export_path(&self) -> PathBuf {
        paths::within(&self.folder, export::FILE_NAME)
    }

    /// Where an export on standard output is taken to end up, which decides the paths in it.
    ///
    /// A redirection to a Nix file in the project is believed. Any other file may be a temporary
    /// one, so the export then gets the paths of the default place, as it does in a pipe.
    pub fn printed_export_path(&self) -> PathBuf {
        let output = paths::real(Path::new("/dev/stdout"));
        let is_nix_file =
            output.is_file() && output.extension().is_some_and(|suffix| suffix == "nix");
        if is_nix_file && output.starts_with(paths::real(&self.folder)) {
            output
        } else {
            self.default_export_path()
        }
    }

    /// The text of an export that is going to be saved at `path`.
    pub fn render_export(&self, lock: &Lock, path: &Path) -> Result<String> {
        let replaced = read_export(path);
        self.with_export(lock, path, |export| export.render(replaced.as_ref()))
    }

    /// Fails unless `path` is free, empty or an export, so that writing an export there loses nothing.
    pub fn check_may_hold_export(&self, path: &Path) -> Result<()> {
        let is_replaceable =
            |bytes: Vec<u8>| is_blank(&bytes) || SavedExport::parse(&bytes).is_some();
        if path.is_file() && !read_file(path).is_some_and(is_replaceable) {
            return Err(error!(
                Exists,
                "{} is not an export, and would be lost",
                path.display()
            )
            .hint("name another file, or move the existing file away"));
        }
        Ok(())
    }

    /// The path of the default export, if there is one and it is empty or does not match `lock`.
    ///
    /// A file there that is not an export of this lock is left alone, with a warning, because Nix
    /// would build something other than the lock.
    pub fn stale_export(&self, lock: &Lock) -> Option<PathBuf> {
        let path = self.default_export_path();
        if self.is_lock_path(&path) {
            return None;
        }
        let bytes = read_file(&path)?;
        if is_blank(&bytes) {
            return Some(path);
        }
        let Some(saved) = SavedExport::parse(&bytes) else {
            self.report.warn(&format!(
                "{} is not an export, so it does not follow the lock; to get an export, move that file away and run `bower2nix export`",
                path.display()
            ));
            return None;
        };
        if let Some(other_lock) = self.other_lock_of(&saved, &path) {
            self.warn_of_other_lock(&path, &other_lock);
            return None;
        }
        let is_in_step = self.with_export(lock, &path, |export| export.is_in_step(&saved));
        if is_in_step { None } else { Some(path) }
    }

    /// The lock that the default export follows, if that is not this run's lock.
    pub fn other_exported_lock(&self) -> Option<PathBuf> {
        let path = self.default_export_path();
        self.other_lock_of(&read_export(&path)?, &path)
    }

    /// The lock that the export at `path` was made from, if it exists and is not this run's lock.
    /// The result is a path from the current folder.
    fn other_lock_of(&self, saved: &SavedExport, path: &Path) -> Option<PathBuf> {
        let made_from = self.export_folder(path).join(saved.lock_path()?);
        if !made_from.exists() || self.is_lock_path(&made_from) {
            return None;
        }
        let current_folder = paths::real(Path::new("."));
        Some(paths::relative(&current_folder, &paths::real(&made_from)))
    }

    fn warn_of_other_lock(&self, export_path: &Path, other_lock: &Path) {
        // A user who names a lock keeps several on purpose.
        if self.options.lock.is_some() {
            return;
        }
        self.report.warn(&format!(
            "{export} follows {other}, so Nix does not build the versions in {lock}; \
             pass `--lock-file {other}` to work on that lock, or run `bower2nix export` to make the export follow {lock}",
            export = export_path.display(),
            other = other_lock.display(),
            lock = self.lock_path.display(),
        ));
    }

    /// The folder from which Nix resolves the paths in an export at `path`. If `path` is a link, that
    /// is the folder of its target. A pipe or a device has no folder.
    fn export_folder(&self, path: &Path) -> PathBuf {
        if path.exists() && !path.is_file() {
            return self.folder.clone();
        }
        atomic::parent(&paths::real(path)).to_owned()
    }

    fn with_export<T>(&self, lock: &Lock, path: &Path, work: impl FnOnce(&Export) -> T) -> T {
        let sources = self.sources(CachePolicy::Reuse);
        work(&Export {
            manifest: &self.manifest,
            manifest_bytes: &self.manifest_bytes,
            manifest_path: &self.manifest_path,
            lock,
            lock_path: &self.lock_path,
            project_folder: &self.folder,
            vendor_folder: &self.vendor_place(),
            is_vendored: self.vendor_folder.is_some(),
            folder: &self.export_folder(path),
            trees: &self.trees(&sources),
            jobs: self.jobs(),
        })
    }
}

fn is_blank(bytes: &[u8]) -> bool {
    text::decode(bytes).trim().is_empty()
}

fn read_export(path: &Path) -> Option<SavedExport> {
    SavedExport::parse(&read_file(path)?)
}

/// Reads only an ordinary file, because reading a pipe or a terminal would wait for ever.
fn read_file(path: &Path) -> Option<Vec<u8>> {
    if !path.is_file() {
        return None;
    }
    text::read_bytes(path, limits::UNPACKED_BYTES).ok()
}
