//! Cuts JavaScript into tokens, which is enough to find a directive or an object literal, and to
//! read JSON that has comments.

use crate::{
    error::Result,
    text::{self, Object},
};
use std::path::Path;

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub start: usize,
    pub text: &'a str,
}

impl<'a> Token<'a> {
    pub fn end(self) -> usize {
        self.start + self.text.len()
    }

    /// What is between the quotes of a string, with its escapes as they are.
    pub fn quoted(self) -> Option<&'a str> {
        ['"', '\'']
            .iter()
            .find_map(|quote| self.text.strip_prefix(*quote)?.strip_suffix(*quote))
    }
}

/// Without spaces and comments.
pub fn tokens(script: &str) -> impl Iterator<Item = Token<'_>> {
    let (mut place, mut previous) = (0, ";");
    std::iter::from_fn(move || {
        loop {
            let rest = script[place..].trim_start();
            let start = script.len() - rest.len();
            let is_word = |next: char| next.is_alphanumeric() || next == '_' || next == '$';
            let comment = match rest.get(..2) {
                Some("//" | "#!") => Some(rest.find(['\n', '\r']).unwrap_or(rest.len())),
                Some("/*") => Some(rest[2..].find("*/").map_or(rest.len(), |end| end + 4)),
                _ => None,
            };
            if let Some(length) = comment {
                place = start + length;
                continue;
            }
            let length = match rest.chars().next()? {
                '"' | '\'' | '`' => delimited(rest),
                // Only where no value comes before it does a slash begin a pattern.
                '/' if "(,=:[!&|?{;".contains(previous) => delimited(rest),
                first if is_word(first) => rest.find(|next| !is_word(next)).unwrap_or(rest.len()),
                first => first.len_utf8(),
            };
            (place, previous) = (start + length, &rest[..length]);
            return Some(Token {
                start,
                text: previous,
            });
        }
    })
}

/// The length up to and with the next unescaped twin of the first character.
fn delimited(text: &str) -> usize {
    let mut characters = text.char_indices();
    let first = characters.next().map(|(_, first)| first);
    while let Some((index, next)) = characters.next() {
        if next == '\\' {
            characters.next();
        } else if Some(next) == first {
            return index + 1;
        }
    }
    text.len()
}

/// Comments and trailing commas become spaces, so that an error still has its line and column.
pub fn read_lenient_json(path: &Path) -> Result<Object> {
    let written = text::read(path)?;
    let mut kept = tokens(&written).peekable();
    let mut plain = String::new();
    while let Some(token) = kept.next() {
        if token.text != ","
            || !kept
                .peek()
                .is_some_and(|next| matches!(next.text, "]" | "}"))
        {
            let gap = written[plain.len()..token.start].bytes();
            plain.extend(gap.map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
            plain += token.text;
        }
    }
    text::parse_object(&plain).map_err(|error| error.about(path.display()))
}
