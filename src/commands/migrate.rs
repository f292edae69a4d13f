//! `bower2nix migrate` turns a lock of bower2nix 3 into a pinned one, at the same versions.

use crate::{
    error::Result,
    locking::OldLock,
    project::{Project, Summary, Transaction, WriteMode},
    source::CachePolicy,
};

pub fn run(project: &Project, mode: WriteMode) -> Result<Summary> {
    let old = OldLock::intact(project.lock()?);
    let sources = project.sources(CachePolicy::Reuse);
    let new = project.locker(&sources).migrate(&old)?;
    Transaction::with_lock(project, new).finish(mode)
}
