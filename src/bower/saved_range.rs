//! Writes the ranges that `add` and `update --latest` save in bower.json.

use super::range;
use semver::{BuildMetadata, Version};

/// The operators after which a newer version can simply take the place of the old one.
const MOVABLE_OPERATORS: [&str; 7] = ["", "=", "^", "~", "~>", ">=", "<="];

/// The range that `bower install --save` writes for `version`.
pub fn starting_at(version: &Version) -> String {
    format!("^{}", without_build(version))
}

/// A range for `version` that is written like the range `old`. The result always admits `version`.
pub fn in_style_of(old: &str, version: &Version) -> String {
    match with_version_swapped(old, version) {
        Some(new) if range::satisfies(version, &new) => new,
        _ if range::satisfies(version, old) => old.to_owned(),
        _ => starting_at(version),
    }
}

/// Puts `version` into a range that consists of one operator and one version, and keeps the number
/// of parts and the wildcards. Returns `None` for any other range.
fn with_version_swapped(old: &str, version: &Version) -> Option<String> {
    let first_digit = old.find(|character: char| character.is_ascii_digit())?;
    let (prefix, old_version) = old.split_at(first_digit);
    let operator = prefix.trim_end_matches('v').trim();
    if !MOVABLE_OPERATORS.contains(&operator) || old_version.contains([' ', '|']) {
        return None;
    }
    if range::parse_version(old_version).is_some() || !version.pre.is_empty() {
        return Some(format!("{prefix}{}", without_build(version)));
    }
    let numbers = [version.major, version.minor, version.patch];
    let mut parts = Vec::new();
    for (old_part, number) in old_version.split('.').zip(numbers) {
        let is_wildcard = matches!(old_part, "x" | "X" | "*");
        parts.push(if is_wildcard {
            old_part.to_owned()
        } else {
            number.to_string()
        });
    }
    Some(format!("{prefix}{}", parts.join(".")))
}

/// Bower does not take `~1.2.3+build` for a range.
fn without_build(version: &Version) -> Version {
    Version {
        build: BuildMetadata::EMPTY,
        ..version.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_keeps_its_style() {
        for (old, new) in [
            ("^1.2.3", "^3.4.5"),
            ("~1.2.3", "~3.4.5"),
            ("~> 1.2", "~> 3.4"),
            ("^1", "^3"),
            ("1.2.3", "3.4.5"),
            ("=v1.2.3", "=v3.4.5"),
            ("1.x", "3.x"),
            ("1.2.*", "3.4.*"),
            ("1", "3"),
            (">=1.0.0", ">=3.4.5"),
            ("^2.0.0-rc.1", "^3.4.5"),
            ("*", "*"),
            (">1", ">1"),
            ("1 - 4", "1 - 4"),
            (">=1.0.0 <2.0.0", "^3.4.5"),
            ("1.x || 2.x", "^3.4.5"),
            ("<2", "^3.4.5"),
            ("<=1.2", "^3.4.5"),
        ] {
            assert_eq!(in_style_of(old, &Version::new(3, 4, 5)), new, "{old}");
        }
    }

    #[test]
    fn a_saved_range_admits_its_version() {
        for text in ["0.0.0", "0.0.3-rc.1", "0.2.0", "1.0.0+build.7", "2.0.0-a+b"] {
            let version = Version::parse(text).unwrap();
            assert!(range::satisfies(&version, &starting_at(&version)), "{text}");
            for old in ["^9", "~9.1", "9.x", "9.1.1", "<=9.1.1", "8 - 9"] {
                let new = in_style_of(old, &version);
                assert!(range::satisfies(&version, &new), "{text} {new}");
            }
        }
    }
}
