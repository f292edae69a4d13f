//! The builder of `buildBowerComponents`: links sources from the store into a components folder.

use super::{local_source::LocalSource, variables::path_in_variable};
use crate::{
    bower::{
        installed::Prepared,
        manifest::{ProjectManifest, Scope},
        package::Package,
    },
    classic,
    error::{Code, IoContext, Result, error},
    files::atomic,
    limits,
    link::{Linker, Override, TreeProvider},
    lock::{self, Call, ClassicEntry, Document, LockedPatch},
    parallel,
    patch::Patch,
    text,
    tree::{Node, case},
};
use serde::Deserialize;
use std::{
    collections::{BTreeMap, HashMap},
    fs,
    path::{Path, PathBuf},
};

const MOST_THREADS: usize = 16;

#[derive(Deserialize)]
pub struct LinkRequest {
    lock: Document,
    /// One for each entry of the lock, in the same order.
    sources: Vec<GivenSource>,
    /// The places where the manifest may be. The first that exists is used.
    manifests: Vec<PathBuf>,
    production: bool,
    overrides: BTreeMap<String, Override>,
    patches: BTreeMap<String, GivenPatch>,
}

/// What Nix passes for one patch. A part that `src` lacks is `None`.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct GivenPatch {
    file: Option<PathBuf>,
    whole_files: Option<LocalSource>,
}

impl GivenPatch {
    fn read(&self, locked: &LockedPatch) -> Result<Patch> {
        let text = self
            .file
            .as_deref()
            .map(Patch::read_file)
            .transpose()?
            .flatten();
        let text = text.ok_or_else(|| error!(NoFile, "the patch is missing from `src`"))?;
        locked.check(&text)?;
        Patch::load(text, |stored_as| match &self.whole_files {
            Some(LocalSource::Whole(folder)) => Patch::read_file(&folder.join(stored_as)),
            Some(LocalSource::Entries(entries)) => entries
                .get(stored_as)
                .map_or(Ok(None), |file| Patch::read_file(file)),
            None => Ok(None),
        })
    }
}

/// What Nix passes for one entry.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum GivenSource {
    /// The output of `fetchbower`, whose hash Nix has checked.
    Fetched(PathBuf),
    InSrc(LocalSource),
    /// The reason why there is no source.
    Missing(String),
}

impl LinkRequest {
    pub fn run(self, components: &Path) -> Result<()> {
        let keys = self.lock.entries.iter().map(EntryKey::of);
        let trees = StoreTrees {
            sources: keys.zip(self.sources).collect(),
            patches: self.patches,
        };
        let lock_bytes = text::read_bytes(&path_in_variable("lockTextPath")?, limits::LOCK_BYTES)?;
        let lock = self
            .lock
            .into_lock(&text::decode(&lock_bytes))
            .map_err(|error| error.about(lock::FILE_NAME))?;
        let manifest = read_manifest(&self.manifests)?;
        let scope = if self.production {
            Scope::Production
        } else {
            Scope::All
        };

        let linker = Linker::new(&lock, &trees, parallel::cores().min(MOST_THREADS))
            .with_overrides(self.overrides);
        let plan = linker.plan(&manifest, scope)?;
        fs::create_dir_all(components).cannot("create", atomic::parent(components))?;
        linker.write(&plan, components)?;
        Ok(())
    }
}

fn read_manifest(places: &[PathBuf]) -> Result<ProjectManifest> {
    match places.iter().find(|path| path.exists()).or(places.first()) {
        Some(path) => ProjectManifest::read(path),
        None => Err(error!(NoFile, "`src` has no bower.json")),
    }
}

/// Identifies an entry. A name has only one pinned entry, but it can have several classic ones.
#[derive(PartialEq, Eq, Hash)]
enum EntryKey {
    Pinned {
        name: String,
    },
    Classic {
        name: String,
        version: String,
        target: String,
    },
}

impl EntryKey {
    fn of(call: &Call) -> Self {
        let name = call.name.trim().to_owned();
        if call.is_classic() {
            Self::Classic {
                name,
                version: call.version.clone(),
                target: call.target.clone(),
            }
        } else {
            Self::Pinned { name }
        }
    }
}

struct StoreTrees {
    sources: HashMap<EntryKey, GivenSource>,
    patches: BTreeMap<String, GivenPatch>,
}

impl StoreTrees {
    fn read(
        &self,
        key: &EntryKey,
        read_local: impl FnOnce(&LocalSource) -> Result<Node>,
    ) -> Result<Node> {
        match self.sources.get(key) {
            Some(GivenSource::Fetched(path)) => case::read_from_store(path),
            Some(GivenSource::InSrc(local)) => read_local(local),
            Some(GivenSource::Missing(reason)) => Err(error!(NoCache, "{reason}")),
            None => Err(error!(
                NoCache,
                "the Nix library passed no source for this package"
            )),
        }
    }
}

impl TreeProvider for StoreTrees {
    fn pinned(&self, package: &Package) -> Result<Node> {
        let key = EntryKey::Pinned {
            name: package.name().to_owned(),
        };
        self.read(&key, |local| local.read(&package.pin))
    }

    fn patch(&self, name: &str, locked: &LockedPatch) -> Result<Patch> {
        let given = self
            .patches
            .get(name)
            .ok_or_else(|| error!(NoCache, "the Nix library passed no patch for this package"))?;
        given.read(locked).map_err(|error| match error.code {
            Code::NoFile => error.about(&locked.path).hint(
                "a flake sees only the files that git tracks, so `git add` the patch and its files",
            ),
            _ => error.about(&locked.path),
        })
    }

    fn classic(&self, entry: &ClassicEntry) -> Result<Option<Prepared>> {
        let key = EntryKey::Classic {
            name: entry.name().to_owned(),
            version: entry.exact.written.clone(),
            target: entry.want.written.clone(),
        };
        let cache = self.read(&key, |_| {
            Err(error!(NoCache, "a classic entry has no local source"))
        })?;
        classic::package_in(cache)
    }
}
