//! The components folder from the lock, without Nix.

use super::Workspace;
use crate::{
    bower::{
        installed::Prepared,
        location::Location,
        package::{Elected, Package},
        pin::Pin,
        replace,
    },
    classic,
    error::Result,
    link::{
        Linker, Supply,
        ownership::Site,
        replace::{Verdicts, replace},
    },
    lock::{Classic, Lock},
    paths,
    report::Report,
    source::Sources,
    tree::Node,
};
use std::path::PathBuf;

pub fn install(workspace: &Workspace, prune: bool) -> Result<Verdicts> {
    let lock = workspace.lock()?;
    let sources = workspace.sources(false);
    let supply = FromSources { sources: &sources, report: workspace.report };
    // With nothing to wait for, more threads than cores only get in each other's way.
    let jobs = workspace.options.jobs.min(if workspace.options.offline {
        crate::parallel::cores()
    } else {
        usize::MAX
    });
    let linker = Linker { lock: &lock, supply: &supply, overrides: [].into(), jobs };
    let plan = linker.plan(&workspace.project, workspace.wants_production())?;
    workspace.warn_of_working_trees(&lock);
    let names: Vec<&str> = plan.chosen.keys().map(String::as_str).collect();
    let site = Site {
        components: workspace.components_folder(),
        project: workspace.folder.clone(),
        protected: protected(workspace, &lock),
        prune,
    };
    replace(&site, &names, |fresh| linker.write(&plan, fresh))
}

/// Every local source that the lock or bower.json names, installed or not, and those two files.
fn protected(workspace: &Workspace, lock: &Lock) -> Vec<PathBuf> {
    let project = &workspace.project;
    let locked = lock.elected().flat_map(Elected::all);
    let wanted = project.dependencies.iter().chain(&project.dev_dependencies).map(|want| &want.source);
    let indirect = locked.clone().flat_map(|package| package.dependencies.values());
    let replacing = project.extras.replace.values().map(|replacement| &replacement.source);
    let written = wanted.chain(replacing).chain(indirect).chain(project.resolutions.values());
    let written = written.filter_map(|value| value.split('#').next());
    let written = written.filter(|source| Location::of(source).is_ok_and(|location| location.is_local()));
    let pinned = locked.filter(|package| package.pin.is_local()).map(|package| package.pin.place());
    let sources = written.chain(pinned).map(|place| paths::locate(&workspace.folder, place));
    sources.chain([workspace.manifest_path.clone(), workspace.lock_path.clone()]).collect()
}

pub struct FromSources<'a> {
    pub sources: &'a Sources,
    pub report: &'a dyn Report,
}

impl Supply for FromSources<'_> {
    fn pinned(&self, package: &Package) -> Result<Node> {
        self.report.working_on(package.name());
        self.sources.tree(&package.pin).map_err(|error| replace::suggest_if_lost(error, package.name()))
    }

    fn classic(&self, entry: &Classic) -> Result<Option<Prepared>> {
        self.report.working_on(&entry.want.name);
        let tree = classic::tree(self.sources, entry);
        classic::package_in(tree.map_err(|error| replace::suggest_if_lost(error, &entry.want.name))?)
    }

    /// Bower writes a local source as an absolute path.
    fn source_name(&self, pin: &Pin) -> String {
        let project = paths::real(self.sources.project());
        let absolute = pin.path().map(|path| paths::absolute(&paths::locate(&project, path)));
        absolute.map_or_else(|| pin.place().to_owned(), |path| path.display().to_string())
    }

    fn cancel(&self) {
        self.sources.cancel();
    }
}
