//! A lock entry that has a hash, so that it can be stored, vendored and verified.

use super::{ClassicEntry, Lock, vendor_name};
use crate::{
    bower::{manifest::Scope, package::Package},
    store,
    tree::NarHash,
};
use std::{collections::BTreeSet, fmt};

#[derive(Clone, Copy)]
pub enum HashedEntry<'a> {
    Pinned(&'a Package, NarHash),
    Classic(&'a ClassicEntry),
}

impl Lock {
    /// Classic entries are always included, since they do not say whether they are for development.
    pub fn hashed_entries(&self, scope: Scope) -> Vec<HashedEntry<'_>> {
        let pinned = self
            .pinned
            .iter()
            .filter(|entry| scope == Scope::All || !entry.dev)
            .filter_map(|entry| HashedEntry::of(&entry.elected.winner));
        let classic = self
            .classic
            .iter()
            .filter(|entry| !entry.is_placeholder())
            .map(HashedEntry::Classic);
        pinned.chain(classic).collect()
    }

    /// The names of the files that a vendor folder holds for this lock.
    pub fn vendor_names(&self) -> BTreeSet<String> {
        self.hashed_entries(Scope::All)
            .into_iter()
            .map(HashedEntry::vendor_name)
            .collect()
    }
}

impl<'a> HashedEntry<'a> {
    /// Returns `None` for a local folder, which has no hash.
    pub fn of(package: &'a Package) -> Option<Self> {
        Some(Self::Pinned(package, package.pin.hash()?))
    }

    pub fn name(self) -> &'a str {
        match self {
            Self::Pinned(package, _) => package.name(),
            Self::Classic(entry) => entry.name(),
        }
    }

    pub fn hash(self) -> NarHash {
        match self {
            Self::Pinned(_, hash) => hash,
            Self::Classic(entry) => entry.hash,
        }
    }

    /// The name of the source in the Nix store.
    pub fn store_name(self) -> String {
        match self {
            Self::Pinned(package, _) => store::pinned_name(package.name(), &package.release()),
            Self::Classic(entry) => entry.store_name(),
        }
    }

    /// The name of the source's file in a vendor folder or on a mirror.
    pub fn vendor_name(self) -> String {
        let (version, hash) = match self {
            Self::Pinned(package, hash) => (package.release(), hash.to_string()),
            Self::Classic(entry) => (entry.exact.written.clone(), entry.hash.to_base32()),
        };
        vendor_name::of(self.name(), &version, &hash)
    }
}

impl fmt::Display for HashedEntry<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Pinned(package, _) => package.fmt(formatter),
            Self::Classic(entry) => entry.exact.fmt(formatter),
        }
    }
}
