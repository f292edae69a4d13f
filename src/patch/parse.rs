//! Reads the text of a patch.
//!
//! GNU patch skips any text that it does not understand, and understands several kinds of diff.
//! This parser skips ordinary text too. It refuses a line that GNU patch might act on and this
//! module would not, and a line that shows that an edit has been left out.

use super::{
    directive::{self, Directive},
    header::{FileDiff, FileHeader, FileLabel},
    hunk::{Hunk, HunkLine, LineKind, without_end},
    lines_of, names,
};
use crate::{
    error::{Error, Result, error},
    text::Units,
};
use regex_lite::Regex;
use std::{collections::BTreeSet, sync::LazyLock};

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

#[derive(Debug, Clone, Default)]
pub struct ParsedPatch {
    /// The text before the first change, where people say why the patch exists.
    pub description: Vec<u8>,
    pub diffs: Vec<FileDiff>,
    pub directives: Vec<Directive>,
}

pub fn parse(text: &[u8]) -> Result<ParsedPatch> {
    if Units::of(text).width > 1 {
        return Err(error!(
            Malformed,
            "the patch is in UTF-16 or UTF-32; save it as UTF-8"
        ));
    }
    if text.contains(&b'\r') && !text.contains(&b'\n') {
        return Err(error!(
            Malformed,
            "the patch's lines end in CR alone; save it with LF line ends"
        ));
    }
    let mut parser = PatchParser {
        lines: lines_of(text),
        position: 0,
        strips_returns: false,
    };
    let parsed = parser
        .read_all()
        .map_err(|error| error.about(format!("line {}", parser.position.max(1))))?;
    if parsed.diffs.is_empty() && parsed.directives.is_empty() {
        return Err(error!(Malformed, "the file contains no unified diff"));
    }
    Ok(parsed)
}

struct PatchParser<'a> {
    lines: Vec<&'a [u8]>,
    /// The number of lines that have been read.
    position: usize,
    /// Whether the header of the current file has CRLF line ends. GNU patch then takes the whole
    /// diff to have been converted, and drops one CR from each line.
    strips_returns: bool,
}

impl<'a> PatchParser<'a> {
    fn read_all(&mut self) -> Result<ParsedPatch> {
        let mut parsed = ParsedPatch::default();
        let mut seen = BTreeSet::new();
        while let Some(line) = self.peek(0) {
            if line.starts_with(b"diff --git ") || self.is_at_labels() {
                let diff = self.read_file_diff()?;
                if !seen.insert(diff.path.clone()) {
                    return Err(error!(
                        Unsupported,
                        "the patch has a second diff of {}",
                        names::quote(&diff.path)
                    ));
                }
                parsed.diffs.push(diff);
                continue;
            }
            self.position += 1;
            if let Some(rest) = line.strip_prefix(directive::PREFIX.as_bytes()) {
                parsed.directives.push(Directive::parse(rest)?);
                continue;
            }
            check_is_comment(line)?;
            let is_before_changes = parsed.diffs.is_empty() && parsed.directives.is_empty();
            if is_before_changes && !line.starts_with(b"diff ") {
                parsed.description.extend(line);
                parsed.description.push(b'\n');
            }
        }
        Ok(parsed)
    }

