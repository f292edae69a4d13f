//! JavaScript's UTF-16 escapes, and the JSON that it reads and Rust does not: half a surrogate
//! pair, and a number too large for a float.

use regex_lite::{Captures, Regex};
use std::sync::LazyLock;

/// A lone surrogate travels as the character this far above it, in the last private-use plane.
const SHIFT: u32 = 0x10f800 - 0xd800;

static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"(?s)"(?:[^"\\]|\\.)*"|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?"#)
        .expect("the pattern is a constant")
});

static ESCAPE: LazyLock<Regex> = LazyLock::new(|| {
    let pattern =
        r"(?is)\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}|\\u(?<lone>d[89a-f][0-9a-f]{2})|\\.";
    Regex::new(pattern).expect("the pattern is a constant")
});

/// Rewrites both, so that [`restore`] gives what `JSON.stringify` would.
pub fn tolerate(json: &str) -> String {
    let shifted = |escape: &Captures| {
        let code = escape
            .name("lone")
            .and_then(|hex| u32::from_str_radix(hex.as_str(), 16).ok());
        code.and_then(|code| char::from_u32(code + SHIFT))
            .map_or_else(|| escape[0].to_owned(), String::from)
    };
    let mended = |token: &Captures| match token[0].parse::<f64>() {
        Ok(number) if number.is_infinite() => "null".to_owned(),
        _ => ESCAPE.replace_all(&token[0], shifted).into_owned(),
    };
    TOKEN.replace_all(json, mended).into_owned()
}

pub fn restore(json: &str) -> String {
    let mut restored = String::with_capacity(json.len());
    for character in json.chars() {
        match u32::from(character) {
            code @ 0x10f800.. => restored += &format!("\\u{:04x}", code - SHIFT),
            _ => restored.push(character),
        }
    }
    restored
}

/// `\uXXXX`, or a pair of them, which JSON reads too.
pub fn escape(character: char) -> String {
    character
        .encode_utf16(&mut [0; 2])
        .iter()
        .map(|unit| format!("\\u{unit:04x}"))
        .collect()
}
