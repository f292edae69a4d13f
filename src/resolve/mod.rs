//! Walks the dependency graph and elects one version for each name, as Bower does.
//!
//! A *want* is one parsed line of `dependencies` (an [`Endpoint`]). Different wants for one name
//! can lead to different versions, which are the *contenders* for that name. The contender that
//! gets installed is the *winner*, and the others are *losers*. Bower installs the dependencies of
//! losers too, so the lock records them.
//!
//! A resolution has two steps, and [`resolve`] is the place to begin reading:
//!
//! 1. `walk.rs` follows the wants from the project downwards, and collects the contenders.
//! 2. `elect.rs` chooses a winner for each name. If it cannot, `conflict.rs` writes the error.
//!
//! The pins of an earlier lock are used before anything is fetched. `kept.rs` lists the rules that
//! decide which of them stay.
//!
//! Bower acts on each download as it finishes, so its outcome can depend on timing. Here the walk
//! is sequential and has one fixed order, while `pool.rs` runs the fetches ahead of it in parallel.

mod conflict;
mod contender;
mod elect;
mod kept;
mod level_order;
mod pool;
mod walk;

#[cfg(test)]
mod tests;

pub use contender::Demand;
pub use kept::Kept;

use crate::{
    bower::{
        endpoint::Endpoint,
        manifest::Dependencies,
        package::{Elected, Package},
        replace::Replacements,
    },
    error::{Error, Result},
};
use contender::ContendersByName;
use pool::FetchPool;
use std::collections::BTreeSet;
use walk::DependencyWalk;

/// Where packages come from.
pub trait PackageProvider: Sync {
    /// Fetches the newest package that fits `want`.
    ///
    /// A provider that learns the package's dependencies before the download has finished can pass
    /// them to `on_dependencies`, so that their fetches start early.
    fn fetch(&self, want: &Endpoint, on_dependencies: &dyn Fn(&Dependencies)) -> Result<Package>;

    /// Tells the fetches under way to give up, because the resolution has failed.
    fn cancel(&self);
}

/// Everything that a resolution starts from.
#[derive(Default)]
pub struct Requirements {
    /// The project's own dependencies.
    pub wants: Vec<Endpoint>,
    /// The `resolutions` of bower.json, which settle conflicts.
    pub resolutions: Dependencies,
    /// Names that come from another source, whoever asks for them.
    pub replace: Replacements,
    /// The `ignoredDependencies` of `.bowerrc`, which are never installed.
    pub ignored: BTreeSet<String>,
    /// Whether the newest contender wins a conflict that no resolution settles.
    pub force_latest: bool,
    /// Whether `--before` was given. If so, a conflict does not suggest that option.
    pub is_dated: bool,
    /// The pins of an earlier lock.
    pub kept: Kept,
    /// How many fetches may run at the same time.
    pub jobs: usize,
}

impl Requirements {
    /// Points `want` at the source that `replace` gives for its name, if there is one.
    fn apply_replacement(&self, want: Endpoint) -> Endpoint {
        match self.replace.get(&want.name) {
            Some(replacement) => replacement.apply(&want),
            None => want,
        }
    }
}

/// The outcome of a walk that could fetch everything. It may still have ended in a conflict.
pub struct Resolution {
    /// One item for each name that has a winner, sorted by name.
    elected: Vec<Elected>,
    contenders: ContendersByName,
    /// The error for the names that have no winner, if there are any.
    pub conflict: Option<Error>,
}

impl Resolution {
    /// The outcome for every name, or the error if there was a conflict.
    pub fn into_elected(self) -> Result<Vec<Elected>> {
        match self.conflict {
            Some(error) => Err(error),
            None => Ok(self.elected),
        }
    }

