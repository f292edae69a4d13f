//! The cache on disk.
//!
//! It holds *facts*, which are JSON values stored under a key, and *trees*, which are NAR files
//! stored under their hash. Every entry is checked when it is read, so a damaged entry is just a
//! miss. Every entry appears by a rename, so any number of runs can share the folder without a lock.

use crate::{
    error::{IoContext, Result},
    files::{atomic, paths},
    tree::{NarHash, Node, nar},
};
use data_encoding::HEXLOWER;
use serde::{Serialize, de::DeserializeOwned};
use sha2::{Digest, Sha256};
use std::{
    env, fs,
    io::{self, Write},
    path::{Path, PathBuf},
    sync::{Arc, OnceLock},
    time::Duration,
};
use tempfile::{NamedTempFile, TempDir};

/// The folder that holds the entries. Change its name whenever the meaning of an entry changes.
const LAYOUT: &str = "v1";
/// A scratch folder of this age was left behind by a run that was killed.
const ABANDONED_AFTER: Duration = Duration::from_secs(24 * 60 * 60);
/// The length of a SHA-256 digest in hexadecimal.
const DIGEST_LENGTH: usize = 64;

/// Clones share one temporary folder. So when the user's cache cannot be written, what one step of a
/// run has downloaded is still there for the next step.
#[derive(Clone)]
pub struct Cache {
    /// The folder that outlives this run, or `None` for a cache that lasts one run.
    persistent_root: Option<PathBuf>,
    writable: Arc<OnceLock<Result<WritableFolder>>>,
}

/// Where this run writes: the persistent folder if it is writable, and otherwise a temporary one.
struct WritableFolder {
    root: PathBuf,
    scratch: TempDir,
}

/// The user's cache folder for bower2nix.
pub fn user_folder() -> Option<PathBuf> {
    paths::user_folder("XDG_CACHE_HOME", ".cache")
}

/// Removes the cache's entries from `folder`, and the folders that become empty. A wrongly set
/// variable could make `folder` a place with other files, so those are left alone. Returns whether
/// there are any.
pub fn clean(folder: &Path) -> Result<bool> {
    let root = folder.join(LAYOUT);
    // Each `remove_dir` fails if the folder is not empty, which is what we want.
    for name in ["facts", "trees", "tmp"] {
        let subfolder = root.join(name);
        remove_entries(&subfolder)?;
        let _ = fs::remove_dir(subfolder);
    }
    let _ = fs::remove_dir(root);
    let _ = fs::remove_dir(folder);
    Ok(fs::read_dir(folder).is_ok_and(|mut remaining| remaining.next().is_some()))
}

fn remove_entries(folder: &Path) -> Result<()> {
    let Ok(entries) = fs::read_dir(folder) else {
        return Ok(());
    };
    for entry in entries.flatten() {
        let path = entry.path();
        let name = entry.file_name().to_string_lossy().into_owned();
        if is_scratch_name(&name) && entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            fs::remove_dir_all(&path).cannot("remove", &path)?;
        } else if is_entry_name(&name) && !path.is_dir() {
            fs::remove_file(&path).cannot("remove", &path)?;
        }
    }
    Ok(())
}

