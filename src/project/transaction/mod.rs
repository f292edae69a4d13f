//! Collects a command's changes to the user's files, and writes all of them or none.
//!
//! [`Transaction::finish`] takes these steps:
//!
//! 1. It works out how the export and the vendor folder have to change to follow the new lock.
//! 2. It writes every new file in full into a staging folder. If a download fails, or the export
//!    cannot be made, or the disk is full, none of the user's files has been touched.
//! 3. It checks that no file has changed on disk since it was read, and stops if one has.
//! 4. It moves the files into place (`commit.rs`). If one cannot be written, those before it are
//!    restored.
//! 5. It removes the vendored files that have left the lock.
//!
//! Step 4 goes from bower.json to the lock to the export, which is the order in which they follow
//! from each other. So if the run is killed there, `check` fails, and `lock` finishes the job.

mod commit;
mod staging;

use super::{
    Project,
    vendor_folder::{Pruning, VendorChanges},
};
use crate::{error::Result, files::atomic::Staged, lock::Lock, locking::NewLock};
use commit::{Commit, FileAsRead};
use staging::PendingFiles;
use std::{io::Write, path::PathBuf};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum WriteMode {
    Write,
    /// Only work out what would change.
    DryRun,
}

/// What a transaction did, or in a dry run, what it would do.
#[derive(Default)]
pub struct Summary {
    /// One line for each package that was added, removed or moved.
    pub changes: Vec<String>,
    /// The files that were written, apart from the vendored ones.
    pub written: Vec<PathBuf>,
    /// The files that were removed, including vendored ones.
    pub removed: Vec<PathBuf>,
    pub vendored_written: usize,
}

pub struct Transaction<'a> {
    project: &'a Project<'a>,
    lock: Option<NewLock>,
    /// The files that the command itself writes or removes, in that order.
    files: Vec<FileChange>,
    pruning: Pruning,
}

struct FileChange {
    original: FileAsRead,
    /// `None` removes the file.
    content: Option<Vec<u8>>,
}

/// The changes that keep the export and the vendor folder in step with a new lock.
#[derive(Default)]
struct DerivedChanges {
    stale_export: Option<FileAsRead>,
    vendor: VendorChanges,
}

impl<'a> Transaction<'a> {
    /// A transaction that so far only saves bower.json, if the command has edited it.
    pub fn new(project: &'a Project) -> Self {
        Self {
            project,
            lock: None,
            files: Vec::new(),
            pruning: Pruning::LeftTheLock,
        }
    }

    /// A transaction that also saves a lock, and brings the export and the vendor folder in step.
    pub fn with_lock(project: &'a Project, new: NewLock) -> Self {
        Self {
            lock: Some(new),
            ..Self::new(project)
        }
    }

    /// Adds a file to write. Its folder is created if need be.
    pub fn write_file(&mut self, path: PathBuf, content: impl Into<Vec<u8>>) {
        self.files.push(FileChange {
            original: FileAsRead::read(path),
            content: Some(content.into()),
        });
    }

    /// Adds a file to remove. Folders that this empties are removed too.
    pub fn remove_file(&mut self, path: PathBuf) {
        self.files.push(FileChange {
            original: FileAsRead::read(path),
            content: None,
        });
    }

    /// Also removes the vendored files that were unneeded already before this run.
    pub fn prune_vendor_folder(&mut self) {
        self.pruning = Pruning::AllUnneeded;
    }

    pub fn finish(self, mode: WriteMode) -> Result<Summary> {
        self.finish_with(mode, || Ok(()))
    }

    /// Like `finish`, but calls `last_write` when the files are in place, and restores them if it fails.
    pub fn finish_with(
        mut self,
        mode: WriteMode,
        last_write: impl FnOnce() -> Result<()>,
    ) -> Result<Summary> {
        self.add_manifest_and_lock();
        let derived = match &self.lock {
            Some(new) => self.derived_changes(&new.lock)?,
            None => DerivedChanges::default(),
        };
        let mut summary = self.summary(&derived);
        if mode == WriteMode::DryRun {
            summary.removed.extend(derived.vendor.to_remove);
            return Ok(summary);
        }
        self.project.remove_temporary_files();
        PendingFiles::remove_abandoned(&self.project.folder);
        self.write(&derived, last_write)?;
        summary
            .removed
            .extend(self.project.remove_vendored_files(&derived.vendor));
        Ok(summary)
    }

    fn add_manifest_and_lock(&mut self) {
        let project = self.project;
        if project.is_manifest_edited() {
            let content = Some(project.manifest_bytes.clone());
            self.files.push(FileChange {
                original: self.original_manifest(),
                content,
            });
        }
        if let Some(new) = self.lock.as_ref().filter(|new| new.differs) {
            let content = Some(new.lock.render().into_bytes());
            self.files.push(FileChange {
                original: self.original_lock(),
                content,
            });
        }
    }

    fn derived_changes(&self, lock: &Lock) -> Result<DerivedChanges> {
        Ok(DerivedChanges {
            stale_export: self.project.stale_export(lock).map(FileAsRead::read),
            vendor: self.project.vendor_changes(lock, self.pruning)?,
        })
    }

    fn summary(&self, derived: &DerivedChanges) -> Summary {
        let mut summary = Summary {
            changes: self
                .lock
                .iter()
                .flat_map(|new| new.changes.clone())
                .collect(),
            vendored_written: derived.vendor.lacking.len(),
            ..Summary::default()
        };
        for file in &self.files {
            let list = if file.content.is_some() {
                &mut summary.written
            } else {
                &mut summary.removed
            };
            list.push(file.original.path.clone());
        }
        summary.written.extend(
            derived
                .stale_export
                .iter()
                .map(|export| export.path.clone()),
        );
        summary
    }

    fn write(
        &self,
        derived: &DerivedChanges,
        last_write: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        let has_derived_changes =
            derived.stale_export.is_some() || !derived.vendor.lacking.is_empty();
        if self.files.is_empty() && !has_derived_changes && derived.vendor.to_remove.is_empty() {
            return last_write();
        }
        let staging = PendingFiles::create(&self.project.folder);
        let stage = |original: &FileAsRead, content: &[u8]| {
            Staged::in_folder(staging.path(), &original.path, |file| {
                file.write_all(content)
            })
        };
        let mut commit = Commit::default();
        // A vendored file that no lock needs yet does no harm, so these go first.
        if let Some(new) = &self.lock {
            for file in
                self.project
                    .stage_vendored_files(&derived.vendor, &new.lock, staging.path())?
            {
                commit.add_vendored(file);
            }
        }
        for FileChange { original, content } in &self.files {
            match content {
                Some(content) => commit.replace(original, stage(original, content)?),
                None => commit.remove(original),
            }
        }
        if let (Some(new), Some(export)) = (&self.lock, &derived.stale_export) {
            let text = self.project.render_export(&new.lock, &export.path);
            commit.replace(
                export,
                stage(
                    export,
                    text.map_err(|error| error.about(export.path.display()))?
                        .as_bytes(),
                )?,
            );
        }

        // What is about to be written was worked out from these two, even if they are not written.
        self.original_manifest().check_unchanged()?;
        self.original_lock().check_unchanged()?;
        commit.run(self.project.report, last_write)
    }

    fn original_manifest(&self) -> FileAsRead {
        FileAsRead {
            path: self.project.manifest_path.clone(),
            content: self.project.saved_manifest_bytes.clone(),
        }
    }

    fn original_lock(&self) -> FileAsRead {
        FileAsRead {
            path: self.project.lock_path.clone(),
            content: self.project.saved_lock_bytes.clone(),
        }
    }
}
