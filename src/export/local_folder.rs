//! Packages that are folders in the project.
//!
//! The build copies such a folder as it is then. The export must still be the same for everyone who
//! has the same commit, so its data is worked out only from the files that git would commit.

use super::recipe::{self, Recipe};
use crate::{
    bower::{installed::META_FILE, manifest::Manifest, package::Package},
    error::Result,
    files::paths,
    tree::{self, Folder, Node},
};
use git2::{Index, Repository};
use std::{ffi::OsStr, path::Path};

/// Bower reads the first of these files that exists.
const MANIFEST_NAMES: [&str; 3] = ["bower.json", "component.json", META_FILE];

/// A file that decides which manifest a folder has.
pub struct ManifestCandidate {
    pub name: &'static str,
    /// `None` if there is no such file.
    pub bytes: Option<Vec<u8>>,
}

/// The folder's manifest, after each absent file that Bower would have preferred to it.
pub fn manifest_candidates(folder: &Node) -> Result<Vec<ManifestCandidate>> {
    let mut candidates = Vec::new();
    let Node::Folder(files) = folder else {
        return Ok(candidates);
    };
    for name in MANIFEST_NAMES {
        match tree::find(files, name) {
            Some(Node::File(file)) => {
                candidates.push(ManifestCandidate {
                    name,
                    bytes: Some(file.read_small()?),
                });
                break;
            }
            Some(_) => {}
            None => candidates.push(ManifestCandidate { name, bytes: None }),
        }
    }
    Ok(candidates)
}

/// The recipe for the folder at `path`, whose content is `files`.
pub fn recipe(package: &Package, path: &Path, mut files: Folder) -> Result<Recipe> {
    let name_patterns = name_patterns(&files, package.name())?;
    remove_what_git_ignores(path, &mut files);
    let mut recipe = Recipe::of(package, Node::Folder(files))?;
    recipe.drop.retain(|dropped| {
        let file_name = dropped.rsplit('/').next().unwrap_or(dropped);
        !recipe::ignores_folder(&name_patterns, file_name)
    });
    recipe.drop_named.extend(name_patterns);
    Ok(recipe)
}

/// The `ignore` patterns that mean the same to Bower and to `find -name`, such as `**/.*` and
/// `*.md`. The build applies these itself, so they also remove files that the data cannot list.
fn name_patterns(files: &Folder, package_name: &str) -> Result<Vec<String>> {
    // A file of further rules could bring back what a pattern removes, and so could a later `!`.
    let is_rules_file = |path: &String| path.rsplit('/').next() == Some(".ignore");
    if tree::file_paths(files).iter().any(is_rules_file) {
        return Ok(Vec::new());
    }
    let patterns = Manifest::find(files, package_name)?
        .ignore
        .unwrap_or_default();
    let is_simple =
        |character: char| character.is_ascii_alphanumeric() || "._-~*".contains(character);
    let mut simple_patterns = Vec::new();
    for pattern in patterns.iter().map(|pattern| pattern.trim()) {
        let name = pattern.strip_prefix("**/").unwrap_or(pattern);
        if pattern.starts_with('!') {
            simple_patterns.clear();
        } else if tree::is_plain_name(name.as_bytes()) && name.chars().all(is_simple) {
            simple_patterns.push(name.to_owned());
        }
    }
    Ok(simple_patterns)
}

/// Removes from `files` what a fresh clone would not have. Outside a repository nothing is removed.
fn remove_what_git_ignores(path: &Path, files: &mut Folder) {
    let path = paths::real(path);
    let Some(checkout) = GitWorkTree::around(&path) else {
        return;
    };
    let Some(top) = checkout.repository.workdir().map(paths::real) else {
        return;
    };
    let path_in_repository = paths::relative(&top, &path);
    // If git ignores the whole folder, another tool makes it, and all of its files count.
    if checkout.ignores(&path_in_repository) {
        return;
    }
    // The lock was made from the manifest, even if git ignores that file.
    let manifest = MANIFEST_NAMES
        .iter()
        .find_map(|name| files.remove_entry(OsStr::new(name)));
    checkout.remove_ignored(&path_in_repository, files);
    files.extend(manifest);
}

/// The working tree of a git repository. Its methods take paths from the top of that tree.
struct GitWorkTree {
    repository: Repository,
    index: Index,
}

impl GitWorkTree {
    fn around(path: &Path) -> Option<Self> {
        let repository = Repository::discover(path).ok()?;
        let index = repository.index().ok()?;
        Some(Self { repository, index })
    }

    fn remove_ignored(&self, path: &Path, files: &mut Folder) {
        files.retain(|name, node| {
            let child_path = path.join(name);
            if self.ignores(&child_path) {
                return false;
            }
            let Node::Folder(children) = node else {
                return true;
            };
            self.remove_ignored(&child_path, children);
            // Git does not commit an empty folder.
            !children.is_empty()
        });
    }

    /// An ignore rule has no effect on a file that git tracks, nor on the folders that hold one.
    fn ignores(&self, path: &Path) -> bool {
        let is_top = path.as_os_str().is_empty();
        if is_top || !self.repository.is_path_ignored(path).unwrap_or(false) {
            return false;
        }
        let is_tracked_file = self.index.get_path(path, 0).is_some();
        let mut as_folder = path.as_os_str().to_owned();
        as_folder.push("/");
        !is_tracked_file && self.index.find_prefix(as_folder).is_err()
    }
}
