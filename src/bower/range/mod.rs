//! Version ranges as node-semver 2.3.2 reads them, which is the copy inside Bower.
//!
//! A range is a list of *alternatives* separated by `||`, and a version has to fit one of them. An
//! alternative is a list of *bounds* such as `>=1.2.0`, which must all hold. Every shorthand, such
//! as `~1.2` or `1.x`, is turned into bounds when it is parsed. Begin with [`Range`]. `parse.rs`
//! reads the text of an alternative, and `partial.rs` gives the shorthands their meaning.
//!
//! Unlike later versions of node-semver, 2.3.2 has no special rule for pre-releases. They are only
//! points in the order of versions, and most lower bounds start at `-0` so as to include them.

mod bound;
mod parse;
mod partial;

use bound::Bound;
use semver::Version;

/// Reads a tag or a manifest's `version`, which must be strict SemVer after one optional `v`.
pub fn parse_version(text: &str) -> Option<Version> {
    Version::parse(text.strip_prefix('v').unwrap_or(text)).ok()
}

/// The version that `target` names, if the target admits no other, as `1.2.0` and `=1.2.0` do.
pub fn exact_version(target: &str) -> Option<Version> {
    parse_version(target.trim_start_matches(['=', ' ']))
}

/// A parsed version range.
#[derive(Debug, Clone)]
pub struct Range {
    alternatives: Vec<Vec<Bound>>,
}

impl Range {
    /// Returns `None` if `text` is not a range. It may then be the name of a tag or a branch.
    pub fn parse(text: &str) -> Option<Self> {
        let mut alternatives = Vec::new();
        for alternative in text.split("||") {
            alternatives.push(parse::parse_alternative(alternative)?);
        }
        Some(Self { alternatives })
    }

    pub fn admits(&self, version: &Version) -> bool {
        self.alternatives
            .iter()
            .any(|bounds| bounds.iter().all(|bound| bound.admits(version)))
    }
}

/// Whether `version` is in `range`. This is false if `range` is not a range at all.
pub fn satisfies(version: &Version, range: &str) -> bool {
    Range::parse(range).is_some_and(|range| range.admits(version))
}

/// Bower's guess, from two targets alone, that one version will fit both. It guesses so if one
/// target is an exact version within the other, or if both have the same highest bound.
pub fn may_agree(target: &str, other_target: &str) -> bool {
    if let Some(version) = parse_version(target) {
        return satisfies(&version, other_target);
    }
    if let Some(version) = parse_version(other_target) {
        return satisfies(&version, target);
    }
    match (highest_bound(target), highest_bound(other_target)) {
        (Some(bound), Some(other)) => {
            bound.operator == other.operator && bound.compare_versions(&other).is_eq()
        }
        _ => false,
    }
}

/// The bound with the highest version in any alternative. Of two equal versions, the first counts.
fn highest_bound(range: &str) -> Option<Bound> {
    let bounds = Range::parse(range)?.alternatives.into_iter().flatten();
    // `max_by` returns the last of equal items, so the order is reversed.
    bounds.rev().max_by(Bound::compare_versions)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_have_bowers_meaning_where_npm_and_cargo_differ() {
        for (range, inside, outside) in [
            ("~1.5.0", "1.5.0-rc.1", "1.6.0-rc.1"),
            ("<=1.2", "1.1.9", "1.2.0"),
            ("1.9.1 - 2", "2.9.9", "3.0.0-alpha"),
            ("^v4.0.0", "4.6.0", "5.0.0"),
            ("~>3.6", "3.6.9", "3.7.0"),
            (">= 1.9 < 2", "1.12.4", "2.0.0-beta"),
            ("^0.0.3", "0.0.3", "0.0.4"),
            ("1.0.0 || >2", "3.0.0", "2.9.0"),
            ("1.2.3", "1.2.3+build", "1.2.4"),
        ] {
            let admits = |version| satisfies(&parse_version(version).unwrap(), range);
            assert!(admits(inside), "{range}");
            assert!(!admits(outside), "{range}");
        }
    }

    #[test]
    fn names_are_not_ranges() {
        for name in [
            "master",
            "1.2.3.4",
            "01.2.3",
            "1.2-beta",
            ">=",
            "1 - ",
            "~1.2.3+build",
        ] {
            assert!(Range::parse(name).is_none(), "{name}");
        }
    }
}
