//! Finds the other locks that use a vendor folder: a second lock of this project, or the lock of a
//! subproject, a parent or a sibling.

use super::place;
use crate::{
    bower::manifest::ProjectManifest,
    error::Result,
    files::paths,
    git::work_tree::WorkTree,
    limits,
    lock::{self, Lock},
    project::{Project, discover},
    text,
};
use std::{
    collections::{BTreeSet, VecDeque},
    fs,
    path::{Path, PathBuf},
};

/// The search reads at most this many folders below each starting point, nearest first.
const MOST_FOLDERS: usize = 10_000;

/// The names of the files that other locks need from `vendor_folder`. Fails if such a lock cannot be
/// read, since it might need any of them.
pub fn needed_names(project: &Project, vendor_folder: &Path) -> Result<BTreeSet<String>> {
    let vendor_folder = paths::real(vendor_folder);
    let mut needed = BTreeSet::new();
    for path in locks_in_reach(project, &vendor_folder) {
        let lock = text::read_bytes(&path, limits::LOCK_BYTES)
            .and_then(|bytes| Lock::parse(&text::decode(&bytes)));
        if !project.is_lock_path(&path) && uses_folder(&path, lock.as_ref().ok(), &vendor_folder) {
            needed.extend(
                lock.map_err(|error| error.about(path.display()))?
                    .vendor_names(),
            );
        }
    }
    Ok(needed)
}

/// Searches the project, the git repository or the outer projects that it is in, and the folder that
/// holds both it and the vendor folder.
fn locks_in_reach(project: &Project, vendor_folder: &Path) -> BTreeSet<PathBuf> {
    let folder = paths::real(&project.folder);
    let mut roots = BTreeSet::from([folder.clone()]);
    roots.extend(WorkTree::containing(&folder).map(|work_tree| work_tree.root));
    let outer_projects = folder
        .ancestors()
        .filter(|outer| ProjectManifest::file_in(outer).is_some());
    roots.extend(outer_projects.last().map(Path::to_owned));
    roots.extend(
        folder
            .ancestors()
            .find(|outer| vendor_folder.starts_with(outer))
            .map(Path::to_owned),
    );

    let mut locks: BTreeSet<PathBuf> = discover::locks_near(&project.folder)
        .map(|path| paths::real(&path))
        .collect();
    for root in roots {
        locks.extend(locks_below(root));
    }
    locks
}

fn locks_below(root: PathBuf) -> Vec<PathBuf> {
    let mut locks = Vec::new();
    let mut folders = VecDeque::from([root]);
    for _ in 0..MOST_FOLDERS {
        let Some(folder) = folders.pop_front() else {
            break;
        };
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            let (path, name) = (
                entry.path(),
                entry.file_name().to_string_lossy().into_owned(),
            );
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                if !discover::belongs_to_a_tool(&name) {
                    folders.push_back(path);
                }
            // A lock that a redirect has emptied can only be recognised by its name.
            } else if name.ends_with(".nix")
                && path.is_file()
                && (name == lock::FILE_NAME || lock::is_lock_file(&path))
            {
                locks.push(path);
            }
        }
    }
    locks
}

/// Whether the lock, or the bower.json nearest above it, names `vendor_folder`.
fn uses_folder(lock_path: &Path, lock: Option<&Lock>, vendor_folder: &Path) -> bool {
    let nearest_manifest = lock_path
        .ancestors()
        .find_map(|folder| Some((folder, ProjectManifest::file_in(folder)?)));
    let Some((project_folder, file_name)) = nearest_manifest else {
        // It cannot be told whose lock this is, so a readable one may be ours.
        return lock.is_some();
    };
    let in_manifest = ProjectManifest::read(&project_folder.join(file_name))
        .map(|manifest| manifest.settings.vendor);
    let in_lock = lock.map(|lock| lock.settings.vendor.clone());
    in_manifest.into_iter().chain(in_lock).any(|setting| {
        paths::real(&place::for_setting(project_folder, setting.as_deref())) == vendor_folder
    })
}
