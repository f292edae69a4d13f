//! Pairs a page's markers into blocks. Filling a block discards its content, so whenever a pair is
//! in doubt, this module either leaves the text alone or fails.

use super::{
    file_types::{FileType, HTML},
    markers::{self, Certainty, Dialect, Marker, MarkerRole},
    options::InjectOptions,
};
use crate::error::{Error, Result, error};
use regex_lite::Regex;
use std::{ops::Range, sync::LazyLock};

/// The tags that filling a bindep block produces.
static GENERATED_TAG: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?s)<script.*?</script>|<style.*?</style>|<link[^>]*>")
        .expect("the pattern is a constant")
});

/// Text that was probably meant as a marker, but is mistyped or has been disabled.
static BROKEN_MARKER: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r"(?i)\bbower\s*:\s*(js|css|less|sass|scss|styl)\b|\bend[ \t_-]*bower(\s|-*>|$)|@bind:|@endbind\b";
    Regex::new(pattern).expect("the pattern is a constant")
});

/// A part of a page that is to be filled.
pub struct Block {
    pub dialect: Dialect,
    pub file_type: &'static FileType,
    /// The byte range of the opening comment.
    pub opening: Range<usize>,
    /// The byte range of the closing comment. A bindep block has none until it has been filled.
    pub closing: Option<Range<usize>>,
}

impl Block {
    /// The byte range between the two comments.
    pub fn content(&self) -> Range<usize> {
        match &self.closing {
            Some(closing) => self.opening.end..closing.start,
            None => self.opening.end..self.opening.end,
        }
    }

    /// The offset just after the block's last comment.
    pub fn end(&self) -> usize {
        self.closing.as_ref().unwrap_or(&self.opening).end
    }

    /// The comment that closes this block, or a description of it if its syntax varies.
    pub fn end_marker(&self) -> &'static str {
        match (&self.dialect, self.file_type.line_comment) {
            (Dialect::Bindep, _) => "<!-- @endbind -->",
            (Dialect::Wiredep { .. }, None) => "<!-- endbower -->",
            (Dialect::Wiredep { .. }, Some(_)) => "`endbower` comment",
        }
    }
}

/// Names the line that contains a byte offset, as in "line 3".
pub fn line_name(text: &str, offset: usize) -> String {
    let before = text[..offset].replace("\r\n", "\n");
    format!("line {}", before.matches(['\n', '\r']).count() + 1)
}

/// Finds the blocks in the text of a page.
pub fn find(
    text: &str,
    file_type: &'static FileType,
    options: &InjectOptions,
) -> Result<Vec<Block>> {
    let blocks = pair_markers(text, file_type, options)?;
    if blocks.is_empty() && file_type.line_comment.is_some() {
        // A template in any language may contain plain HTML.
        return pair_markers(text, &HTML, options);
    }
    Ok(blocks)
}

fn pair_markers(
    text: &str,
    file_type: &'static FileType,
    options: &InjectOptions,
) -> Result<Vec<Block>> {
    let markers = markers::find(text, file_type)?;
    let mut blocks: Vec<Block> = Vec::new();
    for (index, Marker { span, role }) in markers.iter().enumerate() {
        let MarkerRole::Opens(dialect, certainty) = role else {
            continue;
        };
        let is_inside_last_block = blocks.last().is_some_and(|last| span.start < last.end());
        if is_inside_last_block {
            continue;
        }
        let block = Block {
            dialect: dialect.clone(),
            file_type,
            opening: span.clone(),
            closing: closing_marker(dialect, *certainty, &markers[index + 1..]),
        };
        let at_line = |error: Error| error.about(line_name(text, span.start));
        match (&block.closing, dialect, certainty) {
            (Some(_), ..) => check_content(text, &block, *certainty, options).map_err(at_line)?,
            // A bindep block gets its end marker when it is first filled.
            (None, Dialect::Bindep, _) => {}
            (None, _, Certainty::Sure) => {
                let end_marker = block.end_marker();
                return Err(at_line(error!(Asset, "the block has no {end_marker}")));
            }
            // The marker was an ordinary comment after all.
            (None, ..) => continue,
        }
        blocks.push(block);
    }
    Ok(blocks)
}

/// Finds the marker that closes a block. Only the very next marker counts, so a block whose end
/// marker is mistyped cannot run on into the following block.
fn closing_marker(
    dialect: &Dialect,
    certainty: Certainty,
    later_markers: &[Marker],
) -> Option<Range<usize>> {
    for marker in later_markers {
        let closes_block = match marker.role {
            // Inside a block that is certain, a bare `bower` is an ordinary comment.
            MarkerRole::Opens(_, Certainty::Doubtful) if certainty == Certainty::Sure => continue,
            MarkerRole::Opens(..) => false,
            MarkerRole::EndsWiredep => *dialect != Dialect::Bindep,
            MarkerRole::EndsBindep => *dialect == Dialect::Bindep,
        };
        return closes_block.then(|| marker.span.clone());
    }
    None
}

/// Fails if the block's content suggests that its end marker belongs to another block.
fn check_content(
    text: &str,
    block: &Block,
    certainty: Certainty,
    options: &InjectOptions,
) -> Result<()> {
    let content = &text[block.content()];
    let is_safe_to_replace = match &block.dialect {
        Dialect::Bindep => has_only_generated_tags(content, options),
        Dialect::Wiredep { block_type } if certainty == Certainty::Doubtful => {
            let reference = block.file_type.reference_pattern(block_type)?;
            content.lines().map(str::trim).all(|line| {
                line.is_empty() || reference.is_match(line) || options.is_from_template(line)
            })
        }
        Dialect::Wiredep { .. } => !BROKEN_MARKER.is_match(content),
    };
    if is_safe_to_replace {
        return Ok(());
    }
    let end_marker = block.end_marker();
    let line = line_name(text, block.content().end);
    Err(error!(
        Asset,
        "the {end_marker} on {line} seems to belong to another block"
    )
    .hint(format!("end this block with its own {end_marker}")))
}

fn has_only_generated_tags(content: &str, options: &InjectOptions) -> bool {
    let other_lines: String = content
        .split_inclusive('\n')
        .filter(|line| !options.is_from_template(line.trim()))
        .collect();
    let rest = GENERATED_TAG.replace_all(&other_lines, "");
    rest.trim().is_empty()
}
