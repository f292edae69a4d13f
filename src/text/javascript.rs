//! Treats text as JavaScript does, where Bower's output depends on it.
//!
//! `JSON.parse` accepts two things that serde_json refuses: half of a surrogate pair, and a number
//! too large for a float. [`tolerate`] rewrites both before parsing, and [`restore`] brings the
//! surrogates back after printing. The result is what `JSON.stringify` would print.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use regex_lite::{Captures, Regex};
use std::sync::LazyLock;

/// A Rust string cannot hold a lone surrogate, so a placeholder character stands for each one. The
/// placeholders start here, in the last private-use plane, and run to the end of Unicode.
const FIRST_PLACEHOLDER: u32 = 0x10f800;
const FIRST_SURROGATE: u32 = 0xd800;
const PLACEHOLDER_OFFSET: u32 = FIRST_PLACEHOLDER - FIRST_SURROGATE;

static STRING_OR_NUMBER: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"(?s)"(?:[^"\\]|\\.)*"|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?"#)
        .expect("the pattern is a constant")
});

/// Matches a whole surrogate pair, a lone surrogate, or any other escape, in that order. Only a
/// lone surrogate is captured. The other two are matched so that the search steps over them.
static ESCAPE: LazyLock<Regex> = LazyLock::new(|| {
    let pattern =
        r"(?is)\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}|\\u(?<lone>d[89a-f][0-9a-f]{2})|\\.";
    Regex::new(pattern).expect("the pattern is a constant")
});

/// Replaces each lone surrogate with a placeholder, and each number that overflows with `null`.
pub fn tolerate(json: &str) -> String {
    STRING_OR_NUMBER
        .replace_all(json, |token: &Captures| tolerate_token(&token[0]))
        .into_owned()
}

fn tolerate_token(token: &str) -> String {
    if token.parse::<f64>().is_ok_and(f64::is_infinite) {
        return "null".to_owned();
    }
    let replace_escape = |escape: &Captures| match placeholder_for(escape) {
        Some(placeholder) => placeholder.to_string(),
        None => escape[0].to_owned(),
    };
    ESCAPE.replace_all(token, replace_escape).into_owned()
}

/// The placeholder for a match of [`ESCAPE`], or `None` if the match is not a lone surrogate.
fn placeholder_for(escape: &Captures) -> Option<char> {
    let hex_digits = escape.name("lone")?.as_str();
    let surrogate = u32::from_str_radix(hex_digits, 16).ok()?;
    char::from_u32(surrogate + PLACEHOLDER_OFFSET)
}

/// Turns the placeholders of [`tolerate`] back into escapes.
pub fn restore(json: &str) -> String {
    let mut restored = String::with_capacity(json.len());
    for character in json.chars() {
        let code = u32::from(character);
        if code >= FIRST_PLACEHOLDER {
            restored += &format!("\\u{:04x}", code - PLACEHOLDER_OFFSET);
        } else {
            restored.push(character);
        }
    }
    restored
}

/// Spells a character as `\uXXXX`, or as a pair of those. Both JavaScript and JSON read this form.
pub fn escape(character: char) -> String {
    character
        .encode_utf16(&mut [0; 2])
        .iter()
        .map(|unit| format!("\\u{unit:04x}"))
        .collect()
}

/// Does what JavaScript's `encodeURIComponent` does.
pub fn encode_component(text: &str) -> String {
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
        .remove(b'-')
        .remove(b'_')
        .remove(b'.')
        .remove(b'!')
        .remove(b'~')
        .remove(b'*')
        .remove(b'\'')
        .remove(b'(')
        .remove(b')');
    utf8_percent_encode(text, ESCAPED).to_string()
}
