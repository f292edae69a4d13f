//! The cache on disk. Every entry is checked when read and appears by a rename, so that a damaged
//! one is only a miss, and any number of runs can share the folder without a lock.

use crate::{
    error::{IoContext, Result},
    files::paths,
    tree::{NarHash, Node, nar},
};
use data_encoding::HEXLOWER;
use serde::{Serialize, de::DeserializeOwned};
use sha2::{Digest, Sha256};
use std::{
    env, fs,
    io::{self, Write},
    path::{Path, PathBuf},
    sync::OnceLock,
    time::Duration,
};
use tempfile::{NamedTempFile, TempDir};

/// Changed whenever the meaning of an entry changes.
const LAYOUT: &str = "v1";
const ABANDONED_AFTER: Duration = Duration::from_secs(24 * 60 * 60);

pub struct Cache {
    /// `None` for a cache that lasts one run.
    kept: Option<PathBuf>,
    writable: OnceLock<Result<Writable>>,
}

struct Writable {
    root: PathBuf,
    scratch: TempDir,
}

pub fn user_folder() -> Option<PathBuf> {
    paths::user_folder("XDG_CACHE_HOME", ".cache")
}

/// Removes the entries of the cache in `folder`, and the folders that this empties. The variable
/// that names it may lead to other things as well, so the result is whether any are left.
pub fn clean(folder: &Path) -> Result<bool> {
    let root = folder.join(LAYOUT);
    for part in ["facts", "trees", "tmp"].map(|name| root.join(name)) {
        for entry in fs::read_dir(&part).into_iter().flatten().flatten() {
            let (path, name) = (
                entry.path(),
                entry.file_name().to_string_lossy().into_owned(),
            );
            if is_scratch(&name) && entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                fs::remove_dir_all(&path).cannot("remove", &path)?;
            } else if is_entry(&name) && !path.is_dir() {
                fs::remove_file(&path).cannot("remove", &path)?;
            }
        }
        // This and the next fail where something else is in the folder.
        let _ = fs::remove_dir(part);
    }
    let _ = fs::remove_dir(root);
    let _ = fs::remove_dir(folder);
    Ok(fs::read_dir(folder).is_ok_and(|mut left| left.next().is_some()))
}

fn is_entry(name: &str) -> bool {
    let digest = name.strip_suffix(".nar").unwrap_or(name);
    digest.len() == 64 && digest.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// As `tempfile` names a folder.
fn is_scratch(name: &str) -> bool {
    name.strip_prefix(".tmp")
        .is_some_and(|random| random.len() == 6)
}

impl Cache {
    /// Nothing is created until something is written.
    pub fn new(folder: Option<PathBuf>) -> Self {
        Self {
            kept: folder.map(|folder| folder.join(LAYOUT)),
            writable: OnceLock::new(),
        }
    }

    /// A folder for this run's temporary files, on the cache's disk because `/tmp` may be memory.
    pub fn scratch(&self) -> Result<&Path> {
        Ok(self.writable()?.scratch.path())
    }

    pub fn scratch_folder(&self) -> Result<TempDir> {
        let scratch = self.scratch()?;
        TempDir::new_in(scratch).cannot("write to", scratch)
    }

    pub fn get<T: DeserializeOwned>(&self, key: &[&str]) -> Option<T> {
        self.find(&fact_path(key), |path| {
            let bytes = fs::read(path).ok()?;
            let (checksum, json) = bytes.split_at_checked(64)?;
            (checksum == digest(json).as_bytes()).then(|| serde_json::from_slice(json).ok())?
        })
    }

    /// A cache that cannot take an entry only makes the next run slower.
    pub fn put(&self, key: &[&str], value: &impl Serialize) {
        let _ = self.store(|file| {
            let json = serde_json::to_vec(value)?;
            file.write_all(&[digest(&json).as_bytes(), &json].concat())?;
            Ok((fact_path(key), ()))
        });
    }

    pub fn tree(&self, hash: NarHash) -> Option<Node> {
        self.find(&tree_path(hash), |path| {
            let (tree, found) = nar::read(fs::File::open(path).ok()?).ok()?;
            (found == hash).then_some(tree)
        })
    }

    /// Hashes a tree, and keeps it if there is room.
    pub fn put_tree(&self, tree: &Node) -> Result<NarHash> {
        let stored = self.store(|file| nar::write(tree, file).map(|hash| (tree_path(hash), hash)));
        stored.or_else(|_| nar::hash(tree))
    }

    fn find<T>(&self, relative: &Path, read: impl Fn(&Path) -> Option<T>) -> Option<T> {
        let fallback = self
            .writable
            .get()
            .and_then(|writable| writable.as_ref().ok())
            .map(|writable| &writable.root);
        let mut roots = self
            .kept
            .iter()
            .chain(fallback.filter(|root| Some(*root) != self.kept.as_ref()));
        roots.find_map(|root| read(&root.join(relative)))
    }

    fn store<T>(
        &self,
        fill: impl FnOnce(&mut fs::File) -> io::Result<(PathBuf, T)>,
    ) -> io::Result<T> {
        let writable = self.writable()?;
        let mut staged = NamedTempFile::new_in(&writable.scratch)?;
        let (relative, value) = fill(staged.as_file_mut())?;
        let path = writable.root.join(relative);
        if let Err(refused) = staged.persist(&path) {
            // The folder is not there yet, or damage has put a folder in the entry's place.
            let _ = fs::remove_dir_all(&path);
            fs::create_dir_all(crate::files::atomic::parent(&path))?;
            refused.file.persist(&path)?;
        }
        Ok(value)
    }

    fn writable(&self) -> Result<&Writable> {
        let open = || {
            if let Some(Ok(writable)) = self.kept.as_deref().map(open_kept) {
                return Ok(writable);
            }
            let scratch =
                TempDir::with_prefix("bower2nix-").cannot("write to", &env::temp_dir())?;
            Ok(Writable {
                root: scratch.path().to_owned(),
                scratch,
            })
        };
        self.writable
            .get_or_init(open)
            .as_ref()
            .map_err(Clone::clone)
    }
}

fn open_kept(root: &Path) -> io::Result<Writable> {
    let runs = root.join("tmp");
    fs::create_dir_all(&runs)?;
    for entry in fs::read_dir(&runs)?.flatten() {
        let age = entry
            .metadata()
            .and_then(|metadata| metadata.modified())
            .ok()
            .and_then(|time| time.elapsed().ok());
        if age.is_some_and(|age| age > ABANDONED_AFTER)
            && is_scratch(&entry.file_name().to_string_lossy())
        {
            // Left by a run that was killed. Another run may be removing it too.
            let _ = fs::remove_dir_all(entry.path());
        }
    }
    Ok(Writable {
        root: root.to_owned(),
        scratch: TempDir::new_in(runs)?,
    })
}

fn digest(bytes: &[u8]) -> String {
    HEXLOWER.encode(&Sha256::digest(bytes))
}

fn fact_path(key: &[&str]) -> PathBuf {
    Path::new("facts").join(digest(key.join("\0").as_bytes()))
}

fn tree_path(hash: NarHash) -> PathBuf {
    Path::new("trees").join(hash.to_hex() + ".nar")
}
