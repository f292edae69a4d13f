//! Reads and writes git objects with libgit2.

use crate::{
    error::{Error, IoContext, Result, error},
    limits,
    net::complaints,
    text::date::Date,
    tree::{self, Builder, Folder},
};
use git2::{
    ErrorClass, ErrorCode, ObjectType, Odb, Oid, Repository, RepositoryInitOptions, TreeEntry,
};
use std::{io::Write, path::Path};
use tempfile::TempDir;

const EXECUTABLE_MODE: i32 = 0o100_755;
const SYMLINK_MODE: i32 = 0o120_000;

/// The files of one commit.
pub struct Checkout {
    /// The commit's full id.
    pub rev: String,
    pub files: Folder,
}

/// A bare repository to fetch into, which is deleted when this value is dropped.
pub struct TempRepository {
    pub repository: Repository,
    folder: TempDir,
}

impl TempRepository {
    pub fn create(scratch: &Path) -> Result<Self> {
        let folder = TempDir::new_in(scratch).cannot("write to", scratch)?;
        let mut options = RepositoryInitOptions::new();
        options.bare(true).external_template(false);
        let repository = Repository::init_opts(folder.path(), &options).map_err(libgit2_error)?;
        Ok(Self { repository, folder })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }
}

/// Translates a libgit2 error. Unless the disk is at fault, the data that we were given is.
pub fn libgit2_error(cause: git2::Error) -> Error {
    let text = cause.message();
    match cause.class() {
        ErrorClass::Os | ErrorClass::Filesystem => error!(Io, "git: {text}"),
        _ => error!(InvalidReply, "git: {text}").caused_by(complaints::from_libgit2(text)),
    }
}

/// Adds a pack to a repository. `produce` is given a function, and calls it with each chunk of the
/// pack's bytes.
pub fn add_pack(
    repository: &Repository,
    produce: impl FnOnce(&mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()>,
) -> Result<()> {
    let database = repository.odb().map_err(libgit2_error)?;
    let mut writer = database.packwriter().map_err(libgit2_error)?;
    // The writer's own error has no detail, so the reason is taken from libgit2.
    let last_error = |_| libgit2_error(git2::Error::last_error(-1));
    produce(&mut |chunk| writer.write_all(chunk).map_err(last_error))?;
    writer.commit().map_err(libgit2_error)?;
    Ok(())
}

/// The lines of a commit or a tag that come before its message. We parse them ourselves because
/// libgit2 refuses some that git accepts, such as an author without an email address.
pub struct ObjectHeader {
    pub id: Oid,
    text: String,
}

impl ObjectHeader {
    /// Returns `None` for a tree, a file or a missing object.
    pub fn read(repository: &Repository, id: Oid) -> Option<Self> {
        let database = repository.odb().ok()?;
        let (_size, kind) = database.read_header(id).ok()?;
        if !matches!(kind, ObjectType::Commit | ObjectType::Tag) {
            return None;
        }
        let object = database.read(id).ok()?;
        let content = String::from_utf8_lossy(object.data());
        let text = content.split("\n\n").next()?.to_owned();
        Some(Self { id, text })
    }

    /// When the object was tagged or committed. Very old tags have no tagger, and so no date.
    pub fn date(&self) -> Option<Date> {
        let has_date = |line: &&str| line.starts_with("tagger ") || line.starts_with("committer ");
        let line = self.text.lines().find(has_date)?;
        let after_email = line.rsplit('>').next()?;
        let seconds = after_email
            .split_whitespace()
            .find_map(|word| word.parse().ok())?;
        Some(Date(seconds))
    }

    pub fn first_parent(&self) -> Option<Oid> {
        self.ids("parent").first().copied()
    }

    /// The ids on the lines that start with `field`, such as `tree` or `parent`.
    pub fn ids(&self, field: &str) -> Vec<Oid> {
        let mut ids = Vec::new();
        for line in self.text.lines() {
            if let Some((name, value)) = line.split_once(' ')
                && name == field
                && let Ok(id) = Oid::from_str(value.trim())
            {
                ids.push(id);
            }
        }
        ids
    }
}

/// Finds the commit for `rev`, which is the full or short id of a commit or of an annotated tag.
pub fn find_commit(repository: &Repository, rev: &str) -> Result<ObjectHeader> {
    let missing = || error!(NoTarget, "there is no commit {rev}");
    let database = repository.odb().map_err(libgit2_error)?;
    let found = Oid::from_str(rev).and_then(|prefix| database.exists_prefix(prefix, rev.len()));
    let mut id = found.map_err(|cause| match cause.code() {
        ErrorCode::Ambiguous => error!(NoTarget, "more than one commit begins with {rev}"),
        _ => missing(),
    })?;
    // A tag can point to another tag.
    loop {
        let header = ObjectHeader::read(repository, id).ok_or_else(missing)?;
        match header.ids("object").first() {
            Some(tagged) if header.ids("tree").is_empty() => id = *tagged,
            _ => return Ok(header),
        }
    }
}

/// Reads a commit's files as they are stored. No attributes are applied, and a submodule becomes an
/// empty folder.
pub fn read_commit(repository: &Repository, rev: &str, scratch: &Path) -> Result<Checkout> {
    let commit = find_commit(repository, rev)?;
    let Some(&root_tree) = commit.ids("tree").first() else {
        return Err(error!(InvalidReply, "the commit {rev} has no tree"));
    };
    let database = repository.odb().map_err(libgit2_error)?;
    let mut builder = Builder::new(scratch)?;
    let mut pending = vec![(Vec::new(), root_tree)];
    while let Some((prefix, tree_id)) = pending.pop() {
        for entry in &repository.find_tree(tree_id).map_err(libgit2_error)? {
            let name = entry.name_bytes();
            if !tree::is_plain_name(name) {
                let name = String::from_utf8_lossy(name);
                return Err(error!(
                    Unsafe,
                    "the path `{name}` leads outside the package"
                ));
            }
            let mut path = [&prefix, name].concat();
            match entry.kind() {
                Some(ObjectType::Blob) => add_blob(&mut builder, &database, &path, &entry)?,
                Some(ObjectType::Tree) => {
                    builder.add_folder(&path)?;
                    path.push(b'/');
                    pending.push((path, entry.id()));
                }
                _submodule => builder.add_folder(&path)?,
            }
        }
    }
    Ok(Checkout {
        rev: commit.id.to_string(),
        files: builder.finish()?,
    })
}

/// Adds a file or a symbolic link to the tree that is being built.
fn add_blob(builder: &mut Builder, database: &Odb, path: &[u8], entry: &TreeEntry) -> Result<()> {
    // libgit2 inflates a whole file in memory, so the size is checked first.
    let (size, _kind) = database.read_header(entry.id()).map_err(libgit2_error)?;
    if size as u64 > limits::GIT_FILE_BYTES {
        return Err(limits::too_large("a file in git", limits::GIT_FILE_BYTES));
    }
    let blob = database.read(entry.id()).map_err(libgit2_error)?;
    if entry.filemode() == SYMLINK_MODE {
        return builder.add_link(path, blob.data());
    }
    builder.add_file(path, entry.filemode() == EXECUTABLE_MODE, blob.data())?;
    Ok(())
}
