//! Replaces a file or a folder so that a reader, or a crash, sees the old content or the new.

use crate::error::{IoContext, Result};
use rustix::fs::{CWD, RenameFlags, renameat_with};
use std::{
    fs::{self, File, Permissions},
    io::{self, Write},
    os::unix::fs::PermissionsExt,
    path::Path,
};

pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    write_with(path, |file| file.write_all(bytes))
}

pub fn write_with(path: &Path, fill: impl FnOnce(&mut File) -> io::Result<()>) -> Result<()> {
    let replace = || -> io::Result<()> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|found| !found.is_file()) {
            // A pipe or a device cannot be renamed over.
            return fill(&mut File::options().write(true).open(path)?);
        }
        // Write through a symbolic link rather than replace it.
        let real = crate::paths::real(path);
        let mut staged = tempfile::Builder::new()
            .prefix(".bower2nix-")
            .permissions(Permissions::from_mode(0o666))
            .tempfile_in(parent(&real))?;
        fill(staged.as_file_mut())?;
        if let Some(existing) = existing {
            staged.as_file().set_permissions(existing.permissions())?;
        }
        staged.as_file().sync_all()?;
        staged.persist(&real)?;
        Ok(())
    };
    replace().cannot("write", path)
}

/// The folder that holds `path`: `.` where [`Path::parent`] gives nothing.
pub fn parent(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Puts `fresh` at `current`. Where the file system cannot exchange two names, the old one passes
/// through `aside`.
pub fn swap(fresh: &Path, current: &Path, aside: &Path) -> io::Result<()> {
    if !current.exists() {
        return fs::rename(fresh, current);
    }
    exchange(fresh, current).or_else(|_| {
        fs::rename(current, aside)?;
        fs::rename(fresh, current).or_else(|cause| fs::rename(aside, current).and(Err(cause)))
    })
}

pub fn exchange(a: &Path, b: &Path) -> io::Result<()> {
    Ok(renameat_with(CWD, a, CWD, b, RenameFlags::EXCHANGE)?)
}
