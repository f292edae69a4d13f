//! Finds the blocks in a page. A block's content is replaced, so each doubt is an error or leaves
//! the text alone.

use super::file_types::{FileType, HTML};
use crate::error::{Error, Result, error};
use regex_lite::Regex;
use std::{ops::Range, sync::LazyLock};

const WIREDEP_TYPES: [&str; 6] = ["js", "css", "less", "sass", "scss", "styl"];

pub struct Block {
    pub dialect: Dialect,
    pub file_type: &'static FileType,
    /// The comments themselves. A bindep block has no end until it has been filled.
    pub opening: Range<usize>,
    pub closing: Option<Range<usize>>,
}

#[derive(Clone, PartialEq)]
pub enum Dialect {
    /// With the block's type, such as `js`.
    Wiredep(String),
    Bindep,
}

struct Marker {
    span: Range<usize>,
    role: Role,
}

enum Role {
    Opens(Dialect, Certainty),
    EndsWiredep,
    EndsBindep,
}

#[derive(Clone, Copy, PartialEq)]
enum Certainty {
    /// `bower:js`
    Sure,
    /// `bower:js and more words`, `bower:other`: a remark, unless an end follows.
    Likely,
    /// `bower`, `bowercss`: a remark, unless nothing but references and an end follow.
    Faint,
}

impl Block {
    pub fn content(&self) -> Range<usize> {
        self.opening.end
            ..self
                .closing
                .as_ref()
                .map_or(self.opening.end, |closing| closing.start)
    }

    pub fn end(&self) -> usize {
        self.closing.as_ref().unwrap_or(&self.opening).end
    }
}

pub fn line_of(text: &str, place: usize) -> String {
    format!(
        "line {}",
        text[..place]
            .replace("\r\n", "\n")
            .matches(['\n', '\r'])
            .count()
            + 1
    )
}

/// `is_ours` tells a line that `--template` has made.
pub fn scan(
    text: &str,
    file_type: &'static FileType,
    is_ours: &dyn Fn(&str) -> bool,
) -> Result<Vec<Block>> {
    let blocks = pair(text, file_type, &markers(text, file_type)?, is_ours)?;
    // A template of any type may hold plain HTML.
    if blocks.is_empty() && file_type.comment.is_some() {
        scan(text, &HTML, is_ours)
    } else {
        Ok(blocks)
    }
}

fn markers(text: &str, file_type: &FileType) -> Result<Vec<Marker>> {
    let pattern = match file_type.comment {
        None => {
            r"(?is)(?<whole><!--\s*(?<words>(?:bower|endbower|@bind|@endbind).*?)-->)".to_owned()
        }
        Some(start) => {
            format!(
                r"(?im)(?:^|[\s\[(,;{{])(?<whole>{start}[ \t]*(?<words>endbower\b|bower[^\r\n]*))"
            )
        }
    };
    let pattern = Regex::new(&pattern).map_err(|cause| error!(Asset, "{cause}"))?;
    let marker = |found: regex_lite::Captures| {
        Some(Marker {
            span: found.name("whole")?.range(),
            role: role_of(found.name("words")?.as_str())?,
        })
    };
    Ok(pattern.captures_iter(text).filter_map(marker).collect())
}

fn role_of(words: &str) -> Option<Role> {
    let words = words.trim().to_ascii_lowercase();
    let (first, more) = words
        .split_once(char::is_whitespace)
        .map_or((&*words, false), |(first, _)| (first, true));
    match first {
        "endbower" if !more => return Some(Role::EndsWiredep),
        "@endbind" if !more => return Some(Role::EndsBindep),
        _ if first.starts_with("@bind:") => {
            return Some(Role::Opens(Dialect::Bindep, Certainty::Sure));
        }
        _ => {}
    }
    let rest = first.strip_prefix("bower")?;
    let (block_type, has_colon) = (rest.trim_start_matches(':'), rest.starts_with(':'));
    let is_known = WIREDEP_TYPES.contains(&block_type);
    let certainty = match (has_colon, more) {
        (true, false) if is_known => Certainty::Sure,
        (true, true) if is_known => Certainty::Likely,
        (true, false)
            if !block_type.is_empty() && block_type.chars().all(char::is_alphanumeric) =>
        {
            Certainty::Likely
        }
        (_, false) if is_known || block_type.is_empty() => Certainty::Faint,
        _ => return None,
    };
    Some(Role::Opens(
        Dialect::Wiredep(
            if block_type.is_empty() {
                "js"
            } else {
                block_type
            }
            .to_owned(),
        ),
        certainty,
    ))
}

