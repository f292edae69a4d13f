//! Git's object store, through libgit2.

use crate::{
    error::{Error, Result, error},
    limits,
    net::complaints,
    text::date::Date,
    tree::{self, Builder, Folder},
};
use git2::{ErrorClass, ErrorCode, ObjectType, Oid, Repository, RepositoryInitOptions};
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
        _ => error!(InvalidReply, "git: {}", cause.message())
            .caused_by(complaints::from_libgit2(cause.message())),
    }
}

pub fn create(folder: &Path) -> Result<Repository> {
    Repository::init_opts(
        folder,
        RepositoryInitOptions::new()
            .bare(true)
            .external_template(false),
    )
    .map_err(failed)
}

pub fn add_pack(
    repository: &Repository,
    fill: impl FnOnce(&mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()>,
) -> Result<()> {
    let objects = repository.odb().map_err(failed)?;
    let mut writer = objects.packwriter().map_err(failed)?;
    fill(&mut |bytes| {
        writer
            .write_all(bytes)
            .map_err(|_| failed(git2::Error::last_error(-1)))
    })?;
    writer.commit().map(drop).map_err(failed)
}

/// The header of a commit or a tag. It is read here because libgit2 refuses some that git takes,
/// such as one whose author has no address.
pub struct Header {
    pub id: Oid,
    text: String,
}

impl Header {
    /// `None` for a tree or a file.
    pub fn read(repository: &Repository, id: Oid) -> Option<Self> {
        let objects = repository.odb().ok()?;
        matches!(
            objects.read_header(id).ok()?.1,
            ObjectType::Commit | ObjectType::Tag
        )
        .then_some(())?;
        let object = objects.read(id).ok()?;
        Some(Self {
            id,
            text: String::from_utf8_lossy(object.data())
                .split("\n\n")
                .next()?
                .to_owned(),
        })
    }

    /// When it was tagged or committed. The oldest tags name no tagger.
    pub fn date(&self) -> Option<Date> {
        let line = self
            .text
            .lines()
            .find(|line| line.starts_with("tagger ") || line.starts_with("committer "))?;
        let after_address = line.rsplit('>').next()?;
        after_address
            .split_whitespace()
            .find_map(|word| word.parse().ok())
            .map(Date)
    }

    pub fn first_parent(&self) -> Option<Oid> {
        self.ids("parent").first().copied()
    }

    /// The objects that lines such as `tree` or `parent` name.
    pub fn ids(&self, field: &str) -> Vec<Oid> {
        let values = self
            .text
            .lines()
            .filter_map(|line| line.strip_prefix(field)?.strip_prefix(' '));
        values
            .filter_map(|id| Oid::from_str(id.trim()).ok())
            .collect()
    }
}

/// The commit that `rev` is, begins, or is a tag of.
pub fn find_commit(repository: &Repository, rev: &str) -> Result<Header> {
    let missing = || error!(NoTarget, "there is no commit {rev}");
    let objects = repository.odb().map_err(failed)?;
    let found = Oid::from_str(rev).and_then(|start| objects.exists_prefix(start, rev.len()));
    let mut id = found.map_err(|cause| match cause.code() {
        ErrorCode::Ambiguous => error!(NoTarget, "more than one commit begins with {rev}"),
        _ => missing(),
    })?;
    loop {
        let header = Header::read(repository, id).ok_or_else(missing)?;
        match header.ids("object").first() {
            Some(tagged) if header.ids("tree").is_empty() => id = *tagged,
            _ => return Ok(header),
        }
    }
}

/// The commit's tree as it is stored: no attributes are applied, and a submodule is an empty folder.
pub fn read_commit(repository: &Repository, rev: &str, scratch: &Path) -> Result<Checkout> {
    let commit = find_commit(repository, rev)?;
    let top = commit
        .ids("tree")
        .first()
        .copied()
        .ok_or_else(|| error!(InvalidReply, "the commit {rev} has no tree"))?;
    let objects = repository.odb().map_err(failed)?;
    let mut builder = Builder::new(scratch)?;
    let mut pending = vec![(Vec::new(), top)];
    while let Some((folder, id)) = pending.pop() {
        for entry in &repository.find_tree(id).map_err(failed)? {
            if !tree::is_plain_name(entry.name_bytes()) {
                let name = String::from_utf8_lossy(entry.name_bytes());
                return Err(error!(
                    Unsafe,
                    "the path `{name}` leads outside the package"
                ));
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
    Ok(Checkout {
        rev: commit.id.to_string(),
        files: builder.finish()?,
    })
}
