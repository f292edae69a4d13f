//! The entries that bower2nix 3 wrote, as far as a lock has to hold them.
//!
//! A classic entry has a name, a version and a hash, but no URL, commit or dependencies. `classic/`
//! has the code that fetches such an entry and turns it into an ordinary package.

use super::{Lock, LockSettings};
use crate::{
    bower::{endpoint::Endpoint, range::parse_version},
    store,
    tree::NarHash,
};
use semver::Version;

/// A call of the form `fetchbower NAME VERSION TARGET "HASH"`.
#[derive(Debug, Clone, PartialEq)]
pub struct ClassicEntry {
    /// NAME and TARGET: what a manifest asked for.
    pub want: Endpoint,
    /// NAME and VERSION: what gets fetched.
    pub exact: Endpoint,
    /// The hash of a whole Bower cache that holds this one package.
    pub hash: NarHash,
}

impl ClassicEntry {
    pub fn name(&self) -> &str {
        &self.want.name
    }

    pub fn version(&self) -> Option<Version> {
        parse_version(&self.exact.target)
    }

    pub fn store_name(&self) -> String {
        store::classic_name(self.name(), &self.exact.written)
    }

    /// bower2nix 3 could not lock a relative path, and wrote a hash of zeros for it.
    pub fn is_placeholder(&self) -> bool {
        self.hash == NarHash([0; 32])
    }

    /// Explains an entry that bower2nix 3 wrote for a kind of source that it could not lock.
    pub fn explain_empty(kind_of_source: &str) -> String {
        format!(
            "its entry never held a package, because bower2nix 3 could not lock {kind_of_source}; \
             `bower2nix migrate` can"
        )
    }
}

impl Lock {
    /// Whether the whole lock is in the format of bower2nix 3.
    pub fn is_classic(&self) -> bool {
        self.pinned.is_empty() && !self.is_fully_pinned()
    }

    /// Whether nothing that bower2nix 3 wrote is left in the lock.
    pub fn is_fully_pinned(&self) -> bool {
        self.classic.is_empty() && self.failures.is_empty()
    }

    /// False if some entry's dependencies can only be learned by fetching its package.
    pub fn records_all_dependencies(&self) -> bool {
        self.classic.is_empty()
    }

    /// False for the format of bower2nix 3, which has no place for [`LockSettings`].
    pub fn records_settings(&self) -> bool {
        !self.is_classic()
    }

    /// Why the lock lacks `want`, if bower2nix 3 left a comment in its place.
    pub(super) fn recorded_failure(&self, want: &Endpoint) -> Option<String> {
        let quoted = [format!("\"{}\"", want.name), format!("\"{}\"", want.source)];
        let comment = self
            .failures
            .iter()
            .find(|comment| quoted.iter().any(|word| comment.contains(word)))?;
        Some(format!(
            "bower2nix 3 only left the comment `{comment}`; `bower2nix migrate` can lock it"
        ))
    }

    /// The settings with which to judge a lock that records none. Such a lock is taken to have been
    /// made with today's settings, except that it cannot have ignored any dependency.
    pub fn assumed_settings(current: LockSettings) -> LockSettings {
        LockSettings {
            ignored_dependencies: Default::default(),
            ..current
        }
    }
}
