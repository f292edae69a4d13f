//! Replaces the packages in a components folder.
//!
//! The new packages are written to a staging folder first, and then renamed into place. A run that
//! fails or is killed therefore never leaves a half-written package.

use super::ownership::{Destination, Ownership, Verdict};
use crate::{
    error::{IoContext, Result},
    files::{atomic, folders, paths},
};
use std::{
    fs, io,
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
};

const STAGING_FOLDER: &str = ".bower2nix-install";

/// What became of each name that is wanted or was already in the components folder, sorted by name.
pub type Verdicts = Vec<(String, Verdict)>;

/// Installs the packages `names`, and removes those that are no longer wanted.
///
/// `write_packages` is given an empty folder, in which it must create a folder for each name. The
/// components folder is not touched until that has succeeded.
pub fn replace(
    destination: &Destination,
    names: &[&str],
    write_packages: impl FnOnce(&Path) -> Result<()>,
) -> Result<Verdicts> {
    let components = paths::real(&destination.components);
    let _lock = lock_parent_folder(&components)?;

    let staging = StagingFolder::near(&components)?;
    let staged = staging.new_packages();
    fs::create_dir(&staged).cannot("create", &staged)?;
    write_packages(&staged)?;

    let ownership = Ownership::of(destination);
    let verdicts = judge_all(&ownership, &components, &staged, names)?;

    // If nothing in the folder has to stay, the whole folder can be replaced in one step.
    let keeps_nothing = verdicts
        .iter()
        .all(|(_, verdict)| matches!(verdict, Verdict::Write | Verdict::Remove));
    let is_replaced = keeps_nothing && replace_whole_folder(&staged, &components).is_ok();
    if !is_replaced {
        replace_each_package(&staging, &components, &verdicts)?;
    }

    ownership.update_ledger(&verdicts)?;
    Ok(verdicts)
}

/// Makes other runs that install to the same place wait until the returned file is dropped.
fn lock_parent_folder(components: &Path) -> Result<fs::File> {
    let parent = atomic::parent(components);
    fs::create_dir_all(parent).cannot("create", parent)?;
    let folder = fs::File::open(parent).cannot("read", parent)?;
    // Ignore a failure here. Some file systems have no locks, and a single run needs none.
    let _ = folder.lock();
    Ok(folder)
}

/// Gives a verdict for each wanted name, and for everything else in the components folder.
fn judge_all(
    ownership: &Ownership,
    components: &Path,
    staged: &Path,
    wanted_names: &[&str],
) -> Result<Verdicts> {
    let mut verdicts = Verdicts::new();
    for &name in wanted_names {
        let verdict = ownership.judge_wanted(name, &staged.join(name))?;
        verdicts.push((name.to_owned(), verdict));
    }
    if components.exists() {
        for entry in fs::read_dir(components).cannot("read", components)? {
            let file_name = entry.cannot("read", components)?.file_name();
            let verdict = match file_name.to_str() {
                Some(name) if wanted_names.contains(&name) => continue,
                Some(name) => ownership.judge_unwanted(name),
                // The name of a package is always valid UTF-8.
                None => Verdict::Foreign,
            };
            verdicts.push((file_name.to_string_lossy().into_owned(), verdict));
        }
    }
    verdicts.sort_by(|(left, _), (right, _)| left.cmp(right));
    Ok(verdicts)
}

/// Exchanges the staged folder with the components folder, whose permissions are kept.
fn replace_whole_folder(staged: &Path, components: &Path) -> io::Result<()> {
    let Ok(metadata) = fs::metadata(components) else {
        return fs::rename(staged, components);
    };
    fs::set_permissions(staged, metadata.permissions())?;
    folders::exchange(staged, components)
}

/// Carries out the verdicts one at a time. Old packages end up in the staging folder, and are
/// deleted with it.
fn replace_each_package(
    staging: &StagingFolder,
    components: &Path,
    verdicts: &Verdicts,
) -> Result<()> {
    fs::create_dir_all(staging.old_packages()).cannot("create", components)?;
    fs::create_dir_all(components).cannot("create", components)?;
    for (name, verdict) in verdicts {
        let installed = components.join(name);
        let discarded = staging.old_packages().join(name);
        match verdict {
            Verdict::Write => {
                let staged = staging.new_packages().join(name);
                folders::swap(&staged, &installed, &discarded).cannot("replace", &installed)?;
            }
            Verdict::Remove => fs::rename(&installed, discarded).cannot("remove", &installed)?,
            Verdict::AlreadyThere | Verdict::Skip(_) | Verdict::Extraneous | Verdict::Foreign => {}
        }
    }
    Ok(())
}

/// A temporary folder on the same file system as the components folder, so that packages can be
/// renamed from one to the other. It is removed when it is dropped, or else by the next run.
struct StagingFolder {
    path: PathBuf,
}

impl StagingFolder {
    /// Creates the staging folder beside the components folder. If that place is on another file
    /// system or cannot be written, the staging folder goes inside the components folder.
    fn near(components: &Path) -> Result<Self> {
        let parent = atomic::parent(components);
        let Some(components_device) = device_of(components) else {
            return Self::create_in(parent);
        };
        if device_of(parent) == Some(components_device)
            && let Ok(staging) = Self::create_in(parent)
        {
            return Ok(staging);
        }
        Self::create_in(components)
    }

    fn create_in(parent: &Path) -> Result<Self> {
        let path = parent.join(STAGING_FOLDER);
        // A run that was killed may have left its staging folder behind.
        let _ = fs::remove_dir_all(&path);
        fs::create_dir(&path).cannot("create", &path)?;
        Ok(Self { path })
    }

    fn new_packages(&self) -> PathBuf {
        self.path.join("new")
    }

    fn old_packages(&self) -> PathBuf {
        self.path.join("old")
    }
}

impl Drop for StagingFolder {
    fn drop(&mut self) {
        // Ignore a failure here. The next run tries again.
        let _ = fs::remove_dir_all(&self.path);
    }
}

/// Identifies the file system that holds `path`, if the path exists.
fn device_of(path: &Path) -> Option<u64> {
    let metadata = fs::metadata(path).ok()?;
    Some(metadata.dev())
}
