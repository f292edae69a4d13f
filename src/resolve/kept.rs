//! Versions from an earlier lock, which are used before anything is fetched.

use crate::bower::{endpoint::Endpoint, package::Package};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub struct Kept {
    /// For each name, in order of preference.
    packages: BTreeMap<String, Vec<Package>>,
    /// Names whose conflict `--force-latest` settled before, and so settles again.
    pub forced: BTreeSet<String>,
    /// Let a version that `resolutions` names stand in for those that lost to it. A classic lock
    /// lacks them, and fetching them could add packages.
    pub without_losers: bool,
}

impl Kept {
    pub fn add(&mut self, package: Package) {
        // What lies on disk and has no revision is always read again.
        if package.pin.is_repository() || !package.pin.is_folder() && !package.pin.is_local() {
            self.packages
                .entry(package.name().to_owned())
                .or_default()
                .push(package);
        }
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.packages.contains_key(name)
    }

    pub(super) fn holds(&self, package: &Package) -> bool {
        self.named(package.name())
            .any(|kept| kept.pin == package.pin)
    }

    pub(super) fn serve(&self, want: &Endpoint, resolution: Option<&String>) -> Option<Package> {
        let all = || self.named(&want.name);
        let overrules = |kept: &&Package| {
            self.without_losers && resolution.is_some_and(|resolution| kept.is_named_by(resolution))
        };
        let kept = all()
            .find(|kept| kept.want.asks_as(want))
            .or_else(|| all().find(|kept| kept.want.source == want.source && kept.serves(want)))
            .or_else(|| all().find(overrules))?;
        Some(Package {
            want: want.clone(),
            ..kept.clone()
        })
    }

    /// A tag that was published again stays at its old commit until its package is updated.
    pub(super) fn keep_old_commit(&self, fresh: Package) -> Package {
        let same_tag = |kept: &&Package| {
            kept.pin.tag().is_some()
                && kept.pin.tag() == fresh.pin.tag()
                && kept.pin.place() == fresh.pin.place()
        };
        match self.named(fresh.name()).find(same_tag) {
            Some(kept) => Package {
                want: fresh.want,
                ..kept.clone()
            },
            None => fresh,
        }
    }

    fn named(&self, name: &str) -> impl Iterator<Item = &Package> + use<'_> {
        self.packages.get(name).into_iter().flatten()
    }
}
