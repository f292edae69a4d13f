//! `bower2nix check` tells whether the lock is still right for bower.json, and whether the files
//! that follow the lock are still right for it.

use crate::{
    error::{Error, Result, error},
    lock::{Lock, plan},
    locking::{ChangedPatch, upstream},
    project::{Project, Pruning},
    source::CachePolicy,
};
use serde::Serialize;

/// How far to check.
#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    /// Only the project's own files, without using the network.
    Local,
    /// Also every source upstream.
    Remote,
}

/// `check --json` prints this type, so its serialised fields are a public interface.
#[derive(Default, Serialize)]
pub struct Problems {
    lock: Vec<String>,
    export: Vec<String>,
    vendor: Vec<String>,
    upstream: Vec<String>,
    /// The patches behind some of the lines in `lock`.
    #[serde(skip)]
    changed_patches: Vec<ChangedPatch>,
    #[serde(skip)]
    upstream_advice: String,
    /// The lock does not record every dependency, so it may have problems that were not found.
    #[serde(skip)]
    pub may_be_incomplete: bool,
}

/// Each stage is checked only if the one before it has no problem.
pub fn run(project: &Project, reach: Reach) -> Result<Problems> {
    let lock = project.lock()?;
    let sources = project.sources(CachePolicy::Reuse);
    let mut problems = Problems {
        lock: project.locker(&sources).differences(&lock)?,
        may_be_incomplete: !lock.records_all_dependencies(),
        ..Problems::default()
    };
    if problems.lock.is_empty() {
        check_derived_files(project, &lock, &mut problems)?;
    } else {
        problems.changed_patches = project.locker(&sources).changed_patches(&lock);
    }
    if reach == Reach::Remote && problems.verdict().is_ok() {
        check_upstream(project, &lock, &mut problems)?;
    }
    Ok(problems)
}

fn check_derived_files(project: &Project, lock: &Lock, problems: &mut Problems) -> Result<()> {
    if let Some(path) = project.stale_export(lock) {
        problems
            .export
            .push(format!("{} is out of step with the lock", path.display()));
    }
    let vendor_changes = project.vendor_changes(lock, Pruning::Nothing)?;
    problems.vendor = vendor_changes.lacking.into_values().collect();
    project.warn_of_uncommitted_vendored_files(lock);
    project.warn_of_ignored_patches();
    Ok(())
}

fn check_upstream(project: &Project, lock: &Lock, problems: &mut Problems) -> Result<()> {
    let findings = upstream::findings(
        &project.uncached_sources(),
        lock,
        project.report,
        project.jobs(),
    )?;
    problems.upstream_advice = upstream::advice(&findings);
    problems.upstream = findings.into_iter().map(|finding| finding.line).collect();
    Ok(())
}

impl Problems {
    /// The error that `check` ends with, if there is any problem.
    pub fn verdict(&self) -> Result<()> {
        if !self.lock.is_empty() {
            Err(self.lock_error())
        } else if !self.vendor.is_empty() {
            Err(
                error!(NoCache, "the vendor folder is out of step with the lock")
                    .details(self.vendor.iter().chain(&self.export).cloned())
                    .hint("run `bower2nix vendor`"),
            )
        } else if let Some(line) = self.export.first() {
            Err(error!(NoCache, "{line}").hint("run `bower2nix lock`"))
        } else if !self.upstream.is_empty() {
            Err(
                error!(Upstream, "sources have changed since they were locked")
                    .details(self.upstream.clone())
                    .hint(&self.upstream_advice),
            )
        } else {
            Ok(())
        }
    }

    /// Blames bower.json, unless every difference is in the files of a patch.
    fn lock_error(&self) -> Error {
        let is_about_patch =
            |line: &String| self.changed_patches.iter().any(|patch| patch.line == *line);
        if !self.lock.iter().all(is_about_patch) {
            return plan::stale(self.lock.clone());
        }
        let mut paths = Vec::new();
        let mut hints = Vec::new();
        for patch in &self.changed_patches {
            paths.push(patch.path.as_str());
            if let Some(hint) = patch.hint.as_deref()
                && !hints.contains(&hint)
            {
                hints.push(hint);
            }
        }
        error!(NoCache, "the lock does not match {}", paths.join(" or "))
            .details(self.lock.clone())
            .hint(hints.join("; "))
    }
}
