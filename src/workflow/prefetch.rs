//! Adds the locked sources to the Nix store, at the paths that `fetchbower` would build.

use super::{Workspace, supply::FromSources};
use crate::{
    error::{IoContext, Result},
    lock::entry::HashedEntry,
    parallel,
    source::CachePolicy,
    store::{self, Store},
    tree::case,
};
use std::{
    collections::HashMap,
    fs,
    path::{Path, PathBuf},
};

/// Keeps a command line, and the unpacked trees on disk, small.
const BATCH: usize = 100;

struct Wanted<'a> {
    entry: HashedEntry<'a>,
    path: String,
}

/// Returns the store paths. `root` names a link that keeps them from the garbage collector.
pub fn prefetch(workspace: &Workspace, store: Store, root: Option<&Path>) -> Result<Vec<String>> {
    let lock = workspace.lock()?;
    let sources = workspace.sources(CachePolicy::Reuse);
    let supply = FromSources {
        workspace,
        sources: &sources,
    };
    let entries = lock
        .hashed_entries(workspace.wants_production())
        .into_iter();
    let wanted: Vec<Wanted> = entries
        .map(|entry| Wanted {
            entry,
            path: store::path_of(&entry.store_name(), entry.hash()),
        })
        .collect();
    let expected: Vec<String> = wanted.iter().map(|one| one.path.clone()).collect();
    let lacking = store.lacking(&expected);
    let missing: Vec<&Wanted> = wanted
        .iter()
        .filter(|one| lacking.contains(&one.path))
        .collect();

    // A store with another folder than the usual one gives other paths than we expect.
    let mut added: HashMap<&String, String> = HashMap::new();
    for batch in missing.chunks(BATCH) {
        let scratch = sources.cache().scratch_folder()?;
        let numbered: Vec<_> = batch.iter().enumerate().collect();
        let unpack = |(index, one): &(usize, &&Wanted)| -> Result<PathBuf> {
            // Two names can come down to one store name.
            let folder = scratch.path().join(index.to_string());
            fs::create_dir(&folder).cannot("create", &folder)?;
            let path = folder.join(one.entry.store_name());
            let tree = supply
                .tree(one.entry)
                .map_err(|error| error.about(one.entry))?;
            case::write_for_store(&tree, &path).map(|()| path)
        };
        let unpacked = parallel::try_map(
            &numbered,
            workspace.options.jobs,
            || sources.cancel(),
            unpack,
        )?;
        added.extend(batch.iter().map(|one| &one.path).zip(store.add(&unpacked)?));
    }
    let paths: Vec<String> = expected
        .iter()
        .map(|path| added.get(path).unwrap_or(path).clone())
        .collect();
    root.map_or(Ok(()), |link| store.add_roots(link, &paths))?;
    Ok(paths)
}
