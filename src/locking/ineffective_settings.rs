//! Warnings about settings that have no effect on a lock, which usually means a typing error.
//!
//! They are worked out from the lock alone, so a run that resolves nothing can give them too.

use crate::{bower::manifest::ProjectManifest, lock::Lock, text};
use serde_json::Value;
use std::collections::BTreeSet;

/// `ignored` holds the `ignoredDependencies` of `.bowerrc`.
pub fn warnings(
    manifest: &ProjectManifest,
    ignored: &BTreeSet<String>,
    lock: &Lock,
) -> Vec<String> {
    let mut warnings = unreadable_resolutions(manifest);
    warnings.extend(unused_resolutions(manifest, lock));
    warnings.extend(unused_entries(
        "replace",
        manifest.settings.replace.keys(),
        lock,
    ));
    warnings.extend(unused_entries(
        "patches",
        manifest.settings.patches.keys(),
        lock,
    ));
    warnings.extend(mistyped_ignores(ignored, lock));
    warnings
}

/// Reading bower.json skips these, because they are no error for Bower.
fn unreadable_resolutions(manifest: &ProjectManifest) -> Vec<String> {
    match manifest.json.get("resolutions") {
        None | Some(Value::Null) => Vec::new(),
        Some(Value::Object(table)) => table
            .iter()
            .filter(|(name, _)| !manifest.resolutions.contains_key(*name))
            .map(|(name, value)| {
                format!(
                    "the resolution \"{name}\": {value} has no effect: the value is not a version \
                     or a range"
                )
            })
            .collect(),
        Some(other) => vec![format!(
            "\"resolutions\" is {}, not an object, and has no effect",
            text::kind_of(other)
        )],
    }
}

fn unused_resolutions(manifest: &ProjectManifest, lock: &Lock) -> Vec<String> {
    let mut warnings = Vec::new();
    for (name, resolution) in &manifest.resolutions {
        let reason = match lock.elected().find(|elected| elected.winner.name() == name) {
            Some(elected) if elected.settlement.is_some() => continue,
            Some(_) => "there is no conflict to settle".to_owned(),
            // A classic entry does not record whether there was a conflict.
            None if lock.has(name) => continue,
            None => explain_absence(name, lock),
        };
        warnings.push(format!(
            "the resolution \"{name}\": \"{resolution}\" has no effect: {reason}"
        ));
    }
    warnings
}

/// `names` are the packages that a setting such as `replace` has entries for.
fn unused_entries<'a>(
    setting: &str,
    names: impl Iterator<Item = &'a String>,
    lock: &Lock,
) -> Vec<String> {
    let mut warnings = Vec::new();
    for name in names.filter(|name| !lock.has(name)) {
        let reason = explain_absence(name, lock);
        warnings.push(format!(
            "\"{name}\" in \"{setting}\" has no effect: {reason}"
        ));
    }
    warnings
}

/// A `.bowerrc` that several projects share often ignores names that nothing asks for. So only a
/// name that differs from an installed one in case or punctuation is reported.
fn mistyped_ignores(ignored_names: &BTreeSet<String>, lock: &Lock) -> Vec<String> {
    let mut warnings = Vec::new();
    for ignored in ignored_names {
        let simplified = without_case_and_punctuation(ignored);
        let lookalike = lock
            .names()
            .find(|name| name != ignored && without_case_and_punctuation(name) == simplified);
        if let Some(installed) = lookalike {
            warnings.push(format!(
                "\"{ignored}\" in ignoredDependencies does not match {installed}"
            ));
        }
    }
    warnings
}

fn without_case_and_punctuation(name: &str) -> String {
    name.to_lowercase()
        .replace(|character: char| !character.is_alphanumeric(), "")
}

fn explain_absence(name: &str, lock: &Lock) -> String {
    text::did_you_mean(name, lock.names())
        .unwrap_or_else(|| "nothing depends on that package".to_owned())
}
