//! Checks what `add` has brought into a resolution, and looks for an older release if that conflicts.

use super::{Locker, locker::StartingPoint};
use crate::{
    bower::{
        endpoint::Endpoint,
        manifest::{self, Scope},
        package::{Package, Settlement},
        range::{Range, exact_version},
    },
    error::{Code, Result, error},
    lock::Lock,
    parallel,
    resolve::{Demand, Resolution},
};
use semver::Version;

/// How far back the search for a release that fits goes. Each release costs one download.
const MAX_RELEASES_TRIED: usize = 200;
/// How many releases the search downloads at the same time.
const RELEASES_PER_ROUND: usize = 8;

impl Locker<'_> {
    /// Fails if there is a conflict, or if `resolutions` overrules the range of an added package.
    /// `locked` holds the packages of `old`.
    pub(super) fn check_additions(
        &self,
        old: &Lock,
        locked: &[Package],
        resolution: &Resolution,
        added: &[String],
    ) -> Result<()> {
        let Some(error) = resolution.conflict.clone() else {
            return added
                .iter()
                .try_for_each(|name| check_range_is_met(resolution, name));
        };
        let involved = names_leading_to_conflicts(resolution);
        for want in self.manifest.wants(Scope::All) {
            if added.contains(&want.name)
                && involved.contains(&want.name.as_str())
                && let Some(version) = self.newest_that_fits(old, locked, &want)
            {
                let advice = format!(
                    "{} {version} is the newest release that causes no conflict, so add `{}`",
                    want.name,
                    as_argument(&want, &version)
                );
                return Err(error.hint_first(&advice));
            }
        }
        Err(error)
    }

    /// Warns about each dependency of a new package that lost a conflict.
    pub(super) fn warn_of_overruled_needs(
        &self,
        old: &Lock,
        resolution: &Resolution,
        added: &[String],
    ) {
        let is_new = |name: &str| !old.has(name) || added.iter().any(|added| added == name);
        for warning in overruled_needs(resolution, is_new) {
            self.report.warn(&warning);
        }
    }

    /// The newest release of `want` that could be added without any conflict. The search is only for
    /// a hint, so it gives up if the network fails.
    fn newest_that_fits(&self, old: &Lock, locked: &[Package], want: &Endpoint) -> Option<Version> {
        let repository = self.repository_of(want).ok()??;
        let refs = self.sources.refs(&repository).ok()?;
        let mut releases: Vec<Version> = refs.newest_first();
        releases.retain(|version| version.pre.is_empty());
        releases.dedup();
        releases.truncate(MAX_RELEASES_TRIED);

        for round in releases.chunks(RELEASES_PER_ROUND) {
            let fetch = |version: &Version| self.fetch_release(want, version);
            let packages = parallel::try_map(round, self.options.jobs, || {}, fetch).ok()?;
            for (version, package) in round.iter().zip(packages) {
                if package.is_some_and(|package| !self.contradicts_project(&package))
                    && self.fits(old, locked, &want.name, version)
                {
                    return Some(version.clone());
                }
            }
        }
        None
    }

    /// Returns `None` for a release that is broken, or that is newer than `--before` allows.
    fn fetch_release(&self, want: &Endpoint, version: &Version) -> Result<Option<Package>> {
        let mut exact = Endpoint {
            target: version.to_string(),
            ..want.clone()
        };
        if let Some(replacement) = self.manifest.settings.replace.get(&want.name) {
            exact = replacement.apply(&exact);
        }
        self.report.working_on(&format!("{} {version}", want.name));
        match self.sources.fetch(&exact, &|_| {}) {
            Ok(package) => Ok(Some(package)),
            Err(error) if error.code == Code::Network => Err(error),
            Err(_) => Ok(None),
        }
    }

    /// Whether `package` needs an exact version that bower.json rules out. This tells without a
    /// trial that it does not fit, and a trial would have to download that version too.
    fn contradicts_project(&self, package: &Package) -> bool {
        let listed = self.manifest.wants(Scope::Production);
        let needs = manifest::endpoints(&package.dependencies).unwrap_or_default();
        needs.iter().any(|need| {
            let own = listed.iter().find(|own| own.name == need.name);
            let own_range = own.and_then(|own| Range::parse(&own.target));
            let is_replaced = self.manifest.settings.replace.contains_key(&need.name);
            match (own_range, exact_version(&need.target)) {
                (Some(range), Some(version)) => !is_replaced && !range.admits(&version),
                _ => false,
            }
        })
    }

    /// Runs a trial in which bower.json asks for exactly `version` of `name`.
    fn fits(&self, old: &Lock, locked: &[Package], name: &str, version: &Version) -> bool {
        let mut manifest = self.manifest.clone();
        for want in manifest
            .dependencies
            .iter_mut()
            .chain(&mut manifest.dev_dependencies)
        {
            if want.name == name {
                want.target = version.to_string();
            }
        }
        let locker = Locker {
            manifest: &manifest,
            ..*self
        };
        let start = StartingPoint {
            is_trial: true,
            ..locker.keeping(old, locked.to_vec())
        };
        locker.attempt(old, start).is_ok_and(|trial| {
            let winning_version = trial
                .winner(name)
                .and_then(|winner| winner.version.as_ref());
            trial.conflict.is_none()
                && winning_version == Some(version)
                && overruled_needs(&trial, |dependent| dependent == name).is_empty()
        })
    }
}

