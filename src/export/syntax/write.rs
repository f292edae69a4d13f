//! Writes the export's data with one field or list item on each line.

use crate::lock::syntax::{inline, string};
use serde_json::Value;

const KEYWORDS: [&str; 10] = [
    "assert", "else", "if", "in", "inherit", "let", "or", "rec", "then", "with",
];

/// Writes a value that stands in a top-level `let`.
pub fn write(data: &Value) -> String {
    write_value(data, "  ")
}

/// `indent` is the indentation of the line on which the value starts.
fn write_value(value: &Value, indent: &str) -> String {
    let inner = format!("{indent}  ");
    match value {
        Value::Object(fields) if !fields.is_empty() => {
            let mut text = "{\n".to_owned();
            for (key, field) in fields {
                text += &format!(
                    "{inner}{} = {};\n",
                    write_key(key),
                    write_value(field, &inner)
                );
            }
            text + indent + "}"
        }
        Value::Array(items) if !items.is_empty() => {
            let mut text = "[\n".to_owned();
            for item in items {
                text += &format!("{inner}{}\n", write_value(item, &inner));
            }
            text + indent + "]"
        }
        Value::String(lines) if suits_indented_string(lines) => {
            let mut text = "''\n".to_owned();
            for line in lines.lines() {
                text += &format!("{inner}{}\n", escape_indented(line));
            }
            text + indent + "''"
        }
        _ => inline(value),
    }
}

fn write_key(key: &str) -> String {
    let is_identifier = key.starts_with(|first: char| first.is_ascii_alphabetic())
        && key
            .chars()
            .all(|character| character.is_ascii_alphanumeric() || "_-".contains(character));
    if is_identifier && !KEYWORDS.contains(&key) {
        key.to_owned()
    } else {
        string(key)
    }
}

/// Whether the text is whole lines that survive as an indented string, also after a formatter has
/// trimmed the lines or git has changed their ends. A `.bower.json` always does.
fn suits_indented_string(text: &str) -> bool {
    let is_plain_line = |line: &str| !line.is_empty() && !line.ends_with(' ');
    text.ends_with('\n')
        && !text.starts_with(' ')
        && !text.contains(['\r', '\t'])
        && text.lines().all(is_plain_line)
}

fn escape_indented(line: &str) -> String {
    let mut escaped = String::new();
    let mut characters = line.chars().peekable();
    while let Some(character) = characters.next() {
        match (character, characters.peek()) {
            ('$', Some('{')) => escaped += "''$",
            // This quote would join the quotes of an escape, or end the string.
            ('\'', Some('\'' | '$')) => escaped += "''\\'",
            _ => escaped.push(character),
        }
    }
    escaped
}
