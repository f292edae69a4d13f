//! Reads single settings out of the merged configuration, with JavaScript's loose idea of types.

use super::layers::normalise_key;
use crate::{
    error::{Error, Result, error},
    text::{self, Object},
};
use serde_json::Value;

/// The merged settings of all layers. A key can be looked up by any of its spellings.
pub struct ConfigValues(pub Object);

impl ConfigValues {
    /// The value of a setting, unless it is missing or `null`.
    pub fn get(&self, key: &str) -> Option<&Value> {
        self.0
            .get(&normalise_key(key))
            .filter(|value| !value.is_null())
    }

    /// Whether a setting is present, and is not an empty object, list or string.
    pub fn has_content(&self, key: &str) -> bool {
        match self.get(key) {
            None => false,
            Some(Value::Object(object)) => !object.is_empty(),
            Some(Value::Array(items)) => !items.is_empty(),
            Some(Value::String(text)) => !text.is_empty(),
            Some(_) => true,
        }
    }

    /// A setting that has to be a string. A falsy value, such as `false` or `""`, counts as unset.
    pub fn string(&self, key: &str) -> Result<Option<&str>> {
        match self.get(key) {
            Some(Value::String(text)) if !text.is_empty() => Ok(Some(text)),
            Some(value) if is_truthy(value) => Err(wrong_type(key, "a string")),
            _ => Ok(None),
        }
    }

    /// A setting that is on or off. A variable can only give text, so `"false"` is off too.
    pub fn switch(&self, key: &str) -> Option<bool> {
        let value = self.get(key)?;
        Some(is_truthy(value) && value != "false")
    }

    /// A setting that is a number, or a number as text, which is what a variable gives.
    pub fn number(&self, key: &str) -> Option<f64> {
        match self.get(key)? {
            Value::String(text) => text.trim().parse().ok(),
            other => other.as_f64(),
        }
    }
}

/// Whether JavaScript's `if` would take the value as true.
pub fn is_truthy(value: &Value) -> bool {
    match value {
        Value::Null => false,
        Value::Bool(boolean) => *boolean,
        Value::Number(number) => number.as_f64() != Some(0.0),
        Value::String(text) => !text.is_empty(),
        Value::Array(_) | Value::Object(_) => true,
    }
}

/// Reads a string or a list, and skips everything that is not a string or is empty.
pub fn lenient_strings(value: &Value) -> Vec<String> {
    let items = match value {
        Value::Array(items) => items.as_slice(),
        single => std::slice::from_ref(single),
    };
    items
        .iter()
        .filter_map(Value::as_str)
        .filter(|item| !item.is_empty())
        .map(str::to_owned)
        .collect()
}

/// Reads a string or a list of strings, and refuses any other type. A falsy value is an empty list.
/// `key` names the setting in the error.
pub fn strict_strings(value: &Value, key: &str) -> Result<Vec<String>> {
    if !is_truthy(value) {
        return Ok(Vec::new());
    }
    let mut items =
        text::strings(value).ok_or_else(|| wrong_type(key, "a string or a list of strings"))?;
    items.retain(|item| !item.is_empty());
    Ok(items)
}

/// The message leaves the value out, because it may be a secret.
fn wrong_type(key: &str, expected: &str) -> Error {
    error!(Invalid, "the setting \"{key}\" must be {expected}").hint(
        "correct the setting in .bowerrc, or in the bower_* environment variable that sets it",
    )
}
