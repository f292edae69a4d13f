//! Follows bower.json through a lock: what gets installed, who asks for it, and what is lacking.
//! The Nix build, `install`, `check`, `tree` and `why` all start here, so they cannot disagree.

use super::{ClassicEntry, Lock, REGENERATE};
use crate::{
    bower::{
        endpoint::Endpoint,
        manifest::{self, Dependencies, ProjectManifest},
        package::{Package, Settlement, resolution_names},
        range::parse_version,
        replace::Replacement,
    },
    error::{Error, Result, error},
};
use semver::Version;
use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};

/// One version in the lock.
#[derive(Debug, Clone)]
pub struct Candidate<'a> {
    pub role: Role<'a>,
    pub version: Option<Version>,
    pub release: String,
    /// A classic entry does not say, until its package has been read.
    pub dependencies: Option<Dependencies>,
    /// Why it cannot be installed.
    pub defect: Option<String>,
}

#[derive(Debug, Clone, Copy)]
pub enum Role<'a> {
    Winner(&'a Package, Option<&'a Settlement>),
    Loser(&'a Package),
    Classic(&'a ClassicEntry),
}

#[derive(Debug)]
pub struct Ask {
    /// After `replace`.
    pub want: Endpoint,
    /// As the manifest has it.
    pub original: Endpoint,
    /// A candidate's index, or `None` for the project.
    pub by: Option<usize>,
}

#[derive(Debug)]
pub struct Plan<'a> {
    pub candidates: Vec<Candidate<'a>>,
    /// For each name, nearest to the project first.
    pub asks: BTreeMap<String, Vec<Ask>>,
    /// The candidate to install for each name.
    pub chosen: BTreeMap<String, usize>,
    /// The candidates whose dependencies count.
    pub reached: BTreeSet<usize>,
    /// For each name, what keeps the lock from serving it.
    pub problems: BTreeMap<String, Vec<String>>,
}

pub fn candidates(lock: &Lock) -> Vec<Candidate<'_>> {
    let pinned = |role, package: &Package| Candidate {
        role,
        version: package.version.clone(),
        release: package.release(),
        dependencies: Some(package.dependencies.clone()),
        defect: None,
    };
    let mut candidates = Vec::new();
    for elected in lock.elected() {
        candidates.push(pinned(
            Role::Winner(&elected.winner, elected.settlement.as_ref()),
            &elected.winner,
        ));
        candidates.extend(
            elected
                .losers
                .iter()
                .map(|loser| pinned(Role::Loser(loser), loser)),
        );
    }
    candidates.extend(lock.classic.iter().map(|entry| Candidate {
        role: Role::Classic(entry),
        version: parse_version(&entry.exact.target),
        release: entry.exact.target.clone(),
        dependencies: None,
        defect: entry.is_placeholder().then(|| never_held("a local path")),
    }));
    candidates
}

pub fn never_held(what: &str) -> String {
    format!(
        "its entry never held a package, because bower2nix 3 could not lock {what}; `bower2nix migrate` can"
    )
}

impl Ask {
    fn new(want: Endpoint, by: Option<usize>) -> Self {
        Self {
            original: want.clone(),
            want,
            by,
        }
    }
}

impl<'a> Candidate<'a> {
    pub fn want(&self) -> &'a Endpoint {
        match self.role {
            Role::Winner(package, _) | Role::Loser(package) => &package.want,
            Role::Classic(entry) => &entry.want,
        }
    }

    pub fn label(&self) -> String {
        format!("{} {}", self.want().name, self.release)
    }

    pub fn serves(&self, want: &Endpoint) -> bool {
        want.accepts(self.version.as_ref(), self.want())
    }

    pub fn is_named_by(&self, resolution: &str) -> bool {
        resolution_names(
            resolution,
            self.version.as_ref(),
            self.want(),
            &self.release,
        ) || matches!(self.role, Role::Winner(package, _) | Role::Loser(package) if package.is_named_by(resolution))
    }

    fn is_classic(&self) -> bool {
        matches!(self.role, Role::Classic(_))
    }
}

