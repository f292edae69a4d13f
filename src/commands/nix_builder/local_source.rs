//! A local file, folder or repository that Nix has copied from `src` into the store.

use crate::{
    bower::pin::Pin,
    error::Result,
    git, lock,
    source::{
        kind::{self, FetchContext, Source},
        local::Local,
    },
    tree::{Folder, Node, disk, nar},
};
use serde::Deserialize;
use std::{collections::BTreeMap, env, path::PathBuf};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum LocalSource {
    Whole(PathBuf),
    /// A folder behind a link, which Nix can only copy entry by entry.
    Entries(BTreeMap<String, PathBuf>),
}

impl LocalSource {
    /// The files as they are in the store.
    pub fn read_unchecked(&self) -> Result<Node> {
        match self {
            Self::Whole(path) => disk::read(path),
            Self::Entries(entries) => {
                let mut folder = Folder::new();
                for (name, path) in entries {
                    folder.insert(name.into(), disk::read(path)?);
                }
                Ok(Node::Folder(folder))
            }
        }
    }

    /// The upstream tree of `pin`, checked against its hash.
    pub fn read(&self, pin: &Pin) -> Result<Node> {
        let scratch = env::temp_dir();
        let tree = match (self, pin) {
            (Self::Entries(_), _) | (_, Pin::Folder(_)) => return self.read_unchecked(),
            (Self::Whole(path), Pin::Git(revision, _)) => {
                Node::Folder(git::read_local(path, &revision.rev, &scratch)?.files)
            }
            (Self::Whole(path), _) => {
                let file = Local {
                    written: pin.place(),
                    path,
                    locked: pin.packing(),
                };
                file.fetch(&FetchContext::plain(&scratch))?.tree
            }
        };
        with_locked_hash(tree, pin)
    }
}

fn with_locked_hash(mut tree: Node, pin: &Pin) -> Result<Node> {
    let Err(mismatch) = kind::check_hash(pin, nar::hash(&tree)?) else {
        return Ok(tree);
    };
    // A file that Nix read through a link has lost its mode, so try it as an executable too.
    if let Node::File(file) = &mut tree {
        file.executable = true;
    }
    if pin.hash() == Some(nar::hash(&tree)?) {
        Ok(tree)
    } else {
        Err(mismatch.hint(lock::REGENERATE))
    }
}
