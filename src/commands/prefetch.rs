//! `bower2nix prefetch` adds the locked sources to the Nix store, at the paths that a build expects.

use crate::{
    error::{IoContext, Result},
    lock::HashedEntry,
    locking::LockedTrees,
    parallel,
    project::Project,
    source::CachePolicy,
    store::{self, Store},
    tree::case,
};
use std::{
    fs,
    path::{Path, PathBuf},
};

/// Adding the sources in batches limits both the command line and the unpacked trees on disk.
const BATCH_SIZE: usize = 100;

/// Returns the store paths. `root` names a link that keeps them from the garbage collector.
pub fn run(project: &Project, store: Store, root: Option<&Path>) -> Result<Vec<String>> {
    let lock = project.lock()?;
    let sources = project.sources(CachePolicy::Reuse);
    let entries = lock.hashed_entries(project.scope());
    let mut store_paths: Vec<String> = entries
        .iter()
        .map(|entry| store::path_of(&entry.store_name(), entry.hash()))
        .collect();
    let lacking = store.missing_paths(&store_paths);
    let missing: Vec<usize> = (0..entries.len())
        .filter(|&index| lacking.contains(&store_paths[index]))
        .collect();

    for batch in missing.chunks(BATCH_SIZE) {
        let scratch = sources.cache().scratch_folder()?;
        let unpack_one = |&index: &usize| {
            // Each entry gets a folder of its own, since two entries can have the same store name.
            let folder = scratch.path().join(index.to_string());
            unpack(project.trees(&sources), entries[index], &folder)
        };
        let unpacked = parallel::try_map(batch, project.jobs(), || sources.cancel(), unpack_one)?;
        // A store that is not at /nix/store gives other paths than the ones computed above.
        for (&index, added) in batch.iter().zip(store.add(&unpacked)?) {
            store_paths[index] = added;
        }
    }
    if let Some(link) = root {
        store.add_roots(link, &store_paths)?;
    }
    Ok(store_paths)
}

fn unpack(trees: LockedTrees, entry: HashedEntry, folder: &Path) -> Result<PathBuf> {
    fs::create_dir(folder).cannot("create", folder)?;
    let path = folder.join(entry.store_name());
    let tree = trees.tree(entry).map_err(|error| error.about(entry))?;
    case::write_for_store(&tree, &path)?;
    Ok(path)
}
