//! Adds the locked sources to the Nix store, at the paths that `fetchbower` would build.

use super::Workspace;
use crate::{
    bower::{package::Package, replace},
    classic,
    error::{IoContext, Result},
    lock::{Classic, Lock},
    parallel,
    source::Sources,
    store::{self, Store},
    tree::{Node, case},
};
use std::{
    collections::HashMap,
    fs,
    path::{Path, PathBuf},
};

/// Keeps a command line, and the unpacked trees on disk, small.
const BATCH: usize = 100;

enum Entry<'a> {
    Pinned(&'a Package),
    Classic(&'a Classic),
}

struct Wanted<'a> {
    entry: Entry<'a>,
    store_name: String,
    path: String,
}

/// Returns the store paths. `root` names a link that keeps them from the garbage collector.
pub fn prefetch(workspace: &Workspace, store: Store, root: Option<&Path>) -> Result<Vec<String>> {
    let lock = workspace.lock()?;
    let sources = workspace.sources(false);
    let wanted = wanted(&lock, workspace.wants_production());
    let expected: Vec<String> = wanted.iter().map(|one| one.path.clone()).collect();
    let lacking = store.lacking(&expected);
    let missing: Vec<&Wanted> = wanted.iter().filter(|one| lacking.contains(&one.path)).collect();

    // A store with another folder than the usual one gives other paths than we expect.
    let mut added: HashMap<&String, String> = HashMap::new();
    for batch in missing.chunks(BATCH) {
        let scratch = sources.cache().scratch_folder()?;
        let numbered: Vec<_> = batch.iter().enumerate().collect();
        let unpack = |(index, one): &(usize, &&Wanted)| -> Result<PathBuf> {
            // Two names can come down to one store name.
            let folder = scratch.path().join(index.to_string());
            fs::create_dir(&folder).cannot("create", &folder)?;
            let path = folder.join(&one.store_name);
            case::write_for_store(&fetch(workspace, &sources, &one.entry)?, &path).map(|()| path)
        };
        let unpacked = parallel::try_map(&numbered, workspace.options.jobs, || sources.cancel(), unpack)?;
        added.extend(batch.iter().map(|one| &one.path).zip(store.add(&unpacked)?));
    }
    let paths: Vec<String> = expected.iter().map(|path| added.get(path).unwrap_or(path).clone()).collect();
    root.map_or(Ok(()), |link| store.add_roots(link, &paths))?;
    Ok(paths)
}

fn wanted(lock: &Lock, production: bool) -> Vec<Wanted<'_>> {
    let mut wanted = Vec::new();
    let mut add = |entry, store_name: String, hash| {
        wanted.push(Wanted { entry, path: store::path_of(&store_name, hash), store_name });
    };
    for locked in lock.pinned.iter().filter(|locked| !(locked.dev && production)) {
        let package = &locked.elected.winner;
        if let Some(hash) = package.pin.hash() {
            add(Entry::Pinned(package), store::pinned_name(package.name(), &package.release()), hash);
        }
    }
    for entry in lock.classic.iter().filter(|entry| !entry.is_placeholder()) {
        add(Entry::Classic(entry), entry.store_name(), entry.hash);
    }
    wanted
}

fn fetch(workspace: &Workspace, sources: &Sources, entry: &Entry) -> Result<Node> {
    match entry {
        Entry::Pinned(package) => {
            workspace.report.working_on(package.name());
            sources
                .tree(&package.pin)
                .map_err(|error| replace::suggest_if_lost(error, package.name()).about(package))
        }
        Entry::Classic(entry) => {
            workspace.report.working_on(&entry.want.name);
            classic::tree(sources, entry).map_err(|error| error.about(&entry.exact))
        }
    }
}
