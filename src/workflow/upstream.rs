//! Whether the sources still hold what was locked, asked past the cache and past every copy.

use super::Workspace;
use crate::{
    bower::{package::Package, replace},
    classic,
    error::{Code, Result, error},
    lock::{ClassicEntry, Lock},
    parallel,
    source::{CachePolicy, Sources, cache::Cache},
};
use std::fmt::Display;

pub struct Finding {
    pub name: String,
    pub line: String,
    /// No `update` can mend it.
    pub is_gone: bool,
}

pub fn findings(workspace: &Workspace, lock: &Lock) -> Result<Vec<Finding>> {
    let sources = workspace.sources_with(Cache::new(None), CachePolicy::Refresh);
    let (jobs, cancel) = (workspace.options.jobs, || sources.cancel());
    let winners: Vec<&Package> = lock.winners().collect();
    let pinned = parallel::try_map(&winners, jobs, cancel, |package| {
        workspace.report.working_on(package.name());
        let content = sources.download(&package.pin).map(|_| None);
        sort_out(
            package.name(),
            package,
            [
                moved_place(&sources, package),
                moved_tag(&sources, package),
                content,
            ],
        )
    })?;
    let classic = parallel::try_map(&lock.classic, jobs, cancel, |entry: &ClassicEntry| {
        workspace.report.working_on(&entry.want.name);
        let content =
            classic::rebuild(&sources, entry).and_then(|rebuilt| rebuilt.into_tree(entry));
        sort_out(&entry.want.name, &entry.exact, [content.map(|_| None)])
    })?;
    Ok(pinned.into_iter().chain(classic).flatten().collect())
}

/// What to do about `found`: `update` for what has changed, and `replace` for what is gone.
pub fn advice(found: &[Finding]) -> String {
    let mut gone: Vec<&str> = found
        .iter()
        .filter(|one| one.is_gone)
        .map(|one| one.name.as_str())
        .collect();
    gone.dedup();
    let has_changed = found.iter().any(|one| !gone.contains(&one.name.as_str()));
    let update = has_changed
        .then(|| "review each change, and adopt it with `bower2nix update NAME`".to_owned());
    let replace = (!gone.is_empty()).then(|| replace::advice(&gone));
    update
        .into_iter()
        .chain(replace)
        .collect::<Vec<_>>()
        .join("; ")
}

fn moved_place(sources: &Sources, Package { want, pin, .. }: &Package) -> Result<Option<String>> {
    let place = sources.moved_to(&want.source, pin)?;
    Ok(place.map(|place| {
        format!(
            "{} now points to {place}, and the lock to {}",
            want.source,
            pin.place()
        )
    }))
}

fn moved_tag(sources: &Sources, package: &Package) -> Result<Option<String>> {
    let pin = &package.pin;
    let (Some(name), Some(at), Some(repository)) = (pin.tag(), pin.revision(), pin.repository())
    else {
        return Ok(None);
    };
    let refs = sources.refs(&repository)?;
    Ok(match refs.tags.get(name) {
        Some(tag) if tag.rev == at.rev => None,
        Some(tag) => Some(format!(
            "the tag {name} moved from {} to {}",
            at.rev, tag.rev
        )),
        None if refs.tags.is_empty() => {
            return Err(error!(NotFound, "the tag {name} is gone, with all others"));
        }
        None => Some(format!("the tag {name} is gone")),
    })
}

/// What is gone or different is a finding. Being unable to ask is a failure.
fn sort_out(
    name: &str,
    subject: impl Display,
    checks: impl IntoIterator<Item = Result<Option<String>>>,
) -> Result<Vec<Finding>> {
    let mut found = Vec::new();
    for check in checks {
        let (what, is_gone) = match check {
            Ok(None) => continue,
            Ok(Some(change)) => (change, false),
            Err(error) if matches!(error.code, Code::NotFound | Code::Auth) => {
                (error.message, true)
            }
            Err(error) if matches!(error.code, Code::Integrity | Code::NoTarget) => {
                (error.message, false)
            }
            Err(error) => return Err(replace::suggest_if_gone(error, name).about(subject)),
        };
        found.push(Finding {
            name: name.to_owned(),
            line: format!("{subject}: {what}"),
            is_gone,
        });
    }
    Ok(found)
}