    /// Every name that something asks for, in order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.contenders.keys().map(String::as_str)
    }

    /// The names that have no winner.
    pub fn conflicting_names(&self) -> impl Iterator<Item = &str> {
        self.names().filter(|name| self.elected(name).is_none())
    }

    pub fn elected(&self, name: &str) -> Option<&Elected> {
        self.elected
            .iter()
            .find(|elected| elected.winner.name() == name)
    }

    pub fn winner(&self, name: &str) -> Option<&Package> {
        self.elected(name).map(|elected| &elected.winner)
    }

    /// Every demand for `name`.
    pub fn demands(&self, name: &str) -> impl Iterator<Item = &Demand> {
        let contenders = self.contenders.get(name).into_iter().flatten();
        contenders.flat_map(|contender| &contender.demands)
    }

    /// The demands for `name` that its newest contender does not fit.
    pub fn demands_for_older(&self, name: &str) -> impl Iterator<Item = &Demand> {
        let contenders = self.contenders.get(name).into_iter().flatten();
        let newest = contenders
            .map(|contender| &contender.package)
            .max_by_key(|package| &package.version);
        self.demands(name)
            .filter(move |demand| newest.is_some_and(|newest| !newest.serves(&demand.want)))
    }

    /// The demands for `name` that its winner does not fit. In a conflict, that is all of them.
    pub fn unmet_demands(&self, name: &str) -> impl Iterator<Item = &Demand> {
        let winner = self.winner(name);
        self.demands(name)
            .filter(move |demand| winner.is_none_or(|winner| !winner.serves(&demand.want)))
    }
}

/// Elects a version for every package that the project needs, directly or not.
pub fn resolve(requirements: &Requirements, provider: &dyn PackageProvider) -> Result<Resolution> {
    pool::run(requirements, provider, |pool| {
        walk_and_elect(requirements, pool)
    })
}

/// Repeats the walk and the elections until another walk could not end better.
///
/// The loop ends because each repeat adds a name to [`WalkAdjustments`]. Repeats are cheap, because
/// the pool remembers what it has fetched.
fn walk_and_elect(requirements: &Requirements, pool: &FetchPool) -> Result<Resolution> {
    let mut adjustments = WalkAdjustments::default();
    loop {
        let contenders_by_name = DependencyWalk::new(requirements, &adjustments, pool).run()?;

        let mut elected = Vec::new();
        let mut conflicts = Vec::new();
        let mut should_walk_again = false;
        for (name, contenders) in &contenders_by_name {
            let outcome = elect::elect(name, contenders, requirements);
            if adjustments.learn_from(name, outcome.as_ref(), requirements) {
                should_walk_again = true;
            }
            match outcome {
                Some(outcome) => elected.push(outcome),
                None => conflicts.push(contenders.as_slice()),
            }
        }

        if should_walk_again {
            continue;
        }
        let conflict = (!conflicts.is_empty())
            .then(|| conflict::to_error(&conflicts, &contenders_by_name, requirements));
        return Ok(Resolution {
            elected,
            contenders: contenders_by_name,
            conflict,
        });
    }
}

/// The names that the next walk treats differently, because of how an earlier walk ended.
#[derive(Default)]
struct WalkAdjustments {
    /// The kept pins of these names no longer answer any want.
    released: BTreeSet<String>,
    /// Each target of these names gets a fetch of its own, even if another version would fit it.
    unshared: BTreeSet<String>,
}

impl WalkAdjustments {
    /// Looks at the election for `name`, where an `outcome` of `None` is a conflict. Returns true
    /// if it made a new adjustment, with which another walk could end better.
    fn learn_from(
        &mut self,
        name: &str,
        outcome: Option<&Elected>,
        requirements: &Requirements,
    ) -> bool {
        // A kept pin that did not win is released. Otherwise it would stay in the lock as a loser,
        // together with its dependencies.
        let kept = &requirements.kept;
        let kept_pin_won = outcome.is_some_and(|elected| kept.has_pin_of(&elected.winner));
        if kept.has_name(name) && !kept_pin_won && self.released.insert(name.to_owned()) {
            return true;
        }

        // A resolution may name a version that we never fetched, because its want shared another
        // version. With different timing Bower does fetch it, so try again without sharing.
        let resolution_failed = outcome.is_none() && requirements.resolutions.contains_key(name);
        resolution_failed && self.unshared.insert(name.to_owned())
    }
}
