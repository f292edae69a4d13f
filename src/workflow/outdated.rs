//! Which locked packages have something newer.

use super::Workspace;
use crate::{
    bower::{
        range::{Range, parse_version},
        replace,
    },
    error::Result,
    lock::plan::{Ask, Candidate, Role},
    parallel,
    refs::Refs,
    source::{CachePolicy, Sources},
};
use semver::Version;
use serde::Serialize;

#[derive(Serialize)]
pub struct Row {
    pub name: String,
    pub locked: String,
    /// The newest that the ranges admit, or the tip of the locked branch.
    pub wanted: String,
    pub latest: String,
}

pub fn outdated(workspace: &Workspace) -> Result<Vec<Row>> {
    let lock = workspace.lock()?;
    let plan = workspace.plan(&lock)?;
    let sources = workspace.sources(CachePolicy::Reuse);
    let chosen = plan
        .chosen
        .iter()
        .map(|(name, &index)| (&plan.candidates[index], &plan.asks[name][..]));
    let unexplained = plan.unexplained().map(|candidate| (candidate, &[][..]));
    let packages: Vec<(&Candidate, &[Ask])> = chosen.chain(unexplained).collect();
    let rows = parallel::try_map(
        &packages,
        workspace.options.jobs,
        || sources.cancel(),
        |(candidate, asks)| {
            workspace.report.working_on(&candidate.want().name);
            row(&sources, candidate, asks).map_err(|error| {
                replace::suggest_if_gone(error, &candidate.want().name).about(candidate.label())
            })
        },
    )?;
    let mut rows: Vec<Row> = rows
        .into_iter()
        .flatten()
        .filter(|row| row.wanted != row.locked || row.latest != row.locked)
        .collect();
    rows.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(rows)
}

fn row(sources: &Sources, candidate: &Candidate, asks: &[Ask]) -> Result<Option<Row>> {
    let (repository, branch) = match candidate.role {
        Role::Winner(package, _) | Role::Loser(package) => {
            (package.pin.repository(), package.pin.branch())
        }
        Role::Classic(_) if candidate.version.is_none() => (None, None),
        Role::Classic(entry) => (sources.repository(&entry.exact.source)?, None),
    };
    let Some(repository) = repository else {
        return Ok(None);
    };
    let refs = sources.refs(&repository)?;
    let past = sources.dated_refs(&repository, &refs);
    let best = |fitting: Vec<(Version, &str)>| -> Result<Option<String>> {
        let names: Vec<&str> = fitting.iter().map(|(_, name)| *name).collect();
        let name = past
            .as_ref()
            .map_or(Ok(names.first().copied()), |past| past.first_of(&names))?;
        Ok(name
            .and_then(parse_version)
            .map(|version| version.to_string()))
    };
    let wanted = match (branch, &past) {
        (Some(branch), Some(past)) => past.select(branch)?.map(|at| at.short().to_owned()),
        (Some(branch), None) => refs
            .branches
            .get(branch)
            .map(|rev| rev.chars().take(10).collect()),
        (None, _) if candidate.version.is_some() => best(admitted(&refs, candidate, asks))?,
        (None, _) => None,
    };
    let wanted = wanted.unwrap_or_else(|| candidate.release.clone());
    let latest = best(refs.fitting("*"))?.unwrap_or_else(|| wanted.clone());
    Ok(Some(Row {
        name: candidate.want().name.clone(),
        locked: candidate.release.clone(),
        wanted,
        latest,
    }))
}

/// Ranges that the locked version lies outside have lost a conflict, and do not count.
fn admitted<'a>(refs: &'a Refs, candidate: &Candidate, asks: &[Ask]) -> Vec<(Version, &'a str)> {
    let wants = asks
        .iter()
        .map(|ask| &ask.want)
        .chain([candidate.want()])
        .filter(|want| candidate.serves(want));
    let ranges: Vec<Range> = wants
        .filter_map(|want| Range::parse(&want.target))
        .collect();
    let mut admitted: Vec<_> = refs
        .versions()
        .filter(|(version, _)| ranges.iter().all(|range| range.admits(version)))
        .collect();
    admitted.sort_by(|(a, _), (b, _)| (b.pre.is_empty(), b).cmp(&(a.pre.is_empty(), a)));
    admitted
}