fn is_entry_name(name: &str) -> bool {
    let digest = name.strip_suffix(".nar").unwrap_or(name);
    digest.len() == DIGEST_LENGTH && digest.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// Whether `name` has the form that the `tempfile` crate gives a folder.
fn is_scratch_name(name: &str) -> bool {
    name.strip_prefix(".tmp")
        .is_some_and(|random| random.len() == 6)
}

impl Cache {
    /// Nothing is created on disk until something is written.
    pub fn new(folder: Option<PathBuf>) -> Self {
        Self {
            persistent_root: folder.map(|folder| folder.join(LAYOUT)),
            writable: Arc::default(),
        }
    }

    /// The folder for this run's temporary files. It is on the cache's disk, because `/tmp` may be
    /// in memory.
    pub fn scratch(&self) -> Result<&Path> {
        Ok(self.writable()?.scratch.path())
    }

    /// A new, empty folder inside [`Self::scratch`].
    pub fn scratch_folder(&self) -> Result<TempDir> {
        let scratch = self.scratch()?;
        TempDir::new_in(scratch).cannot("write to", scratch)
    }

    /// Reads a fact. Its file holds a checksum, followed by the JSON.
    pub fn get<T: DeserializeOwned>(&self, key: &[&str]) -> Option<T> {
        self.read_entry(&fact_path(key), |path| {
            let bytes = fs::read(path).ok()?;
            let (checksum, json) = bytes.split_at_checked(DIGEST_LENGTH)?;
            if checksum != digest(json).as_bytes() {
                return None;
            }
            serde_json::from_slice(json).ok()
        })
    }

    /// Stores a fact. A failure is ignored, because it only makes the next run slower.
    pub fn put(&self, key: &[&str], value: &impl Serialize) {
        let _ = self.try_put(key, value);
    }

    pub fn tree(&self, hash: NarHash) -> Option<Node> {
        self.read_entry(&tree_path(hash), |path| {
            let (tree, actual_hash) = nar::read(fs::File::open(path).ok()?).ok()?;
            (actual_hash == hash).then_some(tree)
        })
    }

    /// Hashes a tree, and stores it if the disk allows.
    pub fn put_tree(&self, tree: &Node) -> Result<NarHash> {
        self.try_put_tree(tree).or_else(|_| nar::hash(tree))
    }

    fn try_put(&self, key: &[&str], value: &impl Serialize) -> io::Result<()> {
        let folder = self.writable()?;
        let json = serde_json::to_vec(value)?;
        let mut file = NamedTempFile::new_in(&folder.scratch)?;
        file.write_all(&[digest(&json).as_bytes(), &json].concat())?;
        folder.publish(file, &fact_path(key))
    }

    fn try_put_tree(&self, tree: &Node) -> io::Result<NarHash> {
        let folder = self.writable()?;
        let mut file = NamedTempFile::new_in(&folder.scratch)?;
        let hash = nar::write(tree, file.as_file_mut())?;
        folder.publish(file, &tree_path(hash))?;
        Ok(hash)
    }

    /// Tries the persistent folder, and then the temporary one if this run had to write there.
    fn read_entry<T>(&self, relative: &Path, read: impl Fn(&Path) -> Option<T>) -> Option<T> {
        if let Some(root) = &self.persistent_root
            && let Some(value) = read(&root.join(relative))
        {
            return Some(value);
        }
        match self.writable.get() {
            Some(Ok(folder)) if Some(&folder.root) != self.persistent_root.as_ref() => {
                read(&folder.root.join(relative))
            }
            _ => None,
        }
    }

    fn writable(&self) -> Result<&WritableFolder> {
        let opened = self.writable.get_or_init(|| {
            if let Some(root) = &self.persistent_root
                && let Ok(folder) = WritableFolder::persistent(root)
            {
                return Ok(folder);
            }
            WritableFolder::temporary()
        });
        opened.as_ref().map_err(Clone::clone)
    }
}

impl WritableFolder {
    fn persistent(root: &Path) -> io::Result<Self> {
        let scratch_parent = root.join("tmp");
        fs::create_dir_all(&scratch_parent)?;
        for entry in fs::read_dir(&scratch_parent)?.flatten() {
            if is_abandoned_scratch(&entry) {
                // Ignore a failure, because another run may be removing the folder too.
                let _ = fs::remove_dir_all(entry.path());
            }
        }
        Ok(Self {
            root: root.to_owned(),
            scratch: TempDir::new_in(scratch_parent)?,
        })
    }

    fn temporary() -> Result<Self> {
        let scratch = TempDir::with_prefix("bower2nix-").cannot("write to", &env::temp_dir())?;
        Ok(Self {
            root: scratch.path().to_owned(),
            scratch,
        })
    }

    /// Renames a finished file to its place in the cache.
    fn publish(&self, file: NamedTempFile, relative: &Path) -> io::Result<()> {
        let path = self.root.join(relative);
        if let Err(refused) = file.persist(&path) {
            // Either the parent folder does not exist yet, or a folder is in the entry's place.
            let _ = fs::remove_dir_all(&path);
            fs::create_dir_all(atomic::parent(&path))?;
            refused.file.persist(&path)?;
        }
        Ok(())
    }
}

fn is_abandoned_scratch(entry: &fs::DirEntry) -> bool {
    let Ok(modified) = entry.metadata().and_then(|metadata| metadata.modified()) else {
        return false;
    };
    is_scratch_name(&entry.file_name().to_string_lossy())
        && modified.elapsed().is_ok_and(|age| age > ABANDONED_AFTER)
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
