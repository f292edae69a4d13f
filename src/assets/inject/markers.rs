//! Finds the comments that open and close blocks. `blocks.rs` pairs them up.

use super::file_types::FileType;
use crate::error::{Result, error};
use regex_lite::Regex;
use std::{ops::Range, sync::LazyLock};

const WIREDEP_TYPES: [&str; 6] = ["js", "css", "less", "sass", "scss", "styl"];

static HTML_MARKER: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?is)(?<comment><!--\s*(?<words>(?:bower|endbower|@bind|@endbind).*?)-->)")
        .expect("the pattern is a constant")
});

/// The tool whose syntax a block uses.
#[derive(Clone, PartialEq)]
pub enum Dialect {
    Wiredep {
        /// The `js` of `bower:js`.
        block_type: String,
    },
    Bindep,
}

/// A comment that may open or close a block.
pub struct Marker {
    /// The comment's byte range in the page.
    pub span: Range<usize>,
    pub role: MarkerRole,
}

pub enum MarkerRole {
    Opens(Dialect, Certainty),
    EndsWiredep,
    EndsBindep,
}

/// How sure it is that a comment opens a block. People also write ordinary comments that start
/// with "bower".
#[derive(Clone, Copy, PartialEq)]
pub enum Certainty {
    /// `bower:js` always opens a block.
    Sure,
    /// `bower:js and more words` or `bower:other` opens a block only if an end marker follows.
    Likely,
    /// `bower` or `bowercss` opens a block only if references to files and an end marker follow.
    Doubtful,
}

/// All the markers in `text`, in the comment syntax of `file_type`.
pub fn find(text: &str, file_type: &FileType) -> Result<Vec<Marker>> {
    let pattern = match file_type.line_comment {
        Some(comment_start) => &line_comment_marker(comment_start)?,
        None => &*HTML_MARKER,
    };
    let mut markers = Vec::new();
    for found in pattern.captures_iter(text) {
        if let Some(comment) = found.name("comment")
            && let Some(role) = role_of(&found["words"])
        {
            let span = comment.range();
            markers.push(Marker { span, role });
        }
    }
    Ok(markers)
}

/// The comment has to follow white space or punctuation, so that `http://bower.io` is not one.
fn line_comment_marker(comment_start: &str) -> Result<Regex> {
    let pattern = format!(
        r"(?im)(?:^|[\s\[(,;{{])(?<comment>{comment_start}[ \t]*(?<words>endbower\b|bower[^\r\n]*))"
    );
    Regex::new(&pattern).map_err(|cause| error!(Asset, "{cause}"))
}

/// Classifies the text of a comment. Returns `None` for an ordinary comment.
fn role_of(comment: &str) -> Option<MarkerRole> {
    let comment = comment.to_ascii_lowercase();
    let mut words = comment.split_whitespace();
    let first_word = words.next()?;
    let is_only_word = words.next().is_none();
    match first_word {
        "endbower" if is_only_word => return Some(MarkerRole::EndsWiredep),
        "@endbind" if is_only_word => return Some(MarkerRole::EndsBindep),
        _ if first_word.starts_with("@bind:") => {
            return Some(MarkerRole::Opens(Dialect::Bindep, Certainty::Sure));
        }
        _ => {}
    }

    let after_bower = first_word.strip_prefix("bower")?;
    let has_colon = after_bower.starts_with(':');
    let written_type = after_bower.trim_start_matches(':');
    let is_known_type = WIREDEP_TYPES.contains(&written_type);
    let is_possible_type =
        !written_type.is_empty() && written_type.chars().all(char::is_alphanumeric);
    let certainty = if has_colon && is_known_type && is_only_word {
        Certainty::Sure
    } else if has_colon && (is_known_type || is_possible_type && is_only_word) {
        Certainty::Likely
    } else if is_only_word && (is_known_type || written_type.is_empty()) {
        Certainty::Doubtful
    } else {
        return None;
    };
    let block_type = match written_type {
        "" => "js".to_owned(),
        written => written.to_owned(),
    };
    Some(MarkerRole::Opens(
        Dialect::Wiredep { block_type },
        certainty,
    ))
}
