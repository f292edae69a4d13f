//! Keeps the vendor folder in step with the lock.

use super::{Workspace, discover, install, supply::FromSources};
use crate::{
    error::{IoContext, Result, error},
    files::{atomic::Staged, paths},
    limits,
    lock::{
        Lock,
        entry::{self, HashedEntry},
    },
    parallel,
    source::{
        CachePolicy,
        vendored::{self, Unchecked},
    },
    text,
};
use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::{Path, PathBuf},
};

/// How the folder differs from the lock.
#[derive(Default)]
pub struct Survey {
    /// The files to write, each with what is wrong now.
    pub lacking: BTreeMap<PathBuf, String>,
    /// Our files that no lock needs.
    pub leftover: Vec<PathBuf>,
}

pub fn survey(workspace: &Workspace, lock: &Lock) -> Result<Survey> {
    let Some(folder) = &workspace.vendor else {
        return Ok(Survey::default());
    };
    let sources = workspace.sources(CachePolicy::Reuse);
    let supply = FromSources {
        workspace,
        sources: &sources,
    };
    let fault = |entry: &HashedEntry| {
        let path = folder.join(entry.vendor_name());
        Ok(match supply.copies(*entry).on_disk() {
            Ok(Some(_)) => None,
            Ok(None) => Some((
                path.clone(),
                format!("{entry}: there is no {}", path.display()),
            )),
            Err(damage) => Some((path, format!("{entry}: {}", damage.message))),
        })
    };
    let faults = parallel::try_map(&lock.hashed_entries(false), parallel::cores(), || {}, fault)?;
    let is_ours = |path: &PathBuf| -> bool {
        let read = sources
            .cache()
            .scratch()
            .and_then(|scratch| Unchecked::open(path, scratch));
        let is_ours = !path.is_symlink()
            && read.is_ok_and(|read| entry::names_hash(&name_of(path), read.hash));
        if !is_ours {
            workspace.report.warn(&format!(
                "{} is not in the lock, and is left as it is: it is damaged, or not ours",
                path.display()
            ));
        }
        is_ours
    };
    let leftover = unneeded(workspace, lock, folder)
        .into_iter()
        .filter(is_ours)
        .collect();
    Ok(Survey {
        lacking: faults.into_iter().flatten().collect(),
        leftover,
    })
}

/// The files that look like ours and that no lock in sight needs.
fn unneeded(workspace: &Workspace, lock: &Lock, folder: &Path) -> Vec<PathBuf> {
    // A folder outside the project may serve projects that we cannot see.
    if !paths::real(folder).starts_with(paths::real(&workspace.folder)) {
        return Vec::new();
    }
    let mut files = discover::entries(folder);
    files.retain(|path| entry::looks_vendored(&name_of(path)));
    spare_needed(&mut files, lock);
    // bower.json may name one of them as a source, once its upstream is gone.
    let sources: Vec<PathBuf> = install::protected(workspace, lock)
        .iter()
        .map(|path| paths::real(path))
        .collect();
    files.retain(|path| !sources.contains(&paths::real(path)));
    if files.is_empty() {
        return files;
    }
    let is_other = |path: &PathBuf| paths::real(path) != paths::real(&workspace.lock_path);
    let read = |path: PathBuf| {
        Lock::parse(&text::decode(
            &text::read_bytes(&path, limits::LOCK_BYTES).ok()?,
        ))
        .ok()
    };
    for other in discover::locks_near(&workspace.folder)
        .filter(is_other)
        .filter_map(read)
    {
        spare_needed(&mut files, &other);
    }
    files
}

fn spare_needed(files: &mut Vec<PathBuf>, lock: &Lock) {
    let needed: BTreeSet<String> = lock
        .hashed_entries(false)
        .into_iter()
        .map(HashedEntry::vendor_name)
        .collect();
    files.retain(|path| !needed.contains(&name_of(path)));
}

fn name_of(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

impl Survey {
    pub fn faults(&self) -> Vec<String> {
        let leftover = self
            .leftover
            .iter()
            .map(|path| format!("{} has left the lock", path.display()));
        self.lacking.values().cloned().chain(leftover).collect()
    }

    /// Fetches what is lacking, and packs it beside its place.
    pub fn stage(&self, workspace: &Workspace, lock: &Lock) -> Result<Vec<Staged>> {
        let Some(folder) = &workspace.vendor else {
            return Ok(Vec::new());
        };
        let sources = workspace.sources(CachePolicy::Reuse);
        let supply = FromSources {
            workspace,
            sources: &sources,
        };
        let mut entries = lock.hashed_entries(false);
        entries.retain(|entry| self.lacking.contains_key(&folder.join(entry.vendor_name())));
        let pack = |entry: &HashedEntry| {
            let path = folder.join(entry.vendor_name());
            if path.symlink_metadata().is_ok_and(|found| !found.is_file()) {
                return Err(error!(Exists, "{} is in the way", path.display()).hint("move it away"));
            }
            // For a repository that is gone, an earlier build may have left the only copy.
            let stored = || sources.tree_in_nix_store(&entry.store_name(), entry.hash());
            let tree = supply
                .tree(*entry)
                .or_else(|error| stored().ok_or_else(|| error.about(entry)))?;
            fs::create_dir_all(folder).cannot("create", folder)?;
            Staged::new(&path, |file| vendored::write(&tree, file))
        };
        parallel::try_map(&entries, workspace.options.jobs, || sources.cancel(), pack)
    }

    pub fn remove_leftover(&self) -> Result<()> {
        self.leftover
            .iter()
            .try_for_each(|path| fs::remove_file(path).cannot("remove", path))
    }
}
