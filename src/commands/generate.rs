//! `bower2nix [INPUT] [OUTPUT]` resolves bower.json afresh, without looking at an old lock.

use crate::{
    error::{Code, Error, Result},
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
    transaction
        .finish_with(WriteMode::Write, || print(&lock.render()))
        .map_err(|error| advise_on_emptied_lock(error, project, &lock))
}

/// An export refuses a classic lock and advises `migrate`, but the shell has emptied the lock that
/// `migrate` would read.
fn advise_on_emptied_lock(error: Error, project: &Project, lock: &Lock) -> Error {
    let export_path = project.default_export_path();
    if error.code != Code::Unsupported || !lock.is_classic() || !export_path.is_file() {
        return error;
    }
    error.hint(format!(
        "the shell has emptied the lock, so run `git restore {}`; then repeat the command without \
         `--classic`, or remove {} first",
        project.lock_path.display(),
        export_path.display()
    ))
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
