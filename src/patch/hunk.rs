//! The changes to the lines of one file: how they are found, written and applied.

use super::lines_of;
use similar::{Algorithm, DiffOp, DiffTag};
use std::ops::Range;

/// The number of unchanged lines that a new hunk shows on each side of a change.
const CONTEXT_LINES: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum LineKind {
    Context,
    Removed,
    Added,
}

#[derive(Debug, Clone)]
pub struct HunkLine {
    pub kind: LineKind,
    /// The line with its line end, if it has one.
    pub text: Vec<u8>,
}

#[derive(Debug, Clone)]
pub struct Hunk {
    /// The number of lines before the hunk in the old file.
    pub old_start: usize,
    pub lines: Vec<HunkLine>,
}

/// Compares two lists of lines.
pub fn diff_lines(old: &[&[u8]], new: &[&[u8]]) -> Vec<DiffOp> {
    similar::capture_diff_slices(Algorithm::Myers, old, new)
}

/// Appends the hunks that turn `old` into `new`.
pub fn write_hunks(patch: &mut Vec<u8>, old: &[u8], new: &[u8]) {
    let (old, new) = (lines_of(old), lines_of(new));
    // The number of lines that the hunks so far have added and removed.
    let (mut added, mut removed) = (0, 0);
    for group in similar::group_diff_ops(diff_lines(&old, &new), CONTEXT_LINES) {
        let old_start = group.first().map_or(0, |first| first.old_range().start);
        let old_length: usize = group.iter().map(|step| step.old_range().len()).sum();
        let new_length: usize = group.iter().map(|step| step.new_range().len()).sum();
        let old_range = range_text(old_start..old_start + old_length);
        let new_start = old_start + added - removed;
        let new_range = range_text(new_start..new_start + new_length);
        patch.extend(format!("@@ -{old_range} +{new_range} @@\n").bytes());
        for step in group {
            if step.tag() == DiffTag::Equal {
                write_lines(patch, b' ', &old[step.old_range()]);
            } else {
                write_lines(patch, b'-', &old[step.old_range()]);
                write_lines(patch, b'+', &new[step.new_range()]);
            }
        }
        added += new_length;
        removed += old_length;
    }
}

/// A hunk's header counts lines from 1. For an empty range it gives the line before the range.
fn range_text(lines: Range<usize>) -> String {
    match lines.len() {
        0 => format!("{},0", lines.start),
        1 => format!("{}", lines.start + 1),
        length => format!("{},{length}", lines.start + 1),
    }
}

fn write_lines(patch: &mut Vec<u8>, marker: u8, lines: &[&[u8]]) {
    for line in lines {
        patch.push(marker);
        patch.extend(*line);
        if !line.ends_with(b"\n") {
            patch.extend(b"\n\\ No newline at end of file\n");
        }
    }
}

/// Applies hunks to a file. Every line of a hunk must match, but the hunk may have moved. The error
/// is a phrase that says which hunk does not fit.
pub fn apply_hunks(hunks: &[Hunk], old: &[u8]) -> Result<Vec<u8>, String> {
    let old = lines_of(old);
    let mut new: Vec<&[u8]> = Vec::new();
    // The number of old lines that are already copied or removed.
    let mut done = 0;
    // How far the previous hunk had moved. The next hunk has probably moved as far.
    let mut shift = 0;
    for (index, hunk) in hunks.iter().enumerate() {
        let expected = hunk.old_start.saturating_add_signed(shift);
        let found = hunk.find(&hunk.side_without(LineKind::Added), &old, expected);
        let Some(start) = found.filter(|start| *start >= done) else {
            return Err(hunk.describe_misfit(index + 1, &old));
        };
        shift = start as isize - hunk.old_start as isize;

        new.extend(&old[done..start]);
        done = start;
        // The context after the last change is left for later, because the next hunk may share it.
        for line in &hunk.lines[..hunk.lines.len() - hunk.context_after()] {
            if line.kind != LineKind::Removed {
                new.push(&line.text);
            }
            if line.kind != LineKind::Added {
                done += 1;
            }
        }
    }
    new.extend(&old[done..]);

    // GNU patch would make up a line end here.
    if new.iter().rev().skip(1).any(|line| !line.ends_with(b"\n")) {
        return Err(
            "the patch would leave a line without a line end in the middle of the file".to_owned(),
        );
    }
    Ok(new.concat())
}

impl Hunk {
    /// The lines before the change if `omitted` is `Added`, and after it if `omitted` is `Removed`.
    pub fn side_without(&self, omitted: LineKind) -> Vec<&[u8]> {
        let kept = self.lines.iter().filter(|line| line.kind != omitted);
        kept.map(|line| line.text.as_slice()).collect()
    }

    fn context_before(&self) -> usize {
        self.lines
            .iter()
            .take_while(|line| line.kind == LineKind::Context)
            .count()
    }

    fn context_after(&self) -> usize {
        self.lines
            .iter()
            .rev()
            .take_while(|line| line.kind == LineKind::Context)
            .count()
    }

    /// Finds `wanted` in `file`, in the place that GNU patch would choose.
    fn find(&self, wanted: &[&[u8]], file: &[&[u8]], expected: usize) -> Option<usize> {
        if wanted.is_empty() {
            // Nothing would show whether a hunk without context is in the right place.
            return (file.is_empty() && expected == 0).then_some(0);
        }
        let last_start = file.len().checked_sub(wanted.len())?;
        // A hunk has less context on one side only if the file ends on that side.
        let (before, after) = (self.context_before(), self.context_after());
        let starts = if before < after && self.old_start == 0 {
            0..=0
        } else if after < before {
            last_start..=last_start
        } else {
            0..=last_start
        };
        let matches = |start: &usize| file[*start..].starts_with(wanted);
        if starts.contains(&expected) && matches(&expected) {
            return Some(expected);
        }
        // The nearest match wins, and of two that are equally near, the later one.
        starts
            .filter(matches)
            .min_by_key(|start| (start.abs_diff(expected), *start < expected))
    }

    fn describe_misfit(&self, number: usize, file: &[&[u8]]) -> String {
        let old_side = self.side_without(LineKind::Added);
        let new_side = self.side_without(LineKind::Removed);
        let occurs = |lines: &[&[u8]], file: &[&[u8]]| {
            !lines.is_empty() && file.windows(lines.len()).any(|window| window == lines)
        };
        let cause = if occurs(&new_side, file) {
            "is already applied"
        } else if old_side.is_empty() {
            "has no lines of context"
        } else if !occurs(&old_side, file) && occurs(&without_ends(&old_side), &without_ends(file))
        {
            "has different line ends from the file"
        } else {
            "does not match"
        };
        format!("hunk {number}, at line {}, {cause}", self.old_start + 1)
    }
}

/// Takes the LF or CRLF off each line.
pub fn without_ends<'a>(lines: &[&'a [u8]]) -> Vec<&'a [u8]> {
    lines.iter().map(|line| without_end(line)).collect()
}

pub fn without_end(line: &[u8]) -> &[u8] {
    line.strip_suffix(b"\r\n")
        .or(line.strip_suffix(b"\n"))
        .unwrap_or(line)
}
