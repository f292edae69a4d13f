//! Writes a lock together with the files that follow it, and an edited bower.json.

use super::{
    Workspace, export,
    vendor::{self, Survey},
};
use crate::{error::Result, files::atomic::Staged, lock::Lock};
use std::{
    fs,
    io::Write,
    path::{Path, PathBuf},
};

/// What has to be written for the project to have `lock`.
pub struct Pending {
    pub(super) lock: Lock,
    is_new: bool,
    export: Option<PathBuf>,
    pub vendor: Survey,
}

impl Pending {
    pub fn new(workspace: &Workspace, lock: Lock, is_new: bool) -> Result<Self> {
        let (export, vendor) = (
            export::out_of_step(workspace, &lock),
            vendor::survey(workspace, &lock)?,
        );
        Ok(Self {
            lock,
            is_new,
            export,
            vendor,
        })
    }

    /// The files to write, besides those in the vendor folder.
    pub fn paths(&self, workspace: &Workspace) -> Vec<PathBuf> {
        let manifest = workspace
            .is_edited()
            .then(|| workspace.manifest_path.clone());
        let lock = self.is_new.then(|| workspace.lock_path.clone());
        [manifest, lock, self.export.clone()]
            .into_iter()
            .flatten()
            .collect()
    }

    /// Every file is complete on disk before the first takes its place.
    pub fn save(&self, workspace: &Workspace) -> Result<()> {
        let fresh_folder = workspace.vendor.as_ref().filter(|folder| !folder.exists());
        // Left empty, it would make every later command vendor.
        let staged = self
            .stage(workspace)
            .inspect_err(|_| _ = fresh_folder.map(fs::remove_dir))?;
        staged.into_iter().try_for_each(Staged::commit)?;
        self.vendor.remove_leftover()
    }

    fn stage(&self, workspace: &Workspace) -> Result<Vec<Staged>> {
        let text =
            |path: &Path, text: String| Staged::new(path, |file| file.write_all(text.as_bytes()));
        let mut staged = self.vendor.stage(workspace, &self.lock)?;
        if let Some(path) = &self.export {
            let rendered = export::render(workspace, &self.lock, path);
            staged.push(text(
                path,
                rendered.map_err(|error| error.about(path.display()))?,
            )?);
        }
        if self.is_new {
            staged.push(text(&workspace.lock_path, self.lock.render())?);
        }
        if workspace.is_edited() {
            staged.push(Staged::new(&workspace.manifest_path, |file| {
                file.write_all(&workspace.manifest_bytes)
            })?);
        }
        Ok(staged)
    }
}