    /// A line that has not been read yet, without its line end.
    fn peek(&self, ahead: usize) -> Option<&'a [u8]> {
        self.lines
            .get(self.position + ahead)
            .map(|line| without_end(line))
    }

    /// Reads the next line if it starts with `prefix`, and returns the rest of the line.
    fn take(&mut self, prefix: &[u8]) -> Option<&'a [u8]> {
        let rest = self.peek(0)?.strip_prefix(prefix)?;
        self.position += 1;
        Some(rest)
    }

    fn is_at_labels(&self) -> bool {
        let starts = |ahead, prefix| {
            self.peek(ahead)
                .is_some_and(|line| line.starts_with(prefix))
        };
        starts(0, b"--- ") && starts(1, b"+++ ")
    }

    fn last_line_has_return(&self) -> bool {
        self.lines[self.position - 1].ends_with(b"\r\n")
    }

    fn read_file_diff(&mut self) -> Result<FileDiff> {
        let header = self.read_git_header()?;
        if !self.is_at_labels() {
            // The next line may explain why there are no hunks.
            if let Some(line) = self
                .peek(0)
                .filter(|line| !line.starts_with(b"diff --git "))
            {
                check_is_comment(line)?;
            }
            return header.without_hunks();
        }
        let old = FileLabel::parse(self.take(b"--- ").unwrap_or_default())?;
        let new = FileLabel::parse(self.take(b"+++ ").unwrap_or_default())?;
        self.strips_returns = self.last_line_has_return();

        let mut hunks = Vec::new();
        while let Some(ranges) = self.take(b"@@ -") {
            hunks.push(self.read_hunk(ranges)?);
        }
        if hunks.is_empty() {
            return Err(error!(Malformed, "no hunk follows the names of the file"));
        }
        self.check_hunk_has_ended()?;
        header.with_hunks(old, new, hunks)
    }

    fn read_git_header(&mut self) -> Result<FileHeader> {
        let Some(names) = self.take(b"diff --git ") else {
            return Ok(FileHeader::default());
        };
        let mut header = FileHeader::of_git(names);
        while let Some(line) = self.take(b"") {
            if !header.read_git_line(line)? {
                self.position -= 1;
                break;
            }
            if !self.lines[self.position - 1].ends_with(b"\n") {
                return Err(unfinished_line());
            }
        }
        Ok(header)
    }

    fn read_hunk(&mut self, ranges: &[u8]) -> Result<Hunk> {
        if self.last_line_has_return() != self.strips_returns {
            return Err(error!(
                Malformed,
                "the header lines mix LF and CRLF line ends"
            ));
        }
        let (old, new) = parse_ranges(ranges)
            .ok_or_else(|| error!(Malformed, "the hunk's header is malformed"))?;
        let (mut old_left, mut new_left) = (old.length, new.length);
        let mut lines = Vec::new();
        while old_left > 0 || new_left > 0 {
            let line = self.read_hunk_line()?;
            let old_count = usize::from(line.kind != LineKind::Added);
            let new_count = usize::from(line.kind != LineKind::Removed);
            old_left = old_left.checked_sub(old_count).ok_or_else(wrong_length)?;
            new_left = new_left.checked_sub(new_count).ok_or_else(wrong_length)?;
            lines.push(line);
        }
        if lines.iter().all(|line| line.kind == LineKind::Context) {
            return Err(error!(Malformed, "the hunk changes nothing"));
        }
        Ok(Hunk {
            old_start: old.start,
            lines,
        })
    }

    fn read_hunk_line(&mut self) -> Result<HunkLine> {
        let mut text = self
            .lines
            .get(self.position)
            .ok_or_else(wrong_length)?
            .to_vec();
        self.position += 1;
        if !text.ends_with(b"\n") {
            return Err(unfinished_line());
        }
        if self.strips_returns && text.ends_with(b"\r\n") {
            text.remove(text.len() - 2);
        }
        // An editor that trims lines removes the space that marks an empty line of context.
        let marker = if text == b"\n" { b' ' } else { text.remove(0) };
        let kind = match marker {
            b' ' => LineKind::Context,
            b'-' => LineKind::Removed,
            b'+' => LineKind::Added,
            _ => return Err(wrong_length()),
        };
        // The words after the backslash, "No newline at end of file", may be in any language.
        if self.take(b"\\").is_some() {
            text.pop();
            if text.is_empty() {
                return Err(error!(
                    Malformed,
                    "a `No newline at end of file` marker follows an empty line"
                ));
            }
        }
        Ok(HunkLine { kind, text })
    }

    /// GNU patch silently drops the lines that go beyond the length in a hunk's header.
    fn check_hunk_has_ended(&mut self) -> Result<()> {
        let continues = match self.peek(0) {
            // `git format-patch` ends with a signature.
            Some(b"-- " | b"--") => false,
            Some([b' ', rest @ ..]) => !rest.trim_ascii().is_empty(),
            Some([b'+' | b'-', ..]) => !self.is_at_labels(),
            _ => false,
        };
        if continues {
            self.position += 1;
            return Err(wrong_length());
        }
        Ok(())
    }
}

fn wrong_length() -> Error {
    error!(
        Malformed,
        "the hunk does not have the number of lines that its header gives"
    )
}

fn unfinished_line() -> Error {
    error!(Malformed, "the last line has no line end")
}

/// One side of a hunk's header.
struct LineRange {
    /// The number of lines before the range.
    start: usize,
    length: usize,
}

/// Reads `12,7 +12,8 @@`, which is a hunk's header after `@@ -`.
fn parse_ranges(text: &[u8]) -> Option<(LineRange, LineRange)> {
    let text = String::from_utf8_lossy(text);
    let (ranges, _function) = text.split_once(" @@")?;
    let (old, new) = ranges.split_once(" +")?;
    Some((parse_range(old)?, parse_range(new)?))
}

fn parse_range(text: &str) -> Option<LineRange> {
    let (first, length) = text.split_once(',').unwrap_or((text, "1"));
    let first = first.parse::<u32>().ok()? as usize;
    let length = length.parse::<u32>().ok()? as usize;
    let start = if length == 0 {
        first
    } else {
        first.checked_sub(1)?
    };
    Some(LineRange { start, length })
}

/// Checks that a line outside the diffs is only text for people.
fn check_is_comment(line: &[u8]) -> Result<()> {
    static OLD_STYLE_COMMAND: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new(r"^\d+(,\d+)?[acdi](\d+(,\d+)?)?\s*$").ok());

    let unmarked = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line);
    let text = String::from_utf8_lossy(unmarked);
    // GNU patch also finds a diff that is indented with spaces, tabs or the letter X.
    let text = text.trim_start_matches([' ', '\t', 'X']);
    let starts_with_any =
        |prefixes: &[&str]| prefixes.iter().any(|prefix| text.starts_with(prefix));
    let is_old_style = starts_with_any(&["********"])
        || OLD_STYLE_COMMAND
            .as_ref()
            .is_some_and(|command| command.is_match(text));

    let problem = if starts_with_any(&["<<<<<<< ", ">>>>>>> "]) {
        "the patch has merge conflict markers"
    } else if unmarked != line && starts_with_any(&["diff --git ", "--- ", directive::PREFIX]) {
        "the patch starts with a byte-order mark, which GNU patch cannot read; save it without one"
    } else if starts_with_any(&["diff --git ", "+++ ", "@@ -"]) {
        "this part of a diff is indented, or is cut off from the lines before it"
    } else if is_old_style {
        "only a unified diff can be applied; use `diff -u`"
    } else if starts_with_any(&["GIT binary patch", "Binary files "]) {
        "a diff cannot contain a binary file; `bower2nix patch` stores one beside the patch"
    } else if starts_with_any(&["Only in "]) && text.contains(": ") {
        "the diff leaves out a file that was added or deleted; use `diff -N`"
    } else if starts_with_any(&["Prereq:"]) {
        "a `Prereq:` line is not supported"
    } else {
        return Ok(());
    };
    Err(error!(Malformed, "{problem}"))
}
