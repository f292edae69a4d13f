//! The user's files: finding them, reading them, and changing them together.
//!
//! A project is a bower.json with the files that follow from it. The lock follows bower.json, and
//! the export and the vendor folder follow the lock. Nothing here chooses a version.
//!
//! Begin with [`Project`] below, which `location.rs` finds. Each of the files has a module that reads
//! it and says how it would have to change. [`Transaction`] is the only code that writes them.

mod discover;
mod export_file;
mod local_sources;
mod location;
mod lock_file;
mod patch_files;
mod transaction;
mod turn;
mod vendor_folder;

pub use patch_files::PatchChange;
pub use transaction::{Summary, Transaction, WriteMode};
pub use turn::Access;
pub use vendor_folder::Pruning;

use crate::{
    assets::AssetProject,
    bower::{
        config::Config,
        manifest::{ProjectManifest, Scope},
    },
    error::{Code, Result},
    files::paths,
    limits,
    lock::{
        self, Lock,
        plan::{self, Plan},
    },
    locking::{LockedTrees, Locker, LockingOptions},
    patch::Patch,
    report::Report,
    source::{
        CachePolicy, FetchOptions, Sources,
        cache::{self, Cache},
    },
    text,
};
use location::ManifestLocation;
use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};
use turn::Turn;

/// How the command line names a project, and the options that apply to every command.
#[derive(Debug, Clone)]
pub struct ProjectOptions {
    pub manifest: Option<PathBuf>,
    pub lock: Option<PathBuf>,
    /// If no manifest is named, also look in the folders above the current one.
    pub search_upwards: bool,
    /// If there is no manifest, start from a blank one.
    pub may_create: bool,
    pub access: Access,
    pub offline: bool,
    pub locking: LockingOptions,
}

pub struct Project<'a> {
    pub options: ProjectOptions,
    pub report: &'a dyn Report,
    pub config: Config,
    pub folder: PathBuf,
    pub manifest_path: PathBuf,
    pub lock_path: PathBuf,
    /// bower.json, with any edits that this command has made.
    pub manifest: ProjectManifest,
    manifest_bytes: Vec<u8>,
    /// bower.json as it was read, or `None` if there is no such file yet.
    saved_manifest_bytes: Option<Vec<u8>>,
    /// `None` unless the project vendors its sources.
    vendor_folder: Option<PathBuf>,
    cache: Cache,
    /// The folder that the vendored files are still in, if the `vendor` setting has just changed.
    previous_vendor_folder: Option<PathBuf>,
    /// The lock as it was when the project was opened, or `None` if it is not a readable file.
    saved_lock_bytes: Option<Vec<u8>>,
    /// Keeps other runs out for as long as the project is open.
    _turn: Option<Turn>,
    /// The patches that this command has made and not yet written, by their paths.
    unsaved_patches: BTreeMap<String, Patch>,
}

impl<'a> Project<'a> {
    pub fn open(options: ProjectOptions, report: &'a dyn Report) -> Result<Self> {
        let location = ManifestLocation::find(&options);
        let config = Config::load(location.config_folder())?;
        for notice in &config.notices {
            report.warn(notice);
        }
        let folder = location.project_folder(&config);
        let manifest_path = location.manifest_path(&folder);
        if location.is_surprising(&manifest_path) {
            report.note(&format!("using {}", manifest_path.display()));
        }

        let lock_path = lock_path(&options, &folder);
        // The other end of a pipe may be a bower2nix in the same project, which must not be kept waiting.
        let reads_pipe = paths::is_stream(&manifest_path) || paths::is_stream(&lock_path);
        let access = if reads_pipe {
            Access::Unguarded
        } else {
            options.access
        };
        let turn = Turn::take(&folder, access, report);
        let saved_manifest_bytes = match text::read_bytes(&manifest_path, limits::MANIFEST_BYTES) {
            Ok(bytes) => Some(bytes),
            Err(error) if error.code == Code::NoFile && options.may_create => None,
            Err(error) if error.code == Code::NoFile => return Err(error.hint(location.advice())),
            Err(error) => return Err(error),
        };
        let manifest_bytes = match &saved_manifest_bytes {
            Some(bytes) => bytes.clone(),
            None => ProjectManifest::blank(&paths::real(&folder)).into(),
        };
        let manifest = ProjectManifest::parse(&manifest_path, &manifest_bytes)?;
        for warning in &manifest.settings.warnings {
            report.warn(warning);
        }
        let mut project = Self {
            saved_lock_bytes: lock_file::read_if_regular(&lock_path),
            lock_path,
            cache: Cache::new(cache::user_folder()),
            vendor_folder: None,
            previous_vendor_folder: None,
            _turn: (options.access != Access::ReadOnce).then_some(turn),
            options,
            report,
            config,
            folder,
            manifest_path,
            manifest,
            manifest_bytes,
            saved_manifest_bytes,
            unsaved_patches: BTreeMap::new(),
        };
        project.find_vendor_folders();
        Ok(project)
    }

