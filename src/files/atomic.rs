//! Replaces a file or a folder so that a reader, or a crash, sees the old content or the new.

use crate::{
    error::{IoContext, Result},
    files::paths,
};
use rustix::fs::{CWD, RenameFlags, renameat_with};
use std::{
    fs::{self, File, Permissions},
    io::{self, Write},
    os::unix::fs::PermissionsExt,
    path::{Path, PathBuf},
};
use tempfile::TempPath;

pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    Staged::new(path, |file| file.write_all(bytes))?.commit()
}

/// New content that lies beside its place. Dropping it leaves the old as it is.
pub struct Staged {
    /// `None` for a pipe or a device, which cannot be renamed over and has been written to.
    fresh: Option<TempPath>,
    path: PathBuf,
}

impl Staged {
    pub fn new(path: &Path, fill: impl FnOnce(&mut File) -> io::Result<()>) -> Result<Self> {
        let stage = || -> io::Result<Option<TempPath>> {
            let existing = fs::metadata(path).ok();
            if existing.as_ref().is_some_and(|found| !found.is_file()) {
                return fill(&mut File::options().write(true).open(path)?).map(|()| None);
            }
            let mut fresh = tempfile::Builder::new()
                .prefix(".bower2nix-")
                .permissions(Permissions::from_mode(0o666))
                .tempfile_in(parent(&paths::real(path)))?;
            fill(fresh.as_file_mut())?;
            if let Some(existing) = existing {
                fresh.as_file().set_permissions(existing.permissions())?;
            }
            fresh.as_file().sync_all()?;
            Ok(Some(fresh.into_temp_path()))
        };
        Ok(Self {
            fresh: stage().cannot("write", path)?,
            path: path.to_owned(),
        })
    }

    pub fn commit(self) -> Result<()> {
        // Write through a symbolic link rather than replace it.
        let persist = |fresh: TempPath| {
            fresh
                .persist(paths::real(&self.path))
                .map_err(io::Error::from)
        };
        self.fresh
            .map_or(Ok(()), persist)
            .cannot("write", &self.path)
    }
}

/// The folder that holds `path`: `.` where [`Path::parent`] gives nothing.
pub fn parent(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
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
