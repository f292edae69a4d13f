//! One project, as the command line names it.

use super::discover::{self, Found};
use crate::{
    assets::AssetProject,
    bower::{config::Config, manifest::ProjectManifest},
    error::{Code, Error, Result},
    files::{
        atomic,
        paths::{self, within},
    },
    limits,
    lock::{
        self, Lock,
        plan::{self, Plan},
    },
    report::Report,
    source::{
        self, CachePolicy, Sources,
        cache::{self, Cache},
    },
    text::{self, date::Date},
};
use std::path::{Path, PathBuf};

const VENDOR_FOLDER: &str = "bower_sources";

#[derive(Debug, Clone)]
pub struct ProjectOptions {
    pub manifest: Option<PathBuf>,
    pub lock: Option<PathBuf>,
    /// With no manifest named, look above the current folder too.
    pub search_upwards: bool,
    /// Where there is no manifest, start from a blank one.
    pub may_create: bool,
    pub classic: bool,
    /// `None` leaves it as the lock has it.
    pub production: Option<bool>,
    pub force_latest: bool,
    pub before: Option<Date>,
    pub offline: bool,
    pub jobs: usize,
}

pub struct OldLock {
    pub lock: Lock,
    /// It holds both sides of a merge.
    pub is_conflicted: bool,
}

pub struct Workspace<'a> {
    pub options: ProjectOptions,
    pub report: &'a dyn Report,
    pub config: Config,
    pub project: ProjectManifest,
    pub folder: PathBuf,
    pub manifest_path: PathBuf,
    /// As `add` or `remove` has made them.
    pub(super) manifest_bytes: Vec<u8>,
    /// What the disk has.
    saved_bytes: Option<Vec<u8>>,
    pub lock_path: PathBuf,
    /// The vendor folder, if the project has one.
    pub vendor: Option<PathBuf>,
}

impl<'a> Workspace<'a> {
    pub fn open(options: ProjectOptions, report: &'a dyn Report) -> Result<Self> {
        let in_folder = |folder: &Path| {
            within(
                folder,
                ProjectManifest::file_in(folder).unwrap_or("bower.json"),
            )
        };
        let named = options.manifest.as_ref().map(|path| {
            if path.is_dir() {
                in_folder(path)
            } else {
                path.clone()
            }
        });
        let found = if named.is_none() {
            discover::project()
        } else {
            None
        };
        let is_above = |found: &&Found| found.start != Path::new(".");
        let taken = found
            .as_ref()
            .filter(|found| options.search_upwards || !is_above(found));
        // A manifest that comes through a pipe belongs to the current folder.
        let on_disk = named
            .as_deref()
            .filter(|path| path.is_file() && !path.starts_with("/dev"));
        let start = on_disk
            .map(atomic::parent)
            .or(taken.map(|found| &*found.start))
            .unwrap_or(Path::new("."));
        let config = Config::load(start)?;
        config.notices.iter().for_each(|notice| report.warn(notice));
        let moved = config.cwd.as_deref().filter(|_| named.is_none());
        let new = named
            .as_deref()
            .filter(|_| options.may_create)
            .map(atomic::parent);
        let folder = taken
            .map(|found| &*found.folder)
            .or(moved)
            .or(new)
            .unwrap_or(start)
            .to_owned();
        let manifest_path = named.clone().unwrap_or_else(|| in_folder(&folder));
        if taken.filter(is_above).is_some()
            || named.is_none() && !manifest_path.ends_with("bower.json")
        {
            report.note(&format!("using {}", manifest_path.display()));
        }
        let lock_path = match &options.lock {
            // As for Nix's `import`.
            Some(path) if path.is_dir() => path.join("default.nix"),
            Some(path) => path.clone(),
            None => within(&folder, lock::FILE_NAME),
        };
        let saved_bytes = match text::read_bytes(&manifest_path, limits::MANIFEST_BYTES) {
            Err(error) if error.code == Code::NoFile && options.may_create => None,
            read => Some(read.map_err(|error| explain_absence(error, found.as_ref()))?),
        };
        let manifest_bytes = saved_bytes
            .clone()
            .unwrap_or_else(|| ProjectManifest::blank(&paths::real(&folder)).into());
        let project = ProjectManifest::parse(&manifest_path, &manifest_bytes)?;
        project
            .settings
            .warnings
            .iter()
            .for_each(|warning| report.warn(warning));
        let mut workspace = Self {
            options,
            report,
            config,
            project,
            folder,
            manifest_path,
            manifest_bytes,
            saved_bytes,
            lock_path,
            vendor: None,
        };
        let is_named = workspace.project.settings.vendor.is_some();
        workspace.vendor = Some(workspace.vendor_place())
            .filter(|folder| discover::is_vendor_folder(folder, is_named));
        Ok(workspace)
    }

    /// Nothing is written until the lock is.
    pub(super) fn set_manifest(&mut self, bytes: Vec<u8>) -> Result<()> {
        self.project = ProjectManifest::parse(&self.manifest_path, &bytes)?;
        self.manifest_bytes = bytes;
        Ok(())
    }

