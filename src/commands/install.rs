//! `bower2nix install` writes the components folder from the lock, without Nix.

use crate::{
    error::Result,
    link::{
        Linker,
        ownership::Destination,
        replace::{Verdicts, replace},
    },
    locking::RecordedOriginals,
    parallel,
    project::Project,
    source::CachePolicy,
};

#[derive(Clone, Copy)]
pub struct InstallOptions {
    /// Also remove the packages that something else installed.
    pub prune: bool,
}

pub fn run(project: &Project, options: InstallOptions) -> Result<Verdicts> {
    let lock = project.lock()?;
    let sources = project.sources(CachePolicy::Reuse);
    let trees = project.trees(&sources);
    let linker = Linker::new(&lock, &trees, thread_count(project));
    let plan = linker.plan(&project.manifest, project.scope())?;
    trees.warn_of_uncommitted_files(&lock);

    let names: Vec<&str> = plan.chosen.keys().map(String::as_str).collect();
    let destination = Destination {
        components: project.components_folder(),
        project: project.folder.clone(),
        protected: project.protected_paths(&lock),
        prune: options.prune,
        originals: &RecordedOriginals {
            locker: project.locker(&sources),
            lock: &lock,
        },
        report: project.report,
    };
    replace(&destination, &names, |empty_folder| {
        linker.write(&plan, empty_folder)
    })
}

/// When there are no downloads to wait for, more threads than cores only slow each other down.
pub(super) fn thread_count(project: &Project) -> usize {
    if project.options.offline {
        project.jobs().min(parallel::cores())
    } else {
        project.jobs()
    }
}
