//! The lines before a file's hunks, which name the file and say whether it is added or deleted.

use super::{
    hunk::{Hunk, LineKind},
    names,
};
use crate::error::{Result, error};
use std::path::PathBuf;

/// The start of git's id for an empty file. GNU patch deletes an empty file only if it sees this.
pub const EMPTY_BLOB: &str = "e69de29";

/// What a diff does to one file.
#[derive(Debug, Clone)]
pub struct FileDiff {
    pub path: PathBuf,
    pub action: FileAction,
    /// Whether the file is executable afterwards, if the diff says so.
    pub executable: Option<bool>,
    pub hunks: Vec<Hunk>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum FileAction {
    Add,
    Change,
    Delete,
}

/// What the header lines of one file have said so far.
#[derive(Default)]
pub struct FileHeader {
    /// What follows `diff --git`.
    git_names: Option<Vec<u8>>,
    action: Option<FileAction>,
    was_executable: Option<bool>,
    executable: Option<bool>,
    was_empty: bool,
}

/// A `---` or `+++` line.
pub struct FileLabel {
    /// `None` stands for /dev/null.
    path: Option<PathBuf>,
    /// `diff -N` dates a file that does not exist at the start of 1970.
    is_dated_1970: bool,
}

impl FileHeader {
    pub fn of_git(names: &[u8]) -> Self {
        Self {
            git_names: Some(names.to_vec()),
            ..Self::default()
        }
    }

