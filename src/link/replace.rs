//! Replaces the packages in a components folder.
//!
//! The new packages are written to a staging folder first, and then renamed into place. A run that
//! fails or is killed therefore leaves no half-written package. `files/folders.rs` describes the
//! exception, a package whose folder cannot be renamed.

use super::{
    ownership::{Destination, Ownership, Verdict},
    staging::StagingFolder,
};
use crate::{
    bower::installed::META_FILE,
    error::{IoContext, Result},
    files::{
        folders::{self, Occupant},
        owners, paths,
    },
    tree::NarHash,
};
use std::{collections::BTreeMap, fs, io, path::Path};

/// What became of each name that is wanted or was already in the components folder, sorted by name.
pub type Verdicts = Vec<(String, Verdict)>;

/// Installs the packages `names`, and removes those that are no longer wanted.
///
/// `write_packages` is given an empty folder, in which it must create a folder for each name, and
/// returns their hashes. The components folder is not touched until that has succeeded.
pub fn replace(
    destination: &Destination,
    names: &[&str],
    write_packages: impl FnOnce(&Path) -> Result<BTreeMap<String, NarHash>>,
) -> Result<Verdicts> {
    let components = paths::real(&destination.components);
    let staging = StagingFolder::near(&components)?;
    let staged = staging.new_packages();
    fs::create_dir(&staged).cannot("create", &staged)?;
    let hashes = write_packages(&staged)?;

    let ownership = Ownership::of(destination);
    let verdicts = match create_folder(&staged, &components, names) {
        Some(verdicts) => verdicts,
        None => update_folder(&ownership, &components, &staging, names)?,
    };
    ownership.update_ledger(&verdicts, &hashes);
    Ok(verdicts)
}

/// Makes the staged folder the components folder, if there is none yet. Nothing is in the way, so
/// nothing has to be judged. Returns `None` if there is one, or if the rename is refused.
fn create_folder(staged: &Path, components: &Path, names: &[&str]) -> Option<Verdicts> {
    if components.exists() {
        return None;
    }
    owners::match_tree(staged, components);
    fs::rename(staged, components).ok()?;

    let mut verdicts: Verdicts = names
        .iter()
        .map(|&name| (name.to_owned(), Verdict::Write))
        .collect();
    verdicts.sort_by(|(left, _), (right, _)| left.cmp(right));
    Some(verdicts)
}

/// Replaces what may be replaced, in one step if possible.
fn update_folder(
    ownership: &Ownership,
    components: &Path,
    staging: &StagingFolder,
    names: &[&str],
) -> Result<Verdicts> {
    let staged = staging.new_packages();
    let verdicts = judge_all(ownership, components, staging, names)?;
    ownership.save_edited_packages(&verdicts, &staged)?;

    let is_replaced = can_replace_whole_folder(staging, components, &verdicts)
        && replace_whole_folder(&staged, components, names).is_ok();
    if !is_replaced {
        replace_each_package(staging, components, &verdicts)?;
    }
    Ok(verdicts)
}

/// Gives a verdict for each wanted name, and for everything else in the components folder.
fn judge_all(
    ownership: &Ownership,
    components: &Path,
    staging: &StagingFolder,
    wanted_names: &[&str],
) -> Result<Verdicts> {
    let staged = staging.new_packages();
    let mut verdicts = Verdicts::new();
    for &name in wanted_names {
        let verdict = ownership.judge_wanted(name, &staged.join(name))?;
        verdicts.push((name.to_owned(), verdict));
    }
    if components.exists() {
        for entry in fs::read_dir(components).cannot("read", components)? {
            let entry = entry.cannot("read", components)?;
            if entry.path() == staging.path() {
                continue;
            }
            let file_name = entry.file_name();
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

/// Whether nothing in the components folder has to stay. A package that is a mount point has to,
/// because the mount would leave with the old folder.
fn can_replace_whole_folder(
    staging: &StagingFolder,
    components: &Path,
    verdicts: &Verdicts,
) -> bool {
    !staging.path().starts_with(components)
        && verdicts.iter().all(|(name, verdict)| {
            matches!(verdict, Verdict::Write | Verdict::Remove)
                && !folders::is_mount_point(&components.join(name))
        })
}

/// Exchanges the staged folder with the components folder in one step. Owners and modes are kept.
fn replace_whole_folder(staged: &Path, components: &Path, names: &[&str]) -> io::Result<()> {
    for name in names {
        owners::match_tree(&staged.join(name), &components.join(name));
    }
    owners::match_folder(staged, components);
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
    folders::create_all(components).cannot("create", components)?;
    for (name, verdict) in verdicts {
        let installed = Occupant {
            path: &components.join(name),
            aside: &staging.old_packages().join(name),
            marker: META_FILE,
        };
        match verdict {
            Verdict::Write => installed
                .replace_with(&staging.new_packages().join(name))
                .cannot("replace", installed.path)?,
            Verdict::Remove => installed.remove().cannot("remove", installed.path)?,
            Verdict::AlreadyThere | Verdict::Skip(_) | Verdict::Extraneous | Verdict::Foreign => {}
        }
    }
    Ok(())
}
