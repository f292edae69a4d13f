//! Moves staged files into place one after another, and undoes that if a step fails.

use crate::{
    error::{IoContext, Result, error},
    files::{
        atomic::{self, Staged},
        owners, paths,
    },
    report::Report,
};
use std::{
    fs,
    path::{Path, PathBuf},
};

/// A file as the command found it.
pub struct FileAsRead {
    pub path: PathBuf,
    /// `None` if there was no such file, or if it was a pipe or a device.
    pub content: Option<Vec<u8>>,
}

impl FileAsRead {
    pub fn read(path: PathBuf) -> Self {
        let content = if path.is_file() {
            fs::read(&path).ok()
        } else {
            None
        };
        Self { path, content }
    }

    /// Fails if someone else has saved, created or removed the file since it was read.
    pub fn check_unchanged(&self) -> Result<()> {
        if paths::is_stream(&self.path) || Self::read(self.path.clone()).content == self.content {
            return Ok(());
        }
        Err(error!(
            Exists,
            "{} changed while bower2nix was running, so nothing was written",
            self.path.display()
        )
        .hint("run the command again"))
    }

    fn restore(&self) -> Result<()> {
        match &self.content {
            Some(content) => atomic::write(&self.path, content),
            None if self.path.is_file() => fs::remove_file(&self.path).cannot("remove", &self.path),
            None => Ok(()),
        }
    }
}

#[derive(Default)]
pub struct Commit<'a> {
    vendored: Vec<Staged>,
    replacements: Vec<(&'a FileAsRead, Staged)>,
    removals: Vec<&'a FileAsRead>,
}

/// What has been done so far, so that it can be undone.
#[derive(Default)]
struct Progress<'a> {
    changed: Vec<&'a FileAsRead>,
    created_files: Vec<PathBuf>,
    created_folders: Vec<PathBuf>,
}

impl<'a> Commit<'a> {
    /// A vendored file only ever replaces a damaged one, which is not worth restoring.
    pub fn add_vendored(&mut self, file: Staged) {
        self.vendored.push(file);
    }

    pub fn replace(&mut self, original: &'a FileAsRead, file: Staged) {
        self.replacements.push((original, file));
    }

    pub fn remove(&mut self, original: &'a FileAsRead) {
        self.removals.push(original);
    }

    pub fn run(self, report: &dyn Report, last_write: impl FnOnce() -> Result<()>) -> Result<()> {
        let removals = self.removals.clone();
        let mut progress = Progress::default();
        let outcome = self.apply(&mut progress).and_then(|()| last_write());
        match outcome {
            Ok(()) => removals
                .iter()
                .for_each(|removed| remove_empty_parents(&removed.path)),
            Err(_) => progress.undo(report),
        }
        outcome
    }

    fn apply(self, progress: &mut Progress<'a>) -> Result<()> {
        for file in self.vendored {
            let path = file.path().to_owned();
            let is_new = !path.exists();
            progress.create_parents(&path)?;
            file.commit()?;
            if is_new {
                progress.created_files.push(path);
            }
        }
        for (original, file) in self.replacements {
            original.check_unchanged()?;
            progress.create_parents(&original.path)?;
            file.commit()?;
            progress.changed.push(original);
        }
        for original in self.removals {
            original.check_unchanged()?;
            fs::remove_file(&original.path).cannot("remove", &original.path)?;
            progress.changed.push(original);
        }
        Ok(())
    }
}

impl Progress<'_> {
    fn create_parents(&mut self, path: &Path) -> Result<()> {
        let folder = atomic::parent(path);
        if folder.exists() || folder == path {
            return Ok(());
        }
        self.create_parents(folder)?;
        // A name such as `new/..` exists as soon as its parent does.
        if !folder.exists() {
            fs::create_dir(folder).cannot("create", folder)?;
            owners::inherit(folder, atomic::parent(folder));
            self.created_folders.push(folder.to_owned());
        }
        Ok(())
    }

    fn undo(&self, report: &dyn Report) {
        for original in self.changed.iter().rev() {
            if let Err(error) = original.restore() {
                report.warn(&format!(
                    "{} could not be restored to its earlier content: {}",
                    original.path.display(),
                    error.message
                ));
            }
        }
        // These hold nothing of the user's, so a failure to remove them loses nothing.
        for file in &self.created_files {
            let _ = fs::remove_file(file);
        }
        for folder in self.created_folders.iter().rev() {
            let _ = fs::remove_dir(folder);
        }
    }
}

/// This stops at the first folder that still holds something, at the latest at the project's own.
fn remove_empty_parents(path: &Path) {
    for folder in path.ancestors().skip(1) {
        if fs::remove_dir(folder).is_err() {
            break;
        }
    }
}
