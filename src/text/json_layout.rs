//! Finds where the members of a JSON object lie in a file, so that `json_edit.rs` can change one.
//!
//! All positions are counted in code units, which makes them the same in every encoding. The file
//! must be one that `parse_object` accepts, because nothing here checks the syntax.

use super::{
    encoding::{Units, decode},
    json::parse_json,
};
use std::ops::Range;

/// The positions of one `"key": value` pair.
pub struct MemberLayout {
    /// The key, with its escapes decoded.
    pub key: String,
    /// The white space between the preceding comma or brace and the key.
    pub leading_space: Range<usize>,
    /// The colon, with the white space on both sides of it.
    pub colon: Range<usize>,
    pub value: Range<usize>,
}

impl MemberLayout {
    pub fn key_start(&self) -> usize {
        self.leading_space.end
    }
}

/// The positions of an object and of its direct members.
pub struct ObjectLayout {
    /// Everything between the braces.
    pub inside: Range<usize>,
    pub members: Vec<MemberLayout>,
}

impl ObjectLayout {
    /// The index of the member named `key`. As in JavaScript, the last of two equal keys counts.
    pub fn index_of(&self, key: &str) -> Option<usize> {
        self.members
            .iter()
            .rposition(|member| member.key.trim() == key)
    }

    pub fn member(&self, key: &str) -> Option<&MemberLayout> {
        self.members.get(self.index_of(key)?)
    }
}

/// A view of a JSON file in which its structure can be searched, whatever its encoding.
pub struct JsonOutline<'a> {
    bytes: &'a [u8],
    units: Units,
    /// One character for each code unit of the file, with `?` for every unit that is not ASCII.
    pub ascii: String,
}

impl<'a> JsonOutline<'a> {
    pub fn new(bytes: &'a [u8], units: Units) -> Self {
        let ascii = units
            .values(bytes)
            .map(|unit| char::from_u32(unit).filter(char::is_ascii).unwrap_or('?'))
            .collect();
        Self {
            bytes,
            units,
            ascii,
        }
    }

    /// The ASCII text at `span`. This is exact for white space and punctuation.
    pub fn slice(&self, span: &Range<usize>) -> &str {
        &self.ascii[span.clone()]
    }

    /// The decoded string at `span`, or `None` if the value there is not a string.
    pub fn string_at(&self, span: &Range<usize>) -> Option<String> {
        let width = self.units.width;
        let literal = decode(&self.bytes[span.start * width..span.end * width]);
        let value = parse_json(&literal).ok()?;
        value.as_str().map(str::to_owned)
    }

    /// The object at the top of the file.
    pub fn root(&self) -> ObjectLayout {
        self.object_at(self.ascii.find('{').unwrap_or_default())
    }

    /// The value of `member`, or `None` if that value is not an object.
    pub fn object_in(&self, member: &MemberLayout) -> Option<ObjectLayout> {
        let is_object = self.slice(&member.value).starts_with('{');
        is_object.then(|| self.object_at(member.value.start))
    }

    fn object_at(&self, opening_brace: usize) -> ObjectLayout {
        let mut members = Vec::new();
        let mut separator = opening_brace;
        while let Some(member) = self.member_after(separator) {
            separator = self.skip_space(member.value.end);
            members.push(member);
        }
        let closing_brace = self.end_of_value(opening_brace) - 1;
        ObjectLayout {
            inside: opening_brace + 1..closing_brace,
            members,
        }
    }

    /// The member that follows the brace or comma at `separator`, or `None` at the object's end.
    fn member_after(&self, separator: usize) -> Option<MemberLayout> {
        if !self.ascii[separator..].starts_with(['{', ',']) {
            return None;
        }
        let key_start = self.skip_space(separator + 1);
        if !self.ascii[key_start..].starts_with('"') {
            return None;
        }
        let key_end = self.end_of_value(key_start);
        let colon = self.skip_space(key_end);
        let value_start = self.skip_space(colon + 1);
        Some(MemberLayout {
            key: self.string_at(&(key_start..key_end)).unwrap_or_default(),
            leading_space: separator + 1..key_start,
            colon: key_end..value_start,
            value: value_start..self.end_of_value(value_start),
        })
    }

    /// The first position from `start` on that is not white space.
    fn skip_space(&self, start: usize) -> usize {
        self.ascii.len() - self.ascii[start..].trim_start().len()
    }

    /// The position just after the JSON value that begins at `start`.
    fn end_of_value(&self, start: usize) -> usize {
        let text = self.ascii.as_bytes();
        match text.get(start) {
            Some(b'"') => end_of_string(text, start),
            Some(b'{' | b'[') => end_of_brackets(text, start),
            _ => end_of_bare_value(text, start),
        }
    }
}

fn end_of_string(text: &[u8], opening_quote: usize) -> usize {
    let mut position = opening_quote + 1;
    while let Some(byte) = text.get(position) {
        match byte {
            b'"' => return position + 1,
            b'\\' => position += 2,
            _ => position += 1,
        }
    }
    text.len()
}

fn end_of_brackets(text: &[u8], opening_bracket: usize) -> usize {
    let mut depth = 0;
    let mut position = opening_bracket;
    while let Some(byte) = text.get(position) {
        if *byte == b'"' {
            position = end_of_string(text, position);
            continue;
        }
        position += 1;
        match byte {
            b'{' | b'[' => depth += 1,
            b'}' | b']' if depth == 1 => return position,
            b'}' | b']' => depth -= 1,
            _ => {}
        }
    }
    text.len()
}

/// Finds the end of a member's value that is a number, `true`, `false` or `null`.
fn end_of_bare_value(text: &[u8], start: usize) -> usize {
    (start..text.len())
        .find(|&position| matches!(text[position], b'}' | b',' | b' ' | b'\t' | b'\r' | b'\n'))
        .unwrap_or(text.len())
}
