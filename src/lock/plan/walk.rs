//! Builds a plan: follows the dependencies breadth first, then chooses a version for each name.

use super::{Candidate, Plan, PlannedDemand, Role};
use crate::{
    bower::{
        endpoint::Endpoint,
        manifest::{self, ProjectManifest, Scope},
        package::Settlement,
    },
    error::Result,
    lock::Lock,
};
use std::collections::{HashMap, VecDeque};

pub struct Planner<'a, 'inputs> {
    manifest: &'inputs ProjectManifest,
    lock: &'inputs Lock,
    scope: Scope,
    /// The indexes of the candidates that have each name.
    by_name: HashMap<&'a str, Vec<usize>>,
    plan: Plan<'a>,
}

impl<'a, 'inputs> Planner<'a, 'inputs> {
    pub fn new(
        manifest: &'inputs ProjectManifest,
        lock: &'inputs Lock,
        candidates: Vec<Candidate<'a>>,
        scope: Scope,
    ) -> Self {
        let mut by_name: HashMap<&str, Vec<usize>> = HashMap::new();
        for (index, candidate) in candidates.iter().enumerate() {
            by_name.entry(candidate.name()).or_default().push(index);
        }
        Self {
            manifest,
            lock,
            scope,
            by_name,
            plan: Plan {
                candidates,
                ..Plan::default()
            },
        }
    }

