//! `bower2nix vendor` creates the vendor folder, or repairs it.

use crate::{
    error::Result,
    locking::NewLock,
    project::{Project, Summary, Transaction, WriteMode},
};

pub fn run(project: &mut Project) -> Result<Summary> {
    let old = project.lock()?;
    project.plan(&old)?;
    project.start_vendoring();

    // The versions stay as they are. Only the settings by which Nix finds the copies can change.
    let mut new = NewLock::unchanged(&old);
    if old.records_settings() {
        new.lock.settings.vendor = project.manifest.settings.vendor.clone();
        new.lock.settings.mirrors = project.manifest.settings.mirrors.clone();
        new.differs = new.lock.settings != old.settings;
    }
    Transaction::with_lock(project, new).finish(WriteMode::Write)
}
