//! Which locked packages have something newer.

use super::Workspace;
use crate::{
    bower::{range::Range, replace},
    error::Result,
    lock::plan::{Ask, Candidate, Role},
    parallel,
    refs::Refs,
    source::Sources,
};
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
    let sources = workspace.sources(false);
    let chosen = plan.chosen.iter().map(|(name, &index)| (&plan.candidates[index], &plan.asks[name][..]));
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
        Role::Winner(package, _) | Role::Loser(package) => (package.pin.repository(), package.pin.branch()),
        Role::Classic(_) if candidate.version.is_none() => (None, None),
        Role::Classic(entry) => (sources.repository(&entry.exact.source)?, None),
    };
    let Some(repository) = repository else { return Ok(None) };
    let refs = sources.refs(&repository)?;
    let wanted = match branch {
        Some(branch) => refs.branches.get(branch).map(|rev| rev.chars().take(10).collect()),
        None if candidate.version.is_some() => newest_admitted(&refs, candidate, asks),
        None => None,
    };
    let wanted = wanted.unwrap_or_else(|| candidate.release.clone());
    let latest = refs.newest("*").map_or_else(|| wanted.clone(), |(version, _)| version.to_string());
    Ok(Some(Row { name: candidate.want().name.clone(), locked: candidate.release.clone(), wanted, latest }))
}

/// Ranges that the locked version lies outside have lost a conflict, and do not count.
fn newest_admitted(refs: &Refs, candidate: &Candidate, asks: &[Ask]) -> Option<String> {
    let wants =
        asks.iter().map(|ask| &ask.want).chain([candidate.want()]).filter(|want| candidate.serves(want));
    let ranges: Vec<Range> = wants.filter_map(|want| Range::parse(&want.target)).collect();
    let admitted =
        refs.newest_first().into_iter().filter(|version| ranges.iter().all(|range| range.admits(version)));
    admitted.min_by_key(|version| !version.pre.is_empty()).map(|version| version.to_string())
}
