//! Reads the licences that a package declares, and tells SPDX from free text.

use super::{
    addresses,
    upstream::{Upstream, text_field},
};
use crate::text::Object;
use serde_json::Value;
use spdx::{Expression, ParseMode, identifiers::LICENSES};

#[derive(Debug, PartialEq)]
pub enum Licence {
    /// An id on the SPDX list, such as `MIT`.
    Id(&'static str),
    /// A valid SPDX expression, such as `(MIT OR GPL-2.0)`.
    Expression(String),
    /// Anything else, such as `BSD`. Nothing is guessed from it.
    Name(String),
}

/// The licences in bower.json, or else those in package.json.
pub fn declared(upstream: &Upstream) -> Vec<Licence> {
    let in_bower_json = declared_in(&upstream.bower_json);
    match upstream.package_json.object() {
        Some(package_json) if in_bower_json.is_empty() => declared_in(package_json),
        _ => in_bower_json,
    }
}

/// Over the years, a licence has been written as a string, as an object with a `type`, and as a
/// list of either, under more than one key.
fn declared_in(manifest: &Object) -> Vec<Licence> {
    let mut licences = Vec::new();
    for key in ["license", "licenses", "licence"] {
        let values = match manifest.get(key) {
            Some(Value::Array(values)) => values.as_slice(),
            Some(value) => std::slice::from_ref(value),
            None => continue,
        };
        for licence in values.iter().filter_map(text_of).map(Licence::parse) {
            if !licences.contains(&licence) {
                licences.push(licence);
            }
        }
    }
    licences
}

fn text_of(value: &Value) -> Option<&str> {
    let text = match value {
        Value::Object(object) => ["type", "name", "url"]
            .iter()
            .find_map(|key| text_field(object, key))?,
        other => other.as_str()?,
    };
    Some(text.trim()).filter(|text| !text.is_empty())
}

impl Licence {
    fn parse(text: &str) -> Self {
        if let Some(id) = spdx_id(text) {
            Self::Id(id)
        } else if is_spdx_expression(text) {
            Self::Expression(text.to_owned())
        } else {
            Self::Name(addresses::without_secrets(text))
        }
    }
}

/// SPDX ignores case in an id, but the CycloneDX schema accepts only the list's own spelling.
fn spdx_id(text: &str) -> Option<&'static str> {
    let listed = LICENSES
        .iter()
        .find(|listed| listed.name.eq_ignore_ascii_case(text))?;
    Some(listed.name).filter(|id| !is_crates_own_id(id))
}

/// The spdx crate adds a few ids that are not on the SPDX list, and the schema rejects them.
fn is_crates_own_id(id: &str) -> bool {
    id == "NOASSERTION" || (id.starts_with("GFDL-") && id.ends_with("-invariants"))
}

fn is_spdx_expression(text: &str) -> bool {
    // Ids such as `GPL-2.0` and `GPL-2.0+` are deprecated, but they are still valid.
    let mode = ParseMode {
        allow_deprecated: true,
        allow_postfix_plus_on_gpl: true,
        ..ParseMode::STRICT
    };
    // The crate also accepts `or` for `OR`, which most readers of SPDX do not.
    let is_nonstandard =
        |word: &str| matches!(word, "and" | "or" | "with") || is_crates_own_id(word);
    Expression::parse_mode(text, mode).is_ok() && !text.split([' ', '(', ')']).any(is_nonstandard)
}
