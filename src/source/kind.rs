//! The interface that every kind of source implements.

use super::archive::EarlyNotice;
use crate::{
    bower::pin::Pin,
    error::{Result, error},
    tree::{NarHash, Node, nar},
};
use std::path::Path;

pub trait Source {
    /// Fetches the upstream tree as it is now, and makes a pin for it.
    fn fetch(&self, job: &FetchContext) -> Result<Fetched>;
}

/// What the caller provides for one fetch.
pub struct FetchContext<'a> {
    /// A folder for temporary files.
    pub scratch: &'a Path,
    pub notice: EarlyNotice<'a>,
    /// Hashes the fetched tree. The caller can use this to store the tree in the same pass.
    pub hash: &'a dyn Fn(&Node) -> Result<NarHash>,
}

/// An upstream tree, and the pin that describes it.
pub struct Fetched {
    pub tree: Node,
    pub pin: Pin,
}

impl<'a> FetchContext<'a> {
    /// A job that does not store the tree, and does not report dependencies early.
    pub fn plain(scratch: &'a Path) -> Self {
        Self {
            scratch,
            notice: &|_| {},
            hash: &nar::hash,
        }
    }

    /// Hashes `tree`, and passes the hash to `make_pin`.
    pub fn pin(&self, tree: Node, make_pin: impl FnOnce(NarHash) -> Pin) -> Result<Fetched> {
        let hash = (self.hash)(&tree)?;
        Ok(Fetched {
            tree,
            pin: make_pin(hash),
        })
    }
}

impl Fetched {
    /// Returns the tree if it has the hash in `locked`. A local folder has no hash, and always passes.
    pub fn checked(self, locked: &Pin) -> Result<Node> {
        if let Some(found) = self.pin.hash() {
            check_hash(locked, found)?;
        }
        Ok(self.tree)
    }
}

/// Fails if `locked` has a hash, and that hash is not `found`.
pub fn check_hash(locked: &Pin, found: NarHash) -> Result<()> {
    if let Some(expected) = locked.hash()
        && expected != found
    {
        let error = error!(Integrity, "the content of {} has changed", locked.place());
        return Err(error
            .details([format!("locked: {expected}"), format!("found:  {found}")])
            .hint("if you trust the new content, lock it with `bower2nix update NAME`"));
    }
    Ok(())
}
