//! A local file, folder or repository that Nix has copied from `src` into the store.

use crate::{
    bower::pin::Pin,
    error::{Result, error},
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

    /// Reads a local folder, which must have files. A flake's source has an empty folder, or
    /// nothing, in the place of a git submodule.
    fn read_folder(&self, written: &str) -> Result<Node> {
        let no_files = || {
            error!(
                NoCache,
                "the folder {written} is empty or absent in `src`; if it is a git submodule, check \
                 it out with `git submodule update --init`, and build a flake with `?submodules=1`"
            )
        };
        if matches!(self, Self::Whole(path) if !path.exists()) {
            return Err(no_files());
        }
        match self.read_unchecked()? {
            Node::Folder(files) if files.is_empty() => Err(no_files()),
            tree => Ok(tree),
        }
    }

    /// The upstream tree of `pin`, checked against its hash.
    pub fn read(&self, pin: &Pin) -> Result<Node> {
        let scratch = env::temp_dir();
        let tree = match (self, pin) {
            (_, Pin::Folder(written)) => return self.read_folder(written),
            (Self::Entries(_), _) => return self.read_unchecked(),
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