    /// Takes in one of the lines that git writes after `diff --git`. Returns false for other lines.
    pub fn read_git_line(&mut self, line: &[u8]) -> Result<bool> {
        let line = String::from_utf8_lossy(line);
        let words: Vec<&str> = line.split(' ').collect();
        match words.as_slice() {
            ["old", "mode", mode] => self.was_executable = Some(is_executable(mode)?),
            ["new", "mode", mode] => self.executable = Some(is_executable(mode)?),
            ["new", "file", "mode", mode] => {
                self.action = Some(FileAction::Add);
                self.executable = Some(is_executable(mode)?);
            }
            ["deleted", "file", "mode", mode] => {
                self.action = Some(FileAction::Delete);
                is_executable(mode)?;
            }
            ["index", ids, modes @ ..] => {
                self.was_empty = ids.starts_with(EMPTY_BLOB);
                for mode in modes {
                    is_executable(mode)?;
                }
            }
            ["similarity" | "dissimilarity", "index", _] => {}
            ["rename" | "copy", "from" | "to", ..] => {
                return Err(error!(
                    Unsupported,
                    "a patch cannot rename or copy a file; use `git diff --no-renames`"
                ));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Finishes a git header that has no hunks: an empty file, or a change of mode.
    pub fn without_hunks(self) -> Result<FileDiff> {
        let path = self.git_path()?.ok_or_else(|| {
            error!(
                Malformed,
                "a name with spaces must be quoted in a `diff --git` line that has no hunks"
            )
        })?;
        let action = self.action.unwrap_or(FileAction::Change);
        let executable = self.new_mode();
        let is_complete = match action {
            FileAction::Add => true,
            FileAction::Change => executable.is_some(),
            FileAction::Delete => self.was_empty,
        };
        if !is_complete {
            return Err(error!(
                Malformed,
                "the diff of {} has no hunks",
                names::quote(&path)
            ));
        }
        Ok(FileDiff {
            path,
            action,
            executable,
            hunks: Vec::new(),
        })
    }

    pub fn with_hunks(self, old: FileLabel, new: FileLabel, hunks: Vec<Hunk>) -> Result<FileDiff> {
        let git_path = self.git_path()?;
        let mut paths = [&old.path, &new.path, &git_path].into_iter().flatten();
        let path = paths
            .next()
            .ok_or_else(|| error!(Malformed, "both names are /dev/null"))?;
        if let Some(other) = paths.find(|other| *other != path) {
            return Err(error!(
                Unsupported,
                "one diff names both {} and {}; give the same name on both sides",
                names::quote(path),
                names::quote(other)
            ));
        }

        let has_no_lines = |omitted| {
            hunks
                .iter()
                .all(|hunk| hunk.side_without(omitted).is_empty())
        };
        let (starts_empty, ends_empty) = (
            has_no_lines(LineKind::Added),
            has_no_lines(LineKind::Removed),
        );
        let action = if starts_empty && old.may_be_absent() {
            FileAction::Add
        } else if ends_empty && new.may_be_absent() {
            FileAction::Delete
        } else {
            FileAction::Change
        };
        let is_consistent = self.action.is_none_or(|stated| stated == action)
            && (old.path.is_some() || action == FileAction::Add)
            && (new.path.is_some() || action == FileAction::Delete);
        if !is_consistent {
            return Err(error!(
                Malformed,
                "the header and the hunks disagree on whether {} is added or deleted",
                names::quote(path)
            ));
        }
        Ok(FileDiff {
            path: path.clone(),
            action,
            executable: self.new_mode(),
            hunks,
        })
    }

    /// GNU patch sets a mode only if the header gives a new mode that differs from the old one.
    fn new_mode(&self) -> Option<bool> {
        self.executable
            .filter(|_| self.executable != self.was_executable)
    }

    /// The path on the `diff --git` line. Git leaves spaces unquoted, and then this gives `None`.
    fn git_path(&self) -> Result<Option<PathBuf>> {
        let Some(line) = &self.git_names else {
            return Ok(None);
        };
        let (old, rest) = names::read_word(line)?;
        let (new, rest) = names::read_word(rest.trim_ascii_start())?;
        if !rest.is_empty() {
            return Ok(None);
        }
        let path = diff_path(&new)?;
        if diff_path(&old)? != path {
            return Err(error!(
                Unsupported,
                "a `diff --git` line names two different files"
            ));
        }
        Ok(Some(path))
    }
}

impl FileLabel {
    /// Reads what follows `--- ` or `+++ `: a name, and perhaps a date.
    pub fn parse(text: &[u8]) -> Result<Self> {
        let tab = text.iter().position(|&byte| byte == b'\t');
        // An unquoted name may hold spaces only if a tab ends it.
        let (name, date) = match tab.filter(|_| !text.starts_with(b"\"")) {
            Some(tab) => (text[..tab].trim_ascii().to_vec(), &text[tab..]),
            None => names::read_word(text)?,
        };
        let path = match name.as_slice() {
            b"/dev/null" => None,
            name => Some(diff_path(name)?),
        };
        Ok(Self {
            path,
            is_dated_1970: is_start_of_1970(&String::from_utf8_lossy(date)),
        })
    }

    fn may_be_absent(&self) -> bool {
        self.path.is_none() || self.is_dated_1970
    }
}

/// The date is in local time, so it may fall on the day before.
fn is_start_of_1970(date: &str) -> bool {
    let words: Vec<&str> = date.split_whitespace().collect();
    matches!(
        words.as_slice(),
        ["1970-01-01" | "1969-12-31", ..]
            | [_, "Jan", "1", _, "1970"]
            | [_, "Dec", "31", _, "1969"]
    )
}

fn diff_path(name: &[u8]) -> Result<PathBuf> {
    let path = names::without_prefix(name)?;
    if !names::suits_diff(&path) {
        return Err(error!(
            Unsupported,
            "a diff cannot change {}, whose name has a control character",
            names::quote(&path)
        ));
    }
    Ok(path)
}

fn is_executable(mode: &str) -> Result<bool> {
    match mode {
        "100644" => Ok(false),
        "100755" => Ok(true),
        "120000" => Err(error!(
            Unsupported,
            "a patch cannot hold a symbolic link, because Bower installs none"
        )),
        _ => Err(error!(
            Unsupported,
            "the mode {mode} is neither 100644 nor 100755"
        )),
    }
}
