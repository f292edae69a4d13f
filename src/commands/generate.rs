//! `bower2nix [INPUT] [OUTPUT]` resolves bower.json afresh, without looking at an old lock.

use crate::{
    error::Result,
    lock::Lock,
    locking::NewLock,
    project::{Project, Summary, Transaction, WriteMode},
    source::CachePolicy,
};
use std::path::Path;

/// Returns the text of the lock.
pub fn to_text(project: &Project) -> Result<String> {
    Ok(resolve(project)?.render())
}

/// For `bower2nix > bower-packages.nix`. `print` writes the lock, and the export and the vendor folder
/// change together with it.
pub fn to_redirected_lock(
    project: &Project,
    print: impl FnOnce(&str) -> Result<()>,
) -> Result<Summary> {
    let lock = resolve(project)?;
    let transaction = Transaction::with_lock(project, NewLock::unchanged(&lock));
    transaction.finish_with(WriteMode::Write, || print(&lock.render()))
}

pub fn to_file(project: &Project, path: &Path) -> Result<Summary> {
    let lock = resolve(project)?;
    project.check_may_hold_lock(path)?;
    let transaction = if project.is_lock_path(path) {
        Transaction::with_lock(
            project,
            NewLock {
                lock,
                differs: true,
                changes: Vec::new(),
            },
        )
    } else {
        let mut transaction = Transaction::new(project);
        transaction.write_file(path.to_owned(), lock.render());
        transaction
    };
    let mut summary = transaction.finish(WriteMode::Write)?;
    // The user has named this file, so only the others are news.
    summary
        .written
        .retain(|written| written != path && !project.is_lock_path(written));
    Ok(summary)
}

fn resolve(project: &Project) -> Result<Lock> {
    let sources = project.sources(CachePolicy::Reuse);
    project.locker(&sources).resolve_afresh()
}
