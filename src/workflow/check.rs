//! Whether a lock is still right for bower.json, and the files that follow it for the lock.

use super::{Workspace, export, supply::FromSources, upstream, vendor};
use crate::{
    bower::{
        installed::Contents,
        package::{Elected, Package},
    },
    error::{Result, error},
    files::paths,
    link::Linker,
    lock::{Lock, plan, staleness},
    source::{CachePolicy, Sources},
    tree::disk,
};
use serde::Serialize;

/// The JSON of `check` is this type, so its fields are public interface.
#[derive(Default, Serialize)]
pub struct Problems {
    lock: Vec<String>,
    export: Vec<String>,
    vendor: Vec<String>,
    upstream: Vec<String>,
    #[serde(skip)]
    upstream_advice: String,
}

/// Each stage is looked at only if the one before it is sound.
pub fn check(workspace: &Workspace, lock: &Lock, remote: bool) -> Result<Problems> {
    let mut problems = Problems {
        lock: differences(workspace, lock, false)?,
        ..Problems::default()
    };
    if problems.lock.is_empty() {
        let export = export::out_of_step(workspace, lock);
        problems
            .export
            .extend(export.map(|path| format!("{} is out of step with the lock", path.display())));
        problems.vendor = vendor::survey(workspace, lock)?.faults();
    }
    if remote && problems.verdict().is_ok() {
        let found = upstream::findings(workspace, lock)?;
        problems.upstream_advice = upstream::advice(&found);
        problems.upstream = found.into_iter().map(|finding| finding.line).collect();
    }
    Ok(problems)
}

impl Problems {
    pub fn verdict(&self) -> Result<()> {
        if !self.lock.is_empty() {
            Err(plan::stale(self.lock.clone()))
        } else if !self.vendor.is_empty() {
            Err(
                error!(NoCache, "the vendor folder is out of step with the lock")
                    .details(self.vendor.iter().chain(&self.export).cloned())
                    .hint("run `bower2nix vendor`"),
            )
        } else if let Some(line) = self.export.first() {
            Err(error!(NoCache, "{line}").hint("run `bower2nix lock`"))
        } else if !self.upstream.is_empty() {
            Err(
                error!(Upstream, "sources have changed since they were locked")
                    .details(self.upstream.clone())
                    .hint(&self.upstream_advice),
            )
        } else {
            Ok(())
        }
    }
}

/// Makes no request, unless `read_classic` allows fetching classic entries for their dependencies.
pub fn differences(workspace: &Workspace, lock: &Lock, read_classic: bool) -> Result<Vec<String>> {
    let sources = &workspace.sources(CachePolicy::Reuse);
    let candidates = if read_classic && !lock.classic.is_empty() {
        let supply = FromSources { workspace, sources };
        Linker {
            lock,
            supply: &supply,
            overrides: [].into(),
            jobs: workspace.options.jobs,
        }
        .candidates()?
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
    for package in packages.filter(|package| package.pin.is_local() && !package.pin.is_repository())
    {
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
    let is_same = contents.version(pin) == package.version
        && contents.manifest.dependencies == package.dependencies;
    Ok((!is_same).then(|| {
        format!(
            "the version or dependencies of {} have changed",
            pin.place()
        )
    }))
}
