//! Asks the git repository that the user's project is in about the project's files.

use crate::files::paths;
use git2::{Index, Oid, Repository};
use std::path::{Path, PathBuf};

/// The numbers that git's index gives to the two sides of a merge conflict.
const OUR_STAGE: i32 = 2;
const THEIR_STAGE: i32 = 3;

pub struct WorkTree {
    repository: Repository,
    index: Index,
    /// The real path of the top folder.
    pub root: PathBuf,
}

/// Whether a file reaches other people, and the build of a flake.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tracking {
    Tracked,
    Untracked,
    Ignored,
    OutsideRepository,
}

impl WorkTree {
    /// Returns `None` if `path` is not in a git working tree, or not in one that can be read.
    pub fn containing(path: &Path) -> Option<Self> {
        let real = paths::real(path);
        let repository =
            Repository::discover(real.ancestors().find(|folder| folder.is_dir())?).ok()?;
        Some(Self {
            root: paths::real(repository.workdir()?),
            index: repository.index().ok()?,
            repository,
        })
    }

    pub fn tracking(&self, file: &Path) -> Tracking {
        let Some(relative) = self.relative(file) else {
            return Tracking::OutsideRepository;
        };
        // A submodule is one entry in the index, and tracks the files below it by itself.
        let is_in_index =
            |path: &Path| !path.as_os_str().is_empty() && self.index.get_path(path, 0).is_some();
        if relative.ancestors().any(is_in_index) {
            Tracking::Tracked
        } else if self.repository.is_path_ignored(&relative).unwrap_or(false) {
            Tracking::Ignored
        } else {
            Tracking::Untracked
        }
    }

    /// Our and their version of a file, while git has it marked as conflicted.
    pub fn sides_of_conflict(&self, file: &Path) -> Option<[Vec<u8>; 2]> {
        let relative = self.relative(file)?;
        let side = |stage: i32| self.blob(self.index.get_path(&relative, stage)?.id);
        Some([side(OUR_STAGE)?, side(THEIR_STAGE)?])
    }

    /// The content of a file as it was last staged or committed.
    pub fn staged_content(&self, file: &Path) -> Option<Vec<u8>> {
        self.blob(self.index.get_path(&self.relative(file)?, 0)?.id)
    }

    fn blob(&self, id: Oid) -> Option<Vec<u8>> {
        Some(self.repository.find_blob(id).ok()?.content().to_vec())
    }

    fn relative(&self, file: &Path) -> Option<PathBuf> {
        let real = paths::real(file);
        let relative = real.strip_prefix(&self.root).ok()?;
        (!relative.as_os_str().is_empty()).then(|| relative.to_owned())
    }
}
