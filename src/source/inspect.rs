//! Reads what the lock needs from a fetched tree, and warns about things that may surprise the user.

use super::{kind::Fetched, packing};
use crate::{
    bower::{glob::Glob, ignore, installed::Contents, manifest::Dependencies, pin::Pin, range},
    error::Result,
    files::sniff,
    text,
    tree::{self, Folder, Node},
};
use serde::{Deserialize, Serialize};

/// Everything that resolving needs to know about a fetched package. The cache stores these facts,
/// so that a later run does not have to open the tree.
#[derive(Clone, Serialize, Deserialize)]
pub struct PackageFacts {
    pub pin: Pin,
    /// The `version` in the package's manifest, if it is a valid version.
    pub declared_version: Option<String>,
    pub dependencies: Dependencies,
    pub warnings: Vec<String>,
}

pub fn inspect(fetched: Fetched, name: &str) -> Result<PackageFacts> {
    let Fetched { tree, pin } = fetched;
    let mut contents = Contents::of(tree, &pin, name)?;
    let mut warnings = Vec::new();
    warnings.extend(export_subst_warning(&pin, &mut contents.files));
    warnings.extend(left_packed_warning(&pin, &contents.files));

    // The remaining warnings are only about files that will be installed.
    contents.remove_ignored()?;
    warnings.extend(lfs_warning(&pin, &contents.files));
    for main in &contents.manifest.main {
        if !main_file_exists(&contents.files, main) {
            warnings.push(format!("its main file {main} does not exist"));
        }
    }

    let version_field = contents.manifest.json.get("version");
    let version = version_field.and_then(|field| range::parse_version(field.as_str()?));
    Ok(PackageFacts {
        pin,
        declared_version: version.map(|version| version.to_string()),
        dependencies: contents.manifest.dependencies,
        warnings,
    })
}

fn export_subst_warning(pin: &Pin, files: &mut Folder) -> Option<String> {
    if !matches!(pin, Pin::Github(..)) {
        return None;
    }
    let mut is_used = false;
    tree::for_each_file(files, &mut |name, file| {
        if name == ".gitattributes"
            && let Ok(bytes) = file.read_small()
        {
            is_used |= String::from_utf8_lossy(&bytes)
                .lines()
                .any(sets_export_subst);
        }
    });
    let warning = "the repository uses export-subst, so GitHub's archive of this commit, and \
                   its hash, can change";
    is_used.then(|| warning.to_owned())
}

/// A line of `.gitattributes` is a pattern followed by attributes.
fn sets_export_subst(line: &str) -> bool {
    let mut attributes = line.split_whitespace().skip(1);
    !line.starts_with('#') && attributes.any(|attribute| attribute == "export-subst")
}

/// Warns about a single file that looks like an archive, but that was not unpacked.
fn left_packed_warning(pin: &Pin, files: &Folder) -> Option<String> {
    let name = pin.packing()?.file()?;
    let Some(Node::File(file)) = files.values().next() else {
        return None;
    };
    let (start, _) = sniff::peek(file.open().ok()?).ok()?;
    let description = match sniff::packed_as(&start) {
        Some(kind) => format!("a {kind} file"),
        None if packing::format_of(name, None).is_some() => "named as an archive".to_owned(),
        None => return None,
    };
    Some(format!(
        "the source is {description} and is not unpacked, because Bower does not unpack a file \
         with this name or Content-Type"
    ))
}

fn lfs_warning(pin: &Pin, files: &Folder) -> Option<String> {
    if !pin.is_repository() {
        return None;
    }
    let mut pointers = tree::file_paths(files);
    pointers.retain(|path| is_lfs_pointer(files, path));
    if pointers.is_empty() {
        return None;
    }
    Some(format!(
        "these files are only Git LFS pointers, without their real content: {}",
        text::some_of(&pointers)
    ))
}

fn is_lfs_pointer(files: &Folder, path: &str) -> bool {
    const FIRST_LINE: &[u8] = b"version https://git-lfs.github.com/spec/";
    let Some(Node::File(file)) = tree::find(files, path) else {
        return false;
    };
    // A pointer holds a version, a hash and a size, so files of other sizes need not be read.
    (120..400).contains(&file.size)
        && file
            .read_small()
            .is_ok_and(|bytes| bytes.starts_with(FIRST_LINE))
}

/// Whether `main`, which is a path or a glob, matches anything in the package.
fn main_file_exists(files: &Folder, main: &str) -> bool {
    let path = ignore::normalise(main);
    if path.is_empty() || tree::find(files, &path).is_some() {
        return true;
    }
    let Ok(glob) = Glob::parse(&path) else {
        return false;
    };
    tree::file_paths(files)
        .iter()
        .any(|file| glob.matches(file))
}
