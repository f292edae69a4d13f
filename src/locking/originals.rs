//! Finds the files that an installed package had before anyone edited it.

use super::{Locker, from_installed};
use crate::{
    bower::{
        installed::META_FILE,
        package::Package,
        pin::{Label, Pin},
    },
    error::Result,
    link::{
        TreeProvider,
        edited::{Original, OriginalProvider},
    },
    lock::Lock,
    text::{self, Object},
};
use serde_json::Value;
use std::path::{Path, PathBuf};

/// A package in the components folder.
pub struct InstalledPackage {
    pub name: String,
    pub folder: PathBuf,
    /// The content of its `.bower.json`.
    pub meta: Object,
}

impl InstalledPackage {
    pub fn at(folder: &Path) -> Result<Self> {
        Ok(Self {
            name: folder
                .file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned(),
            folder: folder.to_owned(),
            meta: text::read_object(&folder.join(META_FILE))?,
        })
    }

    /// A field of `.bower.json` that holds a string.
    pub fn field(&self, key: &str) -> Option<&str> {
        self.meta.get(key).and_then(Value::as_str)
    }

    /// Whether `.bower.json` records the commit, or else the source, that `package` has.
    pub fn is_from(&self, package: &Package) -> bool {
        let recorded = self
            .meta
            .get("_resolution")
            .and_then(|resolution| resolution.get("commit")?.as_str());
        match (package.pin.revision(), recorded) {
            // Bower records no revision for the trunk of a Subversion repository.
            (Some(revision), Some(recorded)) if matches!(package.pin, Pin::Svn(..)) => {
                recorded == revision.rev || (recorded == "*" && revision.branch() == Some("trunk"))
            }
            // Bower may record a short id, or the id of an annotated tag.
            (Some(revision), Some(recorded)) => {
                let is_tag_object = matches!(&revision.label, Label::Tag { object: Some(id), .. } if id == recorded);
                revision.rev.starts_with(recorded)
                    || is_tag_object
                    || recorded == package.want.target
            }
            // The path of a local source is recorded as it was on the machine that installed it.
            (None, None) => {
                package.pin.is_local() || self.field("_source") == Some(package.pin.place())
            }
            _ => false,
        }
    }
}

impl Locker<'_> {
    /// The package that `installed` was installed as: the locked one, or else the commit that its
    /// `.bower.json` records. Returns `None` for a download or a folder that the lock does not have.
    pub fn source_of(&self, installed: &InstalledPackage, lock: &Lock) -> Result<Option<Package>> {
        let locked = lock
            .winners()
            .find(|package| package.name() == installed.name);
        match locked.filter(|package| installed.is_from(package)) {
            Some(package) => Ok(Some(package.clone())),
            None => from_installed::recorded_package(self, &installed.name, &installed.meta),
        }
    }

    pub fn original(&self, package: &Package) -> Result<Original> {
        Original::of(package, self.trees.pinned(package)?)
    }

    /// `original` with the patch that `lock` has for the name, if there is one and it applies.
    pub fn patched(&self, original: &Original, name: &str, lock: &Lock) -> Option<Original> {
        let patch = self
            .trees
            .patch(name, lock.settings.patches.get(name)?)
            .ok()?;
        let mut patched = original.clone();
        patch.apply(&mut patched.files).ok()?;
        Some(patched)
    }
}

/// Lets `install` tell an edited package from one that only has another version.
pub struct RecordedOriginals<'a> {
    pub locker: Locker<'a>,
    pub lock: &'a Lock,
}

impl RecordedOriginals<'_> {
    fn find(&self, folder: &Path) -> Option<Vec<Original>> {
        let installed = InstalledPackage::at(folder).ok()?;
        let package = self.locker.source_of(&installed, self.lock).ok()??;
        // A local folder may have changed since the package was installed from it.
        if package.pin.is_folder() {
            return None;
        }
        let original = self.locker.original(&package).ok()?;
        let patched = self.locker.patched(&original, &installed.name, self.lock);
        Some([original].into_iter().chain(patched).collect())
    }
}

impl OriginalProvider for RecordedOriginals<'_> {
    fn originals(&self, installed: &Path) -> Vec<Original> {
        self.find(installed).unwrap_or_default()
    }
}
