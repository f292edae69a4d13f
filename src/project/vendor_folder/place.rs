//! Where the vendor folder is, and where it was before the `vendor` setting changed.

use crate::{
    bower::manifest::Scope,
    files::paths,
    git::work_tree::WorkTree,
    lock::{Lock, vendor_name},
    project::{Project, discover},
    text,
};
use std::path::{Path, PathBuf};

const DEFAULT_NAME: &str = "bower_sources";

/// The folder that a value of the `vendor` setting means, as a path to show to the user.
pub fn for_setting(project_folder: &Path, setting: Option<&str>) -> PathBuf {
    let path = paths::locate(project_folder, setting.unwrap_or(DEFAULT_NAME));
    paths::within(Path::new("."), path.strip_prefix(".").unwrap_or(&path))
}

impl Project<'_> {
    /// Where the vendor folder is, or would be.
    pub fn vendor_place(&self) -> PathBuf {
        for_setting(&self.folder, self.manifest.settings.vendor.as_deref())
    }

    /// Makes the project a vendored one, even if its vendor folder does not exist yet.
    pub fn start_vendoring(&mut self) {
        self.vendor_folder = Some(self.vendor_place());
    }

    /// A project is vendored if its vendor folder exists, or if the files are still in the folder
    /// that the lock was made with.
    pub(in crate::project) fn find_vendor_folders(&mut self) {
        self.previous_vendor_folder = self.find_previous_vendor_folder();
        if self.previous_vendor_folder.is_some() || self.has_vendor_folder() {
            self.start_vendoring();
        }
    }

    /// Without mirrors, a `vendor` setting that names no folder means that nothing is vendored.
    pub(super) fn warn_of_missing_vendor_folder(&self, lock: &Lock) {
        let settings = &self.manifest.settings;
        if settings.vendor.is_some()
            && settings.mirrors.is_empty()
            && !lock.hashed_entries(Scope::All).is_empty()
        {
            self.report.warn(&format!(
                "the setting `vendor` names {}, which does not exist, so nothing is vendored; run `bower2nix vendor`",
                self.vendor_place().display()
            ));
        }
    }

    /// A folder that merely has the default name and holds other things does not count.
    fn has_vendor_folder(&self) -> bool {
        let folder = self.vendor_place();
        let is_hidden = |path: &PathBuf| discover::file_name(path).starts_with('.');
        folder.is_dir()
            && (self.manifest.settings.vendor.is_some()
                || holds_vendored_files(&folder)
                || discover::sorted_entries(&folder).iter().all(is_hidden))
    }

    fn find_previous_vendor_folder(&self) -> Option<PathBuf> {
        let mut lock_text = text::decode(self.saved_lock_bytes.as_deref()?);
        if lock_text.trim().is_empty() {
            // A redirect has emptied the lock, but git may know what it said.
            lock_text =
                text::decode(&WorkTree::containing(&self.folder)?.staged_content(&self.lock_path)?);
        }
        // This spares most projects from having their lock parsed twice.
        if self.manifest.settings.vendor.is_none() && !lock_text.contains("vendor") {
            return None;
        }
        let recorded = self.read_old_lock(&lock_text).ok()?.lock.settings.vendor;
        let previous = for_setting(&self.folder, recorded.as_deref());
        let has_moved = paths::real(&previous) != paths::real(&self.vendor_place());
        (has_moved && holds_vendored_files(&previous)).then_some(previous)
    }
}

fn holds_vendored_files(folder: &Path) -> bool {
    discover::sorted_entries(folder)
        .iter()
        .any(|path| vendor_name::has_form(&discover::file_name(path)))
}
