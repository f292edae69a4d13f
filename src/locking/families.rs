//! Moves a package together with its family.
//!
//! Each release of angular-route requires exactly the same release of angular, and so does each of
//! angular-touch. None of the three can move while the others are kept. So if a named package is
//! blocked, the packages that *hold* it with an exact version are set free as well, in a trial. The
//! trial is used only if it gets further than the first attempt, so nothing moves without need.

use super::{Locker, locker::StartingPoint};
use crate::{
    bower::{manifest, package::Package, range::exact_version},
    error::{Error, Result},
    lock::Lock,
    resolve::{Demand, Resolution},
};
use std::collections::BTreeSet;

/// Which demands count as holding a package.
#[derive(Clone, Copy)]
enum Ties {
    ExactVersions,
    /// Any range that excludes the newest version that was asked for.
    AnyRange,
}

/// A trial in which more packages were free to move than the user named.
struct WiderTrial {
    /// The packages that were set free beyond the named ones.
    companions: Vec<String>,
    resolution: Resolution,
}

impl Locker<'_> {
    /// Resolves with the packages `names` free to move, or with all if there are no names. `locked`
    /// holds the packages of `old`.
    pub(super) fn move_with_families(
        &self,
        old: &Lock,
        locked: &[Package],
        names: &[String],
    ) -> Result<Resolution> {
        let first = self.attempt(old, self.freeing(old, locked, names))?;
        if names.is_empty() {
            return Ok(first);
        }
        let mut best = match self.widen(old, locked, names, &first, Ties::ExactVersions) {
            Some(wider) if gets_further(&wider.resolution, &first, names) => wider.resolution,
            // If both end in a conflict, the wider trial lists only those that really cannot move.
            Some(wider) if first.conflict.is_some() => wider.resolution,
            _ => first,
        };
        if let Some(error) = best.conflict.clone() {
            best.conflict = Some(self.explain_conflict(error, old, locked, names, &best));
        }
        Ok(best)
    }

    /// A starting point that keeps every locked package except `names`, or none without names.
    fn freeing(&self, old: &Lock, locked: &[Package], names: &[String]) -> StartingPoint {
        let mut kept = locked.to_vec();
        kept.retain(|package| !names.is_empty() && !names.contains(&package.want.name));
        StartingPoint {
            fallbacks: locked.to_vec(),
            ..self.keeping(old, kept)
        }
    }

    /// Frees the holders of the moving packages, and then their holders, until a trial gets further
    /// than `first` or no holder is left. Returns the last trial that could fetch everything.
    fn widen(
        &self,
        old: &Lock,
        locked: &[Package],
        names: &[String],
        first: &Resolution,
        ties: Ties,
    ) -> Option<WiderTrial> {
        let mut moving = names.to_vec();
        let mut last: Option<WiderTrial> = None;
        loop {
            let current = last.as_ref().map_or(first, |trial| &trial.resolution);
            let holders = holders(current, &moving, ties);
            if holders.is_empty() || gets_further(current, first, names) {
                return last;
            }
            moving.extend(holders);
            let start = StartingPoint {
                is_trial: true,
                ..self.freeing(old, locked, &moving)
            };
            let Ok(resolution) = self.attempt(old, start) else {
                return last;
            };
            last = Some(WiderTrial {
                companions: moving[names.len()..].to_vec(),
                resolution,
            });
        }
    }

    /// Adds to the error of a conflict which other packages would have to move, or why they cannot.
    fn explain_conflict(
        &self,
        error: Error,
        old: &Lock,
        locked: &[Package],
        names: &[String],
        resolution: &Resolution,
    ) -> Error {
        if let Some(wider) = self.widen(old, locked, names, resolution, Ties::AnyRange)
            && wider.resolution.conflict.is_none()
        {
            let (companions, names) = (wider.companions.join(" "), names.join(" "));
            let advice = format!(
                "update these packages together, with `bower2nix update {names} {companions}`"
            );
            return error.hint_first(&advice);
        }
        let dependents: BTreeSet<&str> = resolution
            .conflicting_names()
            .flat_map(|name| resolution.demands_for_older(name))
            .filter_map(Demand::dependent_name)
            .collect();
        let reasons = dependents
            .into_iter()
            .filter_map(|name| self.why_held(old, resolution, name));
        error.details(reasons)
    }
}

/// Adds to `names` the packages that are released in lockstep with them: those where one requires
/// of the other exactly the version that it has itself.
pub fn with_lockstep_relatives(lock: &Lock, names: &[String]) -> Vec<String> {
    let mut pairs = Vec::new();
    for package in lock.winners().filter(|package| package.version.is_some()) {
        // The resolver has already refused a malformed line.
        for want in manifest::endpoints(&package.dependencies).unwrap_or_default() {
            if exact_version(&want.target) == package.version && lock.has(&want.name) {
                pairs.push([package.name().to_owned(), want.name]);
            }
        }
    }
    let mut family = names.to_vec();
    while let Some(relative) = next_relative(&pairs, &family) {
        family.push(relative.clone());
    }
    family
}

/// A name outside `family` that is paired with a name inside it.
fn next_relative<'a>(pairs: &'a [[String; 2]], family: &[String]) -> Option<&'a String> {
    pairs
        .iter()
        .filter(|pair| pair.iter().any(|name| family.contains(name)))
        .flatten()
        .find(|name| !family.contains(name))
}

/// The packages that are not moving, and that hold one of the blocked names.
fn holders(resolution: &Resolution, moving: &[String], ties: Ties) -> BTreeSet<String> {
    let mut holders = BTreeSet::new();
    for name in blocked_names(resolution, moving) {
        let holding: Vec<&Demand> = match ties {
            Ties::ExactVersions => resolution
                .demands(name)
                .filter(|demand| exact_version(&demand.want.target).is_some())
                .collect(),
            Ties::AnyRange => resolution.demands_for_older(name).collect(),
        };
        for demand in holding {
            if let Some(dependent) = demand.dependent_name()
                && !is_among(dependent, moving)
            {
                holders.insert(dependent.to_owned());
            }
        }
    }
    holders
}

/// The moving packages, and the packages that are not at a version that a moving package needs.
fn blocked_names<'a>(resolution: &'a Resolution, moving: &[String]) -> Vec<&'a str> {
    let is_from_moving = |demand: &Demand| {
        demand
            .dependent_name()
            .is_some_and(|dependent| is_among(dependent, moving))
    };
    resolution
        .names()
        .filter(|name| is_among(name, moving) || resolution.unmet_demands(name).any(is_from_moving))
        .collect()
}

/// Whether `trial` settles the conflicts of `first`, or gives a blocked name a newer version.
fn gets_further(trial: &Resolution, first: &Resolution, names: &[String]) -> bool {
    if trial.conflict.is_some() {
        return false;
    }
    let is_newer = |name: &str| match (trial.winner(name), first.winner(name)) {
        (Some(new), Some(old)) => new.version > old.version,
        _ => false,
    };
    first.conflict.is_some() || blocked_names(first, names).into_iter().any(is_newer)
}

fn is_among(name: &str, names: &[String]) -> bool {
    names.iter().any(|listed| listed == name)
}
