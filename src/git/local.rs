//! A repository on this machine.

use super::{
    objects::{self, Checkout, failed},
    protocol,
};
use crate::{
    error::{Result, error},
    net::{process, wait::Waiter},
    refs::{Refs, Tag},
};
use git2::{Odb, Repository};
use std::{fs, path::Path};

/// Opens the objects alone, because libgit2 refuses a repository that another user owns, as
/// every one in the Nix store is.
pub fn open_objects(path: &Path) -> Result<Repository> {
    if has_extension(path, "sha256") {
        return Err(protocol::sha256_refused());
    }
    let found = [".git/objects", "objects"]
        .iter()
        .map(|objects| path.join(objects))
        .find(|objects| objects.is_dir());
    // Nix copies the objects alone.
    let Some(folder) = found.or_else(|| {
        path.starts_with(crate::store::folder())
            .then(|| path.to_owned())
    }) else {
        return open(path);
    };
    let objects = Odb::new().map_err(failed)?;
    objects
        .add_disk_alternate(&folder.to_string_lossy())
        .map_err(failed)?;
    Repository::from_odb(objects).map_err(failed)
}

pub fn read_local(path: &Path, rev: &str, scratch: &Path) -> Result<Checkout> {
    open_objects(path)
        .and_then(|repository| objects::read_commit(&repository, rev, scratch))
        .map_err(|error| error.about(path.display()))
}

pub fn refs(path: &Path, waiter: &Waiter) -> Result<Refs> {
    if has_extension(path, "sha256") {
        return Err(protocol::sha256_refused().about(path.display()));
    }
    open(path)
        .and_then(|repository| read_refs(&repository))
        .or_else(|error| {
            match process::output(
                process::git()
                    .args(["ls-remote", "--symref", "--"])
                    .arg(crate::files::paths::absolute(path)),
                b"",
                waiter,
            ) {
                Ok(listing) => protocol::read_listing(&listing),
                Err(_) if has_extension(path, "reftable") => Err(error!(
                    Unsupported,
                    "{} keeps its refs in a reftable",
                    path.display()
                )
                .hint("install git 2.45 or later")),
                Err(_) => Err(error),
            }
        })
}

fn read_refs(repository: &Repository) -> Result<Refs> {
    let mut refs = Refs::default();
    for reference in repository.references().map_err(failed)?.flatten() {
        let name = String::from_utf8_lossy(reference.name_bytes());
        let Some(id) = reference.target() else {
            continue;
        };
        let Ok(commit) = objects::find_commit(repository, &id.to_string()) else {
            continue;
        };
        if let Some(branch) = name.strip_prefix("refs/heads/") {
            refs.branches.insert(branch.to_owned(), id.to_string());
        } else if let Some(tag) = name.strip_prefix("refs/tags/") {
            let object = (id != commit.id).then(|| id.to_string());
            refs.tags.insert(
                tag.to_owned(),
                Tag {
                    rev: commit.id.to_string(),
                    object,
                },
            );
        }
    }
    let head = repository
        .head()
        .ok()
        .map(|head| String::from_utf8_lossy(head.name_bytes()).into_owned());
    refs.default_branch = head.and_then(|head| head.strip_prefix("refs/heads/").map(str::to_owned));
    Ok(refs)
}

/// Whether a setting of the repository, such as `objectFormat`, has this value.
fn has_extension(path: &Path, value: &str) -> bool {
    let config = [".git/config", "config"]
        .iter()
        .find_map(|name| fs::read_to_string(path.join(name)).ok());
    config.is_some_and(|text| {
        text.lines().any(|line| {
            line.split_once('=')
                .is_some_and(|(_, found)| found.trim() == value)
        })
    })
}

/// What lies in a working tree and in no commit, though Bower would copy it: what git ignores, and
/// the content of submodules. A folder ends in a slash.
pub fn beside_commits(path: &Path) -> Vec<String> {
    let Ok(repository) = Repository::open(path) else {
        return Vec::new();
    };
    let mut options = git2::StatusOptions::new();
    options
        .include_ignored(true)
        .include_untracked(true)
        .recurse_untracked_dirs(true)
        .exclude_submodules(true);
    let mut found = Vec::new();
    if let Ok(statuses) = repository.statuses(Some(&mut options)) {
        let ignored = statuses.iter().filter(|entry| entry.status().is_ignored());
        found.extend(ignored.map(|entry| String::from_utf8_lossy(entry.path_bytes()).into_owned()));
    }
    for module in repository.submodules().unwrap_or_default() {
        if path.join(module.path()).join(".git").exists() {
            found.push(format!("{}/", module.path().display()));
        }
    }
    found
}

fn open(path: &Path) -> Result<Repository> {
    Repository::open(path).map_err(|cause| {
        error!(
            NotFound,
            "cannot open the repository {}: {}",
            path.display(),
            cause.message()
        )
    })
}
