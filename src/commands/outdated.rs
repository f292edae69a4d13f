//! `bower2nix outdated` lists the locked packages that have newer versions.

use crate::{
    bower::{
        pin::Repository,
        range::{Range, parse_version},
        replace,
    },
    error::Result,
    lock::plan::{Candidate, PlannedDemand},
    parallel,
    project::Project,
    refs::Refs,
    source::{CachePolicy, Sources},
};
use semver::Version;
use serde::Serialize;

/// `outdated --json` prints this type, so its fields are a public interface.
#[derive(Serialize)]
pub struct OutdatedPackage {
    pub name: String,
    pub locked: String,
    /// The newest version that the ranges admit, or the tip of the locked branch.
    pub wanted: String,
    pub latest: String,
}

pub fn run(project: &Project) -> Result<Vec<OutdatedPackage>> {
    let lock = project.lock()?;
    let plan = project.plan(&lock)?;
    let sources = project.sources(CachePolicy::Reuse);
    let installed: Vec<&Candidate> = plan.installed().chain(plan.unexplained()).collect();
    let look_up = |candidate: &&Candidate| {
        let name = candidate.name();
        project.report.working_on(name);
        versions_of(&sources, candidate, plan.demands_for(name))
            .map_err(|error| replace::suggest_if_gone(error, name).about(candidate.label()))
    };
    let found = parallel::try_map(&installed, project.jobs(), || sources.cancel(), look_up)?;

    let mut rows: Vec<OutdatedPackage> = found.into_iter().flatten().collect();
    rows.retain(|row| row.wanted != row.locked || row.latest != row.locked);
    rows.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(rows)
}

/// Returns `None` for a package that does not come from a repository.
fn versions_of(
    sources: &Sources,
    candidate: &Candidate,
    demands: &[PlannedDemand],
) -> Result<Option<OutdatedPackage>> {
    let Some(repository) = repository_of(sources, candidate)? else {
        return Ok(None);
    };
    let refs = sources.refs(&repository)?;
    let dated_refs = sources.dated_refs(&repository, &refs);
    let first_available = |best_first: Vec<(Version, &str)>| -> Result<Option<String>> {
        let tags: Vec<&str> = best_first.iter().map(|(_, tag)| *tag).collect();
        let tag = match &dated_refs {
            Some(dated_refs) => dated_refs.first_existing_tag(&tags)?,
            None => tags.first().copied(),
        };
        Ok(tag
            .and_then(parse_version)
            .map(|version| version.to_string()))
    };
    let branch = candidate.package().and_then(|package| package.pin.branch());
    let wanted = match (branch, &dated_refs) {
        (Some(branch), Some(dated_refs)) => {
            dated_refs.select(branch)?.map(|tip| tip.short().to_owned())
        }
        (Some(branch), None) => refs
            .branches
            .get(branch)
            .map(|rev| rev.chars().take(10).collect()),
        (None, _) if candidate.version.is_some() => {
            first_available(admitted(&refs, candidate, demands))?
        }
        (None, _) => None,
    };
    let wanted = wanted.unwrap_or_else(|| candidate.release.clone());
    let latest = first_available(refs.fitting("*"))?.unwrap_or_else(|| wanted.clone());
    Ok(Some(OutdatedPackage {
        name: candidate.name().to_owned(),
        locked: candidate.release.clone(),
        wanted,
        latest,
    }))
}

fn repository_of(sources: &Sources, candidate: &Candidate) -> Result<Option<Repository>> {
    match candidate.package() {
        Some(package) => Ok(package.pin.repository()),
        None if candidate.version.is_some() => sources.repository(candidate.source()),
        None => Ok(None),
    }
}

/// The versions that the demands admit, best first. A range that excludes the locked version has
/// lost a conflict, and does not count.
fn admitted<'a>(
    refs: &'a Refs,
    candidate: &Candidate,
    demands: &[PlannedDemand],
) -> Vec<(Version, &'a str)> {
    let ranges: Vec<Range> = demands
        .iter()
        .map(|demand| &demand.want)
        .chain([candidate.want])
        .filter(|want| candidate.serves(want))
        .filter_map(|want| Range::parse(&want.target))
        .collect();
    let mut admitted: Vec<(Version, &str)> = refs
        .versions()
        .filter(|(version, _)| ranges.iter().all(|range| range.admits(version)))
        .collect();
    admitted.sort_by(|(a, _), (b, _)| (b.pre.is_empty(), b).cmp(&(a.pre.is_empty(), a)));
    admitted
}
