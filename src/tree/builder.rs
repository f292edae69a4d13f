//! Collects the entries of an untrusted archive or repository into a tree, within the limits.

use super::{BUFFER_BYTES, File, FileStorage, Folder, Node, find, is_plain_name};
use crate::{
    error::{Error, IoContext, Result, error},
    limits,
};
use std::{
    ffi::OsStr,
    fs,
    io::{BufWriter, Read, Write},
    os::unix::ffi::OsStrExt,
    path::{Path, PathBuf},
    sync::Arc,
};

/// Where the entries of a tree come from, which decides how they count against the limits.
#[derive(Clone, Copy, PartialEq)]
pub enum EntryOrigin {
    Upstream,
    /// A vendored file. It must be able to hold any package that was within the limits upstream, so
    /// what it adds to the package does not count.
    Vendored,
}

/// What may come on top of the limits in `limits.rs`.
#[derive(Default)]
struct Headroom {
    levels: usize,
    bytes_in_path: usize,
    entries: usize,
    bytes_of_names: u64,
    bytes: u64,
}

impl EntryOrigin {
    fn headroom(self) -> Headroom {
        match self {
            Self::Upstream => Headroom::default(),
            // A vendored file wraps the package in `source`. A classic entry is a Bower cache, which
            // adds `packages/HASH/VERSION`, `.bower.json` and a registry's answer. The last path of an
            // upstream archive may also imply a whole chain of folders, which are all listed here.
            Self::Vendored => Headroom {
                levels: 4,
                bytes_in_path: 512,
                entries: limits::PATH_DEPTH + 16,
                bytes_of_names: limits::PATH_BYTES as u64,
                bytes: 4 * limits::MANIFEST_BYTES,
            },
        }
    }
}

/// A tree under construction. The contents of its files go end to end into one nameless temporary
/// file, the *spool*. That costs far less than a file for each, and it vanishes however the process
/// ends.
pub struct Builder {
    origin: EntryOrigin,
    root: Folder,
    spool: BufWriter<Arc<fs::File>>,
    /// The folder that holds the spool, for error messages.
    scratch: PathBuf,
    /// The size of all files so far. A hard link counts again here, but not in `spooled_bytes`.
    unpacked_bytes: u64,
    entry_count: usize,
    /// The length of all paths and link targets so far.
    path_bytes: u64,
    spooled_bytes: u64,
}

impl Builder {
    pub fn new(scratch: &Path) -> Result<Self> {
        Self::for_origin(EntryOrigin::Upstream, scratch)
    }

    pub fn for_origin(origin: EntryOrigin, scratch: &Path) -> Result<Self> {
        let spool = tempfile::tempfile_in(scratch).cannot("write to", scratch)?;
        Ok(Self {
            origin,
            root: Folder::new(),
            spool: BufWriter::with_capacity(BUFFER_BYTES, Arc::new(spool)),
            scratch: scratch.to_owned(),
            unpacked_bytes: 0,
            entry_count: 0,
            path_bytes: 0,
            spooled_bytes: 0,
        })
    }

    /// Fails if `size` more bytes would pass the limit. Call this with the size that an archive
    /// declares, to refuse a file before reading any of it.
    pub fn expect(&self, size: u64) -> Result<()> {
        let limit = limits::UNPACKED_BYTES + self.origin.headroom().bytes;
        if self.unpacked_bytes.saturating_add(size) > limit {
            return Err(limits::too_large(
                "the unpacked package",
                limits::UNPACKED_BYTES,
            ));
        }
        Ok(())
    }

    /// How many entries the tree may have.
    pub fn max_entries(&self) -> usize {
        limits::FILES + self.origin.headroom().entries
    }

    /// Adds a file with the content of `reader`, and returns its size.
    pub fn add_file(&mut self, path: &[u8], executable: bool, reader: impl Read) -> Result<u64> {
        let offset = self.spooled_bytes;
        self.append_to_spool(reader)?;
        let size = self.spooled_bytes - offset;
        let file = File {
            executable,
            size,
            content: FileStorage::Span(Arc::clone(self.spool.get_ref()), offset),
        };
        self.insert(path, Node::File(file))?;
        Ok(size)
    }

    pub fn add_folder(&mut self, path: &[u8]) -> Result<()> {
        self.insert(path, Node::Folder(Folder::new()))
    }

    pub fn add_link(&mut self, path: &[u8], target: &[u8]) -> Result<()> {
        if target.is_empty() || target.contains(&0) || target.len() >= limits::PATH_BYTES {
            return Err(error!(
                Unsafe,
                "the link {} has no usable target",
                quoted(path)
            ));
        }
        self.path_bytes += target.len() as u64;
        self.insert(path, Node::Link(OsStr::from_bytes(target).into()))
    }

