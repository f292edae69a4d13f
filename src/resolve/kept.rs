//! Decides which pins of an earlier lock stay in the new one.
//!
//! The caller [adds](Kept::add) the winners and losers of the old lock. It leaves out the packages
//! that should move, such as those named to `update`. The remaining pins follow these rules:
//!
//! 1. A local folder or a local file is never kept. It is read again on every run.
//! 2. When the walk is about to fetch a want, it uses a kept pin instead if that pin was locked for
//!    the same source and target, or has the same source and a version that fits the new target
//!    ([`Kept::package_for`]). A newer release upstream makes no difference.
//! 3. A pin that no want leads to is dropped, because the walk never reaches it.
//! 4. If the election for a name ends in a conflict, or a version that was not kept wins it, all
//!    the kept pins of that name are released and the walk runs again (`WalkAdjustments` in
//!    `mod.rs`).
//! 5. If a fresh fetch arrives at a tag that a kept pin has, the kept commit stays, even when the
//!    tag has moved upstream ([`Kept::keep_old_commit`]).

use crate::bower::{endpoint::Endpoint, package::Package};
use std::collections::{BTreeMap, BTreeSet};

/// The pins of an earlier lock, which are used before anything is fetched.
#[derive(Default)]
pub struct Kept {
    /// The packages for each name, in order of preference.
    packages: BTreeMap<String, Vec<Package>>,
    /// The names whose conflict `--force-latest` settled in the earlier lock. Their conflicts are
    /// settled in the same way again, without the option.
    pub forced: BTreeSet<String>,
    /// Set this when the kept packages are only winners, and their losers are unknown. A kept
    /// version that `resolutions` names then answers every want for its name, including those that
    /// it does not fit. Fetching the losers instead could add their dependencies to the lock.
    pub without_losers: bool,
}

impl Kept {
    /// Offers a package of the earlier lock. Among packages of one name, the first is preferred.
    pub fn add(&mut self, package: Package) {
        let pin = &package.pin;
        let is_on_this_machine = pin.is_folder() || pin.is_local();
        if is_on_this_machine && !pin.is_repository() {
            // Without a revision there is no earlier state to go back to.
            return;
        }
        let name = package.name().to_owned();
        self.packages.entry(name).or_default().push(package);
    }

    pub(super) fn has_name(&self, name: &str) -> bool {
        self.packages.contains_key(name)
    }

    pub(super) fn has_pin_of(&self, package: &Package) -> bool {
        self.packages_named(package.name())
            .iter()
            .any(|kept| kept.pin == package.pin)
    }

    /// The kept package that answers `want`, or `None` if `want` has to be fetched. `resolution` is
    /// the project's entry in `resolutions` for that name.
    pub(super) fn package_for(&self, want: &Endpoint, resolution: Option<&str>) -> Option<Package> {
        let packages = self.packages_named(&want.name);

        let was_locked_for_this_want = |kept: &&Package| kept.want.has_same_source_and_target(want);
        if let Some(kept) = packages.iter().find(was_locked_for_this_want) {
            return Some(reuse_for(kept, want));
        }

        let still_fits = |kept: &&Package| kept.want.source == want.source && kept.serves(want);
        if let Some(kept) = packages.iter().find(still_fits) {
            return Some(reuse_for(kept, want));
        }

        if self.without_losers
            && let Some(resolution) = resolution
            && let Some(kept) = packages.iter().find(|kept| kept.is_named_by(resolution))
        {
            return Some(reuse_for(kept, want));
        }
        None
    }

    /// Returns the kept package with the same repository and tag as `fetched`, or else `fetched`.
    /// A tag that was published again therefore stays at its old commit until the user updates it.
    pub(super) fn keep_old_commit(&self, fetched: Package) -> Package {
        let Some(tag) = fetched.pin.tag() else {
            return fetched;
        };
        for kept in self.packages_named(fetched.name()) {
            if kept.pin.tag() == Some(tag) && kept.pin.place() == fetched.pin.place() {
                return reuse_for(kept, &fetched.want);
            }
        }
        fetched
    }

    fn packages_named(&self, name: &str) -> &[Package] {
        self.packages.get(name).map_or(&[], Vec::as_slice)
    }
}

/// A copy of `kept` that looks as if it had been fetched for `want`.
fn reuse_for(kept: &Package, want: &Endpoint) -> Package {
    Package {
        want: want.clone(),
        ..kept.clone()
    }
}
