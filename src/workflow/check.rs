//! Whether a lock is still right for bower.json, and for what its sources hold today.

use super::{Workspace, install::FromSources};
use crate::{
    bower::{
        installed::Contents,
        package::{Elected, Package},
    },
    classic,
    error::{Code, Result, error},
    link::Linker,
    lock::{Classic, Lock, plan, staleness},
    parallel, paths,
    source::{Sources, cache::Cache},
    tree::disk,
};

pub fn check(workspace: &Workspace, lock: &Lock) -> Result<()> {
    let found = differences(workspace, lock, false)?;
    if !found.is_empty() {
        return Err(plan::stale(found));
    }
    match super::export::out_of_step(workspace, lock) {
        Some(path) => {
            Err(error!(NoCache, "{} is out of step with the lock", path.display())
                .hint("run `bower2nix lock`"))
        }
        None => Ok(()),
    }
}

/// Makes no request, unless `read_classic` allows fetching classic entries for their dependencies.
pub fn differences(workspace: &Workspace, lock: &Lock, read_classic: bool) -> Result<Vec<String>> {
    let sources = &workspace.sources(false);
    let candidates = if read_classic && !lock.classic.is_empty() {
        let supply = FromSources { sources, report: workspace.report };
        Linker { lock, supply: &supply, overrides: [].into(), jobs: workspace.options.jobs }.candidates()?
    } else {
        plan::candidates(lock)
    };
    let mut settings = workspace.settings(Some(lock));
    // A classic lock records no settings, so it is taken to have been made with these.
    let mut lock = std::borrow::Cow::Borrowed(lock);
    if lock.is_classic() {
        settings.ignored_dependencies.clear();
        lock.to_mut().settings = settings.clone();
    }
    let mut found = staleness::differences(&workspace.project, &lock, candidates, &settings)?;
    let packages = lock.elected().flat_map(Elected::all);
    for package in packages.filter(|package| package.pin.is_local() && !package.pin.is_repository()) {
        let change = local_change(sources, package).unwrap_or_else(|error| Some(error.message));
        found.extend(change.map(|change| format!("{}: {change}", package.name())));
    }
    Ok(found)
}

fn local_change(sources: &Sources, package: &Package) -> Result<Option<String>> {
    let pin = &package.pin;
    if !pin.is_folder() {
        return sources.download(pin).map(|_| None);
    }
    let top = disk::read_levels(&paths::locate(sources.project(), pin.place()), 1)?;
    let contents = Contents::of(top, pin, package.name())?;
    let is_same =
        contents.version(pin) == package.version && contents.manifest.dependencies == package.dependencies;
    Ok((!is_same).then(|| format!("the version or dependencies of {} have changed", pin.place())))
}

/// Asks every source again, past the cache.
pub fn check_remote(workspace: &Workspace, lock: &Lock) -> Result<()> {
    let sources = workspace.sources_with(Cache::new(None), true);
    let (jobs, cancel) = (workspace.options.jobs, || sources.cancel());
    let winners: Vec<&Package> = lock.winners().collect();
    let pinned = parallel::try_map(&winners, jobs, cancel, |package| {
        workspace.report.working_on(package.name());
        let moved = sources.moved_to(&package.want.source, &package.pin);
        let moved = moved.map(|place| {
            place.map(|place| {
                format!(
                    "{} now points to {place}, and the lock to {}",
                    package.want.source,
                    package.pin.place()
                )
            })
        });
        let content = sources.download(&package.pin).map(|_| None);
        findings(package, [moved, moved_tag(&sources, package), content])
    })?;
    let classic = parallel::try_map(&lock.classic, jobs, cancel, |entry: &Classic| {
        workspace.report.working_on(&entry.want.name);
        findings(
            &entry.exact,
            [classic::rebuild(&sources, entry).and_then(|rebuilt| rebuilt.into_tree(entry)).map(|_| None)],
        )
    })?;
    let found: Vec<String> = pinned.into_iter().chain(classic).flatten().collect();
    if found.is_empty() {
        return Ok(());
    }
    Err(error!(Upstream, "sources have changed since they were locked")
        .details(found)
        .hint("review each one, and adopt it with `bower2nix update NAME`"))
}

fn moved_tag(sources: &Sources, package: &Package) -> Result<Option<String>> {
    let pin = &package.pin;
    let (Some(name), Some(at), Some(repository)) = (pin.tag(), pin.revision(), pin.repository()) else {
        return Ok(None);
    };
    Ok(match sources.refs(&repository)?.tags.get(name) {
        Some(tag) if tag.rev == at.rev => None,
        Some(tag) => Some(format!("the tag {name} moved from {} to {}", at.rev, tag.rev)),
        None => Some(format!("the tag {name} is gone")),
    })
}

/// What is gone or different is a finding. Being unable to ask is a failure.
fn findings(
    subject: impl std::fmt::Display,
    checks: impl IntoIterator<Item = Result<Option<String>>>,
) -> Result<Vec<String>> {
    let finding = |check: Result<Option<String>>| match check {
        Err(error)
            if matches!(error.code, Code::Integrity | Code::NotFound | Code::NoTarget | Code::Auth) =>
        {
            Some(Ok(format!("{subject}: {}", error.message)))
        }
        Err(error) => Some(Err(error.about(&subject))),
        Ok(found) => found.map(|found| Ok(format!("{subject}: {found}"))),
    };
    checks.into_iter().filter_map(finding).collect()
}
