//! Reads a git repository on this machine.

use super::{
    objects::{self, Checkout, TempRepository, libgit2_error},
    protocol,
};
use crate::{
    error::{Code, Error, IoContext, Result, error},
    files::paths,
    net::{process, wait::Waiter},
    refs::{Refs, Tag},
    store,
};
use git2::{Odb, Repository, StatusOptions};
use std::{
    fs,
    os::unix::ffi::OsStrExt,
    path::{Path, PathBuf},
};

/// The files of the commit `rev` in the repository at `path`.
pub fn read_local(path: &Path, rev: &str, scratch: &Path) -> Result<Checkout> {
    open_objects(path)
        .and_then(|repository| objects::read_commit(&repository, rev, scratch))
        .map_err(|error| error.about(path.display()))
}

/// A temporary repository that reads its objects from the repository at `path`, which must have the
/// commit `rev`.
pub fn borrow_commit(path: &Path, rev: &str, scratch: &Path) -> Result<TempRepository> {
    objects::find_commit(&open_objects(path)?, rev).map_err(|error| error.about(path.display()))?;
    let objects = match objects_folder(path) {
        Some(folder) => paths::real(&folder),
        None => open(path)?.commondir().join("objects"),
    };
    let borrower = TempRepository::create(scratch)?;
    // Both git and libgit2 read this file when they first look for an object.
    let alternates = borrower.path().join("objects/info/alternates");
    fs::write(&alternates, objects.as_os_str().as_bytes()).cannot("write", &alternates)?;
    Ok(borrower)
}

/// Opens only a repository's objects, if it can. libgit2 refuses to open a whole repository that
/// belongs to another user, and every repository in the Nix store does.
pub fn open_objects(path: &Path) -> Result<Repository> {
    if has_config_value(path, "sha256") {
        return Err(protocol::sha256_refused());
    }
    let Some(folder) = objects_folder(path) else {
        return open(path);
    };
    let database = Odb::new().map_err(libgit2_error)?;
    database
        .add_disk_alternate(&folder.to_string_lossy())
        .map_err(libgit2_error)?;
    Repository::from_odb(database).map_err(libgit2_error)
}

fn objects_folder(path: &Path) -> Option<PathBuf> {
    for name in [".git/objects", "objects"] {
        let folder = path.join(name);
        if folder.is_dir() {
            return Some(folder);
        }
    }
    // Our Nix library copies only the objects folder into the store.
    path.starts_with(store::folder()).then(|| path.to_owned())
}

/// Lists the refs with libgit2, or with the `git` program if libgit2 cannot read them.
pub fn refs(path: &Path, waiter: &Waiter) -> Result<Refs> {
    if has_config_value(path, "sha256") {
        return Err(protocol::sha256_refused().about(path.display()));
    }
    let library_error = match refs_with_libgit2(path) {
        Ok(refs) => return Ok(refs),
        Err(error) => error,
    };
    let mut git = process::git();
    git.args(["ls-remote", "--symref", "--"])
        .arg(paths::absolute(path));
    if let Ok(output) = process::output(&mut git, b"", waiter) {
        return protocol::read_ls_remote(&output);
    }
    if has_config_value(path, "reftable") {
        let error = error!(
            Unsupported,
            "{} keeps its refs in a reftable",
            path.display()
        );
        return Err(error.hint("install git 2.45 or later"));
    }
    Err(library_error)
}

fn refs_with_libgit2(path: &Path) -> Result<Refs> {
    let repository = open(path)?;
    let mut refs = Refs::default();
    for reference in repository.references().map_err(libgit2_error)?.flatten() {
        let name = String::from_utf8_lossy(reference.name_bytes());
        let Some(id) = reference.target() else {
            continue;
        };
        let Ok(commit) = objects::find_commit(&repository, &id.to_string()) else {
            continue;
        };
        if let Some(branch) = name.strip_prefix("refs/heads/") {
            refs.branches.insert(branch.to_owned(), id.to_string());
        } else if let Some(tag_name) = name.strip_prefix("refs/tags/") {
            let is_annotated = id != commit.id;
            let tag = Tag {
                rev: commit.id.to_string(),
                object: is_annotated.then(|| id.to_string()),
            };
            refs.tags.insert(tag_name.to_owned(), tag);
        }
    }
    if let Ok(head) = repository.head() {
        let name = String::from_utf8_lossy(head.name_bytes());
        refs.default_branch = name.strip_prefix("refs/heads/").map(str::to_owned);
    }
    Ok(refs)
}

/// Whether any setting in the repository's `config` file has this value. This detects extensions
/// that libgit2 cannot read, such as `objectFormat = sha256`.
fn has_config_value(path: &Path, value: &str) -> bool {
    let config = fs::read_to_string(path.join(".git/config"))
        .or_else(|_| fs::read_to_string(path.join("config")))
        .unwrap_or_default();
    let mut settings = config.lines().filter_map(|line| line.split_once('='));
    settings.any(|(_name, found)| found.trim() == value)
}

/// The paths in a working tree that no commit contains, but that Bower would copy: ignored files
/// and checked-out submodules. The path of a folder ends in a slash.
pub fn paths_outside_commits(path: &Path) -> Vec<String> {
    let Ok(repository) = Repository::open(path) else {
        return Vec::new();
    };
    let mut options = StatusOptions::new();
    options
        .include_ignored(true)
        .include_untracked(true)
        .recurse_untracked_dirs(true)
        .exclude_submodules(true);
    let mut found = Vec::new();
    if let Ok(statuses) = repository.statuses(Some(&mut options)) {
        for entry in statuses.iter().filter(|entry| entry.status().is_ignored()) {
            found.push(String::from_utf8_lossy(entry.path_bytes()).into_owned());
        }
    }
    for submodule in repository.submodules().unwrap_or_default() {
        if path.join(submodule.path()).join(".git").exists() {
            found.push(format!("{}/", submodule.path().display()));
        }
    }
    found
}

fn open(path: &Path) -> Result<Repository> {
    Repository::open(path).map_err(|cause| {
        // A folder that is there must not be reported as a source that is gone.
        let code = if path.exists() {
            Code::Invalid
        } else {
            Code::NotFound
        };
        let (path, reason) = (path.display(), cause.message());
        Error::new(code, format!("cannot open the repository {path}: {reason}"))
    })
}