    /// Adds a second name for the file at `target`, which must have been added earlier.
    pub fn add_hard_link(&mut self, path: &[u8], target: &[u8]) -> Result<()> {
        let Some(Node::File(file)) = find(&self.root, OsStr::from_bytes(target)).cloned() else {
            let path = quoted(path);
            let target = quoted(target);
            return Err(error!(
                Unsafe,
                "the hard link {path} leads to {target}, outside the package"
            ));
        };
        self.count_bytes(file.size)?;
        self.insert(path, Node::File(file))
    }

    pub fn finish(mut self) -> Result<Folder> {
        self.spool.flush().cannot("write to", &self.scratch)?;
        Ok(self.root)
    }

    fn append_to_spool(&mut self, mut reader: impl Read) -> Result<()> {
        let mut buffer = [0; 16 * 1024];
        loop {
            let count = reader.read(&mut buffer).map_err(|cause| {
                Error::from_io(&cause, |cause| {
                    error!(NotArchive, "damaged archive: {cause}")
                })
            })?;
            if count == 0 {
                return Ok(());
            }
            self.count_bytes(count as u64)?;
            self.spool
                .write_all(&buffer[..count])
                .cannot("write to", &self.scratch)?;
            self.spooled_bytes += count as u64;
        }
    }

    fn count_bytes(&mut self, size: u64) -> Result<()> {
        self.expect(size)?;
        self.unpacked_bytes += size;
        Ok(())
    }

    fn count_entry(&mut self, path: &[u8]) -> Result<()> {
        self.entry_count += 1;
        self.path_bytes += path.len() as u64;
        if self.entry_count > self.max_entries() {
            return Err(limits::too_many_files());
        }
        if self.path_bytes > limits::PATH_LIST_BYTES + self.origin.headroom().bytes_of_names {
            return Err(limits::too_large(
                "the list of file names",
                limits::PATH_LIST_BYTES,
            ));
        }
        Ok(())
    }

    /// Puts `node` at `path`, and creates the folders above it that are missing.
    fn insert(&mut self, path: &[u8], node: Node) -> Result<()> {
        let names = split_safe_path(path, &self.origin.headroom())?;
        // A vendored file lists the path of every folder, and an upstream archive need not. Each
        // name does occur in some upstream path, so in a vendored file each name counts only once.
        let counts_names = self.origin == EntryOrigin::Vendored;
        match names.last() {
            Some(name) if counts_names => self.count_entry(name.as_bytes())?,
            _ => self.count_entry(path)?,
        }
        let Some((name, parent_names)) = names.split_last() else {
            // The entry is the root itself, such as `./`.
            return Ok(());
        };

        let mut folder = &mut self.root;
        for parent_name in parent_names {
            let parent = folder.entry(parent_name.into()).or_insert_with(|| {
                self.entry_count += 1;
                if counts_names {
                    self.path_bytes += parent_name.len() as u64;
                }
                Node::Folder(Folder::new())
            });
            let Node::Folder(parent) = parent else {
                return Err(error!(
                    Unsafe,
                    "the path {} goes through a symbolic link or a file",
                    quoted(path)
                ));
            };
            folder = parent;
        }

        // A later entry replaces an earlier one, but a folder that is listed again keeps its content.
        let is_repeated_folder =
            matches!(node, Node::Folder(_)) && matches!(folder.get(*name), Some(Node::Folder(_)));
        if !is_repeated_folder {
            folder.insert(name.into(), node);
        }
        Ok(())
    }
}

/// Splits a path into names. Refuses a path that is too long or that leads outside the package.
fn split_safe_path<'a>(path: &'a [u8], headroom: &Headroom) -> Result<Vec<&'a OsStr>> {
    let names: Vec<&[u8]> = path
        .split(|&byte| byte == b'/')
        .filter(|name| !matches!(*name, b"" | b"."))
        .collect();
    if path.len() > limits::PATH_BYTES + headroom.bytes_in_path
        || names.len() > limits::PATH_DEPTH + headroom.levels
    {
        let (bytes, depth) = (limits::PATH_BYTES, limits::PATH_DEPTH);
        return Err(error!(
            Limit,
            "a path is longer than {bytes} bytes or deeper than {depth} folders"
        ));
    }
    let is_absolute = path.starts_with(b"/") && !names.is_empty();
    if is_absolute || !names.iter().all(|name| is_plain_name(name)) {
        return Err(error!(
            Unsafe,
            "the path {} leads outside the package",
            quoted(path)
        ));
    }
    Ok(names.into_iter().map(OsStr::from_bytes).collect())
}

fn quoted(path: &[u8]) -> String {
    format!("`{}`", String::from_utf8_lossy(path))
}
