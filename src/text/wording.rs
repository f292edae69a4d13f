//! Phrases that many messages share.

use serde_json::Value;

/// The type of a JSON value, with its article, as in "found a list".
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

/// Joins the first few items with commas and counts the rest, as in "a, b, c, d, e and 3 more".
pub fn some_of(items: &[String]) -> String {
    const MAX_SHOWN: usize = 5;
    if items.len() <= MAX_SHOWN {
        return items.join(", ");
    }
    let (shown, hidden) = items.split_at(MAX_SHOWN);
    format!("{} and {} more", shown.join(", "), hidden.len())
}

/// A hint that names the known word closest to `typed`, or `None` if no word is close. A word is
/// close if it takes about one edit for every three characters, or fewer.
pub fn did_you_mean<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let typed = typed.to_lowercase();
    let (edits, closest) = known
        .into_iter()
        .map(|word| (strsim::osa_distance(&typed, &word.to_lowercase()), word))
        .min()?;
    let max_edits = typed.len().div_ceil(3);
    (edits <= max_edits).then(|| format!("did you mean `{closest}`?"))
}

#[cfg(test)]
mod tests {
    use super::*;

    const KNOWN: [&str; 2] = ["jquery", "angular"];

    #[test]
    fn a_close_word_is_suggested() {
        assert_eq!(
            did_you_mean("jqeury", KNOWN).unwrap(),
            "did you mean `jquery`?"
        );
    }

    #[test]
    fn a_distant_word_is_not_suggested() {
        assert_eq!(did_you_mean("lodash", KNOWN), None);
    }
}
