//! The components folder from the lock, without Nix.

use super::{Workspace, supply::FromSources};
use crate::{
    bower::{location::Location, package::Elected},
    error::Result,
    files::paths,
    link::{
        Linker,
        ownership::Destination,
        replace::{Verdicts, replace},
    },
    lock::Lock,
    source::CachePolicy,
};
use std::path::PathBuf;

pub fn install(workspace: &Workspace, prune: bool) -> Result<Verdicts> {
    let lock = workspace.lock()?;
    let sources = workspace.sources(CachePolicy::Reuse);
    let supply = FromSources {
        workspace,
        sources: &sources,
    };
    // With nothing to wait for, more threads than cores only get in each other's way.
    let jobs = workspace.options.jobs.min(if workspace.options.offline {
        crate::parallel::cores()
    } else {
        usize::MAX
    });
    let linker = Linker {
        lock: &lock,
        supply: &supply,
        overrides: [].into(),
        jobs,
    };
    let plan = linker.plan(&workspace.project, workspace.wants_production())?;
    workspace.warn_of_working_trees(&lock);
    let names: Vec<&str> = plan.chosen.keys().map(String::as_str).collect();
    let site = Destination {
        components: workspace.components_folder(),
        project: workspace.folder.clone(),
        protected: protected(workspace, &lock),
        prune,
    };
    replace(&site, &names, |fresh| linker.write(&plan, fresh))
}

/// Every local source that the lock or bower.json names, installed or not, those two files, and
/// the vendor folder.
pub(super) fn protected(workspace: &Workspace, lock: &Lock) -> Vec<PathBuf> {
    let project = &workspace.project;
    let locked = lock.elected().flat_map(Elected::all);
    let wanted = project
        .dependencies
        .iter()
        .chain(&project.dev_dependencies)
        .map(|want| &want.source);
    let indirect = locked
        .clone()
        .flat_map(|package| package.dependencies.values());
    let replacing = project
        .settings
        .replace
        .values()
        .map(|replacement| &replacement.source);
    let written = wanted
        .chain(replacing)
        .chain(indirect)
        .chain(project.resolutions.values());
    let written = written.filter_map(|value| value.split('#').next());
    let written =
        written.filter(|source| Location::of(source).is_ok_and(|location| location.is_local()));
    let pinned = locked
        .filter(|package| package.pin.is_local())
        .map(|package| package.pin.place());
    let sources = written
        .chain(pinned)
        .map(|place| paths::locate(&workspace.folder, place));
    sources
        .chain([workspace.manifest_path.clone(), workspace.lock_path.clone()])
        .chain(workspace.vendor.clone())
        .collect()
}
