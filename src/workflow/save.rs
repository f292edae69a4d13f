//! Writes a lock together with the files that follow it.

use super::{Workspace, export};
use crate::{atomic, error::Result, lock::Lock};
use std::path::PathBuf;

/// What has to be written for the project to have `lock`.
pub struct Pending {
    lock: Lock,
    is_new: bool,
    export: Option<PathBuf>,
}

impl Pending {
    pub fn new(workspace: &Workspace, lock: Lock, is_new: bool) -> Self {
        Self { export: export::out_of_step(workspace, &lock), lock, is_new }
    }

    pub fn paths(&self, workspace: &Workspace) -> Vec<PathBuf> {
        self.is_new.then(|| workspace.lock_path.clone()).into_iter().chain(self.export.clone()).collect()
    }

    /// All that can fail for another reason than the disk comes before the first write.
    pub fn save(&self, workspace: &Workspace) -> Result<()> {
        let mut files = Vec::new();
        if self.is_new {
            files.push((&workspace.lock_path, self.lock.render()));
        }
        if let Some(path) = &self.export {
            files.push((
                path,
                export::render(workspace, &self.lock, path).map_err(|error| error.about(path.display()))?,
            ));
        }
        files.iter().try_for_each(|(path, text)| atomic::write(path, text.as_bytes()))
    }
}
