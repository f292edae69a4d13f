//! The ledger records which packages `install` has put in a components folder. It shows which
//! packages have been edited since, and in a folder that is shared, whose they are.
//!
//! The ledger is kept in the user's state folder, so that the components folder holds exactly what
//! Bower would write. Without a ledger, `install` removes nothing from a shared folder unless the
//! user passes `--prune`.

use crate::{
    files::{atomic, paths},
    tree::NarHash,
};
use data_encoding::HEXLOWER;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    os::unix::ffi::OsStrExt,
    path::{Path, PathBuf},
};

/// The packages that `install` has written to one components folder.
#[derive(Default, Serialize, Deserialize)]
pub struct Ledger {
    pub packages: BTreeMap<String, LedgerEntry>,
}

/// The record of one installed package.
#[derive(Serialize, Deserialize)]
pub struct LedgerEntry {
    /// The hash of the package's folder as it was written. Another hash means that it has changed.
    pub hash: NarHash,
    /// The folders of the projects that want the package.
    pub projects: BTreeSet<PathBuf>,
}

impl Ledger {
    /// Reads the ledger of a components folder. A missing or damaged ledger counts as empty.
    pub fn load(components: &Path) -> Self {
        let Some(path) = ledger_path(components) else {
            return Self::default();
        };
        let Ok(bytes) = fs::read(path) else {
            return Self::default();
        };
        serde_json::from_slice(&bytes).unwrap_or_default()
    }

    /// Writes the ledger, and ignores any failure. Without the ledger the next run leaves more
    /// packages alone, which is safe.
    pub fn save(&self, components: &Path) {
        let Some(path) = ledger_path(components) else {
            return;
        };
        let Ok(bytes) = serde_json::to_vec(self) else {
            return;
        };
        if fs::read(&path).is_ok_and(|saved| saved == bytes) {
            return;
        }
        let _ = fs::create_dir_all(atomic::parent(&path));
        // A damaged ledger counts as empty, so it is not worth waiting for the disk as
        // `atomic::write` does. Runs that share a ledger take turns, since they share the folder.
        let _ = fs::write(&path, bytes);
    }
}

/// Each components folder has its own ledger file, named after a hash of the folder's path.
fn ledger_path(components: &Path) -> Option<PathBuf> {
    let state_folder = paths::user_folder("XDG_STATE_HOME", ".local/state")?;
    let path_digest = Sha256::digest(components.as_os_str().as_bytes());
    let file_name = HEXLOWER.encode(&path_digest);
    Some(state_folder.join("installed").join(file_name))
}
