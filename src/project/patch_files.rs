//! The project's patches: their entries in bower.json, and the changes to their files.

use super::{Project, Summary, Transaction, WriteMode};
use crate::{
    bower::settings,
    error::{Result, error},
    files::{atomic, paths},
    git::work_tree::{Tracking, WorkTree},
    link::edited::save_copy,
    locking::NewLock,
    patch::{Patch, whole_files_folder},
    text::{self, json_edit::JsonFile},
    tree::{Folder, Node, disk},
};
use std::{
    collections::BTreeSet,
    fs,
    path::{Path, PathBuf},
};

const DEFAULT_FOLDER: &str = "bower_patches";
const SETTING: [&str; 2] = [settings::KEY, "patches"];

/// The lines of .gitattributes that keep git from converting line ends, which would change a hash.
const ATTRIBUTES: &str = "*.patch -text\n*.diff -text\n*.files/* -text\n";

/// A patch file that is to be written or removed, together with its whole files.
pub struct PatchChange {
    name: String,
    file: PathBuf,
    /// `None` removes the patch.
    patch: Option<Patch>,
}

impl Project<'_> {
    /// Where the patch of a package is, or would go, relative to the project's folder.
    pub fn patch_path(&self, name: &str) -> String {
        match self.manifest.settings.patches.get(name) {
            Some(path) => path.clone(),
            None => format!("{DEFAULT_FOLDER}/{name}.patch"),
        }
    }

    /// The text for people at the top of a package's patch, which a new version of the patch keeps.
    pub fn patch_description(&self, name: &str) -> Vec<u8> {
        let file = paths::within(&self.folder, self.patch_path(name));
        let text = Patch::read_file(&file).ok().flatten().unwrap_or_default();
        Patch::outline(&text).description
    }

    /// Gives a package a patch, in memory. [`Self::save_with_patches`] writes the change.
    pub fn set_patch(&mut self, name: &str, patch: Patch) -> Result<PatchChange> {
        let path = self.patch_path(name);
        let file = paths::within(&self.folder, &path);
        let is_named = self.manifest.settings.patches.contains_key(name);
        if !is_named && Patch::read_file(&file)?.is_some_and(|text| text != patch.text()) {
            return Err(error!(
                Exists,
                "{path} already exists but is not named in bower.json, and would be lost"
            )
            .hint(format!(
                "move the file away, then run this command again to save the edits to {name}"
            )));
        }
        let mut manifest = JsonFile::new(self.manifest_bytes.clone());
        manifest.set_nested(&SETTING, name, &path);
        self.edit_manifest(manifest.bytes)?;
        self.unsaved_patches.insert(path, patch.clone());
        Ok(PatchChange {
            name: name.to_owned(),
            file,
            patch: Some(patch),
        })
    }

    /// Takes a package's patch away, in memory. [`Self::save_with_patches`] removes its files.
    pub fn remove_patch(&mut self, name: &str) -> Result<PatchChange> {
        let file = paths::within(&self.folder, self.patch_path(name));
        self.drop_patch_setting(name)?;
        Ok(PatchChange {
            name: name.to_owned(),
            file,
            patch: None,
        })
    }

    /// Takes a package out of the `patches` setting, and leaves the patch file where it is.
    pub fn drop_patch_setting(&mut self, name: &str) -> Result<()> {
        let mut manifest = JsonFile::new(self.manifest_bytes.clone());
        manifest.remove_nested(&SETTING, name);
        self.edit_manifest(manifest.bytes)
    }

    /// Writes a lock and the changes to the patches in one transaction.
    pub fn save_with_patches(
        &self,
        new: NewLock,
        changes: &[PatchChange],
        mode: WriteMode,
    ) -> Result<Summary> {
        let mut transaction = Transaction::with_lock(self, new);
        let mut removed = BTreeSet::new();
        for change in changes {
            let (written, obsolete) = (change.files_to_write()?, change.files_to_remove()?);
            if mode == WriteMode::Write && !(written.is_empty() && obsolete.is_empty()) {
                self.save_copy_of_old_patch(change)?;
            }
            for (path, content) in written {
                transaction.write_file(path, content);
            }
            removed.extend(obsolete);
        }
        update_attributes(&mut transaction, changes, &mut removed);
        for path in removed {
            transaction.remove_file(path);
        }
        let summary = transaction.finish(mode)?;
        self.warn_of_ignored_patches();
        Ok(summary)
    }

    /// Warns about the patches and whole files that git ignores, because a fresh clone lacks them.
    pub fn warn_of_ignored_patches(&self) {
        let patches = &self.manifest.settings.patches;
        if patches.is_empty() {
            return;
        }
        let Some(work_tree) = WorkTree::containing(&self.folder) else {
            return;
        };
        let mut ignored = Vec::new();
        for path in patches.values() {
            for file in files_of_patch(paths::within(&self.folder, path)) {
                if work_tree.tracking(&file) == Tracking::Ignored {
                    ignored.push(file.display().to_string());
                }
            }
        }
        if !ignored.is_empty() {
            self.report.warn(&format!(
                "git ignores patch files ({}), so a fresh clone and a flake's build will fail; \
                 change the ignore rule, or add the files with `git add --force`",
                text::some_of(&ignored)
            ));
        }
    }

    /// The installed package may never have had the old patch, whose edits would then be lost.
    fn save_copy_of_old_patch(&self, change: &PatchChange) -> Result<()> {
        if !change.file.is_file() {
            return Ok(());
        }
        let mut files = Folder::new();
        for path in [change.file.clone(), whole_files_folder(&change.file)] {
            if let Some(file_name) = path.file_name().filter(|_| path.exists()) {
                files.insert(file_name.to_owned(), disk::read(&path)?);
            }
        }
        let copy = save_copy(&format!("{}-patch", change.name), &Node::Folder(files))?;
        self.report.note(&format!(
            "{} had an earlier patch; a copy is in {}",
            change.name,
            copy.display()
        ));
        Ok(())
    }
}

