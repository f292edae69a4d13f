//! Reads JSON that may have comments and trailing commas, as other tools' settings files do.

use super::tokens::tokens;
use crate::{
    error::Result,
    text::{self, Object},
};
use std::path::Path;

pub fn read(path: &Path) -> Result<Object> {
    let strict = to_strict_json(&text::read(path)?);
    text::parse_object(&strict).map_err(|error| error.about(path.display()))
}

/// Replaces comments and trailing commas with spaces. Every other token stays where it was, so a
/// syntax error is reported with the right line and column.
fn to_strict_json(lenient: &str) -> String {
    let mut strict = String::new();
    let mut tokens = tokens(lenient).peekable();
    while let Some(token) = tokens.next() {
        let next = tokens.peek().map(|next| next.text);
        let is_trailing_comma = token.text == "," && matches!(next, Some("]" | "}"));
        if is_trailing_comma {
            continue;
        }
        for skipped in lenient[strict.len()..token.start].bytes() {
            strict.push(if skipped == b'\n' { '\n' } else { ' ' });
        }
        strict += token.text;
    }
    strict
}
