//! `bower2nix patch [NAME…]` saves the hand edits in the components folder as patches, and locks.
//!
//! `inherited.rs` does the same for `lock --from-installed`, but is slower to call a difference an
//! edit, and never changes a patch that the project already has.

pub mod inherited;

use crate::{
    bower::{
        installed::{META_FILE, has_meta_file},
        manifest::Manifest,
        package::Package,
    },
    error::{Result, error},
    link::edited::{Original, Strictness},
    lock::Lock,
    locking::{InstalledPackage, Locker, OldLock, patchable, unknown_package},
    parallel,
    patch::Edits,
    project::{PatchChange, Project, Summary, WriteMode},
    source::CachePolicy,
    text,
};
use std::{collections::BTreeSet, path::PathBuf};

/// The edits that were found in one package, which may be none.
struct EditedPackage {
    package: Package,
    edits: Edits,
}

/// The changes to the project's patches, and the lines that tell the user of them.
#[derive(Default)]
struct SavedEdits {
    changes: Vec<PatchChange>,
    lines: Vec<String>,
}

pub fn run(project: &mut Project, names: &[String], mode: WriteMode) -> Result<Summary> {
    let lock = project.lock()?;
    let sources = project.sources(CachePolicy::Reuse);
    let chosen = if names.is_empty() {
        all_patchable(project, &lock)?
    } else {
        named(project, &lock, names)?
    };

    let locker = project.locker(&sources);
    let found = parallel::try_map(
        &chosen,
        project.jobs(),
        || sources.cancel(),
        |(package, installed)| {
            find_edits(&locker, package, installed).map_err(|error| error.about(package))
        },
    )?;
    let mut saved = SavedEdits::default();
    for edited in &found {
        saved.add(project, edited)?;
    }
    if saved.changes.is_empty() {
        project.report.note("found no edits");
    }

    let new = project
        .locker(&sources)
        .keep(&OldLock::intact(lock.clone()))?;
    let mut summary = project.save_with_patches(new, &saved.changes, mode)?;
    summary.changes.extend(saved.lines);
    Ok(summary)
}

/// Every locked package that is installed, with a warning for each that cannot be compared.
fn all_patchable<'a>(
    project: &Project,
    lock: &'a Lock,
) -> Result<Vec<(&'a Package, InstalledPackage)>> {
    if lock.is_classic()
        && let Some(name) = lock.names().next()
    {
        patchable(lock, name)?;
    }
    let components = project.components_folder();
    if !components.is_dir() {
        return Err(error!(NoFile, "there is no {}", components.display()).hint(
            "run `bower2nix install`, make the edits there, and run `bower2nix patch` again",
        ));
    }
    let mut chosen = Vec::new();
    for name in lock.names().filter(|name| components.join(name).exists()) {
        match with_installed(project, lock, name) {
            Ok(pair) => chosen.push(pair),
            Err(error) => project.report.warn(&format!("skipping {}", error.message)),
        }
    }
    Ok(chosen)
}

fn named<'a>(
    project: &Project,
    lock: &'a Lock,
    names: &[String],
) -> Result<Vec<(&'a Package, InstalledPackage)>> {
    let mut chosen = Vec::new();
    for name in BTreeSet::from_iter(names) {
        if !lock.has(name) {
            return Err(unknown_package(name, lock.names()));
        }
        chosen.push(with_installed(project, lock, name)?);
    }
    Ok(chosen)
}

/// The locked package and its installed copy. Fails unless the two are the same version, because
/// the differences between two versions are not edits.
fn with_installed<'a>(
    project: &Project,
    lock: &'a Lock,
    name: &str,
) -> Result<(&'a Package, InstalledPackage)> {
    let package = patchable(lock, name)?;
    let folder = project.components_folder().join(name);
    if !has_meta_file(&folder) {
        return Err(error!(
            NoFile,
            "{package}: the package is not installed in {}",
            folder.display()
        )
        .hint("run `bower2nix install`, and make the edits there"));
    }
    let installed = InstalledPackage::at(&folder)?;
    let release = installed.field("_release");
    let is_other_download = release
        .zip(package.pin.etag_release())
        .is_some_and(|(old, new)| old != new);
    if !installed.is_from(package) || is_other_download {
        let other = release
            .filter(|release| *release != package.release())
            .unwrap_or("a copy from another source");
        return Err(error!(
            NoCache,
            "{package}: the lock has this version, but {other} is installed"
        )
        .hint(format!(
            "move {} away, run `bower2nix install` and make the edits again, \
             or keep the installed version and its edits with `bower2nix lock --from-installed`",
            folder.display()
        )));
    }
    Ok((package, installed))
}

fn find_edits(
    locker: &Locker,
    package: &Package,
    installed: &InstalledPackage,
) -> Result<EditedPackage> {
    let original = locker.original(package)?;
    let edits = original.edits_in(&installed.folder, Strictness::Exact)?;
    if !edits.links.is_empty() {
        return Err(error!(
            Unsupported,
            "a patch cannot hold a symbolic link: {}",
            some_paths(&edits.links)
        )
        .hint("replace the link with a copy of what it points to"));
    }
    warn_of_lost_edits(locker, package, installed, &original, &edits);
    Ok(EditedPackage {
        package: package.clone(),
        edits,
    })
}

/// Warns about the changes to an installed package that a patch does not keep, or keeps in vain.
fn warn_of_lost_edits(
    locker: &Locker,
    package: &Package,
    installed: &InstalledPackage,
    original: &Original,
    edits: &Edits,
) {
    let report = locker.report;
    if !edits.junk.is_empty() {
        report.note(&format!(
            "{package}: the patch leaves out {}",
            some_paths(&edits.junk)
        ));
    }
    let Ok(upstream) = Manifest::find(&original.files, package.name()) else {
        return;
    };
    let edited = Manifest::find(edits.edited_files(), package.name());
    if edited.is_ok_and(|edited| edited.dependencies != upstream.dependencies) {
        report.warn(&format!(
            "{package}: the edit to the package's dependencies has no effect on the lock; use \
             `resolutions` or `replace` in your own bower.json"
        ));
    }
    let main = upstream.json.get("main");
    if main.is_some() && package.pin.is_repository() && installed.meta.get("main") != main {
        report.warn(&format!(
            "{package}: a patch cannot keep the edit to `main` in {META_FILE}; \
             use `overrides` in your own bower.json"
        ));
    }
}

fn some_paths(paths: &[PathBuf]) -> String {
    let shown: Vec<String> = paths
        .iter()
        .map(|path| path.display().to_string())
        .collect();
    text::some_of(&shown)
}

impl SavedEdits {
    /// Makes the package's patch match its edits, or removes the patch if there is no edit.
    fn add(
        &mut self,
        project: &mut Project,
        EditedPackage { package, edits }: &EditedPackage,
    ) -> Result<()> {
        let name = package.name();
        let path = project.patch_path(name);
        if !edits.list.is_empty() {
            let patch = edits
                .to_patch(&project.patch_description(name))
                .map_err(|error| error.about(package))?;
            self.changes.push(project.set_patch(name, patch)?);
            self.lines.push(format!("{package}: {path}"));
            self.lines
                .extend(edits.list.iter().map(|edit| format!("  {edit}")));
        } else if project.manifest.settings.patches.contains_key(name) {
            self.changes.push(project.remove_patch(name)?);
            self.lines
                .push(format!("{package}: no edit is left for {path}"));
        }
        Ok(())
    }
}
