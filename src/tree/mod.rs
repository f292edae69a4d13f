//! A file tree held as an index in memory, with its contents left on disk.
//!
//! Archives are never unpacked onto the file system. They become a [`Node`] whose names are
//! checked one by one, so no later step can be led outside its folder.

mod builder;
pub mod case;
pub mod disk;
mod hash;
pub mod nar;

pub use builder::Builder;
pub use hash::{NarHash, base32};

use crate::{
    error::{Error, Result, error},
    limits,
};
use std::{
    collections::BTreeMap,
    ffi::{OsStr, OsString},
    fs,
    io::{self, Read},
    os::unix::fs::FileExt,
    path::{Component, Path, PathBuf},
    sync::Arc,
};

/// Sorted by bytes, which is the order of a NAR.
pub type Folder = BTreeMap<OsString, Node>;

#[derive(Debug, Clone)]
pub enum Node {
    Folder(Folder),
    File(File),
    Link(PathBuf),
}

#[derive(Debug, Clone)]
pub struct File {
    pub executable: bool,
    pub size: u64,
    content: Content,
}

#[derive(Debug, Clone)]
enum Content {
    Memory(Arc<[u8]>),
    /// Starts at an offset in a file that the whole tree shares.
    Span(Arc<fs::File>, u64),
    Disk(PathBuf),
}

impl File {
    pub fn from_bytes(bytes: &[u8]) -> Self {
        let content = Content::Memory(bytes.into());
        Self {
            executable: false,
            size: bytes.len() as u64,
            content,
        }
    }

    pub fn open(&self) -> io::Result<Box<dyn Read + '_>> {
        Ok(match &self.content {
            Content::Memory(bytes) => Box::new(&bytes[..]),
            Content::Span(file, offset) => Box::new(
                Span {
                    file,
                    offset: *offset,
                }
                .take(self.size),
            ),
            Content::Disk(path) => Box::new(fs::File::open(path)?.take(self.size)),
        })
    }

    /// The content of a manifest, or of a file of like size.
    pub fn read_small(&self) -> Result<Vec<u8>> {
        let read = || limits::read_up_to(self.open()?, "the file", limits::MANIFEST_BYTES);
        read().map_err(|cause| Error::from_io(&cause, |cause| error!(Io, "cannot read: {cause}")))
    }

    fn copy_to(&self, writer: &mut impl io::Write, buffer: &mut [u8]) -> io::Result<()> {
        let mut reader = self.open()?;
        let mut left = self.size;
        while left > 0 {
            let count = usize::try_from(left).map_or(buffer.len(), |left| left.min(buffer.len()));
            reader.read_exact(&mut buffer[..count])?;
            writer.write_all(&buffer[..count])?;
            left -= count as u64;
        }
        Ok(())
    }
}

const BUFFER_BYTES: usize = 64 * 1024;

struct Span<'a> {
    file: &'a fs::File,
    offset: u64,
}

impl Read for Span<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read_at(buffer, self.offset)?;
        self.offset += count as u64;
        Ok(count)
    }
}

impl Node {
    pub fn into_folder(self) -> Option<Folder> {
        match self {
            Self::Folder(folder) => Some(folder),
            _ => None,
        }
    }
}

/// Finds a relative path without following links or `..`.
pub fn find(folder: &Folder, path: impl AsRef<Path>) -> Option<&Node> {
    let mut names = path
        .as_ref()
        .components()
        .filter(|part| *part != Component::CurDir);
    let first = folder.get(names.next()?.as_os_str())?;
    names.try_fold(first, |node, name| match node {
        Node::Folder(folder) => folder.get(name.as_os_str()),
        _ => None,
    })
}

/// Where both have a name, two folders are merged, and else `into` keeps its own.
pub fn merge(into: &mut Folder, from: Folder) {
    for (name, node) in from {
        match (into.get_mut(&name), node) {
            (Some(Node::Folder(ours)), Node::Folder(theirs)) => merge(ours, theirs),
            (Some(_), _) => {}
            (None, node) => _ = into.insert(name, node),
        }
    }
}

pub fn has_links(folder: &Folder) -> bool {
    folder.values().any(|node| match node {
        Node::Folder(inner) => has_links(inner),
        other => matches!(other, Node::Link(_)),
    })
}

pub fn remove_links(folder: &mut Folder) {
    folder.retain(|_, node| !matches!(node, Node::Link(_)));
    for node in folder.values_mut() {
        if let Node::Folder(inner) = node {
            remove_links(inner);
        }
    }
}

pub fn for_each_file(folder: &mut Folder, visit: &mut impl FnMut(&OsStr, &mut File)) {
    for (name, node) in folder {
        match node {
            Node::Folder(inner) => for_each_file(inner, visit),
            Node::File(file) => visit(name, file),
            Node::Link(_) => {}
        }
    }
}

/// Whether `name` is a single step down into a folder.
pub fn is_plain_name(name: &[u8]) -> bool {
    !matches!(name, b"" | b"." | b"..") && !name.contains(&b'/') && !name.contains(&0)
}

/// The path of every file, in order.
pub fn file_paths(folder: &Folder) -> Vec<String> {
    let below = |(name, node): (&OsString, &Node)| -> Vec<String> {
        let name = name.to_string_lossy();
        match node {
            Node::Folder(inner) => file_paths(inner)
                .iter()
                .map(|path| format!("{name}/{path}"))
                .collect(),
            Node::File(_) => vec![name.into_owned()],
            Node::Link(_) => Vec::new(),
        }
    };
    folder.iter().flat_map(below).collect()
}