    pub fn run(mut self) -> Result<Plan<'a>> {
        let mut queue = VecDeque::new();
        for want in self.direct_dependencies()? {
            queue.push_back(self.demand(want, None));
        }
        while let Some(demand) = queue.pop_front() {
            if !self
                .lock
                .settings
                .ignored_dependencies
                .contains(&demand.want.name)
            {
                queue.extend(self.follow(demand)?);
            }
        }
        let names: Vec<String> = self.plan.demands.keys().cloned().collect();
        for name in names {
            if !self.plan.problems.contains_key(&name) {
                self.choose(name);
            }
        }
        Ok(self.plan)
    }

    fn direct_dependencies(&self) -> Result<Vec<Endpoint>> {
        let locked_scope = self.lock.settings.scope();
        if self.scope == Scope::All && locked_scope == Scope::All {
            self.manifest.check_dev_dependencies()?;
        }
        // A name in both tables was locked for its devDependencies line, so that line counts even
        // for a production plan.
        let mut wants = self.manifest.wants(locked_scope);
        if self.scope == Scope::Production {
            let runtime = &self.manifest.dependencies;
            wants.retain(|want| runtime.iter().any(|listed| listed.name == want.name));
        }
        Ok(wants)
    }

    /// Applies the `replace` setting to a dependency line.
    fn demand(&self, original: Endpoint, by: Option<usize>) -> PlannedDemand {
        let Some(replacement) = self.manifest.settings.replace.get(&original.name) else {
            return PlannedDemand {
                want: original.clone(),
                original,
                by,
            };
        };
        // A Nix build cannot see the disk, so only the lock can tell a repository from a folder.
        let winner = self
            .winner(&original.name)
            .and_then(|index| self.candidate(index).package());
        let want = if winner.is_some_and(|package| !package.pin.is_repository()) {
            replacement.without_versions().apply(&original)
        } else {
            replacement.apply(&original)
        };
        PlannedDemand { want, original, by }
    }

    /// Records a demand, and returns the demands of the candidates that it reaches first.
    fn follow(&mut self, demand: PlannedDemand) -> Result<Vec<PlannedDemand>> {
        let name = demand.want.name.clone();
        let serving = self.serving(&demand);
        if let Some(problem) = self.changed_replacement(&name) {
            self.plan.problems.insert(name.clone(), vec![problem]);
        } else if let Some(reason) = self.why_unmet(&demand, serving) {
            let problem = self.plan.mismatch(&demand, &reason);
            self.plan
                .problems
                .entry(name.clone())
                .or_default()
                .push(problem);
        }
        let mut next = Vec::new();
        for index in serving.into_iter().chain(self.winner(&name)) {
            if self.plan.reached.insert(index) {
                next.extend(self.demands_of(index)?);
            }
        }
        self.plan.demands.entry(name).or_default().push(demand);
        Ok(next)
    }

    fn demands_of(&self, index: usize) -> Result<Vec<PlannedDemand>> {
        let candidate = self.candidate(index);
        let Some(dependencies) = &candidate.dependencies else {
            return Ok(Vec::new());
        };
        let wants =
            manifest::endpoints(dependencies).map_err(|error| error.about(candidate.label()))?;
        Ok(wants
            .into_iter()
            .map(|want| self.demand(want, Some(index)))
            .collect())
    }

    /// The candidate that was locked to satisfy `demand`. It may have lost to another.
    fn serving(&self, demand: &PlannedDemand) -> Option<usize> {
        let want = &demand.want;
        let fits = |candidate: &Candidate| {
            // Bower shares a version across sources, but the source that the project names is binding.
            let has_right_source = demand.by.is_some() || candidate.want.source == want.source;
            has_right_source && (candidate.want.target == want.target || candidate.serves(want))
        };
        let best = self
            .named(&want.name)
            .filter(|&index| fits(self.candidate(index)))
            .max_by_key(|&index| {
                let candidate = self.candidate(index);
                (
                    candidate.want.has_same_source_and_target(want),
                    candidate.is_winner(),
                    &candidate.version,
                )
            });
        // A lock that does not record winners also lacks the versions that lost to a resolution.
        best.or_else(|| {
            self.named(&want.name).find(|&index| {
                let candidate = self.candidate(index);
                candidate.role == Role::Undecided && self.is_named_by_resolution(candidate)
            })
        })
    }

    /// Why the lock cannot satisfy `demand`, or `None` if it can.
    fn why_unmet(&self, demand: &PlannedDemand, serving: Option<usize>) -> Option<String> {
        let want = &demand.want;
        if let Some(index) = serving {
            return self.candidate(index).defect.clone();
        }
        let Some(index) = self.winner(&want.name).or(self.named(&want.name).next()) else {
            let recorded = self.lock.recorded_failure(want);
            return Some(recorded.unwrap_or_else(|| format!("the lock has no {}", want.name)));
        };
        let other = self.candidate(index);
        Some(if let Some(defect) = &other.defect {
            defect.clone()
        } else if demand.by.is_none() && other.want.source != want.source {
            format!("the lock has {} from {}", other.release, other.want.source)
        } else {
            format!("the lock has {}", other.release)
        })
    }

    /// Says how the `replace` setting for a locked name differs from the one that the lock records.
    fn changed_replacement(&self, name: &str) -> Option<String> {
        if !self.by_name.contains_key(name) {
            return None;
        }
        let wanted = self
            .manifest
            .settings
            .replace
            .get(name)
            .map(|replacement| &replacement.written);
        match (wanted, self.lock.settings.replace.get(name)) {
            (Some(wanted), locked) if Some(wanted) != locked => Some(format!(
                "{name}: bower.json replaces it with {wanted}, but the lock does not"
            )),
            (None, Some(locked)) => Some(format!(
                "{name}: the lock replaces it with {locked}, but bower.json does not"
            )),
            _ => None,
        }
    }

    /// Picks the version to install: the newest that satisfies every demand, or else the oldest that
    /// a resolution or `--force-latest` has settled on.
    fn choose(&mut self, name: String) {
        let demands = self.plan.demands_for(&name);
        let oldest_first = self.installable(&name);
        let satisfies_all = |&&index: &&usize| {
            demands
                .iter()
                .all(|demand| self.candidate(index).serves(&demand.want))
        };
        let is_settled = |&&index: &&usize| self.wins_conflict(self.candidate(index), demands);
        let choice = oldest_first
            .iter()
            .rfind(satisfies_all)
            .or_else(|| oldest_first.iter().find(is_settled));
        if let Some(&index) = choice {
            self.plan.chosen.insert(name, index);
        } else if let Some(&index) = oldest_first.last() {
            let newest = self.candidate(index);
            let reason = format!(
                "the lock has {}, and no resolution chooses it",
                newest.release
            );
            let unmet = demands
                .iter()
                .filter(|demand| !newest.serves(&demand.want))
                .map(|demand| self.plan.mismatch(demand, &reason))
                .collect();
            self.plan.problems.insert(name, unmet);
        }
    }

    /// The winner if the lock records one, and otherwise every reached version, oldest first.
    fn installable(&self, name: &str) -> Vec<usize> {
        if let Some(winner) = self.winner(name) {
            return vec![winner];
        }
        let mut reached: Vec<usize> = self
            .named(name)
            .filter(|index| self.plan.reached.contains(index))
            .collect();
        reached.sort_by_key(|&index| &self.candidate(index).version);
        reached
    }

    fn wins_conflict(&self, candidate: &Candidate, demands: &[PlannedDemand]) -> bool {
        // Bower never installs a version that only a resolution asks for. In a production plan the
        // demand may have been a devDependency, and for an undecided version it may be unknown.
        let is_wanted = self.scope == Scope::Production
            || candidate.role == Role::Undecided
            || demands.iter().any(|demand| {
                demand.want.target == candidate.want.target || candidate.serves(&demand.want)
            });
        let was_forced = candidate.role == Role::Winner(Some(&Settlement::ForceLatest));
        is_wanted && (was_forced || self.is_named_by_resolution(candidate))
    }

    fn is_named_by_resolution(&self, candidate: &Candidate) -> bool {
        let resolution = self.manifest.resolutions.get(candidate.name());
        resolution.is_some_and(|resolution| candidate.is_named_by(resolution))
    }

    fn candidate(&self, index: usize) -> &Candidate<'a> {
        &self.plan.candidates[index]
    }

    fn named(&self, name: &str) -> impl Iterator<Item = usize> {
        self.by_name.get(name).into_iter().flatten().copied()
    }

    fn winner(&self, name: &str) -> Option<usize> {
        self.named(name)
            .find(|&index| self.candidate(index).is_winner())
    }
}
