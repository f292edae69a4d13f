//! Collects entries from an untrusted source into a tree.

use super::{BUFFER_BYTES, Content, File, Folder, Node, find, is_plain_name};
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

/// Contents go end to end into one nameless file, which costs far less than a file each and
/// vanishes however the process ends.
pub struct Builder {
    root: Folder,
    spool: BufWriter<Arc<fs::File>>,
    scratch: PathBuf,
    bytes: u64,
    entries: usize,
    path_bytes: u64,
    spooled: u64,
}

impl Builder {
    pub fn new(scratch: &Path) -> Result<Self> {
        let spool = tempfile::tempfile_in(scratch).cannot("write to", scratch)?;
        Ok(Self {
            root: Folder::new(),
            spool: BufWriter::with_capacity(BUFFER_BYTES, Arc::new(spool)),
            scratch: scratch.to_owned(),
            bytes: 0,
            entries: 0,
            path_bytes: 0,
            spooled: 0,
        })
    }

    /// Refuses a declared size that is past the limit before any of it is read.
    pub fn expect(&self, size: u64) -> Result<()> {
        if self.bytes.saturating_add(size) > limits::UNPACKED_BYTES {
            return Err(limits::too_large(
                "the unpacked package",
                limits::UNPACKED_BYTES,
            ));
        }
        Ok(())
    }

    pub fn add_file(&mut self, path: &[u8], executable: bool, mut from: impl Read) -> Result<u64> {
        let start = self.spooled;
        let mut buffer = [0; 16 * 1024];
        loop {
            let count = from.read(&mut buffer).map_err(|cause| {
                Error::from_io(&cause, |cause| {
                    error!(NotArchive, "damaged archive: {cause}")
                })
            })?;
            if count == 0 {
                break;
            }
            self.count_bytes(count as u64)?;
            self.spool
                .write_all(&buffer[..count])
                .cannot("write to", &self.scratch)?;
            self.spooled += count as u64;
        }
        let size = self.spooled - start;
        let content = Content::Span(Arc::clone(self.spool.get_ref()), start);
        self.insert(
            path,
            Node::File(File {
                executable,
                size,
                content,
            }),
        )?;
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
                shown(path)
            ));
        }
        self.path_bytes += target.len() as u64;
        self.insert(path, Node::Link(OsStr::from_bytes(target).into()))
    }

    /// A hard link is a second name for a file that came earlier.
    pub fn add_hard_link(&mut self, path: &[u8], target: &[u8]) -> Result<()> {
        let Some(Node::File(file)) = find(&self.root, OsStr::from_bytes(target)).cloned() else {
            let (path, target) = (shown(path), shown(target));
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

    fn count_bytes(&mut self, size: u64) -> Result<()> {
        self.expect(size)?;
        self.bytes += size;
        Ok(())
    }

    fn insert(&mut self, path: &[u8], node: Node) -> Result<()> {
        let names = split(path)?;
        self.entries += 1;
        self.path_bytes += path.len() as u64;
        if self.entries > limits::FILES {
            return Err(limits::too_many_files());
        }
        if self.path_bytes > limits::PATH_LIST_BYTES {
            return Err(limits::too_large(
                "the list of file names",
                limits::PATH_LIST_BYTES,
            ));
        }
        let Some((last, parents)) = names.split_last() else {
            return Ok(());
        };
        let mut folder = &mut self.root;
        for name in parents {
            let parent = folder.entry(name.into()).or_insert_with(|| {
                self.entries += 1;
                Node::Folder(Folder::new())
            });
            folder = match parent {
                Node::Folder(inner) => inner,
                _ => {
                    return Err(error!(
                        Unsafe,
                        "{} lies behind a link or a file",
                        shown(path)
                    ));
                }
            };
        }
        if !matches!(
            (folder.get(*last), &node),
            (Some(Node::Folder(_)), Node::Folder(_))
        ) {
            folder.insert(last.into(), node);
        }
        Ok(())
    }
}

fn split(path: &[u8]) -> Result<Vec<&OsStr>> {
    let names: Vec<&[u8]> = path
        .split(|&byte| byte == b'/')
        .filter(|name| !matches!(*name, b"" | b"."))
        .collect();
    if path.len() > limits::PATH_BYTES || names.len() > limits::PATH_DEPTH {
        let (bytes, depth) = (limits::PATH_BYTES, limits::PATH_DEPTH);
        return Err(error!(
            Limit,
            "a path is past the limit of {bytes} bytes or {depth} folders"
        ));
    }
    let absolute = path.starts_with(b"/") && !names.is_empty();
    if absolute || !names.iter().all(|name| is_plain_name(name)) {
        return Err(error!(
            Unsafe,
            "the path {} leads outside the package",
            shown(path)
        ));
    }
    Ok(names.into_iter().map(OsStr::from_bytes).collect())
}

fn shown(path: &[u8]) -> String {
    format!("`{}`", String::from_utf8_lossy(path))
}