impl PatchChange {
    /// The files of the new patch that are not on the disk yet, with their content.
    fn files_to_write(&self) -> Result<Vec<(PathBuf, &[u8])>> {
        let Some(patch) = &self.patch else {
            return Ok(Vec::new());
        };
        let mut files = vec![(self.file.clone(), patch.text())];
        for (stored_as, content) in patch.whole_files() {
            files.push((whole_files_folder(&self.file).join(stored_as), content));
        }
        let mut differing = Vec::new();
        for (path, content) in files {
            if Patch::read_file(&path)?.as_deref() != Some(content) {
                differing.push((path, content));
            }
        }
        Ok(differing)
    }

    /// The files that only the old patch needs. Any other file in the folder stays.
    fn files_to_remove(&self) -> Result<Vec<PathBuf>> {
        let Some(old_text) = Patch::read_file(&self.file)? else {
            return Ok(Vec::new());
        };
        let mut obsolete = Vec::new();
        for stored_as in Patch::outline(&old_text).whole_file_names {
            let path = whole_files_folder(&self.file).join(&stored_as);
            let is_still_needed = self
                .patch
                .as_ref()
                .is_some_and(|new| new.whole_files().contains_key(&stored_as));
            if !is_still_needed && path.is_file() {
                obsolete.push(path);
            }
        }
        if self.patch.is_none() {
            obsolete.push(self.file.clone());
        }
        Ok(obsolete)
    }
}

/// A patch file and the whole files that it names. The list is empty if the patch cannot be read.
fn files_of_patch(file: PathBuf) -> Vec<PathBuf> {
    let Ok(Some(text)) = Patch::read_file(&file) else {
        return Vec::new();
    };
    let folder = whole_files_folder(&file);
    let mut files = vec![file];
    for stored_as in Patch::outline(&text).whole_file_names {
        files.push(folder.join(stored_as));
    }
    files
}

/// Gives each folder of patches a .gitattributes, and removes that file with the last patch.
fn update_attributes(
    transaction: &mut Transaction,
    changes: &[PatchChange],
    removed: &mut BTreeSet<PathBuf>,
) {
    let folder_of = |change: &'_ PatchChange| atomic::parent(&change.file).to_owned();
    let folders: BTreeSet<PathBuf> = changes.iter().map(folder_of).collect();
    for folder in folders {
        let path = folder.join(".gitattributes");
        let existing = fs::read(&path).unwrap_or_default();
        let gets_patch = changes
            .iter()
            .any(|change| change.patch.is_some() && folder_of(change) == folder);
        if gets_patch {
            if let Some(content) = with_missing_attributes(existing) {
                transaction.write_file(path, content);
            }
        } else if has_only_our_attributes(&existing) && !keeps_other_files(&folder, removed) {
            removed.insert(path);
        }
    }
}

/// Appends the lines that a .gitattributes lacks. Returns `None` if it has them all.
fn with_missing_attributes(mut content: Vec<u8>) -> Option<Vec<u8>> {
    let existing = text::decode(&content);
    let is_missing = |wanted: &&str| !existing.lines().any(|line| line.trim() == *wanted);
    let missing: Vec<&str> = ATTRIBUTES.lines().filter(is_missing).collect();
    if missing.is_empty() {
        return None;
    }
    if !content.is_empty() && !content.ends_with(b"\n") {
        content.push(b'\n');
    }
    content.extend(format!("{}\n", missing.join("\n")).bytes());
    Some(content)
}

fn has_only_our_attributes(content: &[u8]) -> bool {
    text::decode(content).lines().eq(ATTRIBUTES.lines())
}

/// Whether a folder will still hold a file, besides its .gitattributes, after the removals.
fn keeps_other_files(folder: &Path, removed: &BTreeSet<PathBuf>) -> bool {
    let Ok(children) = fs::read_dir(folder) else {
        return true;
    };
    children.flatten().any(|child| {
        let path = child.path();
        if path.is_dir() {
            return keeps_other_files(&path, removed);
        }
        child.file_name() != ".gitattributes" && !removed.contains(&path)
    })
}
