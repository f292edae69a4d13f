//! Replaces a file in one step, so that a reader sees either the old content or the new. The same
//! holds after a crash.
//!
//! The new file keeps the mode and the owner of the old one. Where a rename is impossible or would
//! change the owner, the old file is overwritten in place instead.

use crate::{
    error::{IoContext, Result},
    files::{owners, paths},
};
use std::{
    fs::{self, File, Metadata, Permissions},
    io::{self, ErrorKind, Write},
    os::unix::fs::{FileExt, MetadataExt, PermissionsExt, chown},
    path::{Path, PathBuf},
};
use tempfile::{NamedTempFile, TempPath};

const TEMPORARY_PREFIX: &str = ".bower2nix-";

/// Creates or replaces the file at `path`.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    Staged::new(path, |file| file.write_all(bytes))?.commit()
}

/// The new content of a file, which waits in a temporary file until [`Staged::commit`]. Dropping it
/// leaves the old file as it is.
pub struct Staged {
    temporary: TempPath,
    path: PathBuf,
}

impl Staged {
    /// Calls `fill` to write the new content for `path` into a temporary file beside it.
    pub fn new(path: &Path, fill: impl FnOnce(&mut File) -> io::Result<()>) -> Result<Self> {
        Self::in_folder(parent(&paths::real(path)), path, fill)
    }

    /// Like `new`, but the temporary file is in `folder`, or in the system's temporary folder if
    /// `folder` cannot be written to.
    pub fn in_folder(
        folder: &Path,
        path: &Path,
        fill: impl FnOnce(&mut File) -> io::Result<()>,
    ) -> Result<Self> {
        let stage = || -> io::Result<TempPath> {
            let mut temporary = match temporary_file(folder) {
                Err(cause) if cause.kind() != ErrorKind::StorageFull => {
                    temporary_file(&std::env::temp_dir())?
                }
                outcome => outcome?,
            };
            fill(temporary.as_file_mut())?;
            temporary.as_file().sync_all()?;
            Ok(temporary.into_temp_path())
        };
        Ok(Self {
            temporary: stage().cannot("write", path)?,
            path: path.to_owned(),
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Puts the new content in place. A symbolic link stays, and the file behind it is replaced.
    pub fn commit(self) -> Result<()> {
        put_in_place(&self.temporary, &self.path).cannot("write", &self.path)
    }
}

/// Whether a name is that of one of our temporary files, which only a killed run leaves behind.
pub fn is_temporary_name(name: &str) -> bool {
    name.strip_prefix(TEMPORARY_PREFIX).is_some_and(|random| {
        random.len() == 6 && random.bytes().all(|byte| byte.is_ascii_alphanumeric())
    })
}

/// The folder that holds `path`. This is `.` where [`Path::parent`] gives nothing or an empty path.
pub fn parent(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

/// The file gets the usual permissions, less the umask.
fn temporary_file(folder: &Path) -> io::Result<NamedTempFile> {
    tempfile::Builder::new()
        .prefix(TEMPORARY_PREFIX)
        .permissions(Permissions::from_mode(0o666))
        .tempfile_in(folder)
}

fn put_in_place(temporary: &Path, path: &Path) -> io::Result<()> {
    let Ok(existing) = fs::metadata(path) else {
        let path = paths::real(path);
        return rename_or_copy(temporary, &path, |file| {
            owners::inherit(file, parent(&path));
            Ok(())
        });
    };
    if !existing.is_file() {
        // A pipe or a device can only be written to.
        io::copy(
            &mut File::open(temporary)?,
            &mut File::options().write(true).open(path)?,
        )?;
        return Ok(());
    }
    let path = paths::real(path);
    match rename_or_copy(temporary, &path, |file| {
        copy_owner_and_mode(&existing, file)
    }) {
        // This happens for a file that is mounted by itself, that is in a read-only folder, or that
        // belongs to another user.
        Err(cause) if forbids_renaming(&cause) => match overwrite(&path, &fs::read(temporary)?) {
            // We may replace the file but not write to it, so it has to change its owner.
            Err(cause) if cause.kind() == ErrorKind::PermissionDenied => {
                rename_or_copy(temporary, &path, |file| {
                    fs::set_permissions(file, existing.permissions())
                })
            }
            outcome => outcome,
        },
        outcome => outcome,
    }
}

/// Renames `temporary` to `path`, by way of a copy if the two are on different file systems.
/// `prepare` is called on the file that is about to be renamed.
fn rename_or_copy(
    temporary: &Path,
    path: &Path,
    prepare: impl Fn(&Path) -> io::Result<()>,
) -> io::Result<()> {
    prepare(temporary)?;
    match fs::rename(temporary, path) {
        Err(cause) if cause.kind() == ErrorKind::CrossesDevices => {
            let mut copy = temporary_file(parent(path))?;
            io::copy(&mut File::open(temporary)?, copy.as_file_mut())?;
            copy.as_file().sync_all()?;
            prepare(copy.path())?;
            fs::rename(copy.path(), path)
        }
        outcome => outcome,
    }
}

fn copy_owner_and_mode(original: &Metadata, file: &Path) -> io::Result<()> {
    let current = fs::metadata(file)?;
    if (current.uid(), current.gid()) != (original.uid(), original.gid()) {
        chown(file, Some(original.uid()), Some(original.gid()))?;
    }
    if current.mode() != original.mode() {
        fs::set_permissions(file, original.permissions())?;
    }
    Ok(())
}

fn forbids_renaming(cause: &io::Error) -> bool {
    matches!(
        cause.kind(),
        ErrorKind::ResourceBusy
            | ErrorKind::CrossesDevices
            | ErrorKind::PermissionDenied
            | ErrorKind::ReadOnlyFilesystem
            | ErrorKind::Unsupported
            // chown gives this for an owner that does not exist in a container's user namespace.
            | ErrorKind::InvalidInput
    )
}

/// Replaces the content of a file with one write, and restores the old content if that fails.
fn overwrite(path: &Path, content: &[u8]) -> io::Result<()> {
    let old = fs::read(path)?;
    let file = File::options().write(true).open(path)?;
    let write = |bytes: &[u8]| -> io::Result<()> {
        // If the run is killed before the file is shortened, only blank lines follow the content.
        let mut padded = bytes.to_vec();
        padded.resize(bytes.len().max(old.len()), b'\n');
        file.write_all_at(&padded, 0)?;
        file.set_len(bytes.len() as u64)?;
        file.sync_all()
    };
    write(content).inspect_err(|_| {
        // The first error is the one to report.
        let _ = write(&old);
    })
}
