//! An entry that has a hash, of either kind: what can be stored, vendored and checked.

use super::{ClassicEntry, Lock};
use crate::{bower::package::Package, store, tree::NarHash};
use std::fmt;

const DIGEST_LENGTH: usize = 12;
const EXTENSION: &str = ".tar.gz";

#[derive(Clone, Copy)]
pub enum HashedEntry<'a> {
    Pinned(&'a Package, NarHash),
    Classic(&'a ClassicEntry),
}

impl Lock {
    /// `production` leaves out what is known to be there only for devDependencies.
    pub fn hashed_entries(&self, production: bool) -> Vec<HashedEntry<'_>> {
        let wanted = self
            .pinned
            .iter()
            .filter(|locked| !(locked.dev && production));
        let pinned = wanted.filter_map(|locked| HashedEntry::of(&locked.elected.winner));
        pinned
            .chain(
                self.classic
                    .iter()
                    .filter(|entry| !entry.is_placeholder())
                    .map(HashedEntry::Classic),
            )
            .collect()
    }
}

impl<'a> HashedEntry<'a> {
    /// `None` for a local folder.
    pub fn of(package: &'a Package) -> Option<Self> {
        Some(Self::Pinned(package, package.pin.hash()?))
    }

    pub fn name(self) -> &'a str {
        match self {
            Self::Pinned(package, _) => package.name(),
            Self::Classic(entry) => &entry.want.name,
        }
    }

    pub fn hash(self) -> NarHash {
        match self {
            Self::Pinned(_, hash) => hash,
            Self::Classic(entry) => entry.hash,
        }
    }

    pub fn store_name(self) -> String {
        match self {
            Self::Pinned(package, _) => store::pinned_name(package.name(), &package.release()),
            Self::Classic(entry) => entry.store_name(),
        }
    }

    pub fn vendor_name(self) -> String {
        match self {
            Self::Pinned(package, hash) => {
                vendor_name(self.name(), &package.release(), &hash.to_string())
            }
            Self::Classic(entry) => {
                vendor_name(self.name(), &entry.exact.written, &entry.hash.to_base32())
            }
        }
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

/// An entry's file in a vendor folder or on a mirror. Must agree with `nix/vendorName.nix`, which
/// has the hash only as the lock spells it.
pub fn vendor_name(name: &str, version: &str, hash: &str) -> String {
    // Some web servers read a plus as a space.
    store::legal_name(&format!("{name}-{version}")).replace('+', "_") + &ending(hash)
}

fn ending(hash: &str) -> String {
    let digest: String = hash
        .trim_start_matches("sha256-")
        .chars()
        .take(DIGEST_LENGTH)
        .collect();
    format!("-{}{EXTENSION}", digest.replace(['+', '/'], "_"))
}

pub fn looks_vendored(file_name: &str) -> bool {
    let digest = file_name
        .strip_suffix(EXTENSION)
        .and_then(|stem| stem.rsplit_once('-'));
    digest.is_some_and(|(_, digest)| digest.len() == DIGEST_LENGTH)
}

/// Whether a file's name has the hash of its content, which shows that we wrote it.
pub fn names_hash(file_name: &str, hash: NarHash) -> bool {
    [hash.to_string(), hash.to_base32()]
        .iter()
        .any(|spelling| file_name.ends_with(&ending(spelling)))
}
