//! Names that differ only in case, on a file system that cannot tell them apart. Nix gives each
//! later one a suffix in the store, and takes it off when it hashes.

use super::{Folder, Node, disk};
use crate::error::{IoContext, Result};
use std::{
    collections::HashMap,
    ffi::{OsStr, OsString},
    fs,
    os::unix::ffi::OsStrExt,
    path::Path,
};

const SUFFIX: &str = "~nix~case~hack~";

/// Writes a tree that is to be a store path or a part of one, or is to equal that.
pub fn write_for_store(node: &Node, path: &Path) -> Result<()> {
    let Node::Folder(folder) = node else {
        return disk::write(node, path);
    };
    if has_twins(folder) && ignores_case(path)? {
        return disk::write(&Node::Folder(with_suffixes(folder)), path);
    }
    disk::write(node, path)
}

/// Reads a store path as the tree that it stands for.
pub fn read_from_store(path: &Path) -> Result<Node> {
    disk::read(path).map(without_suffixes)
}

fn has_twins(folder: &Folder) -> bool {
    let mut seen = std::collections::HashSet::new();
    !folder
        .keys()
        .all(|name| seen.insert(name.to_ascii_lowercase()))
        || folder
            .values()
            .any(|node| matches!(node, Node::Folder(inner) if has_twins(inner)))
}

/// Tries it out at `path`, which is ours to create.
fn ignores_case(path: &Path) -> Result<bool> {
    fs::create_dir(path)
        .and_then(|()| fs::write(path.join("a"), ""))
        .cannot("create", path)?;
    let ignores = path.join("A").exists();
    fs::remove_dir_all(path)
        .cannot("remove", path)
        .map(|()| ignores)
}

fn with_suffixes(folder: &Folder) -> Folder {
    let mut twins: HashMap<OsString, usize> = HashMap::new();
    let rename = |(name, node): (&OsString, &Node)| {
        let earlier = twins
            .entry(name.to_ascii_lowercase())
            .and_modify(|count| *count += 1)
            .or_default();
        let mut name = name.clone();
        if *earlier > 0 {
            name.push(format!("{SUFFIX}{earlier}"));
        }
        (
            name,
            if let Node::Folder(inner) = node {
                Node::Folder(with_suffixes(inner))
            } else {
                node.clone()
            },
        )
    };
    folder.iter().map(rename).collect()
}

fn without_suffixes(node: Node) -> Node {
    let Node::Folder(folder) = node else {
        return node;
    };
    let names: Vec<OsString> = folder.keys().cloned().collect();
    let restore = |(name, node): (OsString, Node)| {
        let bytes = name.as_bytes();
        let plain = bytes
            .windows(SUFFIX.len())
            .position(|window| window == SUFFIX.as_bytes())
            .map(|end| OsStr::from_bytes(&bytes[..end]));
        let is_twin = |plain: &&OsStr| {
            names
                .iter()
                .any(|other| other != plain && other.eq_ignore_ascii_case(plain))
        };
        (
            plain.filter(is_twin).unwrap_or(&name).to_owned(),
            without_suffixes(node),
        )
    };
    Node::Folder(folder.into_iter().map(restore).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        testing::output_of,
        tree::{File, nar},
    };
    use std::process::Command;

    #[test]
    #[ignore = "needs Nix"]
    fn the_suffixes_are_those_of_nix() {
        let mut files: Folder = ["ab", "Ab", "AB", "aB.js", "c"]
            .map(|name| (name.into(), Node::File(File::from_bytes(name.as_bytes()))))
            .into();
        files.insert("C".into(), Node::Folder(files.clone()));
        assert!(has_twins(&files));
        let (tree, folder) = (Node::Folder(files.clone()), tempfile::tempdir().unwrap());
        let (archive, restored) = (folder.path().join("nar"), folder.path().join("restored"));
        let hash = nar::write(&tree, fs::File::create(&archive).unwrap()).unwrap();
        let mut nix = Command::new("nix-store");
        nix.args([
            "--store",
            "dummy://",
            "--option",
            "use-case-hack",
            "true",
            "--restore",
        ])
        .arg(&restored);
        output_of(nix.stdin(fs::File::open(archive).unwrap()));
        let hash_of = |node: Result<Node>| nar::hash(&node.unwrap()).unwrap();
        assert_eq!(
            hash_of(Ok(Node::Folder(with_suffixes(&files)))),
            hash_of(disk::read(&restored))
        );
        assert_eq!(hash_of(read_from_store(&restored)), hash);
        assert_ne!(hash_of(disk::read(&restored)), hash);
    }
}
