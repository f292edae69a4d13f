//! Follows bower.json through a lock: what gets installed, who asks for it, and what is missing.
//!
//! Each version in the lock is a [`Candidate`], and each dependency line that is reached from
//! bower.json is a [`PlannedDemand`]. The Nix build, `install`, `check`, `tree` and `why` all use a
//! [`Plan`], so they cannot disagree. Begin with `walk.rs`, which builds one.

mod candidate;
mod walk;

pub use candidate::{Candidate, Origin, Role, candidates};

use super::{Lock, REGENERATE};
use crate::{
    bower::{
        endpoint::Endpoint,
        manifest::{ProjectManifest, Scope},
    },
    error::{Error, Result, error},
};
use std::collections::{BTreeMap, BTreeSet};

/// One dependency line, of the project or of a locked package.
#[derive(Debug)]
pub struct PlannedDemand {
    /// The dependency after the `replace` setting has been applied.
    pub want: Endpoint,
    /// The dependency as its manifest has it.
    pub original: Endpoint,
    /// The index of the candidate that has this dependency, or `None` for the project.
    pub by: Option<usize>,
}

/// Every `usize` in a plan is an index into `candidates`.
#[derive(Debug, Default)]
pub struct Plan<'a> {
    pub candidates: Vec<Candidate<'a>>,
    /// The demands for each name, with those nearest to the project first.
    pub demands: BTreeMap<String, Vec<PlannedDemand>>,
    /// The candidate to install for each name.
    pub chosen: BTreeMap<String, usize>,
    /// The candidates whose dependencies count.
    pub reached: BTreeSet<usize>,
    /// For each name, the reasons why the lock cannot provide it.
    pub problems: BTreeMap<String, Vec<String>>,
}

impl<'a> Plan<'a> {
    /// With `Scope::Production`, the plan leaves out what only devDependencies lead to. The other
    /// packages stay at their locked versions.
    pub fn new(
        manifest: &ProjectManifest,
        lock: &Lock,
        candidates: Vec<Candidate<'a>>,
        scope: Scope,
    ) -> Result<Self> {
        walk::Planner::new(manifest, lock, candidates, scope).run()
    }

    /// Returns the plan if the lock holds everything that is wanted, and fails otherwise.
    pub fn complete(self) -> Result<Self> {
        if self.problems.is_empty() {
            Ok(self)
        } else {
            Err(stale(self.problems.into_values().flatten().collect()))
        }
    }

    /// The candidates to install, sorted by name.
    pub fn installed(&self) -> impl Iterator<Item = &Candidate<'a>> {
        self.chosen.values().map(|&index| &self.candidates[index])
    }

    pub fn demands_for(&self, name: &str) -> &[PlannedDemand] {
        self.demands
            .get(name)
            .map(Vec::as_slice)
            .unwrap_or_default()
    }

    /// Whether the dependencies of every reached candidate are known.
    pub fn sees_every_edge(&self) -> bool {
        self.reached
            .iter()
            .all(|&index| self.candidates[index].dependencies.is_some())
    }

    /// The candidates that nothing is known to ask for, but that a package with unknown
    /// dependencies might need.
    pub fn unexplained(&self) -> impl Iterator<Item = &Candidate<'a>> {
        let has_gaps = !self.sees_every_edge();
        self.candidates.iter().filter(move |candidate| {
            has_gaps
                && candidate.role != Role::Loser
                && !self.demands.contains_key(candidate.name())
        })
    }

    /// The request that `.bower.json` records for an installed package.
    pub fn installed_for(&self, name: &str) -> Option<&Endpoint> {
        let candidate = &self.candidates[*self.chosen.get(name)?];
        let satisfied = self
            .demands_for(name)
            .iter()
            .map(|demand| &demand.want)
            .filter(|want| candidate.serves(want));
        let same_source_first = |want: &&Endpoint| want.source != candidate.want.source;
        Some(
            satisfied
                .min_by_key(same_source_first)
                .unwrap_or(candidate.want),
        )
    }

    /// Names who has a dependency: `bower.json`, or a package and its version.
    pub fn asker(&self, demand: &PlannedDemand) -> String {
        match demand.by {
            Some(index) => self.candidates[index].label(),
            None => "bower.json".to_owned(),
        }
    }

    /// Says that a demand is not met. `check` and the Nix build use the same words.
    pub fn mismatch(&self, demand: &PlannedDemand, reason: &str) -> String {
        format!(
            "{}: {} wants {}, but {reason}",
            demand.want.name,
            self.asker(demand),
            demand.want.wanted()
        )
    }
}

/// The error for a lock that does not match bower.json.
pub fn stale(differences: Vec<String>) -> Error {
    error!(NoCache, "the lock does not match bower.json")
        .details(differences)
        .hint(REGENERATE)
}
