//! Changes one member of a JSON file, and no other byte: not its layout, escapes or encoding.
//! The file must be one that `text::parse_object` accepts.

use crate::text::{self, Units, javascript};
use serde_json::Value;
use std::ops::Range;

pub struct JsonFile {
    pub bytes: Vec<u8>,
    units: Units,
}

/// Places are counted in code units.
struct Member {
    key: String,
    /// The space between the comma or brace before it and its key.
    lead: Range<usize>,
    /// From the end of its key to the start of its value.
    colon: Range<usize>,
    value: Range<usize>,
}

struct Table {
    /// With its braces.
    span: Range<usize>,
    members: Vec<Member>,
}

impl Table {
    /// As in JavaScript, the last of two equal keys counts.
    fn get(&self, key: &str) -> Option<&Member> {
        self.members.iter().rfind(|member| member.key.trim() == key)
    }
}

impl JsonFile {
    pub fn new(bytes: Vec<u8>) -> Self {
        Self {
            units: Units::of(&bytes),
            bytes,
        }
    }

    /// Sets `key` in the object at the top-level key `table`, which is made if need be.
    pub fn set(&mut self, table: &str, key: &str, value: &str) {
        let text = self.outline();
        let top = self.top(&text);
        let Some(holder) = top.get(table) else {
            self.append(&text, &top, &top, table, "{}");
            return self.set(table, key, value);
        };
        if !text[holder.value.clone()].starts_with('{') {
            self.splice(holder.value.clone(), "{}");
            return self.set(table, key, value);
        }
        let (inner, literal) = (self.table(&text, holder.value.start), self.literal(value));
        match inner.get(key) {
            Some(member) if self.string(member.value.clone()).as_deref() == Some(value) => {}
            Some(member) => self.splice(member.value.clone(), &literal),
            None => self.append(&text, &top, &inner, key, &literal),
        }
    }

    /// False if `key` was not there.
    pub fn remove(&mut self, table: &str, key: &str) -> bool {
        let text = self.outline();
        let top = self.top(&text);
        let Some(holder) = top
            .get(table)
            .filter(|holder| text[holder.value.clone()].starts_with('{'))
        else {
            return false;
        };
        let Table { span, members } = self.table(&text, holder.value.start);
        let Some(index) = members.iter().rposition(|member| member.key.trim() == key) else {
            return false;
        };
        let gone = match (members[..index].last(), members.get(index + 1)) {
            (Some(previous), _) => previous.value.end..members[index].value.end,
            (None, Some(next)) => members[index].lead.end..next.lead.end,
            (None, None) => span.start + 1..span.end - 1,
        };
        self.splice(gone, "");
        // An earlier twin would else take its place.
        self.remove(table, key);
        true
    }

    /// Adds a last member, laid out as its neighbours are.
    fn append(&mut self, text: &str, top: &Table, table: &Table, key: &str, value: &str) {
        let model = table.members.last().or(top.members.last());
        let colon = model.map_or(": ", |model| &text[model.colon.clone()]);
        let member = format!("{}{colon}{value}", self.literal(key));
        let lead = |member: &Member| &text[member.lead.clone()];
        if let Some(last) = table.members.last() {
            let separator = match &table.members[..] {
                [.., previous, _] => text[previous.value.end..last.lead.end].to_owned(),
                _ if lead(last).is_empty() && colon.ends_with(' ') => ", ".to_owned(),
                _ => format!(",{}", lead(last)),
            };
            return self.splice(last.value.end..last.value.end, &(separator + &member));
        }
        let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
        let inside = match top.members.first().map(lead) {
            None => format!("{line_end}  {member}{line_end}"),
            Some(lead) => match lead.rsplit_once(['\n', '\r']) {
                Some((_, indent)) => {
                    let line_end = if text.contains('\n') { line_end } else { "\r" };
                    format!("{line_end}{indent}{indent}{member}{line_end}{indent}")
                }
                None => member,
            },
        };
        self.splice(table.span.start + 1..table.span.end - 1, &inside);
    }

    /// One character for each code unit, with `?` for all that is not ASCII.
    fn outline(&self) -> String {
        let Units {
            width,
            is_big_endian,
        } = self.units;
        let character = |unit: &[u8]| {
            let low = unit[if is_big_endian { width - 1 } else { 0 }];
            let is_ascii = low.is_ascii()
                && unit.iter().map(|&byte| u32::from(byte)).sum::<u32>() == u32::from(low);
            if is_ascii { char::from(low) } else { '?' }
        };
        self.bytes.chunks_exact(width).map(character).collect()
    }

    fn top(&self, text: &str) -> Table {
        self.table(text, text.find('{').unwrap_or_default())
    }

