//! Whether a lock is still right for bower.json, and for what its sources hold today.

use super::{Workspace, install::FromSources, upstream};
use crate::{
    bower::{
        installed::Contents,
        package::{Elected, Package},
    },
    error::{Result, error},
    link::Linker,
    lock::{Lock, plan, staleness},
    paths,
    source::Sources,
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
    let found = upstream::findings(workspace, lock)?;
    if found.is_empty() {
        return Ok(());
    }
    Err(error!(Upstream, "sources have changed since they were locked")
        .hint(upstream::advice(&found))
        .details(found.into_iter().map(|finding| finding.line)))
}
