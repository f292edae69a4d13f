//! Text and JSON as people save them.

pub mod date;
pub mod javascript;
pub mod json_edit;
pub mod urls;

use crate::{
    error::{Code, IoContext, Result, error},
    limits,
};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Map, Value};
use std::{fs::File, path::Path};

pub type Object = Map<String, Value>;

/// The code units that a file is made of.
#[derive(Clone, Copy)]
pub struct Units {
    /// In bytes.
    pub width: usize,
    pub is_big_endian: bool,
}

impl Units {
    /// Every file that we read starts with ASCII or a mark, so its zero bytes show the answer.
    pub fn of(bytes: &[u8]) -> Self {
        let (width, is_big_endian) = match bytes {
            [0xff, 0xfe, 0, 0, ..] | [1..=0x7f, 0, 0, 0, ..] => (4, false),
            [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=0x7f, ..] => (4, true),
            [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => (2, false),
            [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => (2, true),
            _ => (1, false),
        };
        Self {
            width,
            is_big_endian,
        }
    }

    /// UTF-16 or UTF-32 with its mark, if it has no fault, so that `encode` gives it back.
    pub fn decode_exactly(self, bytes: &[u8]) -> Option<String> {
        let fold = |number: u32, byte: &u8| number << 8 | u32::from(*byte);
        let number = |unit: &[u8]| {
            if self.is_big_endian {
                unit.iter().fold(0, fold)
            } else {
                unit.iter().rev().fold(0, fold)
            }
        };
        let units = bytes
            .len()
            .is_multiple_of(self.width)
            .then(|| bytes.chunks(self.width).map(number))?;
        if self.width == 4 {
            units.map(char::from_u32).collect()
        } else {
            char::decode_utf16(units.map(|unit| unit as u16))
                .map(|character| character.ok())
                .collect()
        }
    }

    /// As UTF-8, UTF-16 or UTF-32.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let units: Vec<u32> = match self.width {
            1 => return text.into(),
            2 => text.encode_utf16().map(u32::from).collect(),
            _ => text.chars().map(u32::from).collect(),
        };
        let bytes = |unit: u32| match self.is_big_endian {
            true => unit.to_be_bytes()[4 - self.width..].to_vec(),
            false => unit.to_le_bytes()[..self.width].to_vec(),
        };
        units.into_iter().flat_map(bytes).collect()
    }
}

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and else Windows-1252.
pub fn decode(bytes: &[u8]) -> String {
    let wide = |unit: fn([u8; 4]) -> u32| -> String {
        let units = bytes.as_chunks().0.iter();
        units
            .map(|&four| char::from_u32(unit(four)).unwrap_or('\u{fffd}'))
            .collect()
    };
    let with = |encoding: &'static Encoding| encoding.decode(bytes).0.into_owned();
    let text = match Units::of(bytes) {
        Units {
            width: 4,
            is_big_endian: false,
        } => wide(u32::from_le_bytes),
        Units { width: 4, .. } => wide(u32::from_be_bytes),
        Units {
            width: 2,
            is_big_endian,
        } => with(if is_big_endian { UTF_16BE } else { UTF_16LE }),
        _ => str::from_utf8(bytes).map_or_else(|_| with(WINDOWS_1252), str::to_owned),
    };
    // Ctrl-Z is how some DOS tools end a file.
    text.trim_start_matches('\u{feff}')
        .trim_end_matches('\u{1a}')
        .to_owned()
}

pub fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let file = File::open(path).cannot("read", path)?;
    limits::read_up_to(file, "the file", limit)
        .cannot("read", path)
        .map_err(|error| {
            if error.code == Code::Limit {
                error.about(path.display())
            } else {
                error
            }
        })
}

pub fn read(path: &Path) -> Result<String> {
    read_bytes(path, limits::MANIFEST_BYTES).map(|bytes| decode(&bytes))
}

pub fn read_object(path: &Path) -> Result<Object> {
    parse_file(path, &read_bytes(path, limits::MANIFEST_BYTES)?)
}

/// `bytes` are the content of `path`.
pub fn parse_file(path: &Path, bytes: &[u8]) -> Result<Object> {
    parse_object(&decode(bytes)).map_err(|error| match str::from_utf8(bytes) {
        Ok(_) => error.about(path.display()),
        Err(_) => error
            .about(path.display())
            .hint("the file is not UTF-8, which may be the cause"),
    })
}

pub fn parse_object(text: &str) -> Result<Object> {
    match parse_json(text)? {
        Value::Object(object) => Ok(object),
        other => Err(error!(
            Malformed,
            "expected a JSON object, found {}",
            kind_of(&other)
        )),
    }
}

