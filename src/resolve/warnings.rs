//! Warnings about settings that had no effect on a resolution, which usually means a typing error.

use super::Requirements;
use crate::{bower::package::Elected, text};

pub fn ineffective_settings(elected: &[Elected], requirements: &Requirements) -> Vec<String> {
    let mut warnings = unused_resolutions(elected, requirements);
    warnings.extend(unused_replacements(elected, requirements));
    warnings.extend(mistyped_ignores(elected, requirements));
    warnings
}

fn unused_resolutions(elected: &[Elected], requirements: &Requirements) -> Vec<String> {
    let mut warnings = Vec::new();
    for (name, resolution) in &requirements.resolutions {
        let reason = match find_by_name(elected, name) {
            Some(outcome) if outcome.settlement.is_some() => continue,
            Some(_) => "there is no conflict to settle".to_owned(),
            None => explain_absence(name, elected),
        };
        warnings.push(format!(
            "the resolution \"{name}\": \"{resolution}\" has no effect: {reason}"
        ));
    }
    warnings
}

fn unused_replacements(elected: &[Elected], requirements: &Requirements) -> Vec<String> {
    let mut warnings = Vec::new();
    for name in requirements.replace.keys() {
        if find_by_name(elected, name).is_none() {
            let reason = explain_absence(name, elected);
            warnings.push(format!("\"{name}\" in \"replace\" has no effect: {reason}"));
        }
    }
    warnings
}

/// A `.bowerrc` that several projects share often ignores names that nothing asks for. So only a
/// name that differs from an installed one in case or punctuation is reported.
fn mistyped_ignores(elected: &[Elected], requirements: &Requirements) -> Vec<String> {
    let mut warnings = Vec::new();
    for ignored in &requirements.ignored {
        let simplified = without_case_and_punctuation(ignored);
        let lookalike =
            names(elected).find(|name| without_case_and_punctuation(name) == simplified);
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

fn explain_absence(name: &str, elected: &[Elected]) -> String {
    text::did_you_mean(name, names(elected)).unwrap_or_else(|| "nothing asks for it".to_owned())
}

fn find_by_name<'a>(elected: &'a [Elected], name: &str) -> Option<&'a Elected> {
    elected.iter().find(|outcome| outcome.winner.name() == name)
}

fn names(elected: &[Elected]) -> impl Iterator<Item = &str> {
    elected.iter().map(|outcome| outcome.winner.name())
}