/// A block ends before the next one begins, so an end that was mistyped cannot let it run on.
fn pair(
    text: &str,
    file_type: &'static FileType,
    markers: &[Marker],
    is_ours: &dyn Fn(&str) -> bool,
) -> Result<Vec<Block>> {
    let mut blocks: Vec<Block> = Vec::new();
    for (index, Marker { span, role }) in markers.iter().enumerate() {
        let Role::Opens(dialect, certainty) = role else {
            continue;
        };
        if blocks.last().is_some_and(|last| span.start < last.end()) {
            continue;
        }
        let is_remark = |later: &&Marker| {
            *certainty == Certainty::Sure && matches!(later.role, Role::Opens(_, Certainty::Faint))
        };
        let next = markers[index + 1..].iter().find(|later| !is_remark(later));
        let closing = next.filter(|next| match next.role {
            Role::EndsWiredep => *dialect != Dialect::Bindep,
            Role::EndsBindep => *dialect == Dialect::Bindep,
            Role::Opens(..) => false,
        });
        let closing = closing.map(|closing| closing.span.clone());
        let block = Block {
            dialect: dialect.clone(),
            file_type,
            opening: span.clone(),
            closing,
        };
        let about = |error: Error| error.about(line_of(text, span.start));
        if block.closing.is_some() {
            check_content(text, &block, *certainty, is_ours).map_err(about)?;
        } else if *dialect != Dialect::Bindep {
            if *certainty != Certainty::Sure {
                continue;
            }
            return Err(about(error!(Asset, "the block has no {}", end_of(&block))));
        }
        blocks.push(block);
    }
    Ok(blocks)
}

static GENERATED: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?s)<script.*?</script>|<style.*?</style>|<link[^>]*>")
        .expect("the pattern is a constant")
});

static LIKE_A_MARKER: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r"(?i)\bbower\s*:\s*(js|css|less|sass|scss|styl)\b|\bend[ \t_-]*bower(\s|-*>|$)|@bind:|@endbind\b";
    Regex::new(pattern).expect("the pattern is a constant")
});

fn check_content(
    text: &str,
    block: &Block,
    certainty: Certainty,
    is_ours: &dyn Fn(&str) -> bool,
) -> Result<()> {
    let inside = &text[block.content()];
    let is_foreign = match &block.dialect {
        Dialect::Bindep => {
            let untemplated: String = inside
                .split_inclusive('\n')
                .filter(|line| !is_ours(line.trim()))
                .collect();
            !GENERATED.replace_all(&untemplated, "").trim().is_empty()
        }
        Dialect::Wiredep(block_type) if certainty == Certainty::Faint => {
            let reference = block.file_type.reference(block_type)?;
            let is_expected =
                |line: &str| line.is_empty() || reference.is_match(line) || is_ours(line);
            !inside.lines().map(str::trim).all(is_expected)
        }
        Dialect::Wiredep(_) => LIKE_A_MARKER.is_match(inside),
    };
    if is_foreign {
        let (end, line) = (end_of(block), line_of(text, block.content().end));
        return Err(
            error!(Asset, "the {end} on {line} seems to end another block")
                .hint(format!("end this block with its own {end}")),
        );
    }
    Ok(())
}

pub fn end_of(block: &Block) -> &'static str {
    match (&block.dialect, block.file_type.comment) {
        (Dialect::Bindep, _) => "<!-- @endbind -->",
        (_, None) => "<!-- endbower -->",
        (_, Some(_)) => "`endbower` comment",
    }
}