    pub fn manifest_bytes(&self) -> &[u8] {
        &self.manifest_bytes
    }

    /// Changes bower.json in memory. A [`Transaction`] writes it together with the lock.
    pub fn edit_manifest(&mut self, bytes: Vec<u8>) -> Result<()> {
        self.manifest = ProjectManifest::parse(&self.manifest_path, &bytes)?;
        self.manifest_bytes = bytes;
        Ok(())
    }

    fn is_manifest_edited(&self) -> bool {
        self.saved_manifest_bytes.as_ref() != Some(&self.manifest_bytes)
    }

    pub fn components_folder(&self) -> PathBuf {
        paths::within(&self.folder, &self.config.directory)
    }

    /// Which dependencies a command that only reads the lock should cover.
    pub fn scope(&self) -> Scope {
        self.options.locking.scope.unwrap_or(Scope::All)
    }

    /// How many packages to fetch at once.
    pub fn jobs(&self) -> usize {
        self.options.locking.jobs
    }

    /// What gets installed, as far as the lock alone can tell. Fails if the lock is stale.
    pub fn plan<'lock>(&self, lock: &'lock Lock) -> Result<Plan<'lock>> {
        Plan::new(&self.manifest, lock, plan::candidates(lock), self.scope())?.complete()
    }

    pub fn sources(&self, cache_policy: CachePolicy) -> Sources {
        self.sources_with(self.cache.clone(), cache_policy)
    }

    /// Sources that neither read nor fill the user's cache.
    pub fn uncached_sources(&self) -> Sources {
        self.sources_with(Cache::new(None), CachePolicy::Refresh)
    }

    pub fn trees<'s>(&'s self, sources: &'s Sources) -> LockedTrees<'s> {
        LockedTrees {
            sources,
            report: self.report,
            vendor_folder: self.vendor_folder.as_deref(),
            previous_vendor_folder: self.previous_vendor_folder.as_deref(),
            mirrors: &self.manifest.settings.mirrors,
            unsaved_patches: &self.unsaved_patches,
        }
    }

    pub fn locker<'s>(&'s self, sources: &'s Sources) -> Locker<'s> {
        Locker {
            manifest: &self.manifest,
            sources,
            trees: self.trees(sources),
            report: self.report,
            options: self.options.locking,
        }
    }

    /// The parts of the project that the `assets` commands use.
    pub fn for_assets(&self) -> AssetProject<'_> {
        AssetProject {
            project: &self.manifest,
            config: &self.config,
            folder: &self.folder,
            manifest_path: &self.manifest_path,
            report: self.report,
        }
    }

    fn sources_with(&self, cache: Cache, cache_policy: CachePolicy) -> Sources {
        let options = FetchOptions {
            offline: self.options.offline,
            cache_policy,
            before: self.options.locking.before,
        };
        Sources::new(self.config.clone(), &self.folder, cache, options)
    }
}

fn lock_path(options: &ProjectOptions, project_folder: &Path) -> PathBuf {
    match &options.lock {
        // A folder stands for its default.nix, as it does for Nix's `import`.
        Some(path) if path.is_dir() => path.join("default.nix"),
        Some(path) => path.clone(),
        None => paths::within(project_folder, lock::FILE_NAME),
    }
}
