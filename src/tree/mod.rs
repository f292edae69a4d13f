//! A file tree that is held as an index in memory, while the contents of its files stay on disk.
//!
//! A tree is a [`Node`]. Archives are never unpacked onto the file system. `builder.rs` turns their
//! entries into a tree and checks each name on the way, so no later step can be led outside the
//! package's folder. `disk.rs` reads and writes trees as ordinary files, and `case.rs` does the
//! same for the Nix store on a file system that ignores case. `nar.rs` serialises a tree as Nix
//! does, which gives the hash of a package (`hash.rs`). Begin with the types in this file.

mod builder;
pub mod case;
pub mod disk;
mod hash;
pub mod nar;

pub use builder::{Builder, EntryOrigin};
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

/// The size of the buffers through which file contents are copied.
const BUFFER_BYTES: usize = 64 * 1024;

/// A folder's entries by name. The names are sorted by their bytes, which is the order of a NAR.
pub type Folder = BTreeMap<OsString, Node>;

/// A folder, a file or a symbolic link.
#[derive(Debug, Clone)]
pub enum Node {
    Folder(Folder),
    File(File),
    Link(PathBuf),
}

/// A regular file. Cloning one does not copy its content.
#[derive(Debug, Clone)]
pub struct File {
    pub executable: bool,
    pub size: u64,
    content: FileStorage,
}

/// Where a file's bytes are.
#[derive(Debug, Clone)]
enum FileStorage {
    Memory(Arc<[u8]>),
    /// A part of a larger file that the whole tree shares, starting at this offset.
    Span(Arc<fs::File>, u64),
    /// A file of its own.
    Disk(PathBuf),
}

impl File {
    pub fn from_bytes(bytes: &[u8]) -> Self {
        let content = FileStorage::Memory(bytes.into());
        Self {
            executable: false,
            size: bytes.len() as u64,
            content,
        }
    }

    pub fn open(&self) -> io::Result<Box<dyn Read + '_>> {
        match &self.content {
            FileStorage::Memory(bytes) => Ok(Box::new(&bytes[..])),
            FileStorage::Span(file, offset) => {
                let reader = OffsetReader {
                    file,
                    offset: *offset,
                };
                Ok(Box::new(reader.take(self.size)))
            }
            FileStorage::Disk(path) => Ok(Box::new(fs::File::open(path)?.take(self.size))),
        }
    }

    /// Reads the whole file, and fails if it is larger than a manifest may be.
    pub fn read_small(&self) -> Result<Vec<u8>> {
        self.open()
            .and_then(|reader| limits::read_up_to(reader, "the file", limits::MANIFEST_BYTES))
            .map_err(|cause| Error::from_io(&cause, |cause| error!(Io, "cannot read: {cause}")))
    }

    /// Copies exactly `size` bytes, and fails if the file has shrunk since it was indexed.
    fn copy_to(&self, writer: &mut impl io::Write, buffer: &mut [u8]) -> io::Result<()> {
        let mut reader = self.open()?;
        let mut remaining = self.size;
        while remaining > 0 {
            let count = remaining.min(buffer.len() as u64);
            let chunk = &mut buffer[..count as usize];
            reader.read_exact(chunk)?;
            writer.write_all(chunk)?;
            remaining -= count;
        }
        Ok(())
    }
}

/// Reads a shared file without moving its cursor, so that several threads can read it at once.
struct OffsetReader<'a> {
    file: &'a fs::File,
    offset: u64,
}

impl Read for OffsetReader<'_> {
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
    let mut node = folder.get(names.next()?.as_os_str())?;
    for name in names {
        let Node::Folder(subfolder) = node else {
            return None;
        };
        node = subfolder.get(name.as_os_str())?;
    }
    Some(node)
}

/// Adds the entries of `from` to `into`. Two folders of the same name are merged, and in any other
/// clash the entry of `into` stays.
pub fn merge(into: &mut Folder, from: Folder) {
    for (name, node) in from {
        match (into.get_mut(&name), node) {
            (Some(Node::Folder(existing)), Node::Folder(added)) => merge(existing, added),
            (Some(_), _) => {}
            (None, node) => {
                into.insert(name, node);
            }
        }
    }
}

/// Whether there is a symbolic link at any depth.
pub fn has_links(folder: &Folder) -> bool {
    folder.values().any(|node| match node {
        Node::Folder(subfolder) => has_links(subfolder),
        Node::File(_) => false,
        Node::Link(_) => true,
    })
}

/// Removes the symbolic links at every depth.
pub fn remove_links(folder: &mut Folder) {
    folder.retain(|_, node| !matches!(node, Node::Link(_)));
    for node in folder.values_mut() {
        if let Node::Folder(subfolder) = node {
            remove_links(subfolder);
        }
    }
}

/// Calls `visit` with the name of each file at every depth, and with the file.
pub fn for_each_file(folder: &mut Folder, visit: &mut impl FnMut(&OsStr, &mut File)) {
    for (name, node) in folder {
        match node {
            Node::Folder(subfolder) => for_each_file(subfolder, visit),
            Node::File(file) => visit(name, file),
            Node::Link(_) => {}
        }
    }
}

/// Whether `name` is a single step down into a folder.
pub fn is_plain_name(name: &[u8]) -> bool {
    !matches!(name, b"" | b"." | b"..") && !name.contains(&b'/') && !name.contains(&0)
}

/// The path of every file, in the order of the tree. Links are left out.
pub fn file_paths(folder: &Folder) -> Vec<String> {
    let mut paths = Vec::new();
    for (name, node) in folder {
        let name = name.to_string_lossy();
        match node {
            Node::Folder(subfolder) => {
                for path in file_paths(subfolder) {
                    paths.push(format!("{name}/{path}"));
                }
            }
            Node::File(_) => paths.push(name.into_owned()),
            Node::Link(_) => {}
        }
    }
    paths
}
