//! The vendor folder: where it is, and how it differs from a lock.

use super::{
    Project,
    discover::{self, file_name},
};
use crate::{
    bower::manifest::{ProjectManifest, Scope},
    error::{IoContext, Result, error},
    files::{atomic::Staged, paths},
    limits,
    lock::{HashedEntry, Lock, vendor_name},
    parallel,
    source::{
        CachePolicy, Sources,
        vendored::{self, UncheckedTree},
    },
    text,
};
use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::{Path, PathBuf},
};

const DEFAULT_NAME: &str = "bower_sources";

/// How the vendor folder differs from a lock.
#[derive(Default)]
pub struct VendorSurvey {
    /// The files to write, each with a description of what is wrong now.
    pub lacking: BTreeMap<PathBuf, String>,
    /// Files that bower2nix wrote and that no lock needs.
    pub leftover: Vec<PathBuf>,
}

impl VendorSurvey {
    pub fn problems(&self) -> Vec<String> {
        let leftover = self
            .leftover
            .iter()
            .map(|path| format!("{} has left the lock", path.display()));
        self.lacking.values().cloned().chain(leftover).collect()
    }
}

/// The vendor folder, if the project has one. A folder that merely has the default name and holds
/// other things does not count.
pub fn find(project_folder: &Path, manifest: &ProjectManifest) -> Option<PathBuf> {
    let folder = place(project_folder, manifest);
    let entries = fs::read_dir(&folder).ok()?.flatten();
    let names: Vec<String> = entries.map(|entry| file_name(&entry.path())).collect();
    let is_vendor_folder = manifest.settings.vendor.is_some()
        || names.iter().all(|name| name.starts_with('.'))
        || names.iter().any(|name| vendor_name::has_form(name));
    is_vendor_folder.then_some(folder)
}

fn place(project_folder: &Path, manifest: &ProjectManifest) -> PathBuf {
    let setting = manifest.settings.vendor.as_deref().unwrap_or(DEFAULT_NAME);
    let path = paths::locate(project_folder, setting);
    paths::within(Path::new("."), path.strip_prefix(".").unwrap_or(&path))
}

impl Project<'_> {
    /// Where the vendor folder is, or would be.
    pub fn vendor_place(&self) -> PathBuf {
        place(&self.folder, &self.manifest)
    }

    /// Makes the project a vendored one, even if its vendor folder does not exist yet.
    pub fn start_vendoring(&mut self) {
        self.vendor_folder = Some(self.vendor_place());
    }

    pub fn survey_vendor_folder(&self, lock: &Lock) -> Result<VendorSurvey> {
        let Some(folder) = &self.vendor_folder else {
            return Ok(VendorSurvey::default());
        };
        let sources = self.sources(CachePolicy::Reuse);
        let trees = self.trees(&sources);
        let examine = |entry: &HashedEntry| {
            let path = folder.join(entry.vendor_name());
            let problem = match trees.copies(*entry).vendored_tree() {
                Ok(Some(_)) => return Ok(None),
                Ok(None) => format!("{entry}: there is no {}", path.display()),
                Err(damage) => format!("{entry}: {}", damage.message),
            };
            Ok(Some((path, problem)))
        };
        let problems = parallel::try_map(
            &lock.hashed_entries(Scope::All),
            parallel::cores(),
            || {},
            examine,
        )?;

        let mut leftover = Vec::new();
        for path in self.unneeded_files(lock, folder) {
            if was_written_by_us(&path, &sources) {
                leftover.push(path);
            } else {
                self.report.warn(&format!(
                    "{} is not in the lock, and is left as it is: it is damaged, or not ours",
                    path.display()
                ));
            }
        }
        Ok(VendorSurvey {
            lacking: problems.into_iter().flatten().collect(),
            leftover,
        })
    }

    /// Fetches the lacking sources, and packs each into a temporary file.
    pub(super) fn stage_vendored_files(
        &self,
        survey: &VendorSurvey,
        lock: &Lock,
    ) -> Result<Vec<Staged>> {
        let Some(folder) = &self.vendor_folder else {
            return Ok(Vec::new());
        };
        let sources = self.sources(CachePolicy::Reuse);
        let mut entries = lock.hashed_entries(Scope::All);
        entries.retain(|entry| {
            survey
                .lacking
                .contains_key(&folder.join(entry.vendor_name()))
        });
        let pack = |entry: &HashedEntry| {
            let path = folder.join(entry.vendor_name());
            if path.symlink_metadata().is_ok_and(|found| !found.is_file()) {
                return Err(error!(Exists, "{} is in the way", path.display()).hint("move it away"));
            }
            // If the repository is gone, an earlier build may have left the only copy in the store.
            let tree = self.trees(&sources).tree(*entry).or_else(|error| {
                sources
                    .tree_in_nix_store(&entry.store_name(), entry.hash())
                    .ok_or_else(|| error.about(entry))
            })?;
            fs::create_dir_all(folder).cannot("create", folder)?;
            Staged::new(&path, |file| vendored::write(&tree, file))
        };
        parallel::try_map(&entries, self.jobs(), || sources.cancel(), pack)
    }

    /// The files that are named like vendored files, and that no lock nearby needs.
    fn unneeded_files(&self, lock: &Lock, folder: &Path) -> Vec<PathBuf> {
        // A folder outside the project may serve projects that we cannot see.
        if !paths::real(folder).starts_with(paths::real(&self.folder)) {
            return Vec::new();
        }
        let mut files = discover::sorted_entries(folder);
        files.retain(|path| vendor_name::has_form(&file_name(path)));
        leave_out_needed(&mut files, lock);
        // bower.json may name a vendored file as a source once its upstream is gone.
        let sources: Vec<PathBuf> = self
            .protected_paths(lock)
            .iter()
            .map(|path| paths::real(path))
            .collect();
        files.retain(|path| !sources.contains(&paths::real(path)));
        if files.is_empty() {
            return files;
        }
        for path in discover::locks_near(&self.folder).filter(|path| !self.is_lock_path(path)) {
            if let Ok(bytes) = text::read_bytes(&path, limits::LOCK_BYTES)
                && let Ok(other) = Lock::parse(&text::decode(&bytes))
            {
                leave_out_needed(&mut files, &other);
            }
        }
        files
    }
}

fn leave_out_needed(files: &mut Vec<PathBuf>, lock: &Lock) {
    let needed: BTreeSet<String> = lock
        .hashed_entries(Scope::All)
        .into_iter()
        .map(HashedEntry::vendor_name)
        .collect();
    files.retain(|path| !needed.contains(&file_name(path)));
}

fn was_written_by_us(path: &Path, sources: &Sources) -> bool {
    let content = sources
        .cache()
        .scratch()
        .and_then(|scratch| UncheckedTree::open(path, scratch));
    !path.is_symlink()
        && content.is_ok_and(|content| vendor_name::holds_hash(&file_name(path), content.hash))
}
