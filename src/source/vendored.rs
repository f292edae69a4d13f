//! The format of a vendored file: a gzipped tar whose only top-level entry is `source`. It records no
//! times and no owners, so its bytes depend only on the tree.

use super::archive::{self, Unpacked};
use crate::{
    error::{IoContext, Result, error},
    tree::{NarHash, Node, nar},
};
use flate2::{Compression, write::GzEncoder};
use std::{
    ffi::OsStr,
    fs,
    io::{self, BufReader, BufWriter, Read, Write},
    os::unix::ffi::OsStrExt,
    path::Path,
};
use tar::{Builder, EntryType, Header};

const TOP_ENTRY: &str = "source";

/// Writes `tree` as a vendored file.
pub fn write(tree: &Node, to: impl Write) -> io::Result<()> {
    let mut tar = Builder::new(GzEncoder::new(BufWriter::new(to), Compression::default()));
    append(&mut tar, Path::new(TOP_ENTRY), tree)?;
    tar.into_inner()?.finish()?.flush()
}

fn append(tar: &mut Builder<impl Write>, path: &Path, node: &Node) -> io::Result<()> {
    match node {
        Node::File(file) => {
            let mode = if file.executable { 0o755 } else { 0o644 };
            let mut header = header(EntryType::Regular, mode, file.size);
            tar.append_data(&mut header, path, file.open()?)
        }
        Node::Folder(folder) => {
            let mut header = header(EntryType::Directory, 0o755, 0);
            tar.append_data(&mut header, path, io::empty())?;
            for (name, child) in folder {
                append(tar, &path.join(name), child)?;
            }
            Ok(())
        }
        Node::Link(target) => append_symlink(tar, path, target.as_os_str().as_bytes()),
    }
}

/// Appends a link with exactly this target. The tar crate's `append_link` would normalise the
/// target, which changes the tree's hash.
fn append_symlink(tar: &mut Builder<impl Write>, path: &Path, target: &[u8]) -> io::Result<()> {
    let mut link = header(EntryType::Symlink, 0o777, 0);
    if link.set_link_name_literal(target).is_err() {
        // A target that is too long for the header goes in an entry of its own, ending in a NUL.
        let content = [target, b"\0"].concat();
        let mut long_link = header(EntryType::GNULongLink, 0o644, content.len() as u64);
        tar.append_data(&mut long_link, "@LongLink", content.as_slice())?;
        link.set_link_name_literal("@LongLink")?;
    }
    tar.append_data(&mut link, path, io::empty())
}

fn header(kind: EntryType, mode: u32, size: u64) -> Header {
    let mut header = Header::new_gnu();
    header.set_entry_type(kind);
    header.set_mode(mode);
    header.set_size(size);
    header.set_mtime(0);
    header.set_uid(0);
    header.set_gid(0);
    header
}

/// The content of a vendored file, before its hash has been compared with the lock's.
pub struct UncheckedTree {
    tree: Node,
    pub hash: NarHash,
}

impl UncheckedTree {
    pub fn read(from: &mut dyn Read, scratch: &Path) -> Result<Self> {
        let tree = match archive::unpack_vendored(from, scratch)? {
            Unpacked::Archive { mut top, .. } if top.len() == 1 => {
                top.remove(OsStr::new(TOP_ENTRY))
            }
            _ => None,
        };
        let Some(tree) = tree else {
            return Err(error!(
                Integrity,
                "the file is not an archive that `bower2nix vendor` wrote"
            ));
        };
        let hash = nar::hash(&tree)?;
        Ok(Self { tree, hash })
    }

    pub fn open(path: &Path, scratch: &Path) -> Result<Self> {
        if !fs::metadata(path).cannot("read", path)?.is_file() {
            return Err(error!(Integrity, "the path is not a regular file"));
        }
        let file = fs::File::open(path).cannot("read", path)?;
        Self::read(&mut BufReader::new(file), scratch)
    }

    /// Returns the tree if it has the `locked` hash.
    pub fn with_hash(self, locked: NarHash) -> Result<Node> {
        if self.hash != locked {
            return Err(error!(
                Integrity,
                "its content has the hash {}, and the lock has {locked}", self.hash
            ));
        }
        Ok(self.tree)
    }
}
