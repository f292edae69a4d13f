//! Handles names that differ only in case, on a file system that cannot tell them apart.
//!
//! This is Nix's "case hack". In the store, Nix adds a suffix to each name that collides with an
//! earlier one, and it removes the suffixes when it hashes the tree.

use super::{Folder, Node, disk};
use crate::error::{IoContext, Result};
use std::{
    collections::{HashMap, HashSet},
    ffi::{OsStr, OsString},
    fs,
    os::unix::ffi::OsStrExt,
    path::Path,
};

const SUFFIX: &str = "~nix~case~hack~";

/// Writes a tree as Nix would write it into the store. Use this for a store path, for a part of
/// one, and for a folder that has to equal one.
pub fn write_for_store(node: &Node, path: &Path) -> Result<()> {
    if let Node::Folder(folder) = node
        && has_case_collisions(folder)
        && file_system_ignores_case(path)?
    {
        return disk::write(&Node::Folder(with_suffixes(folder)), path);
    }
    disk::write(node, path)
}

/// Reads a store path, and gives its entries their original names.
pub fn read_from_store(path: &Path) -> Result<Node> {
    disk::read(path).map(without_suffixes)
}

fn has_case_collisions(folder: &Folder) -> bool {
    let mut lowercase_names = HashSet::new();
    for (name, node) in folder {
        if !lowercase_names.insert(name.to_ascii_lowercase()) {
            return true;
        }
        if let Node::Folder(subfolder) = node
            && has_case_collisions(subfolder)
        {
            return true;
        }
    }
    false
}

/// Finds out by creating a folder at `path`, which must not exist yet, and removing it again.
fn file_system_ignores_case(path: &Path) -> Result<bool> {
    fs::create_dir(path).cannot("create", path)?;
    fs::write(path.join("a"), "").cannot("create", path)?;
    let ignores_case = path.join("A").exists();
    fs::remove_dir_all(path).cannot("remove", path)?;
    Ok(ignores_case)
}

fn with_suffixes(folder: &Folder) -> Folder {
    let mut counts_by_lowercase_name: HashMap<OsString, usize> = HashMap::new();
    let mut renamed = Folder::new();
    for (name, node) in folder {
        let earlier_count = counts_by_lowercase_name
            .entry(name.to_ascii_lowercase())
            .or_default();
        let mut stored_name = name.clone();
        if *earlier_count > 0 {
            stored_name.push(format!("{SUFFIX}{earlier_count}"));
        }
        *earlier_count += 1;

        let node = match node {
            Node::Folder(subfolder) => Node::Folder(with_suffixes(subfolder)),
            other => other.clone(),
        };
        renamed.insert(stored_name, node);
    }
    renamed
}

fn without_suffixes(node: Node) -> Node {
    let Node::Folder(folder) = node else {
        return node;
    };
    let stored_names: Vec<OsString> = folder.keys().cloned().collect();
    let mut restored = Folder::new();
    for (stored_name, node) in folder {
        // Without a collision, the suffix was part of the name upstream and is not Nix's.
        let name = match strip_suffix(&stored_name) {
            Some(name) if collides_with_any(name, &stored_names) => name.to_owned(),
            _ => stored_name,
        };
        restored.insert(name, without_suffixes(node));
    }
    Node::Folder(restored)
}

/// The part of `name` before Nix's suffix, or `None` if it has no such suffix.
fn strip_suffix(name: &OsStr) -> Option<&OsStr> {
    let bytes = name.as_bytes();
    let suffix_start = bytes
        .windows(SUFFIX.len())
        .position(|window| window == SUFFIX.as_bytes())?;
    Some(OsStr::from_bytes(&bytes[..suffix_start]))
}

fn collides_with_any(name: &OsStr, others: &[OsString]) -> bool {
    others
        .iter()
        .any(|other| other != name && other.eq_ignore_ascii_case(name))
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
        assert!(has_case_collisions(&files));

        // Let Nix unpack the tree as it would on a file system that ignores case.
        let scratch = tempfile::tempdir().unwrap();
        let archive = scratch.path().join("nar");
        let restored = scratch.path().join("restored");
        let tree = Node::Folder(files.clone());
        let original_hash = nar::write(&tree, fs::File::create(&archive).unwrap()).unwrap();
        output_of(
            Command::new("nix-store")
                .args(["--store", "dummy://"])
                .args(["--option", "use-case-hack", "true"])
                .arg("--restore")
                .arg(&restored)
                .stdin(fs::File::open(archive).unwrap()),
        );

        let hash_of = |node: Node| nar::hash(&node).unwrap();
        let hash_on_disk = hash_of(disk::read(&restored).unwrap());
        assert_ne!(hash_on_disk, original_hash);
        assert_eq!(hash_of(Node::Folder(with_suffixes(&files))), hash_on_disk);
        assert_eq!(hash_of(read_from_store(&restored).unwrap()), original_hash);
    }
}
