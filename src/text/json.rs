//! Parses JSON as JavaScript does, and explains syntax errors in the terms of someone who edited
//! the file by hand.

use super::{javascript, wording::kind_of};
use crate::error::{Error, Result, error};
use serde_json::{Map, Value};

/// A JSON object, with its keys in the order of the file.
pub type Object = Map<String, Value>;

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
    let cause = match serde_json::from_str(text) {
        Ok(value) => return Ok(value),
        Err(cause) => cause,
    };
    // JavaScript accepts a little more than serde_json does. If the second attempt fails too, the
    // first error is reported, because its position refers to the text that the user wrote.
    serde_json::from_str(&javascript::tolerate(text)).map_err(|_| syntax_error(text, &cause))
}

fn syntax_error(text: &str, cause: &serde_json::Error) -> Error {
    if cause.to_string().starts_with("recursion limit") {
        return error!(
            Limit,
            "the JSON is nested deeper than the limit of 127 levels"
        );
    }
    let line = cause.line();
    let column = cause.column().max(1);
    let reason = likely_mistake(text, cause);
    error!(
        Malformed,
        "invalid JSON at line {line}, column {column}: {reason}"
    )
}

/// Names a common mistake if the text at the error shows one, and otherwise quotes the parser.
fn likely_mistake(text: &str, cause: &serde_json::Error) -> String {
    let rest = rest_of_line_at(text, cause);
    let parser_message = cause.to_string();
    let mistake = if text.trim().is_empty() {
        "the file is empty"
    } else if rest.starts_with("//") || rest.starts_with("/*") || rest.starts_with('#') {
        "JSON has no comments"
    } else if rest.starts_with(['\'', '“', '”']) {
        "JSON strings need straight double quotes"
    } else if rest.starts_with("<<<<<<<") {
        "a merge conflict marker"
    } else if parser_message.starts_with("expected ident") {
        "expected a value, found a bare word"
    } else {
        parser_message.split(" at line ").next().unwrap_or_default()
    };
    mistake.to_owned()
}

/// The text from the position of the error to the end of that line.
fn rest_of_line_at<'a>(text: &'a str, cause: &serde_json::Error) -> &'a str {
    let line_index = cause.line().saturating_sub(1);
    let column_index = cause.column().saturating_sub(1);
    let line = text.split('\n').nth(line_index).unwrap_or_default();
    line.get(column_index..).unwrap_or_default()
}

/// Reads a field that is one string or a list of strings. Anything else gives `None`.
pub fn strings(value: &Value) -> Option<Vec<String>> {
    match value {
        Value::String(string) => Some(vec![string.clone()]),
        Value::Array(items) => items
            .iter()
            .map(|item| item.as_str().map(str::to_owned))
            .collect(),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn error_message(text: &str) -> String {
        parse_object(text).unwrap_err().message
    }

    #[test]
    fn a_comment_is_named_as_the_cause() {
        assert_eq!(
            error_message("{\n  // why\n}"),
            "invalid JSON at line 2, column 3: JSON has no comments"
        );
    }

    #[test]
    fn a_trailing_comma_is_named_as_the_cause() {
        assert_eq!(
            error_message("{\"a\": 1,\n}"),
            "invalid JSON at line 2, column 1: trailing comma"
        );
    }

    #[test]
    fn a_list_is_not_an_object() {
        assert_eq!(error_message("[]"), "expected a JSON object, found a list");
    }
}
