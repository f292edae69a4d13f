//! Reads what the lock needs out of a fetched tree, and notes what will surprise its user.

use super::{kind::Fetched, packing};
use crate::{
    bower::{
        glob::Glob,
        ignore,
        installed::Contents,
        manifest::Dependencies,
        pin::{Packing, Pin},
        range,
    },
    error::Result,
    files::sniff,
    text,
    tree::{self, Folder, Node},
};
use serde::{Deserialize, Serialize};

/// All that is worth knowing of one fetch. The cache keeps it, so that a warm run opens no tree.
#[derive(Clone, Serialize, Deserialize)]
pub struct Facts {
    pub pin: Pin,
    /// As the manifest has it, if that is a version at all.
    pub declared_version: Option<String>,
    pub dependencies: Dependencies,
    pub warnings: Vec<String>,
}

pub fn inspect(Fetched { tree, pin }: Fetched, name: &str) -> Result<Facts> {
    let mut contents = Contents::of(tree, &pin, name)?;
    let mut warnings = Vec::new();
    if matches!(pin, Pin::Github(..)) && uses_export_subst(&mut contents.files) {
        warnings.push(
            "it uses export-subst, so GitHub's archive of this commit, and its hash, can change"
                .to_owned(),
        );
    }
    if let Some(kind) = pin
        .packing()
        .and_then(|packing| left_packed(packing, &contents.files))
    {
        warnings.push(format!(
            "it is {kind} and is not unpacked, as in Bower, because its name or Content-Type is not one that Bower unpacks"
        ));
    }
    contents.remove_ignored()?;
    let pointers = if pin.is_repository() {
        lfs_pointers(&contents.files)
    } else {
        Vec::new()
    };
    if !pointers.is_empty() {
        warnings.push(format!(
            "these are Git LFS pointers, and not the files that they stand for: {}",
            text::some_of(&pointers)
        ));
    }
    for main in contents
        .manifest
        .main
        .iter()
        .filter(|main| !exists(&contents.files, main))
    {
        warnings.push(format!("its main file {main} does not exist"));
    }
    let declared = contents
        .manifest
        .json
        .get("version")
        .and_then(|version| range::parse_version(version.as_str()?));
    Ok(Facts {
        pin,
        declared_version: declared.map(|version| version.to_string()),
        dependencies: contents.manifest.dependencies,
        warnings,
    })
}

fn left_packed(packing: &Packing, files: &Folder) -> Option<String> {
    let (name, Some(Node::File(file))) = (packing.file()?, files.values().next()) else {
        return None;
    };
    let (start, _) = sniff::peek(file.open().ok()?).ok()?;
    let by_content = sniff::packed_as(&start).map(|kind| format!("a {kind} file"));
    by_content.or_else(|| packing::format_of(name, None).map(|_| "named as an archive".to_owned()))
}

fn lfs_pointers(files: &Folder) -> Vec<String> {
    const START: &[u8] = b"version https://git-lfs.github.com/spec/";
    let is_pointer = |path: &String| match tree::find(files, path) {
        // A pointer is its version, a hash and a size, and seldom more.
        Some(Node::File(file)) if (120..400).contains(&file.size) => file
            .read_small()
            .is_ok_and(|bytes| bytes.starts_with(START)),
        _ => false,
    };
    tree::file_paths(files)
        .into_iter()
        .filter(is_pointer)
        .collect()
}

fn uses_export_subst(files: &mut Folder) -> bool {
    let mut found = false;
    tree::for_each_file(files, &mut |name, file| {
        let is_set = |line: &str| {
            !line.starts_with('#')
                && line
                    .split_whitespace()
                    .skip(1)
                    .any(|word| word == "export-subst")
        };
        found |= name == ".gitattributes"
            && file
                .read_small()
                .is_ok_and(|bytes| String::from_utf8_lossy(&bytes).lines().any(is_set));
    });
    found
}

fn exists(files: &Folder, main: &str) -> bool {
    let path = ignore::normalise(main);
    path.is_empty()
        || tree::find(files, &path).is_some()
        || Glob::parse(&path).is_ok_and(|glob| {
            tree::file_paths(files)
                .iter()
                .any(|file| glob.matches(file))
        })
}
