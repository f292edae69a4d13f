//! The steps that all goals share: choosing what to keep, and running the resolver.

use super::{LockedTrees, from_installed, ineffective_settings, provider::UpstreamProvider};
use crate::{
    bower::{
        manifest::{ProjectManifest, Scope},
        package::{Package, Settlement},
        replace::Replacements,
    },
    classic::{Importer, LockFormat, PinnedSide},
    error::{Error, Result, error},
    lock::{HashedEntry, Lock, LockSettings},
    report::Report,
    resolve::{self, Kept, Requirements, Resolution},
    source::{Sources, copies::Copies},
    text::{self, Object, date::Date},
};

/// The command-line options that affect which versions are chosen.
#[derive(Debug, Clone, Copy)]
pub struct LockingOptions {
    /// Write the format of bower2nix 3.
    pub classic: bool,
    /// `None` keeps the scope of the old lock.
    pub scope: Option<Scope>,
    pub force_latest: bool,
    pub before: Option<Date>,
    pub jobs: usize,
}

/// Everything that is needed to make a lock for one project.
pub struct Locker<'a> {
    pub manifest: &'a ProjectManifest,
    pub sources: &'a Sources,
    pub trees: LockedTrees<'a>,
    pub report: &'a dyn Report,
    pub options: LockingOptions,
}

/// What a resolution starts from.
pub(super) struct StartingPoint {
    pub kept: Kept,
    /// Packages that would be kept, but whose `replace` setting has been added, changed or removed.
    /// The same commit or version is looked for at the new source.
    pub displaced: Vec<Package>,
    /// Locked packages that are free to move, but stay if they are vendored and their source is gone.
    pub fallbacks: Vec<Package>,
    /// A trial may fail without cancelling the downloads of the whole run.
    pub is_trial: bool,
}

impl Locker<'_> {
    /// The settings that a lock made now would record. `Lock::new` adds the replacements, and
    /// `record_patches` the patches.
    pub fn settings(&self, old: &Lock) -> LockSettings {
        LockSettings {
            production: self.options.scope.unwrap_or(old.settings.scope()) == Scope::Production,
            ignored_dependencies: self.sources.config().ignored_dependencies.clone(),
            vendor: self.manifest.settings.vendor.clone(),
            mirrors: self.manifest.settings.mirrors.clone(),
            replace: Default::default(),
            patches: Default::default(),
        }
    }

    /// A starting point that keeps `packages`, and the conflicts that `--force-latest` settled in `old`.
    pub(super) fn keeping(&self, old: &Lock, packages: Vec<Package>) -> StartingPoint {
        let mut start = StartingPoint {
            kept: Kept::default(),
            displaced: Vec::new(),
            fallbacks: Vec::new(),
            is_trial: false,
        };
        for elected in old.elected() {
            if elected.settlement == Some(Settlement::ForceLatest) {
                start.kept.forced.insert(elected.winner.name().to_owned());
            }
        }
        for package in packages {
            if self.is_displaced(old, &package) {
                start.displaced.push(package);
            } else {
                start.kept.add(package);
            }
        }
        start
    }

    /// Resolves bower.json, and reports the warnings. Every package in the result is pinned.
    pub(super) fn resolve(&self, old: &Lock, start: StartingPoint) -> Result<Lock> {
        self.accept(old, self.attempt(old, start)?)
    }

    /// Runs the resolver. A conflict is not an error yet, so that the caller can try something else.
    pub(super) fn attempt(&self, old: &Lock, start: StartingPoint) -> Result<Resolution> {
        let settings = self.settings(old);
        if settings.scope() == Scope::All {
            self.manifest.check_dev_dependencies()?;
        }
        let requirements = Requirements {
            wants: self.manifest.wants(settings.scope()),
            resolutions: self.manifest.resolutions.clone(),
            replace: self.replacements(),
            ignored: settings.ignored_dependencies.clone(),
            force_latest: self.options.force_latest,
            is_dated: self.options.before.is_some(),
            kept: start.kept,
            jobs: self.options.jobs,
        };
        let provider = UpstreamProvider {
            locker: self,
            old,
            displaced: start.displaced,
            fallbacks: start.fallbacks,
            is_trial: start.is_trial,
        };
        resolve::resolve(&requirements, &provider)
    }

    /// Turns a resolution into a lock, and reports the warnings. Fails if there was a conflict.
    pub(super) fn accept(&self, old: &Lock, resolution: Resolution) -> Result<Lock> {
        let elected = resolution.into_elected()?;
        for winner in elected.iter().map(|elected| &elected.winner) {
            for warning in self.sources.warnings(winner) {
                self.report.warn(&format!("{winner}: {warning}"));
            }
        }
        let lock = Lock::new(elected, self.settings(old), self.manifest)?;
        self.warn_of_ineffective_settings(old, &lock);
        self.trees.warn_of_uncommitted_files(&lock);
        Ok(lock)
    }

    pub(super) fn warn_of_ineffective_settings(&self, old: &Lock, lock: &Lock) {
        let ignored = &self.sources.config().ignored_dependencies;
        for warning in ineffective_settings::warnings(self.manifest, ignored, old, lock) {
            self.report.warn(&warning);
        }
    }

    pub(super) fn format_after(&self, old: &Lock) -> Result<LockFormat> {
        if self.options.classic {
            LockFormat::classic_after(old)
        } else {
            Ok(LockFormat::continuing(old))
        }
    }

    pub(super) fn importer(&self) -> Importer<'_> {
        Importer {
            manifest: self.manifest,
            sources: self.sources,
            report: self.report,
            jobs: self.options.jobs,
            pinned_side: self,
        }
    }

    fn is_displaced(&self, old: &Lock, package: &Package) -> bool {
        let recorded = old.settings.replace.get(package.name());
        match self.manifest.settings.replace.get(package.name()) {
            Some(current) => {
                recorded != Some(&current.written) || current.source != package.want.source
            }
            None => recorded.is_some(),
        }
    }

    /// The `replace` setting. A replacement that is a file or a folder ignores the ranges.
    fn replacements(&self) -> Replacements {
        let mut replacements = self.manifest.settings.replace.clone();
        for replacement in replacements.values_mut() {
            if self.sources.has_no_versions(&replacement.source) {
                *replacement = replacement.without_versions();
            }
        }
        replacements
    }
}

impl PinnedSide for Locker<'_> {
    fn copies(&self, entry: HashedEntry) -> Copies<'_> {
        self.trees.copies(entry)
    }

    fn recorded_package(&self, name: &str, meta: &Object) -> Result<Option<Package>> {
        from_installed::recorded_package(self, name, meta)
    }
}

pub fn unknown_package<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Error {
    let hint = text::did_you_mean(name, known)
        .unwrap_or_else(|| "`bower2nix tree` lists the locked packages".to_owned());
    error!(NotFound, "{name} is not in the lock").hint(hint)
}
