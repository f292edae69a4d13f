//! The ways to make a lock, one function for each goal.

use super::{
    Locker, NewLock, OldLock, OldLockState, baseline::Baseline, from_installed,
    locker::unknown_package,
};
use crate::{
    bower::{
        manifest::Scope,
        package::{Elected, Package},
    },
    classic::{LockFormat, Purpose},
    error::Result,
    lock::{Lock, changes},
    resolve::Resolution,
};
use std::path::Path;

impl Locker<'_> {
    /// Chooses every version anew, as if there were no lock.
    pub fn resolve_afresh(&self) -> Result<Lock> {
        Ok(self.keep(&OldLock::absent())?.lock)
    }

    /// Keeps every pin that still satisfies what asks for it, adds what is new, and drops what
    /// nothing asks for.
    pub fn keep(&self, old: &OldLock) -> Result<NewLock> {
        let format = self.format_after(&old.lock)?;
        if old.state == OldLockState::Intact && self.is_up_to_date(&old.lock)? {
            self.warn_of_ineffective_settings(&old.lock, &old.lock);
            return Ok(NewLock::unchanged(&old.lock));
        }
        let (baseline, resolution) = self.resolve_keeping(old)?;
        baseline.finish(self.accept(&old.lock, resolution)?, format)
    }

    /// Like `keep`, but chooses the named packages anew, together with their families. With no
    /// names, it chooses all anew.
    pub fn update(&self, old: &OldLock, names: &[String]) -> Result<NewLock> {
        let format = self.format_after(&old.lock)?;
        self.check_names(&old.lock, names)?;
        let (baseline, resolution) = self.resolve_update(old, names)?;
        self.explain_held_packages(&old.lock, &baseline.packages(), &resolution, names);
        baseline.finish(self.accept(&old.lock, resolution)?, format)
    }

    /// The packages that `keep` would choose.
    pub fn preview_keep(&self, old: &OldLock) -> Result<Vec<Elected>> {
        let (_, resolution) = self.resolve_keeping(old)?;
        resolution.into_elected()
    }

    /// The packages that `update` without names would choose.
    pub fn preview_update(&self, old: &OldLock) -> Result<Vec<Elected>> {
        let (_, resolution) = self.resolve_update(old, &[])?;
        resolution.into_elected()
    }

    /// The packages that would be locked now that `added` are in bower.json. Those among them that
    /// are `moving` are chosen anew. A conflict gets advice that is meant for `add`.
    pub fn preview_add(
        &self,
        old: &OldLock,
        added: &[String],
        moving: &[String],
    ) -> Result<Vec<Elected>> {
        let (baseline, resolution) = if moving.is_empty() {
            self.resolve_keeping(old)?
        } else {
            self.resolve_update(old, moving)?
        };
        self.check_additions(&old.lock, &baseline.packages(), &resolution, added)?;
        self.warn_of_overruled_needs(&old.lock, &resolution, added);
        resolution.into_elected()
    }

    /// Keeps the packages in the components folder instead of those in the old lock.
    pub fn take_installed(&self, old: &OldLock, components: &Path) -> Result<NewLock> {
        let format = self.format_after(&old.lock)?;
        let baseline = Baseline::new(self, old, Purpose::Keep)?;
        let installed = from_installed::packages_in(self, components)?;
        let resolved = self.resolve(&old.lock, self.keeping(&old.lock, installed.clone()))?;
        self.warn_of_disallowed(&installed, &resolved);
        from_installed::warn_of_unlisted_packages(self, components, &resolved)?;
        baseline.finish(resolved, format)
    }

    /// Keeps the versions of a classic lock, and pins them.
    pub fn migrate(&self, old: &OldLock) -> Result<NewLock> {
        if old.lock.is_fully_pinned() {
            return Ok(NewLock::unchanged(&old.lock));
        }
        let baseline = Baseline::new(self, old, Purpose::Migrate)?;
        let mut start = self.keeping(&old.lock, baseline.packages());
        // A classic lock lacks the versions that lost to a resolution. Fetching them now could add
        // their dependencies to the tree.
        start.kept.without_losers = true;
        let resolved = self.resolve(&old.lock, start)?;
        baseline.report_migration(&resolved);
        baseline.finish(resolved, LockFormat::Pinned)
    }

    fn resolve_keeping<'s>(&'s self, old: &'s OldLock) -> Result<(Baseline<'s>, Resolution)> {
        let baseline = Baseline::new(self, old, Purpose::Keep)?;
        let resolution = self.attempt(&old.lock, self.keeping(&old.lock, baseline.packages()))?;
        Ok((baseline, resolution))
    }

    /// `update` and `outdated` both choose their versions here, so they cannot disagree.
    fn resolve_update<'s>(
        &'s self,
        old: &'s OldLock,
        names: &[String],
    ) -> Result<(Baseline<'s>, Resolution)> {
        let baseline = Baseline::new(self, old, Purpose::Update(names))?;
        let resolution = self.move_with_families(&old.lock, &baseline.packages(), names)?;
        Ok((baseline, resolution))
    }

    /// Fails if a name is neither locked nor listed in bower.json.
    fn check_names(&self, old: &Lock, names: &[String]) -> Result<()> {
        let wants = self.manifest.wants(Scope::All);
        let listed = wants.iter().map(|want| want.name.as_str());
        let known: Vec<&str> = old.names().chain(listed).collect();
        match names.iter().find(|name| !known.contains(&name.as_str())) {
            Some(unknown) => Err(unknown_package(unknown, known)),
            None => Ok(()),
        }
    }

    fn warn_of_disallowed(&self, installed: &[Package], resolved: &Lock) {
        let also_installed = resolved.winners().filter(|winner| {
            installed
                .iter()
                .any(|package| package.name() == winner.name())
        });
        // A package that the lock leaves out is not needed, which is not the same as forbidden.
        let also_locked = installed
            .iter()
            .filter(|package| resolved.has(package.name()));
        for change in changes::between(also_locked, also_installed) {
            self.report.warn(&format!(
                "bower.json does not allow the installed version, so the lock differs: {}",
                change.line
            ));
        }
    }
}
