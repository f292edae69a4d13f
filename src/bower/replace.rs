//! The `replace` setting in bower.json, which sends every request for a package name to another
//! source, and the hints that suggest the setting when a source has disappeared.

use super::{endpoint::Endpoint, range::Range};
use crate::error::{Cause, Code, Error, Result, error};
use serde_json::Value;
use std::collections::BTreeMap;

/// The replacement for each package name.
pub type Replacements = BTreeMap<String, Replacement>;

#[derive(Debug, Clone, PartialEq)]
pub struct Replacement {
    /// The value as bower.json has it.
    pub written: String,
    pub source: String,
    /// The part after `#`. If there is one, it overrides the range in every request.
    target: Option<String>,
}

impl Replacement {
    pub fn parse(name: &str, written: &str) -> Result<Self> {
        let (source, target) = written.split_once('#').unwrap_or((written, ""));
        if source.trim().is_empty() || Range::parse(source).is_some() {
            let error = error!(
                Invalid,
                "the replacement for {name}, \"{written}\", names no source"
            );
            return Err(error.hint(
                "write a source as in `dependencies`, such as \"owner/repo\" or \"owner/repo#1.2.0\"",
            ));
        }
        let parsed = Endpoint::parse(name, &format!("{source}#{target}"))?;
        let target = (!target.trim().is_empty()).then_some(parsed.target);
        Ok(Self {
            written: written.to_owned(),
            source: parsed.source,
            target,
        })
    }

    /// Makes the replacement ignore the ranges in requests. This is for a file or a folder, which
    /// has no versions to choose from.
    pub fn without_versions(&self) -> Self {
        Self {
            target: Some(self.target.clone().unwrap_or_else(|| "*".to_owned())),
            ..self.clone()
        }
    }

    /// Whether the replacement names a target, which then overrides the range in every request.
    pub fn has_target(&self) -> bool {
        self.target.is_some()
    }

    /// The request that takes the place of `want`.
    pub fn apply(&self, want: &Endpoint) -> Endpoint {
        let target = self.target.as_ref().unwrap_or(&want.target).clone();
        let written = format!("{}#{target}", self.source);
        Endpoint {
            name: want.name.clone(),
            source: self.source.clone(),
            target,
            written,
        }
    }
}

/// Whether `error` may mean that a source no longer exists.
pub fn is_gone(error: &Error) -> bool {
    // 451 is what a host answers after a takedown notice.
    matches!(error.code, Code::NotFound | Code::Auth)
        || matches!(
            error.cause,
            Cause::Missing | Cause::UnknownHost | Cause::HttpStatus(404 | 451)
        )
}

/// Suggests a replacement if `error` may mean that the source of `name` no longer exists.
pub fn suggest_if_gone(error: Error, name: &str) -> Error {
    if is_gone(&error) {
        suggest(error, name)
    } else {
        error
    }
}

/// Like [`suggest_if_gone`], for a locked package. Its commit may have disappeared from a repository
/// that still exists.
pub fn suggest_if_lost(error: Error, name: &str) -> Error {
    if error.code == Code::NoTarget {
        suggest(error, name)
    } else {
        suggest_if_gone(error, name)
    }
}

/// Suggests a replacement for a repository that exists, but has no tags.
pub fn suggest_if_emptied(error: Error, name: &str) -> Error {
    let advice = format!(
        "name a branch or a commit after `#`, or if the package's releases have been removed, {}",
        how_to_name_forks(&[name])
    );
    add_to_hint(error, advice)
}

/// Adds [`advice`] to the hint of `error`.
pub fn suggest(error: Error, name: &str) -> Error {
    add_to_hint(error, advice(&[name]))
}

/// Adds `advice` to the hint of `error`, unless an inner caller has already added it.
fn add_to_hint(error: Error, advice: String) -> Error {
    let hint = match &error.hint {
        Some(hint) if hint.contains(&advice) => return error,
        Some(hint) => format!("{hint}; {advice}"),
        None => advice,
    };
    error.hint(hint)
}

/// Tells the user how to replace these packages with forks.
pub fn advice(names: &[&str]) -> String {
    format!(
        "if the source is gone for good, {}",
        how_to_name_forks(names)
    )
}

fn how_to_name_forks(names: &[&str]) -> String {
    let entries: Vec<String> = names
        .iter()
        .map(|name| format!("{}: \"OWNER/REPO\"", Value::from(*name)))
        .collect();
    format!(
        "name a fork in bower.json and lock again: \"bower2nix\": {{ \"replace\": {{ {} }} }}",
        entries.join(", ")
    )
}
