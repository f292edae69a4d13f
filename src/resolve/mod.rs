//! Walks the dependency graph and elects one version for each name, as Bower does.
//!
//! Bower acts on each download as it ends, so its outcome can depend on timing. Here the walk is
//! sequential and has one order, while `pool` runs the fetches ahead of it in parallel.

mod elect;
mod kept;
mod pool;
mod walk;

#[cfg(test)]
mod tests;

pub use kept::Kept;

use crate::{
    bower::{
        endpoint::Endpoint,
        manifest::Dependencies,
        package::{Elected, Package},
        replace::Replacements,
    },
    error::Result,
    text,
};
use std::collections::{BTreeMap, BTreeSet};
use walk::Walk;

/// Where packages come from.
pub trait PackageProvider: Sync {
    /// The newest package that `want` means. `notice` may be told of its dependencies early.
    fn fetch(&self, want: &Endpoint, notice: &dyn Fn(&Dependencies)) -> Result<Package>;

    /// The run has failed, so the fetches under way should give up.
    fn cancel(&self);
}

#[derive(Default)]
pub struct Requirements {
    pub wants: Vec<Endpoint>,
    pub resolutions: Dependencies,
    pub replace: Replacements,
    pub ignored: BTreeSet<String>,
    pub force_latest: bool,
    /// `--before` is given.
    pub is_dated: bool,
    pub kept: Kept,
    pub jobs: usize,
}

impl Requirements {
    fn replaced(&self, want: Endpoint) -> Endpoint {
        match self.replace.get(&want.name) {
            Some(replacement) => replacement.apply(&want),
            None => want,
        }
    }
}

#[derive(Debug)]
pub struct Resolution {
    pub elected: Vec<Elected>,
    pub warnings: Vec<String>,
}

/// Names that are treated differently on the next walk, because of how the last one ended.
#[derive(Default)]
struct Retry {
    /// Their kept versions are given up.
    released: BTreeSet<String>,
    /// Each of their ranges gets a fetch of its own.
    unshared: BTreeSet<String>,
}

pub fn resolve(request: &Requirements, provider: &dyn PackageProvider) -> Result<Resolution> {
    pool::run(request, provider, |pool| {
        let mut retry = Retry::default();
        loop {
            let picks = Walk::new(request, &retry, pool).run()?;
            let outcomes: BTreeMap<&String, Option<Elected>> = picks
                .iter()
                .map(|(name, picks)| (name, elect::elect(name, picks, request)))
                .collect();
            let mut again = false;
            for (name, outcome) in &outcomes {
                again |= retry.learn(name, outcome.as_ref(), request);
            }
            if again {
                continue;
            }
            let conflicts = outcomes.iter().filter(|(_, outcome)| outcome.is_none());
            let conflicts: Vec<_> = conflicts.map(|(name, _)| &picks[*name][..]).collect();
            if !conflicts.is_empty() {
                return Err(elect::conflict_error(&conflicts, &picks, request));
            }
            let elected: Vec<Elected> = outcomes.into_values().flatten().collect();
            let checks = [idle_resolutions, idle_replacements, mistyped_ignores];
            let warnings = checks
                .iter()
                .flat_map(|check| check(&elected, request))
                .collect();
            return Ok(Resolution { warnings, elected });
        }
    })
}

impl Retry {
    /// True if another walk could end better for `name`.
    fn learn(&mut self, name: &str, outcome: Option<&Elected>, request: &Requirements) -> bool {
        // A kept version that lost would stay on as a loser, with its dependencies.
        let holds = outcome.is_some_and(|elected| request.kept.holds(&elected.winner));
        if !holds && request.kept.has(name) && self.released.insert(name.to_owned()) {
            return true;
        }
        // The version that a resolution names may be one that Bower fetches when it is quicker.
        outcome.is_none()
            && request.resolutions.contains_key(name)
            && self.unshared.insert(name.to_owned())
    }
}

fn idle_resolutions(elected: &[Elected], request: &Requirements) -> Vec<String> {
    let idle = |(name, resolution): (&String, &String)| {
        let why = match elected.iter().find(|elected| elected.winner.name() == name) {
            Some(Elected {
                settlement: Some(_),
                ..
            }) => return None,
            Some(_) => "there is no conflict to settle".to_owned(),
            None => why_absent(name, elected),
        };
        Some(format!(
            "the resolution \"{name}\": \"{resolution}\" has no effect: {why}"
        ))
    };
    request.resolutions.iter().filter_map(idle).collect()
}

fn idle_replacements(elected: &[Elected], request: &Requirements) -> Vec<String> {
    let is_absent = |name: &&String| !elected.iter().any(|elected| elected.winner.name() == *name);
    let warning = |name: &String| {
        format!(
            "\"{name}\" in \"replace\" has no effect: {}",
            why_absent(name, elected)
        )
    };
    request
        .replace
        .keys()
        .filter(is_absent)
        .map(warning)
        .collect()
}

fn why_absent(name: &str, elected: &[Elected]) -> String {
    let names = elected.iter().map(|elected| elected.winner.name());
    text::did_you_mean(name, names).unwrap_or_else(|| "nothing asks for it".to_owned())
}

/// A name that nothing asks for is usual in a shared `.bowerrc`, so only a near miss is reported.
fn mistyped_ignores(elected: &[Elected], request: &Requirements) -> Vec<String> {
    let bare = |name: &str| {
        name.to_lowercase()
            .replace(|next: char| !next.is_alphanumeric(), "")
    };
    let near_miss = |ignored: &String| {
        let installed = elected
            .iter()
            .map(|elected| elected.winner.name())
            .find(|name| bare(name) == bare(ignored))?;
        Some(format!(
            "\"{ignored}\" in ignoredDependencies does not match {installed}"
        ))
    };
    request.ignored.iter().filter_map(near_miss).collect()
}
