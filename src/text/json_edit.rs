//! Changes one member of a JSON file, and keeps the file's layout, escapes and encoding.
//!
//! The members that can be changed lie in a *table*: an object at the top level of the file, such
//! as `dependencies`. Each change is planned as a [`Splice`] on an outline of the file, and then
//! applied to the bytes. The file must be one that `text::parse_object` accepts.

use super::{
    encoding::Units,
    javascript,
    json_layout::{JsonOutline, MemberLayout, ObjectLayout},
};
use serde_json::Value;
use std::ops::Range;

/// The content of a JSON file that is being edited.
pub struct JsonFile {
    pub bytes: Vec<u8>,
    units: Units,
}

/// Replaces the code units at `span` with `text`.
struct Splice {
    span: Range<usize>,
    text: String,
}

impl Splice {
    fn new(span: Range<usize>, text: impl Into<String>) -> Self {
        Self {
            span,
            text: text.into(),
        }
    }
}

impl JsonFile {
    pub fn new(bytes: Vec<u8>) -> Self {
        Self {
            units: Units::of(&bytes),
            bytes,
        }
    }

    /// Sets `key` to the string `value` in the table named `table`, which is created if necessary.
    pub fn set(&mut self, table: &str, key: &str, value: &str) {
        self.set_nested(&[table], key, value);
    }

    /// Like `set`, for a table inside other tables. `path` names them, the outermost first.
    pub fn set_nested(&mut self, path: &[&str], key: &str, value: &str) {
        for (depth, table) in path.iter().enumerate() {
            if let Some(splice) = self.plan_table(&path[..depth], table) {
                self.apply(splice);
            }
        }
        if let Some(splice) = self.plan_set(path, key, value) {
            self.apply(splice);
        }
    }

    /// Removes `key` from the table named `table`. Returns false if the key was not there.
    pub fn remove(&mut self, table: &str, key: &str) -> bool {
        self.remove_member(&[table], key)
    }

    /// Removes `key` from the table at `path`, and then each table on the path that is left empty.
    pub fn remove_nested(&mut self, path: &[&str], key: &str) {
        self.remove_member(path, key);
        let is_empty =
            find_table(&self.outline(), path).is_some_and(|table| table.members.is_empty());
        if is_empty && let Some((table, parents)) = path.split_last() {
            self.remove_nested(parents, table);
        }
    }

    fn remove_member(&mut self, path: &[&str], key: &str) -> bool {
        let mut was_present = false;
        // If a key appears twice, the earlier member would take effect once the later one is gone.
        while let Some(splice) = self.plan_removal(path, key) {
            self.apply(splice);
            was_present = true;
        }
        was_present
    }

    /// The change that makes `table` an empty object, or `None` if it is an object already.
    fn plan_table(&self, parents: &[&str], table: &str) -> Option<Splice> {
        let outline = self.outline();
        let parent = find_table(&outline, parents)?;
        match parent.member(table) {
            None => Some(append_member(
                &outline,
                &parent,
                parents.len(),
                &self.string_literal(table),
                "{}",
            )),
            Some(member) if outline.object_in(member).is_none() => {
                Some(Splice::new(member.value.clone(), "{}"))
            }
            Some(_) => None,
        }
    }

    /// The change that sets `key` in an existing table, or `None` if it has that value already.
    fn plan_set(&self, path: &[&str], key: &str, value: &str) -> Option<Splice> {
        let outline = self.outline();
        let table = find_table(&outline, path)?;
        let literal = self.string_literal(value);
        match table.member(key) {
            None => Some(append_member(
                &outline,
                &table,
                path.len(),
                &self.string_literal(key),
                &literal,
            )),
            Some(member) if outline.string_at(&member.value).as_deref() == Some(value) => None,
            Some(member) => Some(Splice::new(member.value.clone(), literal)),
        }
    }

    /// The change that removes the last member named `key`, together with one comma.
    fn plan_removal(&self, path: &[&str], key: &str) -> Option<Splice> {
        let table = find_table(&self.outline(), path)?;
        let index = table.index_of(key)?;
        let member = &table.members[index];
        let span = if let Some(previous) = table.members[..index].last() {
            previous.value.end..member.value.end
        } else if let Some(next) = table.members.get(index + 1) {
            member.key_start()..next.key_start()
        } else {
            table.inside
        };
        Some(Splice::new(span, ""))
    }

    fn outline(&self) -> JsonOutline<'_> {
        JsonOutline::new(&self.bytes, self.units)
    }

    /// Quotes `text` as a JSON string. Unless the file is UTF-8, everything but ASCII is escaped,
    /// because an escape is correct in every encoding.
    fn string_literal(&self, text: &str) -> String {
        let is_utf8 = self.units.width == 1 && str::from_utf8(&self.bytes).is_ok();
        let mut literal = String::new();
        for character in Value::from(text).to_string().chars() {
            if is_utf8 || character.is_ascii() {
                literal.push(character);
            } else {
                literal += &javascript::escape(character);
            }
        }
        literal
    }

    fn apply(&mut self, splice: Splice) {
        let width = self.units.width;
        let byte_span = splice.span.start * width..splice.span.end * width;
        self.bytes
            .splice(byte_span, self.units.encode(&splice.text));
    }
}

fn find_table(outline: &JsonOutline, path: &[&str]) -> Option<ObjectLayout> {
    let mut object = outline.root();
    for name in path {
        object = outline.object_in(object.member(name)?)?;
    }
    Some(object)
}

