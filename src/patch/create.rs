//! Writes the edits to a package as a patch.

use super::{
    apply::{apply_diffs, apply_directives},
    compare::{EditKind, Edits, as_file, as_folder},
    directive::Directive,
    hash_bytes,
    header::EMPTY_BLOB,
    hunk, is_text, names, parse, read_content,
    stored::Patch,
};
use crate::{
    error::Result,
    tree::{self, Folder, Node},
};
use std::{collections::BTreeMap, path::Path};

/// One side of an edit to a file.
struct FileState {
    content: Vec<u8>,
    executable: bool,
}

/// The parts of a patch that is being written.
#[derive(Default)]
struct PatchWriter {
    diff: Vec<u8>,
    removals: Vec<Directive>,
    additions: Vec<Directive>,
    whole_files: BTreeMap<String, Vec<u8>>,
}

impl Edits {
    /// The patch that makes these edits, of which there must be at least one. It starts with
    /// `description`, which is text for people.
    pub fn to_patch(&self, description: &[u8]) -> Result<Patch> {
        let mut writer = PatchWriter::default();
        for edit in self
            .list
            .iter()
            .filter(|edit| edit.kind != EditKind::FolderAdded)
        {
            let old = FileState::at(&self.original, &edit.path)?;
            let new = FileState::at(&self.edited, &edit.path)?;
            let is_all_text = old.iter().chain(&new).all(|file| is_text(&file.content));
            let fits_diff = (is_all_text || edit.kind == EditKind::ModeChanged)
                && names::suits_diff(&edit.path)
                && !swaps_file_and_folder(&self.original, &edit.path);
            if fits_diff {
                writer.add_diff(&edit.path, old.as_ref(), new.as_ref());
            } else {
                writer.add_whole(&edit.path, old, new);
            }
        }
        let folders = writer.folder_directives(&self.original, &self.edited)?;

        let mut text = [description, &writer.diff].concat();
        for directive in writer
            .removals
            .iter()
            .chain(&folders)
            .chain(&writer.additions)
        {
            text.extend(format!("{directive}\n").bytes());
        }
        Patch::new(text, writer.whole_files)
    }
}

/// Whether a new file goes where the original has a folder, or below one of the original's files.
/// GNU patch cannot add such a file, because it deletes the old files last.
fn swaps_file_and_folder(original: &Folder, path: &Path) -> bool {
    let is_file = |ancestor| as_file(tree::find(original, ancestor)).is_some();
    as_folder(tree::find(original, path)).is_some() || path.ancestors().skip(1).any(is_file)
}

impl FileState {
    fn at(files: &Folder, path: &Path) -> Result<Option<Self>> {
        let Some(file) = as_file(tree::find(files, path)) else {
            return Ok(None);
        };
        Ok(Some(Self {
            content: read_content(file)?,
            executable: file.executable,
        }))
    }

    fn git_mode(&self) -> &'static str {
        if self.executable { "100755" } else { "100644" }
    }
}

impl PatchWriter {
    fn add_diff(&mut self, path: &Path, old: Option<&FileState>, new: Option<&FileState>) {
        let old_name = names::quote(&Path::new("a").join(path));
        let new_name = names::quote(&Path::new("b").join(path));
        let mut header = format!("diff --git {old_name} {new_name}\n");
        match (old, new) {
            (None, Some(new)) => header += &format!("new file mode {}\n", new.git_mode()),
            (Some(old), None) => {
                header += &format!("deleted file mode {}\n", old.git_mode());
                if old.content.is_empty() {
                    header += &format!("index {EMPTY_BLOB}..0000000\n");
                }
            }
            (Some(old), Some(new)) if old.executable != new.executable => {
                header += &format!("old mode {}\nnew mode {}\n", old.git_mode(), new.git_mode());
            }
            _ => {}
        }
        self.diff.extend(header.bytes());

        let old_content = old.map_or(&[][..], |file| &file.content);
        let new_content = new.map_or(&[][..], |file| &file.content);
        if old_content != new_content {
            let old_label = if old.is_some() {
                &old_name
            } else {
                "/dev/null"
            };
            let new_label = if new.is_some() {
                &new_name
            } else {
                "/dev/null"
            };
            self.diff
                .extend(format!("--- {old_label}\n+++ {new_label}\n").bytes());
            hunk::write_hunks(&mut self.diff, old_content, new_content);
        }
    }

    fn add_whole(&mut self, path: &Path, old: Option<FileState>, new: Option<FileState>) {
        if let Some(old) = old {
            self.removals.push(Directive::RemoveFile {
                path: path.to_owned(),
                hash: hash_bytes(&old.content),
            });
        }
        if let Some(new) = new {
            let directive = Directive::add_file(path, hash_bytes(&new.content), new.executable);
            if let Directive::AddFile { stored_as, .. } = &directive {
                self.whole_files.insert(stored_as.clone(), new.content);
            }
            self.additions.push(directive);
        }
    }

    /// Applies the diff and the removals, to see which folders would still be wrong after them.
    fn folder_directives(&self, original: &Folder, edited: &Folder) -> Result<Vec<Directive>> {
        let mut patched = original.clone();
        if !self.diff.is_empty() {
            apply_diffs(&parse::parse(&self.diff)?.diffs, &mut patched)?;
        }
        apply_directives(&self.removals, &self.whole_files, &mut patched)?;
        let mut directives = Vec::new();
        correct_folders(&patched, edited, Path::new(""), &mut directives);
        Ok(directives)
    }
}

fn correct_folders(
    actual: &Folder,
    wanted: &Folder,
    folder: &Path,
    directives: &mut Vec<Directive>,
) {
    for (name, node) in actual {
        if matches!(node, Node::Folder(_)) && as_folder(wanted.get(name)).is_none() {
            directives.push(Directive::RemoveFolder(folder.join(name)));
        }
    }
    for (name, node) in wanted {
        let Node::Folder(wanted_inner) = node else {
            continue;
        };
        let path = folder.join(name);
        match as_folder(actual.get(name)) {
            Some(actual_inner) => correct_folders(actual_inner, wanted_inner, &path, directives),
            None if wanted_inner.is_empty() => directives.push(Directive::AddFolder(path)),
            None => correct_folders(&Folder::new(), wanted_inner, &path, directives),
        }
    }
}
