//! The temporary folder in which `install` writes the new packages, and the locks that keep other
//! runs out in the meantime.

use crate::{
    error::{IoContext, Result},
    files::{atomic, folders},
};
use std::{
    fs::{self, File},
    io,
    path::{Path, PathBuf},
};
use tempfile::TempDir;

const NAME: &str = ".bower2nix-install";

/// A temporary folder on the same mount as the components folder, so that packages can be renamed
/// from one to the other. It is removed when it is dropped, or else by the next run.
pub struct StagingFolder {
    path: PathBuf,
    /// Other runs that install to the same place wait until these folders are closed.
    _locked_folders: Vec<File>,
}

impl StagingFolder {
    /// Creates the staging folder beside the components folder. If the components folder is a mount
    /// point, or its parent cannot be written, the staging folder goes inside it.
    pub fn near(components: &Path) -> Result<Self> {
        let parent = atomic::parent(components);
        folders::create_all(parent).cannot("create", parent)?;
        let parent_lock = lock(parent);

        if !folders::is_mount_point(components) {
            match create_in(parent, parent_lock.as_ref()) {
                Ok(path) => return Ok(Self::holding(path, [parent_lock])),
                Err(cause) if !components.is_dir() => {
                    return Err(cause).cannot("create", components);
                }
                Err(_) => {}
            }
        }
        // Containers that share a volume each have a parent folder of their own.
        let components_lock = lock(components);
        let path =
            create_in(components, components_lock.as_ref()).cannot("write to", components)?;
        Ok(Self::holding(path, [parent_lock, components_lock]))
    }

    fn holding(path: PathBuf, locks: impl IntoIterator<Item = Option<File>>) -> Self {
        Self {
            path,
            _locked_folders: locks.into_iter().flatten().collect(),
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn new_packages(&self) -> PathBuf {
        self.path.join("new")
    }

    pub fn old_packages(&self) -> PathBuf {
        self.path.join("old")
    }
}

impl Drop for StagingFolder {
    fn drop(&mut self) {
        // Ignore a failure here. The next run tries again.
        let _ = folders::discard(&self.path);
    }
}

/// Waits for the lock on `folder`. Returns `None` if the folder cannot be opened, or if its file
/// system has no locks. A single run needs none.
fn lock(folder: &Path) -> Option<File> {
    let handle = File::open(folder).ok()?;
    handle.lock().ok()?;
    Some(handle)
}

fn create_in(folder: &Path, lock: Option<&File>) -> io::Result<PathBuf> {
    if lock.is_some() {
        let path = folder.join(NAME);
        // A run that was killed may have left its staging folder behind.
        let _ = folders::discard(&path);
        if fs::create_dir(&path).is_ok() {
            return Ok(path);
        }
    }
    // The usual name may be in use by another run, or hold files that only root can remove.
    Ok(TempDir::with_prefix_in(format!("{NAME}-"), folder)?.keep())
}