/// Adds a last member to `object`, laid out like its neighbours. `key` and `value` are JSON text.
/// `depth` is the number of objects around `object`.
fn append_member(
    outline: &JsonOutline,
    object: &ObjectLayout,
    depth: usize,
    key: &str,
    value: &str,
) -> Splice {
    let root = outline.root();
    let colon = match object.members.last().or(root.members.last()) {
        Some(neighbour) => outline.slice(&neighbour.colon),
        None => ": ",
    };
    let member = format!("{key}{colon}{value}");

    let Some((last, earlier)) = object.members.split_last() else {
        return Splice::new(
            object.inside.clone(),
            lay_out_only_member(outline, &root, depth, member),
        );
    };
    let separator = match earlier.last() {
        Some(previous) => outline
            .slice(&(previous.value.end..last.key_start()))
            .to_owned(),
        None => guess_separator(outline, last),
    };
    Splice::new(last.value.end..last.value.end, separator + &member)
}

/// The comma and white space to put after an object's only member, where there is none to copy.
fn guess_separator(outline: &JsonOutline, only_member: &MemberLayout) -> String {
    let leading_space = outline.slice(&only_member.leading_space);
    let has_space_after_colon = outline.slice(&only_member.colon).ends_with(' ');
    if leading_space.is_empty() && has_space_after_colon {
        ", ".to_owned()
    } else {
        format!(",{leading_space}")
    }
}

/// The text between the braces of an empty object that gets `member` as its first member.
fn lay_out_only_member(
    outline: &JsonOutline,
    root: &ObjectLayout,
    depth: usize,
    member: String,
) -> String {
    let mut newline = if outline.ascii.contains("\r\n") {
        "\r\n"
    } else {
        "\n"
    };
    let Some(first_in_root) = root.members.first() else {
        // The empty object is the root itself, so the file has no style to follow.
        return format!("{newline}  {member}{newline}");
    };
    let leading_space = outline.slice(&first_in_root.leading_space);
    let Some((_, indent)) = leading_space.rsplit_once(['\n', '\r']) else {
        // The file does not put its members on lines of their own.
        return member;
    };
    if !outline.ascii.contains('\n') {
        newline = "\r";
    }
    let brace_indent = indent.repeat(depth);
    format!("{newline}{brace_indent}{indent}{member}{newline}{brace_indent}")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{testing::*, text};
    use fastrand::Rng;
    use serde_json::json;

    /// Checks the result of setting `"b": "2"` in the table `t`.
    #[track_caller]
    fn assert_set_gives(before: &str, after: &str) {
        let mut file = JsonFile::new(before.into());
        file.set("t", "b", "2");
        assert_eq!(String::from_utf8(file.bytes).unwrap(), after);
    }

    #[test]
    fn an_empty_file_is_indented_by_two_spaces() {
        assert_set_gives("{}", "{\n  \"t\": {\n    \"b\": \"2\"\n  }\n}");
    }

    #[test]
    fn a_new_member_is_spaced_like_its_neighbour() {
        assert_set_gives(r#"{"t":{"a":"1"}}"#, r#"{"t":{"a":"1","b":"2"}}"#);
        assert_set_gives(r#"{"t": {"a": "1"}}"#, r#"{"t": {"a": "1", "b": "2"}}"#);
    }

    #[test]
    fn a_table_that_is_not_an_object_is_replaced() {
        assert_set_gives(r#"{"t": null, "u": 1}"#, r#"{"t": {"b": "2"}, "u": 1}"#);
    }

    #[test]
    fn an_unchanged_value_keeps_its_escapes() {
        let escaped = r#"{"t": {"\u0062": "\u0032"}}"#;
        assert_set_gives(escaped, escaped);
    }

    #[test]
    fn a_new_table_follows_the_indentation_and_line_ends_of_the_file() {
        assert_set_gives(
            "{\r\n\t\"n\" : 1\r\n}",
            "{\r\n\t\"n\" : 1,\r\n\t\"t\" : {\r\n\t\t\"b\" : \"2\"\r\n\t}\r\n}",
        );
    }

    #[test]
    fn commas_at_the_start_of_a_line_are_copied() {
        assert_set_gives(
            "{\"t\":\n { \"a\": \"1\"\n , \"c\": \"3\"\n }}",
            "{\"t\":\n { \"a\": \"1\"\n , \"c\": \"3\"\n , \"b\": \"2\"\n }}",
        );
    }

    /// A short string of JSON punctuation and characters outside ASCII.
    fn awkward_string(random: &mut Rng) -> String {
        let fragments = [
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
        ];
        string_of(random, &fragments, 5)
    }

    /// Saves `json` in a random layout and a random encoding.
    fn save_somehow(random: &mut Rng, json: &Value) -> Vec<u8> {
        let text = if random.bool() {
            json.to_string()
        } else {
            format!("\u{feff}{json:#}\n").replace('\n', "\r\n")
        };
        match random.u8(..3) {
            0 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            1 => text
                .chars()
                .map(u32::from)
                .flat_map(u32::to_be_bytes)
                .collect(),
            _ => text.into_bytes(),
        }
    }

    #[test]
    fn adding_and_removing_gives_back_every_byte() {
        let mut random = random();
        for _ in rounds(500) {
            let mut awkward = || awkward_string(&mut random);
            let key = format!("new{}", awkward());
            let value = awkward();
            let mut json = json!({
                "x": [{"t": {}}, awkward(), 1e3],
                "t": {awkward(): awkward(), awkward(): null},
                "z": true,
            });
            let original = save_somehow(&mut random, &json);
            let mut file = JsonFile::new(original.clone());

            file.set("t", &key, &value);
            json["t"][&key] = value.into();
            assert_eq!(text::parse_json(&text::decode(&file.bytes)).unwrap(), json);

            assert!(file.remove("t", &key));
            assert!(!file.remove("t", &key));
            assert_eq!(file.bytes, original);
        }
    }
}
