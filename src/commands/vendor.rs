//! `bower2nix vendor` creates the vendor folder, or repairs it.

use crate::{
    error::Result,
    locking::NewLock,
    project::{Project, Summary, Transaction, WriteMode},
};

#[derive(Clone, Copy)]
pub struct VendorOptions {
    /// Also remove the vendored files that no lock needs.
    pub prune: bool,
}

pub fn run(project: &mut Project, options: VendorOptions) -> Result<Summary> {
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
    let mut transaction = Transaction::with_lock(project, new);
    if options.prune {
        transaction.prune_vendor_folder();
    }
    let summary = transaction.finish(WriteMode::Write)?;
    project.warn_of_uncommitted_vendored_files(&old);
    Ok(summary)
}
