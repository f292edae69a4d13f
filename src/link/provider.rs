//! Where the linker gets the files of a lock's entries.

use crate::{
    bower::{installed::Prepared, package::Package, pin::Pin},
    error::Result,
    lock::{ClassicEntry, LockedPatch},
    patch::Patch,
    tree::Node,
};
use serde::Deserialize;
use std::path::PathBuf;

/// Provides trees whose hashes have been checked: from the Nix store in a build, and otherwise from
/// vendored files, the cache or the network.
pub trait TreeProvider: Sync {
    /// The upstream tree of a package, before any of Bower's rules.
    fn pinned(&self, package: &Package) -> Result<Node>;

    /// The package in a classic entry, or `None` if the entry never held one.
    fn classic(&self, entry: &ClassicEntry) -> Result<Option<Prepared>>;

    /// The patch of the package `name`, checked against the lock.
    fn patch(&self, name: &str, locked: &LockedPatch) -> Result<Patch>;

    /// The value of `_source` in `.bower.json`.
    fn source_name(&self, pin: &Pin) -> String {
        pin.place().to_owned()
    }

    /// Called when linking has failed, so that downloads under way can stop.
    fn cancel(&self) {}
}

/// A tree that the `overrides` argument of `buildBowerComponents` puts in place of a locked one.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Override {
    pub(super) tree: PathBuf,
    /// If the tree was derived from an entry's upstream tree, the version of that entry.
    pub(super) made_from: Option<String>,
}
