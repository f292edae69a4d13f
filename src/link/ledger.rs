//! What `install` has put in a components folder that others may share. It is kept in the user's
//! state folder, so that the tree stays Bower's. Without it, nothing there is removed.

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

#[derive(Default, Serialize, Deserialize)]
pub struct Ledger {
    pub packages: BTreeMap<String, Entry>,
}

#[derive(Serialize, Deserialize)]
pub struct Entry {
    /// Of the folder as it was written.
    pub hash: NarHash,
    /// The projects that want it.
    pub projects: BTreeSet<PathBuf>,
}

impl Ledger {
    pub fn load(components: &Path) -> Self {
        let bytes = file_for(components).and_then(|path| fs::read(path).ok());
        bytes
            .and_then(|bytes| serde_json::from_slice(&bytes).ok())
            .unwrap_or_default()
    }

    /// A ledger that cannot be saved only makes the next run more careful.
    pub fn save(&self, components: &Path) {
        if let (Some(path), Ok(bytes)) = (file_for(components), serde_json::to_vec(self)) {
            let _ = fs::create_dir_all(atomic::parent(&path));
            let _ = atomic::write(&path, &bytes);
        }
    }
}

fn file_for(components: &Path) -> Option<PathBuf> {
    let name = HEXLOWER.encode(&Sha256::digest(components.as_os_str().as_bytes()));
    Some(
        paths::user_folder("XDG_STATE_HOME", ".local/state")?
            .join("installed")
            .join(name),
    )
}
