//! The folder in which new files wait until all of them are complete.

use crate::files::{atomic, owners};
use std::{
    fs,
    path::{Path, PathBuf},
};

const NAME: &str = ".bower2nix-staging";

/// The folder is inside the project, so that its files can be renamed into place. It has its own
/// `.gitignore`, so git does not pick it up if a killed run leaves it behind.
pub struct PendingFiles(PathBuf);

impl PendingFiles {
    /// If the folder cannot be created, `Staged` uses the system's temporary folder instead.
    pub fn create(project_folder: &Path) -> Self {
        let path = project_folder.join(NAME);
        if fs::create_dir(&path).is_ok() {
            owners::inherit(&path, project_folder);
            let _ = fs::write(path.join(".gitignore"), "*\n");
        }
        Self(path)
    }

    /// Removes the folder that a killed run has left. The caller must have the project's turn.
    pub fn remove_abandoned(project_folder: &Path) {
        drop(Self(project_folder.join(NAME)));
    }

    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for PendingFiles {
    /// Whatever cannot be removed now is tried again by the next run.
    fn drop(&mut self) {
        if self.0.is_symlink() {
            return;
        }
        for entry in fs::read_dir(&self.0).into_iter().flatten().flatten() {
            if atomic::is_temporary_name(&entry.file_name().to_string_lossy()) {
                let _ = fs::remove_file(entry.path());
            }
        }
        // The `.gitignore` goes last, since it hides the other files.
        let _ = fs::remove_file(self.0.join(".gitignore"));
        let _ = fs::remove_dir(&self.0);
    }
}
