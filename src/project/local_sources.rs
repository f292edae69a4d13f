//! Lists the files and folders on this machine that the project depends on.

use super::Project;
use crate::{bower::location::Location, files::paths, lock::Lock};
use std::path::PathBuf;

impl Project<'_> {
    /// The paths that no command may replace or remove: every local source that bower.json or the
    /// lock names, whether or not it is installed, those two files, the patches and the vendor folder.
    pub fn protected_paths(&self, lock: &Lock) -> Vec<PathBuf> {
        let mut places = self.written_sources(lock);
        places.retain(|source| Location::of(source).is_ok_and(|location| location.is_local()));
        let pins = lock.packages().map(|package| &package.pin);
        places.extend(pins.filter(|pin| pin.is_local()).map(|pin| pin.place()));

        let mut protected: Vec<PathBuf> = places
            .iter()
            .map(|place| paths::locate(&self.folder, place))
            .collect();
        protected.extend([self.manifest_path.clone(), self.lock_path.clone()]);
        let patches = self.manifest.settings.patches.values();
        protected.extend(patches.map(|path| paths::within(&self.folder, path)));
        protected.extend(self.vendor_folder.clone());
        protected.extend(self.previous_vendor_folder.clone());
        protected
    }

    /// Every source that bower.json or the manifest of a locked package mentions.
    fn written_sources<'s>(&'s self, lock: &'s Lock) -> Vec<&'s str> {
        let manifest = &self.manifest;
        let listed = manifest
            .dependencies
            .iter()
            .chain(&manifest.dev_dependencies);
        let mut values: Vec<&String> = listed.map(|want| &want.source).collect();
        values.extend(
            manifest
                .settings
                .replace
                .values()
                .map(|replacement| &replacement.source),
        );
        values.extend(
            lock.packages()
                .flat_map(|package| package.dependencies.values()),
        );
        values.extend(manifest.resolutions.values());
        values
            .into_iter()
            .filter_map(|value| value.split('#').next())
            .collect()
    }
}
