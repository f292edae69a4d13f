//! `bower2nix [INPUT] [OUTPUT]` resolves bower.json afresh, without looking at an old lock.

use crate::{
    error::Result,
    lock::Lock,
    locking::NewLock,
    project::{Project, Transaction, WriteMode},
    source::CachePolicy,
};
use std::path::Path;

/// Returns the text of the lock.
pub fn to_text(project: &Project) -> Result<String> {
    Ok(resolve(project)?.render())
}

pub fn to_file(project: &Project, path: &Path) -> Result<()> {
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
    transaction.finish(WriteMode::Write)?;
    Ok(())
}

fn resolve(project: &Project) -> Result<Lock> {
    let sources = project.sources(CachePolicy::Reuse);
    project.locker(&sources).resolve_afresh()
}
