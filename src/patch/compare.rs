//! Finds the edits in an installed package, by comparing it with the files that it should have.

use super::{apply::holds_files, hunk::without_ends, is_text, lines_of, names, read_content};
use crate::{
    bower::installed::{is_editor_file, is_junk},
    error::{Result, error},
    tree::{File, Folder, Node},
};
use std::{
    collections::BTreeSet,
    ffi::OsString,
    fmt,
    io::{self, BufRead, BufReader},
    path::{Path, PathBuf},
};

/// How an installed package differs from its original files.
#[derive(Default)]
pub struct Edits {
    pub(super) original: Folder,
    /// The original files with the edits made, and without the differences that are not edits.
    pub(super) edited: Folder,
    pub list: Vec<Edit>,
    /// Symbolic links, which no patch can hold because Bower installs none.
    pub links: Vec<PathBuf>,
    /// Files that editors and desktops leave behind, such as .DS_Store.
    pub junk: Vec<PathBuf>,
    /// Files that an inherited folder lacks. They do not count as deleted.
    pub missing: Vec<PathBuf>,
}

#[derive(Debug, PartialEq)]
pub struct Edit {
    pub path: PathBuf,
    pub kind: EditKind,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum EditKind {
    Added,
    Changed,
    LineEndsChanged,
    Deleted,
    ModeChanged,
    FolderAdded,
}

impl Edits {
    /// Takes every difference in the files for an edit, down to line ends and modes.
    pub fn exact(original: &Folder, installed: Folder) -> Result<Self> {
        let (mut edits, edited) = Self::begin(original, installed);
        edits.finish(edited)?;
        Ok(edits)
    }

    /// Returns the installed files without those that can never be part of a patch.
    pub(super) fn begin(original: &Folder, mut installed: Folder) -> (Self, Folder) {
        let mut edits = Self {
            original: original.clone(),
            ..Self::default()
        };
        edits.original.retain(|name, _| !names::is_reserved(name));
        installed.retain(|name, _| !names::is_reserved(name));
        let original = edits.original.clone();
        edits.set_aside(&original, &mut installed, Path::new(""));
        (edits, installed)
    }

    pub(super) fn finish(&mut self, edited: Folder) -> Result<()> {
        list_edits(&self.original, &edited, Path::new(""), &mut self.list)?;
        self.edited = edited;
        Ok(())
    }

    /// Whether nobody has changed the package itself.
    pub fn is_unedited(&self) -> bool {
        self.list.is_empty() && self.links.is_empty()
    }

    /// Whether replacing the installed package with the original would lose nothing. An editor's
    /// backup or swap file is no edit, but it may hold the only copy of one.
    pub fn has_nothing_to_lose(&self) -> bool {
        let is_from_editor = |path: &PathBuf| {
            is_editor_file(&path.file_name().unwrap_or_default().to_string_lossy())
        };
        self.is_unedited() && !self.junk.iter().any(is_from_editor)
    }

    /// The installed files, without the differences that are not edits.
    pub fn edited_files(&self) -> &Folder {
        &self.edited
    }

    fn set_aside(&mut self, original: &Folder, installed: &mut Folder, folder: &Path) {
        let empty = Folder::new();
        for (name, node) in std::mem::take(installed) {
            let path = folder.join(&name);
            let before = original.get(&name);
            match node {
                Node::Link(_) => {
                    self.links.push(path);
                    installed.extend(before.map(|before| (name, before.clone())));
                }
                _ if before.is_none() && is_junk(&name.to_string_lossy()) => self.junk.push(path),
                Node::Folder(mut inner) => {
                    self.set_aside(as_folder(before).unwrap_or(&empty), &mut inner, &path);
                    installed.insert(name, Node::Folder(inner));
                }
                Node::File(_) => _ = installed.insert(name, node),
            }
        }
        // Git keeps no empty folders, so one that is missing has probably not been deleted by hand.
        for (name, node) in original {
            if !holds_files(node) && !installed.contains_key(name) {
                installed.insert(name.clone(), node.clone());
            }
        }
    }
}

pub fn as_folder(node: Option<&Node>) -> Option<&Folder> {
    match node {
        Some(Node::Folder(folder)) => Some(folder),
        _ => None,
    }
}

pub fn as_file(node: Option<&Node>) -> Option<&File> {
    match node {
        Some(Node::File(file)) => Some(file),
        _ => None,
    }
}

pub fn has_same_content(old: &File, new: &File) -> Result<bool> {
    if old.size != new.size {
        return Ok(false);
    }
    // The files are read piece by piece, because an unedited file may be of any size.
    let compare = || -> io::Result<bool> {
        let (mut old_reader, mut new_reader) = (BufReader::new(old.open()?), new.open()?);
        let mut new_piece = Vec::new();
        loop {
            let old_piece = old_reader.fill_buf()?;
            let length = old_piece.len();
            new_piece.resize(length, 0);
            new_reader.read_exact(&mut new_piece)?;
            if length == 0 || old_piece != new_piece {
                return Ok(length == 0);
            }
            old_reader.consume(length);
        }
    };
    compare().map_err(|cause| error!(Io, "cannot read a file: {cause}"))
}

fn list_edits(old: &Folder, new: &Folder, folder: &Path, edits: &mut Vec<Edit>) -> Result<()> {
    let empty = Folder::new();
    let names: BTreeSet<&OsString> = old.keys().chain(new.keys()).collect();
    for name in names {
        let path = folder.join(name);
        let (before, after) = (old.get(name), new.get(name));
        if let Some(kind) = compare_files(as_file(before), as_file(after))? {
            edits.push(Edit {
                path: path.clone(),
                kind,
            });
        }
        match (as_folder(before), as_folder(after)) {
            (None, None) => {}
            (None, Some(added)) if added.is_empty() => edits.push(Edit {
                path,
                kind: EditKind::FolderAdded,
            }),
            (before, after) => list_edits(
                before.unwrap_or(&empty),
                after.unwrap_or(&empty),
                &path,
                edits,
            )?,
        }
    }
    Ok(())
}

fn compare_files(old: Option<&File>, new: Option<&File>) -> Result<Option<EditKind>> {
    Ok(match (old, new) {
        (None, None) => None,
        (None, Some(_)) => Some(EditKind::Added),
        (Some(_), None) => Some(EditKind::Deleted),
        (Some(old), Some(new)) if !has_same_content(old, new)? => Some(kind_of_change(old, new)?),
        (Some(old), Some(new)) => {
            (old.executable != new.executable).then_some(EditKind::ModeChanged)
        }
    })
}

fn kind_of_change(old: &File, new: &File) -> Result<EditKind> {
    let (old, new) = (read_content(old)?, read_content(new)?);
    let has_same_lines = without_ends(&lines_of(&old)) == without_ends(&lines_of(&new));
    Ok(if has_same_lines && is_text(&old) {
        EditKind::LineEndsChanged
    } else {
        EditKind::Changed
    })
}

impl fmt::Display for Edit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let what = match self.kind {
            EditKind::Added => "added",
            EditKind::Changed => "edited",
            EditKind::LineEndsChanged => "changed only the line ends of",
            EditKind::Deleted => "deleted",
            EditKind::ModeChanged => "changed the mode of",
            EditKind::FolderAdded => "added the folder",
        };
        write!(formatter, "{what} {}", names::quote(&self.path))
    }
}
