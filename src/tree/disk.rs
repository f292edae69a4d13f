//! Reads trees from the file system, and writes them to it.

use super::{BUFFER_BYTES, File, FileStorage, Folder, Node};
use crate::{
    error::{IoContext, Result, error},
    limits,
};
use std::{
    fs,
    os::unix::fs::{OpenOptionsExt, PermissionsExt, symlink},
    path::Path,
};

const EXECUTABLE_BY_OWNER: u32 = 0o100;

/// Indexes what is at `path`. If `path` itself is a link it is followed, but no link below it is.
pub fn read(path: &Path) -> Result<Node> {
    read_levels(path, usize::MAX)
}

/// Like [`read`], but lists only the top `levels` levels of entries. Deeper folders are left empty.
pub fn read_levels(path: &Path, levels: usize) -> Result<Node> {
    let metadata = fs::metadata(path).cannot("read", path)?;
    let node = index(path, &metadata, levels)?;
    node.ok_or_else(|| error!(Invalid, "{} is neither a file nor a folder", path.display()))
}

/// Returns `None` for what a tree cannot hold, such as a socket or a device.
fn index(path: &Path, metadata: &fs::Metadata, levels: usize) -> Result<Option<Node>> {
    if metadata.is_symlink() {
        let target = fs::read_link(path).cannot("read", path)?;
        return Ok(Some(Node::Link(target)));
    }
    if metadata.is_file() {
        let executable = metadata.permissions().mode() & EXECUTABLE_BY_OWNER != 0;
        let content = FileStorage::Disk(path.to_owned());
        return Ok(Some(Node::File(File {
            executable,
            size: metadata.len(),
            content,
        })));
    }
    if !metadata.is_dir() {
        return Ok(None);
    }
    Ok(Some(Node::Folder(index_folder(path, levels)?)))
}

fn index_folder(path: &Path, levels: usize) -> Result<Folder> {
    if path.as_os_str().len() > limits::PATH_BYTES {
        return Err(error!(
            Limit,
            "a path is longer than the limit of {} bytes",
            limits::PATH_BYTES
        ));
    }
    let mut folder = Folder::new();
    if levels == 0 {
        return Ok(folder);
    }
    for entry in fs::read_dir(path).cannot("read", path)? {
        let entry = entry.cannot("read", path)?;
        let entry_path = entry.path();
        let metadata = entry.metadata().cannot("read", &entry_path)?;
        if let Some(node) = index(&entry_path, &metadata, levels - 1)? {
            folder.insert(entry.file_name(), node);
        }
    }
    Ok(folder)
}

/// Writes a tree to `path`, which must not exist. No file that was there before is ever opened.
pub fn write(node: &Node, path: &Path) -> Result<()> {
    create(node, path, &mut vec![0; BUFFER_BYTES])
}

fn create(node: &Node, path: &Path, buffer: &mut [u8]) -> Result<()> {
    match node {
        Node::Link(target) => symlink(target, path).cannot("create", path),
        Node::File(file) => {
            let mode = if file.executable { 0o777 } else { 0o666 };
            let mut output = fs::File::options()
                .write(true)
                .create_new(true)
                .mode(mode)
                .open(path)
                .cannot("write", path)?;
            file.copy_to(&mut output, buffer).cannot("write", path)
        }
        Node::Folder(folder) => {
            fs::create_dir(path).cannot("create", path)?;
            for (name, child) in folder {
                create(child, &path.join(name), buffer)?;
            }
            Ok(())
        }
    }
}