pub fn parse_json(text: &str) -> Result<Value> {
    let tolerantly = |cause| serde_json::from_str(&javascript::tolerate(text)).map_err(|_| cause);
    match serde_json::from_str(text).or_else(tolerantly) {
        Ok(value) => Ok(value),
        Err(cause) if cause.to_string().starts_with("recursion limit") => Err(error!(
            Limit,
            "the JSON is nested deeper than the limit of 127 levels"
        )),
        Err(cause) => {
            let (line, column) = (cause.line(), cause.column().max(1));
            let why = explain(text, &cause);
            Err(error!(
                Malformed,
                "not JSON at line {line}, column {column}: {why}"
            ))
        }
    }
}

fn explain(text: &str, cause: &serde_json::Error) -> String {
    let line = text
        .split('\n')
        .nth(cause.line().saturating_sub(1))
        .unwrap_or_default();
    let rest = line
        .get(cause.column().saturating_sub(1)..)
        .unwrap_or_default();
    let described = cause.to_string();
    let why = if text.trim().is_empty() {
        "the file is empty"
    } else if rest.starts_with("//") || rest.starts_with("/*") || rest.starts_with('#') {
        "JSON has no comments"
    } else if rest.starts_with(['\'', '“', '”']) {
        "JSON strings need straight double quotes"
    } else if rest.starts_with("<<<<<<<") {
        "a merge conflict marker"
    } else if described.starts_with("expected ident") {
        "expected a value, found a bare word"
    } else {
        described.split(" at line ").next().unwrap_or_default()
    };
    why.to_owned()
}

pub fn kind_of(value: &Value) -> &'static str {
    match value {
        Value::Null => "null",
        Value::Bool(_) => "a boolean",
        Value::Number(_) => "a number",
        Value::String(_) => "a string",
        Value::Array(_) => "a list",
        Value::Object(_) => "an object",
    }
}

/// Reads a field that is one string or a list of them.
pub fn strings(value: &Value) -> Option<Vec<String>> {
    match value {
        Value::String(one) => Some(vec![one.clone()]),
        Value::Array(many) => many
            .iter()
            .map(|item| item.as_str().map(str::to_owned))
            .collect(),
        _ => None,
    }
}

/// JavaScript's `encodeURIComponent`.
pub fn encode_component(text: &str) -> String {
    const MARKS: &AsciiSet = &NON_ALPHANUMERIC
        .remove(b'-')
        .remove(b'_')
        .remove(b'.')
        .remove(b'!');
    const ESCAPED: &AsciiSet = &MARKS
        .remove(b'~')
        .remove(b'*')
        .remove(b'\'')
        .remove(b'(')
        .remove(b')');
    utf8_percent_encode(text, ESCAPED).to_string()
}

/// The start of a list that may be long.
pub fn some_of(items: &[String]) -> String {
    const SHOWN: usize = 5;
    match items.split_at_checked(SHOWN) {
        Some((first, rest)) if !rest.is_empty() => {
            format!("{} and {} more", first.join(", "), rest.len())
        }
        _ => items.join(", "),
    }
}

/// A hint that names the known word closest to a mistyped one.
pub fn did_you_mean<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let typed = typed.to_lowercase();
    let scored = known
        .into_iter()
        .map(|word| (strsim::osa_distance(&typed, &word.to_lowercase()), word));
    let (distance, word) = scored.min()?;
    (distance <= typed.len().div_ceil(3)).then(|| format!("did you mean `{word}`?"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "{\"name\": \"café €\"}";
        for text_with_mark in [text.to_owned(), format!("\u{feff}{text}")] {
            let units = || text_with_mark.encode_utf16();
            let points = || text_with_mark.chars().map(u32::from);
            let saved: [Vec<u8>; 5] = [
                text_with_mark.clone().into_bytes(),
                units().flat_map(u16::to_le_bytes).collect(),
                units().flat_map(u16::to_be_bytes).collect(),
                points().flat_map(u32::to_le_bytes).collect(),
                points().flat_map(u32::to_be_bytes).collect(),
            ];
            for bytes in saved {
                assert_eq!(decode(&bytes), text);
            }
        }
        assert_eq!(decode(b"{\"name\": \"caf\xe9 \x80\"}"), text);
    }

    #[test]
    fn syntax_errors_give_the_place_and_the_cause() {
        let message = |text| parse_object(text).unwrap_err().message;
        assert_eq!(
            message("{\n  // why\n}"),
            "not JSON at line 2, column 3: JSON has no comments"
        );
        assert_eq!(
            message("{\"a\": 1,\n}"),
            "not JSON at line 2, column 1: trailing comma"
        );
        assert_eq!(message("[]"), "expected a JSON object, found a list");
    }

    #[test]
    fn suggestions_are_close_or_absent() {
        let known = ["jquery", "angular"];
        assert_eq!(
            did_you_mean("jqeury", known).unwrap(),
            "did you mean `jquery`?"
        );
        assert_eq!(did_you_mean("lodash", known), None);
    }
}