    fn table(&self, text: &str, start: usize) -> Table {
        let after_space = |from: usize| text.len() - text[from..].trim_start().len();
        let (mut members, mut place) = (Vec::new(), start);
        while text[place..].starts_with(['{', ','])
            && text[after_space(place + 1)..].starts_with('"')
        {
            let lead = place + 1..after_space(place + 1);
            let key = lead.end..end_of_value(text, lead.end);
            let colon = key.end..after_space(after_space(key.end) + 1);
            let value = colon.end..end_of_value(text, colon.end);
            place = after_space(value.end);
            members.push(Member {
                key: self.string(key).unwrap_or_default(),
                lead,
                colon,
                value,
            });
        }
        Table {
            span: start..end_of_value(text, start),
            members,
        }
    }

    fn string(&self, span: Range<usize>) -> Option<String> {
        let bytes = &self.bytes[span.start * self.units.width..span.end * self.units.width];
        text::parse_json(&text::decode(bytes))
            .ok()?
            .as_str()
            .map(str::to_owned)
    }

    /// Only UTF-8 gets anything but ASCII, as an escape is right in every encoding.
    fn literal(&self, text: &str) -> String {
        let is_utf8 = self.units.width == 1 && str::from_utf8(&self.bytes).is_ok();
        let spell = |character: char| -> String {
            if is_utf8 || character.is_ascii() {
                character.into()
            } else {
                javascript::escape(character)
            }
        };
        Value::from(text).to_string().chars().map(spell).collect()
    }

    fn splice(&mut self, span: Range<usize>, with: &str) {
        let width = self.units.width;
        self.bytes.splice(
            span.start * width..span.end * width,
            self.units.encode(with),
        );
    }
}

fn end_of_value(text: &str, start: usize) -> usize {
    let (mut depth, mut in_string) = (0, false);
    let mut bytes = text.bytes().enumerate().skip(start);
    while let Some((index, byte)) = bytes.next() {
        match byte {
            b'\\' if in_string => _ = bytes.next(),
            b'"' => in_string = !in_string,
            _ if in_string => {}
            b'{' | b'[' => depth += 1,
            b'}' | b']' if depth > 0 => depth -= 1,
            b'}' | b',' | b' ' | b'\t' | b'\r' | b'\n' if depth == 0 => return index,
            _ => continue,
        }
        if depth == 0 && !in_string {
            return index + 1;
        }
    }
    text.len()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;
    use serde_json::json;

    fn with_b(before: &str) -> String {
        let mut file = JsonFile::new(before.into());
        file.set("t", "b", "2");
        String::from_utf8(file.bytes).unwrap()
    }

    #[test]
    fn a_new_member_is_laid_out_as_its_neighbours() {
        for (before, after) in [
            ("{}", "{\n  \"t\": {\n    \"b\": \"2\"\n  }\n}"),
            (r#"{"t":{"a":"1"}}"#, r#"{"t":{"a":"1","b":"2"}}"#),
            (r#"{"t": {"a": "1"}}"#, r#"{"t": {"a": "1", "b": "2"}}"#),
            (r#"{"t": null, "u": 1}"#, r#"{"t": {"b": "2"}, "u": 1}"#),
            (
                r#"{"t": {"\u0062": "\u0032"}}"#,
                r#"{"t": {"\u0062": "\u0032"}}"#,
            ),
            (
                "{\r\n\t\"n\" : 1\r\n}",
                "{\r\n\t\"n\" : 1,\r\n\t\"t\" : {\r\n\t\t\"b\" : \"2\"\r\n\t}\r\n}",
            ),
            (
                "{\"t\":\n { \"a\": \"1\"\n , \"c\": \"3\"\n }}",
                "{\"t\":\n { \"a\": \"1\"\n , \"c\": \"3\"\n , \"b\": \"2\"\n }}",
            ),
        ] {
            assert_eq!(with_b(before), after);
        }
    }

    #[test]
    fn adding_and_removing_gives_back_every_byte() {
        let mut random = random();
        for _ in rounds(500) {
            let mut text = || {
                string_of(
                    &mut random,
                    &[
                        "\"",
                        "\\",
                        "{",
                        "}",
                        ",",
                        "]",
                        ":",
                        "é",
                        "Ģ",
                        "\u{1f600}",
                        "t",
                    ],
                    5,
                )
            };
            let (key, value) = (format!("new{}", text()), text());
            let mut json = json!({"x": [{"t": {}}, text(), 1e3], "t": {text(): text(), text(): null}, "z": true});
            let text = if random.bool() {
                json.to_string()
            } else {
                format!("\u{feff}{json:#}\n").replace('\n', "\r\n")
            };
            let before: Vec<u8> = match random.u8(..3) {
                0 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                1 => text
                    .chars()
                    .flat_map(|character| u32::from(character).to_be_bytes())
                    .collect(),
                _ => text.into_bytes(),
            };
            let mut file = JsonFile::new(before.clone());
            file.set("t", &key, &value);
            json["t"][&key] = value.into();
            assert_eq!(text::parse_json(&text::decode(&file.bytes)).unwrap(), json);
            assert!(file.remove("t", &key) && !file.remove("t", &key));
            assert_eq!(file.bytes, before);
        }
    }
}
