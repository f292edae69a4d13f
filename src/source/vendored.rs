//! A tree as one file: a gzipped tar whose only top entry is `source`. It has no times and no
//! owners, so its bytes depend on the tree alone.

use super::archive::{self, Unpacked};
use crate::{
    bower::pin::Format,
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

const TOP: &str = "source";

pub fn write(tree: &Node, to: impl Write) -> io::Result<()> {
    let mut tar = Builder::new(GzEncoder::new(BufWriter::new(to), Compression::default()));
    append(&mut tar, Path::new(TOP), tree)?;
    tar.into_inner()?.finish()?.flush()
}

fn append(tar: &mut Builder<impl Write>, path: &Path, node: &Node) -> io::Result<()> {
    match node {
        Node::File(file) => {
            let mode = if file.executable { 0o755 } else { 0o644 };
            tar.append_data(
                &mut header(EntryType::Regular, mode, file.size),
                path,
                file.open()?,
            )
        }
        Node::Folder(folder) => {
            tar.append_data(
                &mut header(EntryType::Directory, 0o755, 0),
                path,
                io::empty(),
            )?;
            folder
                .iter()
                .try_for_each(|(name, inner)| append(tar, &path.join(name), inner))
        }
        // `append_link` would tidy the target, and so change the hash.
        Node::Link(target) => {
            let (mut link, target) = (
                header(EntryType::Symlink, 0o777, 0),
                target.as_os_str().as_bytes(),
            );
            if link.set_link_name_literal(target).is_err() {
                let mut long = header(EntryType::GNULongLink, 0o644, target.len() as u64 + 1);
                tar.append_data(&mut long, "@LongLink", target.chain(&[0][..]))?;
                link.set_link_name_literal("@LongLink")?;
            }
            tar.append_data(&mut link, path, io::empty())
        }
    }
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

/// A tree that nothing has vouched for yet.
pub struct Unchecked {
    tree: Node,
    pub hash: NarHash,
}

impl Unchecked {
    pub fn read(from: &mut dyn Read, scratch: &Path) -> Result<Self> {
        let tree = match archive::unpack(from, Format::Tar, scratch, &|_| {})? {
            Unpacked::Archive { mut top, .. } if top.len() == 1 => top.remove(OsStr::new(TOP)),
            _ => None,
        };
        let tree = tree.ok_or_else(|| {
            error!(
                Integrity,
                "it is not an archive that `bower2nix vendor` wrote"
            )
        })?;
        Ok(Self {
            hash: nar::hash(&tree)?,
            tree,
        })
    }

    pub fn open(path: &Path, scratch: &Path) -> Result<Self> {
        if !fs::metadata(path).cannot("read", path)?.is_file() {
            return Err(error!(Integrity, "it is not a file"));
        }
        Self::read(
            &mut BufReader::new(fs::File::open(path).cannot("read", path)?),
            scratch,
        )
    }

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
