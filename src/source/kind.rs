//! What every kind of source does. Each kind is one file, and holds only what it uses.

use super::archive::EarlyNotice;
use crate::{
    bower::pin::Pin,
    error::{Result, error},
    tree::{NarHash, Node, nar},
};
use std::path::Path;

pub trait Source {
    /// The upstream tree as it is now, and the pin for it.
    fn fetch(&self, job: &Job) -> Result<Fetched>;
}

pub struct Job<'a> {
    /// A folder for temporary files.
    pub scratch: &'a Path,
    pub notice: EarlyNotice<'a>,
    /// May keep the tree too.
    pub hash: &'a dyn Fn(&Node) -> Result<NarHash>,
}

pub struct Fetched {
    pub tree: Node,
    pub pin: Pin,
}

impl<'a> Job<'a> {
    /// A job that keeps nothing and tells nothing.
    pub fn plain(scratch: &'a Path) -> Self {
        Self {
            scratch,
            notice: &|_| {},
            hash: &nar::hash,
        }
    }

    pub fn pin(&self, tree: Node, pin: impl FnOnce(NarHash) -> Pin) -> Result<Fetched> {
        Ok(Fetched {
            pin: pin((self.hash)(&tree)?),
            tree,
        })
    }
}

impl Fetched {
    /// The tree, if it has the hash in `locked`. A folder has none.
    pub fn checked(self, locked: &Pin) -> Result<Node> {
        self.pin
            .hash()
            .map_or(Ok(()), |found| check_hash(locked, found))
            .map(|()| self.tree)
    }
}

pub fn check_hash(locked: &Pin, found: NarHash) -> Result<()> {
    match locked.hash() {
        Some(expected) if expected != found => {
            Err(
                error!(Integrity, "the content of {} has changed", locked.place())
                    .details([format!("locked: {expected}"), format!("found:  {found}")])
                    .hint("if you trust the new content, lock it with `bower2nix update NAME`"),
            )
        }
        _ => Ok(()),
    }
}
