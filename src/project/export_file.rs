//! The project's export: its text, and whether the file on disk is in step with a lock.

use super::Project;
use crate::{
    error::{Result, error},
    export::{self, Export, Header},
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

    /// The text of an export that is going to be saved at `path`.
    pub fn render_export(&self, lock: &Lock, path: &Path) -> Result<String> {
        self.with_export(lock, path, |export| export.render())
    }

    /// Fails unless `path` is free, empty or an export, so that writing an export there loses nothing.
    pub fn check_may_hold_export(&self, path: &Path) -> Result<()> {
        let is_replaceable = |text: String| text.trim().is_empty() || export::is_export(&text);
        if path.is_file() && !read(path).is_some_and(is_replaceable) {
            return Err(error!(
                Exists,
                "{} is not an export, and would be lost",
                path.display()
            )
            .hint("name another file, or move that one away"));
        }
        Ok(())
    }

    /// The path of the default export, if there is one and it does not match `lock`.
    pub fn stale_export(&self, lock: &Lock) -> Option<PathBuf> {
        let path = self.default_export_path();
        let text = read(&path).filter(|text| export::is_export(text))?;
        if self.is_export_of_other_lock(&text)
            || self.with_export(lock, &path, |export| export.is_in_step(&text))
        {
            return None;
        }
        Some(path)
    }

    fn is_export_of_other_lock(&self, text: &str) -> bool {
        let Some((header, _)) = Header::split(text) else {
            return false;
        };
        let made_from = self.folder.join(header.lock);
        made_from.exists() && !self.is_lock_path(&made_from)
    }

    fn with_export<T>(&self, lock: &Lock, path: &Path, work: impl FnOnce(&Export) -> T) -> T {
        let sources = self.sources(CachePolicy::Reuse);
        // A project with a mirror may keep its vendor folder out of git. The export must then be the
        // same whether or not the folder is there.
        let has_copies = self.vendor_folder.is_some() || !self.manifest.settings.mirrors.is_empty();
        let vendor = has_copies.then(|| self.vendor_place());
        work(&Export {
            project: &self.manifest,
            lock,
            supply: &self.trees(&sources),
            vendor: vendor.as_deref(),
            is_vendored: self.vendor_folder.is_some(),
            jobs: self.jobs(),
            folder: atomic::parent(path),
            project_folder: &self.folder,
            manifest_path: &self.manifest_path,
            manifest_bytes: &self.manifest_bytes,
            lock_path: &self.lock_path,
        })
    }
}

fn read(path: &Path) -> Option<String> {
    let bytes = text::read_bytes(path, limits::UNPACKED_BYTES).ok()?;
    Some(text::decode(&bytes))
}
