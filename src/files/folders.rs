//! Puts one folder in the place of another, in the safest way that the file system allows.
//!
//! The safest way is to exchange the two names in one step, which NFS and many shared folders cannot
//! do. The next is to rename the old folder away and the new one in. That fails too if the old folder
//! is a mount point, as a Docker volume is, or if it comes from a lower layer of an overlay, as a
//! folder of a Docker image does. Such a folder stays where it is, and only its content is replaced.

use super::{atomic::parent, owners};
use rustix::fs::{CWD, RenameFlags, renameat_with};
use std::{
    ffi::OsString,
    fs::{self, Permissions},
    io::{self, ErrorKind},
    os::unix::fs::{MetadataExt, PermissionsExt, symlink},
    path::Path,
};

/// One file or folder that is to be replaced or removed.
pub struct Occupant<'a> {
    pub path: &'a Path,
    /// A free name on the same file system. The old content may end up there.
    pub aside: &'a Path,
    /// The name of the file by which a later run recognises the folder. If the folder has to be
    /// emptied file by file, this file goes last, so that a run that is killed can be repeated.
    pub marker: &'a str,
}

impl Occupant<'_> {
    /// Moves `replacement` to the path, which need not exist yet. The owner and the mode of what was
    /// there are kept. The caller must remove `replacement` and `aside` afterwards.
    pub fn replace_with(&self, replacement: &Path) -> io::Result<()> {
        owners::match_tree(replacement, self.path);
        if !self.path.exists() {
            return fs::rename(replacement, self.path);
        }
        if exchange(replacement, self.path).is_ok() {
            return Ok(());
        }
        match fs::rename(self.path, self.aside) {
            Ok(()) => {}
            Err(cause) if is_immovable(&cause) => return self.refill_from(replacement),
            Err(cause) => return Err(cause),
        }
        if let Err(cause) = fs::rename(replacement, self.path) {
            // Put the old content back.
            fs::rename(self.aside, self.path)?;
            return Err(cause);
        }
        Ok(())
    }

    /// Takes the folder away. A mount point cannot be removed, so it is left empty.
    pub fn remove(&self) -> io::Result<()> {
        match fs::rename(self.path, self.aside) {
            Err(cause) if is_immovable(&cause) => {}
            outcome => return outcome,
        }
        self.remove_all_but_marker()?;
        remove_entry(&self.path.join(self.marker))?;
        match fs::remove_dir(self.path) {
            Err(cause) if cause.kind() == ErrorKind::ResourceBusy => Ok(()),
            outcome => outcome,
        }
    }

    /// Gives the occupant the content of `replacement`, without moving the occupant itself.
    fn refill_from(&self, replacement: &Path) -> io::Result<()> {
        if !replacement.is_dir() {
            return fs::write(self.path, fs::read(replacement)?);
        }
        self.remove_all_but_marker()?;
        for name in entry_names(replacement)? {
            if name != self.marker {
                move_entry(&replacement.join(&name), &self.path.join(&name))?;
            }
        }
        move_entry(&replacement.join(self.marker), &self.path.join(self.marker))
    }

    fn remove_all_but_marker(&self) -> io::Result<()> {
        for name in entry_names(self.path)? {
            if name != self.marker {
                remove_entry(&self.path.join(name))?;
            }
        }
        Ok(())
    }
}

/// Exchanges two paths in one step. Not every file system can do this.
pub fn exchange(first: &Path, second: &Path) -> io::Result<()> {
    Ok(renameat_with(
        CWD,
        first,
        CWD,
        second,
        RenameFlags::EXCHANGE,
    )?)
}

/// Whether `path` is a folder into which nothing can be renamed from the folder above.
pub fn is_mount_point(path: &Path) -> bool {
    let above = parent(path);
    let (Ok(inner), Ok(outer)) = (path.symlink_metadata(), above.metadata()) else {
        return false;
    };
    if !inner.is_dir() {
        return false;
    }
    // A bind mount from the same disk has the same device number. Linux compares the two mounts
    // before it looks for the file, so renaming a file that does not exist reveals such a mount.
    const ABSENT: &str = ".bower2nix-absent";
    inner.dev() != outer.dev()
        || fs::rename(above.join(ABSENT), path.join(ABSENT))
            .is_err_and(|cause| cause.kind() == ErrorKind::CrossesDevices)
}

/// Creates `folder` and the missing folders above it. Each belongs to the owner of its parent.
pub fn create_all(folder: &Path) -> io::Result<()> {
    if folder.is_dir() {
        return Ok(());
    }
    let above = parent(folder);
    if above != folder {
        create_all(above)?;
    }
    match fs::create_dir(folder) {
        Ok(()) => owners::inherit(folder, above),
        // Another run was faster.
        Err(_) if folder.is_dir() => {}
        Err(cause) => return Err(cause),
    }
    Ok(())
}

/// Removes a temporary folder, even if it holds read-only folders, as a copy from the Nix store does.
pub fn discard(folder: &Path) -> io::Result<()> {
    match fs::remove_dir_all(folder) {
        Err(cause) if cause.kind() == ErrorKind::PermissionDenied => {
            make_folders_writable(folder)?;
            fs::remove_dir_all(folder)
        }
        outcome => outcome,
    }
}

fn make_folders_writable(path: &Path) -> io::Result<()> {
    if path.symlink_metadata()?.is_dir() {
        fs::set_permissions(path, Permissions::from_mode(0o700))?;
        for name in entry_names(path)? {
            make_folders_writable(&path.join(name))?;
        }
    }
    Ok(())
}

/// Whether a rename failed because of a mount point or an overlay.
fn is_immovable(cause: &io::Error) -> bool {
    matches!(
        cause.kind(),
        ErrorKind::CrossesDevices | ErrorKind::ResourceBusy
    )
}

fn entry_names(folder: &Path) -> io::Result<Vec<OsString>> {
    fs::read_dir(folder)?
        .map(|entry| Ok(entry?.file_name()))
        .collect()
}

/// Removes whatever is at `path`, if anything is.
fn remove_entry(path: &Path) -> io::Result<()> {
    match path.symlink_metadata() {
        Ok(metadata) if metadata.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(()),
        Err(cause) => Err(cause),
    }
}

/// Renames `from` to `to`, or copies it if `to` is on another mount.
fn move_entry(from: &Path, to: &Path) -> io::Result<()> {
    match fs::rename(from, to) {
        Err(cause) if cause.kind() == ErrorKind::CrossesDevices => {}
        outcome => return outcome,
    }
    // The old entry may be a link, and a copy must not write through it.
    remove_entry(to)?;
    copy_tree(from, to)?;
    owners::inherit(to, parent(to));
    Ok(())
}

fn copy_tree(from: &Path, to: &Path) -> io::Result<()> {
    let metadata = from.symlink_metadata()?;
    if metadata.is_symlink() {
        return symlink(fs::read_link(from)?, to);
    }
    if metadata.is_file() {
        fs::copy(from, to)?;
        return Ok(());
    }
    fs::create_dir(to)?;
    for name in entry_names(from)? {
        copy_tree(&from.join(&name), &to.join(&name))?;
    }
    Ok(())
}
