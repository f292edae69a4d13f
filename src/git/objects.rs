//! Git's object store, through libgit2.

use crate::{
    error::{Error, Result, error},
    limits,
    refs::{Refs, Tag},
    tree::{self, Builder, Folder},
};
use git2::{ErrorClass, ErrorCode, ObjectType, Odb, Repository, RepositoryInitOptions};
use std::{io::Write, path::Path};

const EXECUTABLE: i32 = 0o100_755;
const SYMLINK: i32 = 0o120_000;

/// The files of one commit.
pub struct Checkout {
    pub rev: String,
    pub files: Folder,
}

pub fn failed(cause: git2::Error) -> Error {
    match cause.class() {
        ErrorClass::Os | ErrorClass::Filesystem => error!(Io, "git: {}", cause.message()),
        _ => error!(InvalidReply, "git: {}", cause.message()),
    }
}

pub fn create(folder: &Path) -> Result<Repository> {
    Repository::init_opts(folder, RepositoryInitOptions::new().bare(true).external_template(false))
        .map_err(failed)
}

pub fn add_pack(
    repository: &Repository,
    fill: impl FnOnce(&mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()>,
) -> Result<()> {
    let objects = repository.odb().map_err(failed)?;
    let mut writer = objects.packwriter().map_err(failed)?;
    fill(&mut |bytes| writer.write_all(bytes).map_err(|_| failed(git2::Error::last_error(-1))))?;
    writer.commit().map(drop).map_err(failed)
}

/// The commit's tree as it is stored: no attributes are applied, and a submodule is an empty folder.
pub fn read_commit(repository: &Repository, rev: &str, scratch: &Path) -> Result<Checkout> {
    let commit = repository.find_object_by_prefix(rev, None).and_then(|object| object.peel_to_commit());
    let commit = commit.map_err(|cause| match cause.code() {
        ErrorCode::Ambiguous => error!(NoTarget, "more than one commit begins with {rev}"),
        _ => error!(NoTarget, "there is no commit {rev}"),
    })?;
    let objects = repository.odb().map_err(failed)?;
    let mut builder = Builder::new(scratch)?;
    let mut pending = vec![(Vec::new(), commit.tree_id())];
    while let Some((folder, id)) = pending.pop() {
        for entry in &repository.find_tree(id).map_err(failed)? {
            if !tree::is_plain_name(entry.name_bytes()) {
                let name = String::from_utf8_lossy(entry.name_bytes());
                return Err(error!(Unsafe, "the path `{name}` leads outside the package"));
            }
            let path = [&folder, entry.name_bytes()].concat();
            if entry.kind() != Some(ObjectType::Blob) {
                builder.add_folder(&path)?;
                if entry.kind() == Some(ObjectType::Tree) {
                    pending.push(([&path[..], b"/"].concat(), entry.id()));
                }
                continue;
            }
            // libgit2 inflates a file whole.
            if objects.read_header(entry.id()).map_err(failed)?.0 as u64 > limits::GIT_FILE_BYTES {
                return Err(limits::too_large("a file in git", limits::GIT_FILE_BYTES));
            }
            let blob = objects.read(entry.id()).map_err(failed)?;
            match entry.filemode() {
                SYMLINK => builder.add_link(&path, blob.data())?,
                mode => _ = builder.add_file(&path, mode == EXECUTABLE, blob.data())?,
            }
        }
    }
    Ok(Checkout { rev: commit.id().to_string(), files: builder.finish()? })
}

/// Opens the objects alone, because libgit2 refuses a repository that another user owns, as
/// every one in the Nix store is.
pub fn read_local(path: &Path, rev: &str, scratch: &Path) -> Result<Checkout> {
    let found =
        [".git/objects", "objects"].iter().map(|objects| path.join(objects)).find(|objects| objects.is_dir());
    // Nix copies the objects alone.
    let found = found.or_else(|| path.starts_with(crate::store::folder()).then(|| path.to_owned()));
    let repository = match found {
        Some(folder) => {
            let objects = Odb::new().map_err(failed)?;
            objects.add_disk_alternate(&folder.to_string_lossy()).map_err(failed)?;
            Repository::from_odb(objects).map_err(failed)?
        }
        None => open(path)?,
    };
    read_commit(&repository, rev, scratch).map_err(|error| error.about(path.display()))
}

pub fn local_refs(path: &Path) -> Result<Refs> {
    let repository = open(path)?;
    let mut refs = Refs::default();
    for reference in repository.references().map_err(failed)?.flatten() {
        let name = String::from_utf8_lossy(reference.name_bytes());
        let (Some(id), Ok(commit)) = (reference.target(), reference.peel_to_commit()) else { continue };
        if let Some(branch) = name.strip_prefix("refs/heads/") {
            refs.branches.insert(branch.to_owned(), id.to_string());
        } else if let Some(tag) = name.strip_prefix("refs/tags/") {
            let object = (id != commit.id()).then(|| id.to_string());
            refs.tags.insert(tag.to_owned(), Tag { rev: commit.id().to_string(), object });
        }
    }
    let head = repository.head().ok().map(|head| String::from_utf8_lossy(head.name_bytes()).into_owned());
    refs.default_branch = head.and_then(|head| head.strip_prefix("refs/heads/").map(str::to_owned));
    Ok(refs)
}

/// What lies in a working tree and in no commit, though Bower would copy it: what git ignores, and
/// the content of submodules. A folder ends in a slash.
pub fn beside_commits(path: &Path) -> Vec<String> {
    let Ok(repository) = Repository::open(path) else { return Vec::new() };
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
        error!(NotFound, "cannot open the repository {}: {}", path.display(), cause.message())
    })
}