impl<'a> Plan<'a> {
    /// `production` leaves out what only devDependencies lead to, at the versions that are locked.
    pub fn new(
        project: &ProjectManifest,
        lock: &Lock,
        candidates: Vec<Candidate<'a>>,
        production: bool,
    ) -> Result<Self> {
        let mut by_name: HashMap<&str, Vec<usize>> = HashMap::new();
        for (index, candidate) in candidates.iter().enumerate() {
            by_name
                .entry(&candidate.want().name)
                .or_default()
                .push(index);
        }
        let mut plan = Self {
            candidates,
            asks: BTreeMap::new(),
            chosen: BTreeMap::new(),
            reached: BTreeSet::new(),
            problems: BTreeMap::new(),
        };
        if !production && !lock.settings.production {
            project.check_dev_dependencies()?;
        }
        let mut wants = project.wants(lock.settings.scope());
        let runtime: BTreeSet<&String> =
            project.dependencies.iter().map(|want| &want.name).collect();
        wants.retain(|want| !production || runtime.contains(&want.name));

        let mut queue: VecDeque<Ask> = wants.into_iter().map(|want| Ask::new(want, None)).collect();
        while let Some(mut ask) = queue.pop_front() {
            let name = ask.want.name.clone();
            if lock.settings.ignored_dependencies.contains(&name) {
                continue;
            }
            let entries = by_name
                .get(name.as_str())
                .map(Vec::as_slice)
                .unwrap_or_default();
            let replacement = project.settings.replace.get(&name);
            if let Some(replacement) = replacement {
                ask.want = plan.replaced(&ask.original, replacement, entries);
            }
            let serving = plan.serving(&ask, entries, project.resolutions.get(&name));
            if let Some(problem) =
                changed_replacement(&name, replacement, lock).filter(|_| !entries.is_empty())
            {
                plan.problems.insert(name.clone(), vec![problem]);
            } else if let Some(problem) = plan.lack(&ask, serving, entries, lock) {
                plan.problems.entry(name.clone()).or_default().push(problem);
            }
            for index in serving.into_iter().chain(plan.winner(entries)) {
                if plan.reached.insert(index) {
                    let candidate = &plan.candidates[index];
                    let next = candidate
                        .dependencies
                        .as_ref()
                        .map(manifest::endpoints)
                        .transpose()
                        .map_err(|error| error.about(candidate.label()))?;
                    queue.extend(
                        next.into_iter()
                            .flatten()
                            .map(|want| Ask::new(want, Some(index))),
                    );
                }
            }
            plan.asks.entry(name).or_default().push(ask);
        }
        for (name, entries) in by_name {
            if plan.asks.contains_key(name) && !plan.problems.contains_key(name) {
                plan.choose(name, &entries, project.resolutions.get(name), production);
            }
        }
        Ok(plan)
    }

    /// The plan, if the lock holds all that is wanted.
    pub fn complete(self) -> Result<Self> {
        if self.problems.is_empty() {
            Ok(self)
        } else {
            Err(stale(self.problems.into_values().flatten().collect()))
        }
    }