/// Fails if `resolutions` gives `name` a version that bower.json's range excludes.
fn check_range_is_met(resolution: &Resolution, name: &str) -> Result<()> {
    let own_demand = resolution
        .unmet_demands(name)
        .find(|demand| demand.is_from_project() && demand.want.target != "*");
    let (Some(demand), Some(elected)) = (own_demand, resolution.elected(name)) else {
        return Ok(());
    };
    let Some(settlement @ Settlement::Resolution(_)) = &elected.settlement else {
        return Ok(());
    };
    let (winner, target) = (&elected.winner, &demand.want.target);
    let others = resolution
        .demands(name)
        .filter(|other| !other.is_from_project())
        .map(|other| format!("{} wants {}", other.asker(), other.want));
    Err(error!(
        Conflict,
        "{} was asked for, but {} chooses {winner}",
        demand.want,
        describe(settlement)
    )
    .details(others)
    .hint(format!(
        "to overrule the other packages, first write \"resolutions\": {{ \"{name}\": \"{target}\" }} \
         in bower.json"
    )))
}

/// One warning for each dependency that lost a conflict, among those of the packages that `counts`.
fn overruled_needs(resolution: &Resolution, counts: impl Fn(&str) -> bool) -> Vec<String> {
    let mut warnings = Vec::new();
    for elected in resolution
        .names()
        .filter_map(|name| resolution.elected(name))
    {
        let Some(settlement) = &elected.settlement else {
            continue;
        };
        for demand in resolution.unmet_demands(elected.winner.name()) {
            if demand.dependent_name().is_some_and(&counts) {
                warnings.push(format!(
                    "{} needs {}, but {} chooses {}",
                    demand.asker(),
                    demand.want,
                    describe(settlement),
                    elected.winner
                ));
            }
        }
    }
    warnings
}

fn describe(settlement: &Settlement) -> &'static str {
    match settlement {
        Settlement::Resolution(_) => "\"resolutions\" in bower.json",
        Settlement::ForceLatest => "--force-latest",
    }
}

/// The names that are in conflict, and every package that depends on one, directly or not.
fn names_leading_to_conflicts(resolution: &Resolution) -> Vec<&str> {
    let mut found = Vec::new();
    let mut to_visit: Vec<&str> = resolution.conflicting_names().collect();
    while let Some(name) = to_visit.pop() {
        if !found.contains(&name) {
            found.push(name);
            to_visit.extend(resolution.demands(name).filter_map(Demand::dependent_name));
        }
    }
    found
}

/// What to type after `bower2nix add` to get `version` from the source of `want`.
fn as_argument(want: &Endpoint, version: &Version) -> String {
    if want.source == want.name {
        format!("{}#{version}", want.name)
    } else {
        format!("{}={}#{version}", want.name, want.source)
    }
}
