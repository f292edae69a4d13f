//! Gets the files of a lock's entries outside a Nix build: from the vendor folder, the cache,
//! upstream or a mirror, in that order.

use crate::{
    bower::{installed::Prepared, manifest::Scope, package::Package, pin::Pin, replace},
    classic,
    error::Result,
    files::paths,
    link::TreeProvider,
    lock::{ClassicEntry, HashedEntry, Lock, LockedPatch},
    patch::Patch,
    report::Report,
    source::{Sources, copies::Copies, local},
    tree::Node,
};
use std::{collections::BTreeMap, path::Path};

#[derive(Clone, Copy)]
pub struct LockedTrees<'a> {
    pub sources: &'a Sources,
    pub report: &'a dyn Report,
    pub vendor_folder: Option<&'a Path>,
    /// The folder that the files are still in, if the `vendor` setting has just changed.
    pub previous_vendor_folder: Option<&'a Path>,
    pub mirrors: &'a [String],
    /// The patches that this command has made and not yet written, by their paths.
    pub unsaved_patches: &'a BTreeMap<String, Patch>,
}

impl LockedTrees<'_> {
    /// The tree that has the entry's hash.
    pub fn tree(&self, entry: HashedEntry) -> Result<Node> {
        self.report.working_on(entry.name());
        self.copies(entry).fetch_with_fallbacks(|| {
            let tree = match entry {
                HashedEntry::Pinned(package, _) => self.sources.tree(&package.pin),
                HashedEntry::Classic(entry) => classic::tree(self.sources, entry),
            };
            tree.map_err(|error| replace::suggest_if_lost(error, entry.name()))
        })
    }

    /// The entry's vendored file and its places on the mirrors.
    pub fn copies(&self, entry: HashedEntry) -> Copies<'_> {
        let file_name = entry.vendor_name();
        let folders = self
            .previous_vendor_folder
            .into_iter()
            .chain(self.vendor_folder);
        Copies {
            sources: self.sources,
            report: self.report,
            vendored: folders
                .map(|folder| folder.join(&file_name))
                .find(|path| path.exists()),
            mirrors: self.mirrors,
            hash: entry.hash(),
            file_name,
        }
    }

    /// Whether the vendor folder has an undamaged file for the package `name` of `lock`.
    pub fn is_vendored(&self, lock: &Lock, name: &str) -> bool {
        lock.hashed_entries(Scope::All)
            .into_iter()
            .filter(|entry| entry.name() == name)
            .any(|entry| matches!(self.copies(entry).vendored_tree(), Ok(Some(_))))
    }

    /// Warns about local repositories whose working tree has files that the pinned commit lacks.
    pub fn warn_of_uncommitted_files(&self, lock: &Lock) {
        for package in lock.winners() {
            if let Some(warning) = local::uncommitted_files_warning(self.sources.project(), package)
            {
                self.report.warn(&warning);
            }
        }
    }
}

impl TreeProvider for LockedTrees<'_> {
    fn pinned(&self, package: &Package) -> Result<Node> {
        match HashedEntry::of(package) {
            Some(entry) => self.tree(entry),
            None => self.sources.tree(&package.pin),
        }
    }

    fn classic(&self, entry: &ClassicEntry) -> Result<Option<Prepared>> {
        classic::package_in(self.tree(HashedEntry::Classic(entry))?)
    }

    fn patch(&self, name: &str, locked: &LockedPatch) -> Result<Patch> {
        if let Some(patch) = self.unsaved_patches.get(&locked.path) {
            return locked.check(patch.text()).map(|()| patch.clone());
        }
        self.read_patch(name, &locked.path, Some(locked))
    }

    /// Bower records a local source as an absolute path.
    fn source_name(&self, pin: &Pin) -> String {
        let Some(path) = pin.path() else {
            return pin.place().to_owned();
        };
        let project = paths::real(self.sources.project());
        paths::absolute(&paths::locate(&project, path))
            .display()
            .to_string()
    }

    fn cancel(&self) {
        self.sources.cancel();
    }
}