    /// The entries that nothing is known to ask for, where a classic entry might.
    pub fn unexplained(&self) -> impl Iterator<Item = &Candidate<'a>> {
        let has_gaps = !self.sees_every_edge();
        let is_unasked = move |candidate: &&Candidate| {
            has_gaps && !self.asks.contains_key(&candidate.want().name)
        };
        self.candidates
            .iter()
            .filter(is_unasked)
            .filter(|candidate| !matches!(candidate.role, Role::Loser(_)))
    }

    pub fn sees_every_edge(&self) -> bool {
        self.reached
            .iter()
            .all(|&index| self.candidates[index].dependencies.is_some())
    }

    /// The request that `.bower.json` records for an installed name.
    pub fn installed_for(&self, name: &str) -> Option<&Endpoint> {
        let (candidate, wants) = (
            &self.candidates[*self.chosen.get(name)?],
            self.asks.get(name)?.iter().map(|ask| &ask.want),
        );
        let fitting = wants
            .filter(|want| candidate.serves(want))
            .min_by_key(|want| want.source != candidate.want().source);
        Some(fitting.unwrap_or(candidate.want()))
    }

    pub fn asker(&self, ask: &Ask) -> String {
        ask.by.map_or_else(
            || "bower.json".to_owned(),
            |index| self.candidates[index].label(),
        )
    }

    /// The words that `check` and the builder share.
    pub fn mismatch(&self, ask: &Ask, but: &str) -> String {
        format!(
            "{}: {} wants {}, but {but}",
            ask.want.name,
            self.asker(ask),
            ask.want.wanted()
        )
    }

    /// Only the lock can tell a repository from a folder, as a build does not see the disk.
    fn replaced(&self, want: &Endpoint, replacement: &Replacement, entries: &[usize]) -> Endpoint {
        match self
            .winner(entries)
            .map(|index| self.candidates[index].role)
        {
            Some(Role::Winner(package, _)) if !package.pin.is_repository() => {
                replacement.without_versions().apply(want)
            }
            _ => replacement.apply(want),
        }
    }

    fn winner(&self, entries: &[usize]) -> Option<usize> {
        entries
            .iter()
            .copied()
            .find(|&index| matches!(self.candidates[index].role, Role::Winner(..)))
    }

    fn serving(&self, ask: &Ask, entries: &[usize], resolution: Option<&String>) -> Option<usize> {
        let all = || {
            entries
                .iter()
                .map(|&index| (index, &self.candidates[index]))
        };
        // Bower shares a version across sources, but the project's own choice of one is binding.
        let fitting = all().filter(|(_, candidate)| {
            let own = candidate.want();
            (ask.by.is_some() || own.source == ask.want.source)
                && (own.target == ask.want.target || candidate.serves(&ask.want))
        });
        let best = fitting.max_by_key(|(_, candidate)| {
            (
                candidate.want().asks_as(&ask.want),
                matches!(candidate.role, Role::Winner(..)),
                &candidate.version,
            )
        });
        // bower2nix 3 left out the versions that lost to a resolution.
        let overruling = || {
            all().find(|(_, candidate)| {
                candidate.is_classic()
                    && resolution.is_some_and(|resolution| candidate.is_named_by(resolution))
            })
        };
        best.or_else(overruling).map(|(index, _)| index)
    }

    fn lack(
        &self,
        ask: &Ask,
        serving: Option<usize>,
        entries: &[usize],
        lock: &Lock,
    ) -> Option<String> {
        let shown = serving
            .or(self.winner(entries))
            .or(entries.first().copied())
            .map(|index| &self.candidates[index]);
        let mentions = |comment: &&String| {
            [&ask.want.name, &ask.want.source]
                .iter()
                .any(|word| comment.contains(&format!("\"{word}\"")))
        };
        let but = match shown {
            Some(Candidate {
                defect: Some(defect),
                ..
            }) => defect.clone(),
            Some(_) if serving.is_some() => return None,
            Some(other) if ask.by.is_none() && other.want().source != ask.want.source => {
                format!(
                    "the lock has {} from {}",
                    other.release,
                    other.want().source
                )
            }
            Some(other) => format!("the lock has {}", other.release),
            None => match lock.failures.iter().find(mentions) {
                Some(comment) => {
                    format!(
                        "bower2nix 3 only left the comment `{comment}`; `bower2nix migrate` can lock it"
                    )
                }
                None => format!("the lock has no {}", ask.want.name),
            },
        };
        Some(self.mismatch(ask, &but))
    }

    fn choose(
        &mut self,
        name: &str,
        entries: &[usize],
        resolution: Option<&String>,
        production: bool,
    ) {
        let asks = &self.asks[name];
        let mut options: Vec<usize> = match self.winner(entries) {
            Some(winner) => vec![winner],
            None => entries
                .iter()
                .copied()
                .filter(|index| self.reached.contains(index))
                .collect(),
        };
        options.sort_by_key(|&index| &self.candidates[index].version);
        let suits_all = |index: &&usize| {
            asks.iter()
                .all(|ask| self.candidates[**index].serves(&ask.want))
        };
        let is_settled = |index: &&usize| {
            let candidate = &self.candidates[**index];
            // Bower never installs a version that only a resolution asks for.
            let is_wanted = production
                || candidate.is_classic()
                || asks.iter().any(|ask| {
                    ask.want.target == candidate.want().target || candidate.serves(&ask.want)
                });
            let was_forced = matches!(
                candidate.role,
                Role::Winner(_, Some(Settlement::ForceLatest))
            );
            is_wanted
                && (was_forced
                    || resolution.is_some_and(|resolution| candidate.is_named_by(resolution)))
        };
        if let Some(&index) = options
            .iter()
            .rfind(suits_all)
            .or_else(|| options.iter().find(is_settled))
        {
            self.chosen.insert(name.to_owned(), index);
        } else if let Some(newest) = options.last().map(|&index| &self.candidates[index]) {
            let but = format!(
                "the lock has {}, and no resolution chooses it",
                newest.release
            );
            let unmet = asks
                .iter()
                .filter(|ask| !newest.serves(&ask.want))
                .map(|ask| self.mismatch(ask, &but))
                .collect();
            self.problems.insert(name.to_owned(), unmet);
        }
    }
}

fn changed_replacement(name: &str, wanted: Option<&Replacement>, lock: &Lock) -> Option<String> {
    match (
        wanted.map(|replacement| &replacement.written),
        lock.settings.replace.get(name),
    ) {
        (Some(wanted), locked) if Some(wanted) != locked => Some(format!(
            "{name}: bower.json replaces it with {wanted}, but the lock does not"
        )),
        (None, Some(locked)) => Some(format!(
            "{name}: the lock replaces it with {locked}, but bower.json does not"
        )),
        _ => None,
    }
}

pub fn stale(differences: Vec<String>) -> Error {
    error!(NoCache, "the lock does not match bower.json")
        .details(differences)
        .hint(REGENERATE)
}
