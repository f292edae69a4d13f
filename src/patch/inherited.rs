//! Tells hand edits from what else happens to a components folder over the years.
//!
//! A folder that was committed has been through git, and perhaps through Windows. Its line ends may
//! be converted, its modes lost, and the files that .gitignore hid are missing. An old release of
//! Bower may also have installed files that the package's `ignore` list leaves out today.

use super::{
    apply::{file_node, holds_files},
    compare::{Edits, as_file, as_folder, has_same_content},
    hunk::{diff_lines, without_end, without_ends},
    is_text, lines_of, read_content,
};
use crate::{
    error::Result,
    tree::{File, Folder, Node},
};
use similar::DiffTag;
use std::path::{Path, PathBuf};

impl Edits {
    /// Finds only the edits that a person made. `unfiltered` is `original` before the ignore rules.
    pub fn inherited(original: &Folder, unfiltered: &Folder, installed: Folder) -> Result<Self> {
        let (mut edits, installed) = Self::begin(original, installed);
        let edited = keep_hand_edits(
            &edits.original,
            unfiltered,
            installed,
            Path::new(""),
            &mut edits.missing,
        )?;
        edits.finish(edited)?;
        Ok(edits)
    }
}

/// Returns `original` with the hand edits that `installed` has.
fn keep_hand_edits(
    original: &Folder,
    unfiltered: &Folder,
    installed: Folder,
    folder: &Path,
    missing: &mut Vec<PathBuf>,
) -> Result<Folder> {
    for (name, node) in original {
        if !installed.contains_key(name) && holds_files(node) {
            missing.push(folder.join(name));
        }
    }
    let empty = Folder::new();
    let mut edited = original.clone();
    for (name, node) in installed {
        let (before, upstream) = (original.get(&name), unfiltered.get(&name));
        match node {
            Node::Folder(inner) => {
                let before = as_folder(before).unwrap_or(&empty);
                let upstream = as_folder(upstream).unwrap_or(&empty);
                let inner = keep_hand_edits(before, upstream, inner, &folder.join(&name), missing)?;
                if !inner.is_empty() {
                    edited.insert(name, Node::Folder(inner));
                }
            }
            Node::File(file) => {
                let edit = match as_file(before.or(upstream)) {
                    Some(old) => hand_edit(old, &file)?,
                    None => Some(Node::File(file)),
                };
                edited.extend(edit.map(|node| (name, node)));
            }
            Node::Link(_) => {}
        }
    }
    Ok(edited)
}

/// Returns the edited file with the mode and line ends of `old`, or `None` if it has no edit.
fn hand_edit(old: &File, installed: &File) -> Result<Option<Node>> {
    if has_same_content(old, installed)? {
        return Ok(None);
    }
    let old_content = read_content(old)?;
    let mut content = read_content(installed)?;
    if is_text(&old_content) && is_text(&content) {
        content = with_line_ends_of(&old_content, &content);
    }
    Ok((content != old_content).then(|| file_node(&content, old.executable)))
}

/// Undoes a conversion of line ends, so that a fix to one line stays a patch of one line.
fn with_line_ends_of(old: &[u8], new: &[u8]) -> Vec<u8> {
    let (old_lines, new_lines) = (lines_of(old), lines_of(new));
    let (old_end, new_end) = (usual_line_end(&old_lines), usual_line_end(&new_lines));
    let mut restored = Vec::new();
    for step in diff_lines(&without_ends(&old_lines), &without_ends(&new_lines)) {
        for (offset, line) in new_lines[step.new_range()].iter().enumerate() {
            let same_line =
                (step.tag() == DiffTag::Equal).then(|| old_lines[step.old_range().start + offset]);
            match same_line {
                _ if !line.ends_with(b"\n") => restored.extend(*line),
                Some(old_line) if old_line.ends_with(b"\n") => restored.extend(old_line),
                _ => match old_end {
                    Some(end) if old_end != new_end => {
                        restored.extend([without_end(line), end].concat())
                    }
                    _ => restored.extend(*line),
                },
            }
        }
    }
    restored
}

/// The line end that most lines have, or `None` if no line has one.
fn usual_line_end(lines: &[&[u8]]) -> Option<&'static [u8]> {
    let count = |end: &[u8]| lines.iter().filter(|line| line.ends_with(end)).count();
    match count(b"\n") {
        0 => None,
        ended if count(b"\r\n") * 2 > ended => Some(b"\r\n"),
        _ => Some(b"\n"),
    }
}
