//! Collects a command's changes to the user's files, and writes them together.
//!
//! Every new file is first written in full under a temporary name. Only then are the files renamed
//! into place. So if a download fails, or the export cannot be made or written, nothing has changed.

use super::{Project, vendor_folder::VendorSurvey};
use crate::{
    error::{IoContext, Result},
    files::atomic::Staged,
    lock::Lock,
    locking::NewLock,
};
use std::{fs, io::Write, path::PathBuf};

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
    /// The files that were removed, apart from the vendored ones.
    pub removed: Vec<PathBuf>,
    pub vendored_written: usize,
    pub vendored_removed: Vec<PathBuf>,
}

pub struct Transaction<'a> {
    project: &'a Project<'a>,
    lock: Option<NewLock>,
    files: Vec<NewFile>,
    removals: Vec<PathBuf>,
}

struct NewFile {
    path: PathBuf,
    content: Vec<u8>,
}

/// The changes that keep the export and the vendor folder in step with a new lock.
#[derive(Default)]
struct DerivedChanges {
    stale_export: Option<PathBuf>,
    vendor: VendorSurvey,
}

impl<'a> Transaction<'a> {
    /// A transaction that so far only saves bower.json, if the command has edited it.
    pub fn new(project: &'a Project) -> Self {
        let mut transaction = Self {
            project,
            lock: None,
            files: Vec::new(),
            removals: Vec::new(),
        };
        if project.is_manifest_edited() {
            transaction.write_file(
                project.manifest_path.clone(),
                project.manifest_bytes.clone(),
            );
        }
        transaction
    }

    /// A transaction that also saves a lock, and brings the export and the vendor folder in step.
    pub fn with_lock(project: &'a Project, new: NewLock) -> Self {
        let mut transaction = Self::new(project);
        if new.differs {
            transaction.write_file(project.lock_path.clone(), new.lock.render());
        }
        transaction.lock = Some(new);
        transaction
    }

    /// Adds a file to write.
    pub fn write_file(&mut self, path: PathBuf, content: impl Into<Vec<u8>>) {
        self.files.push(NewFile {
            path,
            content: content.into(),
        });
    }

    pub fn finish(mut self, mode: WriteMode) -> Result<Summary> {
        let derived = match &self.lock {
            Some(new) => DerivedChanges {
                stale_export: self.project.stale_export(&new.lock),
                vendor: self.project.survey_vendor_folder(&new.lock)?,
            },
            None => DerivedChanges::default(),
        };
        if mode == WriteMode::Write {
            self.write(&derived)?;
        }
        Ok(Summary {
            changes: self.lock.take().map(|new| new.changes).unwrap_or_default(),
            written: self
                .files
                .into_iter()
                .map(|file| file.path)
                .chain(derived.stale_export)
                .collect(),
            removed: self.removals,
            vendored_written: derived.vendor.lacking.len(),
            vendored_removed: derived.vendor.leftover,
        })
    }

    fn write(&self, derived: &DerivedChanges) -> Result<()> {
        let new_vendor_folder = self
            .project
            .vendor_folder
            .as_ref()
            .filter(|folder| !folder.exists());
        let staged = self.stage(derived).inspect_err(|_| {
            // An empty vendor folder that was left behind would make every later command vendor.
            if let Some(folder) = new_vendor_folder {
                let _ = fs::remove_dir(folder);
            }
        })?;
        for file in staged {
            file.commit()?;
        }
        for path in self.removals.iter().chain(&derived.vendor.leftover) {
            fs::remove_file(path).cannot("remove", path)?;
        }
        Ok(())
    }

    fn stage(&self, derived: &DerivedChanges) -> Result<Vec<Staged>> {
        let mut staged = match &self.lock {
            Some(new) => self.stage_derived(&new.lock, derived)?,
            None => Vec::new(),
        };
        // bower.json goes last, so that it never asks for more than the lock on disk has.
        for file in self.files.iter().rev() {
            staged.push(Staged::new(&file.path, |out| out.write_all(&file.content))?);
        }
        Ok(staged)
    }

    fn stage_derived(&self, lock: &Lock, derived: &DerivedChanges) -> Result<Vec<Staged>> {
        let mut staged = self.project.stage_vendored_files(&derived.vendor, lock)?;
        if let Some(path) = &derived.stale_export {
            let text = self
                .project
                .render_export(lock, path)
                .map_err(|error| error.about(path.display()))?;
            staged.push(Staged::new(path, |out| out.write_all(text.as_bytes()))?);
        }
        Ok(staged)
    }
}
