//! Warnings about settings that have no effect on a lock, which usually means a typing error.
//!
//! They are worked out from the locks alone, so a run that resolves nothing can give them too.

use crate::{bower::manifest::ProjectManifest, lock::Lock, text};
use serde_json::Value;
use std::{collections::BTreeSet, path::Path};

/// `ignored` holds the `ignoredDependencies` of `.bowerrc`.
pub fn warnings(
    manifest: &ProjectManifest,
    ignored: &BTreeSet<String>,
    old: &Lock,
    lock: &Lock,
) -> Vec<String> {
    let mut warnings = unreadable_resolutions(manifest);
    warnings.extend(unused_resolutions(manifest, lock));
    warnings.extend(unused_replacements(manifest, lock));
    warnings.extend(unused_patches(manifest, old, lock));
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

fn unused_replacements(manifest: &ProjectManifest, lock: &Lock) -> Vec<String> {
    let mut warnings = Vec::new();
    for name in manifest.settings.replace.keys() {
        if !lock.has(name) {
            let reason = explain_absence(name, lock);
            warnings.push(format!("\"{name}\" in \"replace\" has no effect: {reason}"));
        }
    }
    warnings
}

fn unused_patches(manifest: &ProjectManifest, old: &Lock, lock: &Lock) -> Vec<String> {
    let mut warnings = Vec::new();
    for (name, path) in &manifest.settings.patches {
        if lock.has(name) {
            continue;
        }
        let advice = advise_on_unused_patch(name, path, lock);
        warnings.push(if old.settings.patches.contains_key(name) {
            format!(
                "the new lock does not have {name}, so its patch {path} is now unused; {advice}"
            )
        } else {
            format!(
                "\"{name}\" in \"patches\" has no effect: the lock does not have {name}, so {path} \
                 is unused; {advice}"
            )
        });
    }
    warnings
}

/// A similar name is no sign of a typing error here, because the patched package may have left the
/// project while its relatives stay. So only the package that the file is named after is suggested.
fn advise_on_unused_patch(name: &str, path: &str, lock: &Lock) -> String {
    let file_stem = Path::new(path).file_stem().unwrap_or_default();
    let namesake = lock.names().filter(|locked| file_stem == *locked);
    if let Some(suggestion) = text::did_you_mean(name, namesake) {
        suggestion
    } else if lock.settings.production {
        "this is expected if only devDependencies need the package, because the lock leaves \
         those out"
            .to_owned()
    } else {
        format!("if you no longer need the patch, take {name} out of \"patches\" in bower.json")
    }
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
