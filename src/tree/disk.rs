//! Trees from and to the file system.

use super::{BUFFER_BYTES, Content, File, Folder, Node};
use crate::{
    error::{IoContext, Result, error},
    limits,
};
use std::{
    fs,
    os::unix::fs::{OpenOptionsExt, PermissionsExt, symlink},
    path::Path,
};

/// Indexes what is at `path`. Links are followed at `path` itself and nowhere below it.
pub fn read(path: &Path) -> Result<Node> {
    read_levels(path, usize::MAX)
}

/// As [`read`], but folders more than `levels` down are left empty.
pub fn read_levels(path: &Path, levels: usize) -> Result<Node> {
    let metadata = fs::metadata(path).cannot("read", path)?;
    let node = index(path, &metadata, levels)?;
    node.ok_or_else(|| error!(Invalid, "{} is neither a file nor a folder", path.display()))
}

fn index(path: &Path, metadata: &fs::Metadata, levels: usize) -> Result<Option<Node>> {
    if metadata.is_symlink() {
        return Ok(Some(Node::Link(fs::read_link(path).cannot("read", path)?)));
    }
    if metadata.is_file() {
        let executable = metadata.permissions().mode() & 0o100 != 0;
        let content = Content::Disk(path.to_owned());
        return Ok(Some(Node::File(File {
            executable,
            size: metadata.len(),
            content,
        })));
    }
    if !metadata.is_dir() {
        return Ok(None);
    }
    if path.as_os_str().len() > limits::PATH_BYTES {
        return Err(error!(
            Limit,
            "a path is past the limit of {} bytes",
            limits::PATH_BYTES
        ));
    }
    let mut folder = Folder::new();
    if let Some(below) = levels.checked_sub(1) {
        for entry in fs::read_dir(path).cannot("read", path)? {
            let entry = entry.cannot("read", path)?;
            let inner = entry.path();
            if let Some(node) = index(&inner, &entry.metadata().cannot("read", &inner)?, below)? {
                folder.insert(entry.file_name(), node);
            }
        }
    }
    Ok(Some(Node::Folder(folder)))
}

/// Creates `path`, which must not exist. Nothing is ever opened that was there before.
pub fn write(node: &Node, path: &Path) -> Result<()> {
    create(node, path, &mut vec![0; BUFFER_BYTES])
}

fn create(node: &Node, path: &Path, buffer: &mut [u8]) -> Result<()> {
    match node {
        Node::Link(target) => symlink(target, path).cannot("create", path),
        Node::File(file) => {
            let mode = if file.executable { 0o777 } else { 0o666 };
            let created = fs::File::options()
                .write(true)
                .create_new(true)
                .mode(mode)
                .open(path);
            created
                .and_then(|mut out| file.copy_to(&mut out, buffer))
                .cannot("write", path)
        }
        Node::Folder(folder) => {
            fs::create_dir(path).cannot("create", path)?;
            folder
                .iter()
                .try_for_each(|(name, inner)| create(inner, &path.join(name), buffer))
        }
    }
}
