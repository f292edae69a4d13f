//! Shell patterns, with the meaning that Bower's copy of minimatch 3 gives them.
//!
//! A pattern is read in three stages. `braces.rs` expands `{a,b}` into alternatives. This file
//! splits each alternative at its slashes into segments, and handles `**`. `name_pattern.rs` handles
//! what can appear within one segment: `*`, `?`, `[a-z]` and groups such as `@(a|b)`. Begin with
//! [`Glob`].
//!
//! Matching tracks the set of positions that are still possible, and never backtracks, so no pattern
//! can make it hang.

mod braces;
mod name_pattern;

use crate::{
    error::{Result, error},
    limits,
};
use name_pattern::NamePattern;

const MAX_PATTERN_BYTES: usize = 1024;

/// A parsed pattern for paths.
#[derive(Debug)]
pub struct Glob {
    /// The patterns that the braces expand to. A path has to match one of them.
    alternatives: Vec<Vec<Segment>>,
}

/// The part of a pattern between two slashes.
#[derive(Debug)]
enum Segment {
    /// `**`, which matches any number of names.
    AnyFolders,
    Name(NamePattern),
}

/// How much of a pattern a path has to match.
#[derive(Clone, Copy, PartialEq)]
enum MatchExtent {
    WholePattern,
    /// The path may end before the pattern does, so that something below it could match.
    StartOfPattern,
}

impl Glob {
    pub fn parse(pattern: &str) -> Result<Self> {
        if pattern.len() > MAX_PATTERN_BYTES {
            return Err(error!(
                Limit,
                "a pattern is longer than the limit of {MAX_PATTERN_BYTES} bytes"
            ));
        }
        let Some(expanded) = braces::expand(pattern) else {
            return Err(error!(
                Limit,
                "`{pattern}` expands to more than the limit of {} patterns",
                limits::PATTERNS
            ));
        };
        let alternatives = expanded.iter().map(|text| parse_segments(text)).collect();
        Ok(Self { alternatives })
    }

    /// How many patterns the braces expanded to.
    pub fn alternative_count(&self) -> usize {
        self.alternatives.len()
    }

    /// Whether the whole of `path` matches.
    pub fn matches(&self, path: &str) -> bool {
        let names = split_at_slashes(path);
        self.alternatives
            .iter()
            .any(|segments| segments_match(segments, &names, MatchExtent::WholePattern))
    }

    /// Whether a path, given as its names, matches as it would in an ignore file. There, a pattern
    /// without a slash is tried on the last name alone.
    pub fn matches_names(&self, names: &[&str]) -> bool {
        self.matches_as_ignore_rule(names, MatchExtent::WholePattern)
    }

    /// Like [`Self::matches_names`], but also true if a path below `names` could match.
    pub fn may_match_below(&self, names: &[&str]) -> bool {
        self.matches_as_ignore_rule(names, MatchExtent::StartOfPattern)
    }

    fn matches_as_ignore_rule(&self, names: &[&str], extent: MatchExtent) -> bool {
        let last_name = names.iter().copied().rfind(|name| !name.is_empty());
        let last_name_alone = [last_name.unwrap_or_default()];
        self.alternatives.iter().any(|segments| {
            let has_slash = segments.len() > 1;
            let names = if has_slash { names } else { &last_name_alone };
            segments_match(segments, names, extent)
        })
    }
}

fn parse_segments(pattern: &str) -> Vec<Segment> {
    split_at_slashes(pattern)
        .into_iter()
        .map(|text| match text {
            "**" => Segment::AnyFolders,
            _ => Segment::Name(NamePattern::parse(text)),
        })
        .collect()
}

/// Splits at each run of slashes. A slash at either end leaves an empty name there.
fn split_at_slashes(path: &str) -> Vec<&str> {
    let last_index = path.matches('/').count();
    let mut names = Vec::new();
    for (index, name) in path.split('/').enumerate() {
        if !name.is_empty() || index == 0 || index == last_index {
            names.push(name);
        }
    }
    names
}

fn segments_match(segments: &[Segment], names: &[&str], extent: MatchExtent) -> bool {
    // The indexes into `names` at which the next segment can start, in rising order. There is more
    // than one only after a `**`.
    let mut positions = vec![0];
    for (index, segment) in segments.iter().enumerate() {
        let path_can_end_here = positions.last() == Some(&names.len());
        if path_can_end_here {
            if extent == MatchExtent::StartOfPattern {
                return true;
            }
            positions.pop();
        }
        let Some(&earliest) = positions.first() else {
            return false;
        };
        match segment {
            Segment::AnyFolders => {
                let is_last_segment = index + 1 == segments.len();
                if is_last_segment || extent == MatchExtent::StartOfPattern {
                    return true;
                }
                positions = (earliest..names.len()).collect();
            }
            Segment::Name(pattern) => {
                positions.retain(|&position| pattern.matches(names[position]));
                for position in &mut positions {
                    *position += 1;
                }
            }
        }
    }
    // The pattern is used up. All that may be left of the path is a trailing slash.
    positions
        .iter()
        .any(|&position| matches!(names[position..], [] | [""]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_pattern_matches_only_what_it_should() {
        for (pattern, matching, not_matching) in [
            ("*.js", ".a.js", "a/b.js"),
            ("a/**/c", "a/c", "a/b/d"),
            ("f?[!0-9]", "foo", "fo1"),
            ("{a,b{1..3}}.css", "b2.css", "b4.css"),
            ("!(*.min).js", "a.js", "a.min.js"),
            ("+(a|bc)d", "abcad", "d"),
            ("\\*", "*", "a"),
        ] {
            let glob = Glob::parse(pattern).unwrap();
            assert!(glob.matches(matching), "{pattern}");
            assert!(!glob.matches(not_matching), "{pattern}");
        }
    }

    #[test]
    fn many_stars_in_one_name_do_not_hang() {
        let glob = Glob::parse(&format!("b{}", "*a".repeat(100))).unwrap();
        assert!(!glob.matches(&"a".repeat(250)));
    }

    #[test]
    fn many_double_stars_do_not_hang() {
        let glob = Glob::parse(&format!("{}b", "**/a/".repeat(40))).unwrap();
        assert!(!glob.matches(&"a/".repeat(90)));
    }

    #[test]
    fn braces_that_expand_too_far_are_refused() {
        let error = Glob::parse(&"{a,b}".repeat(40)).unwrap_err();
        assert_eq!(error.code, crate::error::Code::Limit);
    }
}