    pub(super) fn is_edited(&self) -> bool {
        self.saved_bytes.as_ref() != Some(&self.manifest_bytes)
    }

    /// Where the vendor folder is, or would be.
    pub fn vendor_place(&self) -> PathBuf {
        let path = paths::locate(
            &self.folder,
            self.project
                .settings
                .vendor
                .as_deref()
                .unwrap_or(VENDOR_FOLDER),
        );
        within(Path::new("."), path.strip_prefix(".").unwrap_or(&path))
    }

    pub fn site(&self) -> AssetProject<'_> {
        let Self {
            project,
            config,
            folder,
            manifest_path,
            report,
            ..
        } = self;
        AssetProject {
            project,
            config,
            folder,
            manifest_path,
            report: *report,
        }
    }

    pub fn components_folder(&self) -> PathBuf {
        within(&self.folder, &self.config.directory)
    }

    pub fn lock(&self) -> Result<Lock> {
        let text = self.lock_text().map_err(|error| match error.code {
            Code::NoFile => error.hint(
                self.other_lock()
                    .unwrap_or_else(|| "run `bower2nix lock` to create it".to_owned()),
            ),
            _ => error,
        })?;
        self.parse_lock(&text)
    }

    /// The lock that a new one starts from. `None` if there is none, or nothing in it to lose.
    pub fn old_lock(&self) -> Result<Option<OldLock>> {
        match self.lock_text() {
            Err(error) if error.code == Code::NoFile => {
                if let Some(advice) = self.other_lock() {
                    self.report.warn(&format!(
                        "{} is a new lock, at today's versions, but {advice}",
                        self.lock_path.display()
                    ));
                }
                Ok(None)
            }
            Ok(text) if text.trim().is_empty() => Ok(None),
            text => {
                let text = text?;
                Ok(Some(match lock::conflict::both_sides(&text) {
                    Some(Ok(lock)) => OldLock {
                        lock,
                        is_conflicted: true,
                    },
                    _ => OldLock {
                        lock: self.parse_lock(&text)?,
                        is_conflicted: false,
                    },
                }))
            }
        }
    }

    /// Advice for a project that keeps its lock under another name.
    fn other_lock(&self) -> Option<String> {
        let found = self
            .options
            .lock
            .is_none()
            .then(|| discover::locks_near(&self.folder).next())??;
        Some(format!(
            "{0} is a lock; to use it, pass `--lock-file {0}`",
            found.display()
        ))
    }

    pub(super) fn warn_of_working_trees(&self, lock: &Lock) {
        let warnings = lock
            .winners()
            .filter_map(|package| source::local::left_out(&self.folder, package));
        warnings.for_each(|warning| self.report.warn(&warning));
    }

    pub fn wants_production(&self) -> bool {
        self.options.production == Some(true)
    }

    /// What the lock alone says is installed.
    pub(super) fn plan<'l>(&self, lock: &'l Lock) -> Result<Plan<'l>> {
        Plan::new(
            &self.project,
            lock,
            plan::candidates(lock),
            self.wants_production(),
        )?
        .complete()
    }

    pub fn sources(&self, cache_policy: CachePolicy) -> Sources {
        self.sources_with(Cache::new(cache::user_folder()), cache_policy)
    }

    pub(super) fn sources_with(&self, cache: Cache, cache_policy: CachePolicy) -> Sources {
        Sources::new(
            self.config.clone(),
            &self.folder,
            cache,
            source::FetchOptions {
                offline: self.options.offline,
                cache_policy,
                before: self.options.before,
            },
        )
    }

    /// The settings that a lock written now would record.
    pub(super) fn settings(&self, old: Option<&Lock>) -> lock::LockSettings {
        lock::LockSettings {
            production: self
                .options
                .production
                .unwrap_or(old.is_some_and(|lock| lock.settings.production)),
            ignored_dependencies: self.config.ignored_dependencies.clone(),
            vendor: self.project.settings.vendor.clone(),
            mirrors: self.project.settings.mirrors.clone(),
            // Known once the names are.
            replace: Default::default(),
        }
    }

    fn lock_text(&self) -> Result<String> {
        let bytes = text::read_bytes(&self.lock_path, limits::LOCK_BYTES)?;
        if bytes.contains(&0) {
            self.report.warn(&format!(
                "Nix cannot read {} unless it is saved as UTF-8",
                self.lock_path.display()
            ));
        }
        Ok(text::decode(&bytes))
    }

    fn parse_lock(&self, text: &str) -> Result<Lock> {
        Lock::parse(text).map_err(|error| error.about(self.lock_path.display()))
    }
}

fn explain_absence(error: Error, above: Option<&Found>) -> Error {
    match above {
        _ if error.code != Code::NoFile => error,
        Some(above) => error.hint(format!("the project is in {}; run bower2nix there", above.folder.display())),
        None => error.hint("run bower2nix in the project's folder, or name the file; `bower2nix add NAME` starts a new project"),
    }
}
