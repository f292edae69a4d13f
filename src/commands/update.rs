//! `bower2nix update [NAME…]` moves the named packages, or all, to the newest versions that fit.

use crate::{
    error::Result,
    project::{Project, Summary, Transaction, WriteMode},
    source::CachePolicy,
};

pub fn run(project: &Project, names: &[String], mode: WriteMode) -> Result<Summary> {
    let old = project.old_lock()?;
    // The registry may have changed its answer, and a tag may have moved.
    let sources = project.sources(CachePolicy::Refresh);
    let new = project.locker(&sources).update(&old, names)?;
    Transaction::with_lock(project, new).finish(mode)
}
