//! Replaces a file in one step, so that a reader sees either the old content or the new. The same
//! holds after a crash.

use crate::{
    error::{IoContext, Result},
    files::paths,
};
use std::{
    fs::{self, File, Permissions},
    io::{self, Write},
    os::unix::fs::PermissionsExt,
    path::{Path, PathBuf},
};
use tempfile::TempPath;

/// Creates or replaces the file at `path`.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    Staged::new(path, |file| file.write_all(bytes))?.commit()
}

/// The new content of a file, which waits in a temporary file in the same folder until
/// [`Staged::commit`]. Dropping it leaves the old file as it is.
pub struct Staged {
    /// This is `None` for a pipe or a device. Those cannot be replaced by a rename, so the content
    /// has already been written to them.
    temporary: Option<TempPath>,
    path: PathBuf,
}

impl Staged {
    /// Calls `fill` to write the new content for `path`.
    pub fn new(path: &Path, fill: impl FnOnce(&mut File) -> io::Result<()>) -> Result<Self> {
        Ok(Self {
            temporary: stage(path, fill).cannot("write", path)?,
            path: path.to_owned(),
        })
    }

    /// Puts the new content in place. A symbolic link stays, and the file behind it is replaced.
    pub fn commit(self) -> Result<()> {
        let Some(temporary) = self.temporary else {
            return Ok(());
        };
        temporary
            .persist(paths::real(&self.path))
            .map_err(io::Error::from)
            .cannot("write", &self.path)
    }
}

fn stage(
    path: &Path,
    fill: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<Option<TempPath>> {
    let existing = fs::metadata(path).ok();
    if existing
        .as_ref()
        .is_some_and(|metadata| !metadata.is_file())
    {
        fill(&mut File::options().write(true).open(path)?)?;
        return Ok(None);
    }

    // A new file gets the usual permissions, less the umask. A replaced file keeps its own.
    let mut temporary = tempfile::Builder::new()
        .prefix(".bower2nix-")
        .permissions(Permissions::from_mode(0o666))
        .tempfile_in(parent(&paths::real(path)))?;
    fill(temporary.as_file_mut())?;
    if let Some(metadata) = existing {
        temporary
            .as_file()
            .set_permissions(metadata.permissions())?;
    }
    temporary.as_file().sync_all()?;
    Ok(Some(temporary.into_temp_path()))
}

/// The folder that holds `path`. This is `.` where [`Path::parent`] gives nothing or an empty path.
pub fn parent(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}
