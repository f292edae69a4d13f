//! Turns the text of one alternative of a range into bounds.
//!
//! Every function here returns `None` for text that is not a range. An empty list of bounds admits
//! every version.

use super::{
    bound::{
        Bound,
        BoundOperator::{self, Above, AtLeast, AtMost, Below, Exactly},
    },
    parse_version,
    partial::{PartialVersion, earliest_prerelease},
};
use semver::Prerelease;

/// The longer signs come first, so that `<=` is not read as `<`.
const OPERATOR_SIGNS: [(&str, BoundOperator); 5] = [
    ("<=", AtMost),
    (">=", AtLeast),
    ("<", Below),
    (">", Above),
    ("=", Exactly),
];

/// Reads either a hyphen range such as `1.2 - 2`, or terms separated by spaces such as `>=1.2 <3`.
pub fn parse_alternative(text: &str) -> Option<Vec<Bound>> {
    let words: Vec<&str> = text.split_whitespace().collect();
    if let Some(hyphen) = words.iter().position(|&word| word == "-") {
        let lower = words[..hyphen].join(" ");
        let upper = words[hyphen + 1..].join(" ");
        return parse_hyphen_range(&lower, &upper);
    }

    let terms = join_tildes_and_carets(join_comparisons(&words));
    let mut bounds = Vec::new();
    for term in terms {
        bounds.extend(parse_term(&term)?);
    }
    Some(bounds)
}

/// Joins a comparison to the version after it, so that `>= 1.9` becomes `>=1.9`.
fn join_comparisons(words: &[&str]) -> Vec<String> {
    let mut joined: Vec<String> = Vec::new();
    let mut follows_comparison = false;
    for &word in words {
        match joined.last_mut() {
            Some(previous) if follows_comparison && starts_like_version(word) => {
                previous.push_str(word);
            }
            _ => joined.push(word.to_owned()),
        }
        follows_comparison = ends_with_comparison(word);
    }
    joined
}

fn starts_like_version(word: &str) -> bool {
    word.trim_start_matches(['v', '='])
        .starts_with(|first: char| first.is_ascii_digit() || matches!(first, 'x' | 'X' | '*'))
}

/// Whether `word` ends with exactly one comparison sign. `==` and `v=` do not count.
fn ends_with_comparison(word: &str) -> bool {
    let without_signs = word.trim_end_matches(['<', '>', '=', 'v']);
    let signs = &word[without_signs.len()..];
    OPERATOR_SIGNS.iter().any(|(sign, _)| *sign == signs)
}

/// Joins `~`, `~>` and `^` to the word after them, so that `~ 1.9` and `~> 1.9` become `~1.9`.
fn join_tildes_and_carets(words: Vec<String>) -> Vec<String> {
    let mut joined: Vec<String> = Vec::new();
    for word in words {
        match joined.last_mut() {
            Some(previous) if previous.ends_with("~>") => {
                previous.pop();
                previous.push_str(&word);
            }
            Some(previous) if previous.ends_with(['~', '^']) => previous.push_str(&word),
            _ => joined.push(word),
        }
    }
    joined
}

fn parse_term(term: &str) -> Option<Vec<Bound>> {
    parse_shorthand(term).or_else(|| parse_comparison(&without_stray_star(term)))
}

/// Reads `^1.2.3`, `~1.2.3`, or a comparison with an incomplete version, such as `1.x` or `>1.2`.
fn parse_shorthand(term: &str) -> Option<Vec<Bound>> {
    if let Some(version) = term.strip_prefix('^') {
        return Some(PartialVersion::parse(version)?.caret_bounds());
    }
    if let Some(version) = term.strip_prefix("~>").or_else(|| term.strip_prefix('~')) {
        return Some(PartialVersion::parse(version)?.tilde_bounds());
    }
    let (operator, version) = split_operator(term);
    let version = PartialVersion::parse(version)?;
    if version.is_complete() {
        return None;
    }
    Some(version.comparison_bounds(operator))
}

/// Drops the first `*`, together with any comparison sign before it, as node-semver does.
fn without_stray_star(term: &str) -> String {
    let Some((before, after)) = term.split_once('*') else {
        return term.to_owned();
    };
    let before = before.strip_suffix('=').unwrap_or(before);
    let before = before.strip_suffix(['<', '>']).unwrap_or(before);
    format!("{before}{after}")
}

/// Reads a comparison with a complete version, such as `>=1.2.3` or `1.2.3`.
fn parse_comparison(term: &str) -> Option<Vec<Bound>> {
    if term.is_empty() {
        return Some(Vec::new());
    }
    let (operator, version) = split_operator(term);
    let mut version = parse_version(version)?;
    if operator == Below && version.pre.is_empty() {
        // `<2.0.0` also excludes the pre-releases of 2.0.0.
        version.pre = earliest_prerelease();
    }
    Some(vec![Bound::new(operator, version)])
}

fn split_operator(term: &str) -> (BoundOperator, &str) {
    for (sign, operator) in OPERATOR_SIGNS {
        if let Some(version) = term.strip_prefix(sign) {
            return (operator, version);
        }
    }
    (Exactly, term)
}

/// Reads the two sides of `LOWER - UPPER`. A side that is only a wildcard sets no bound.
fn parse_hyphen_range(lower_text: &str, upper_text: &str) -> Option<Vec<Bound>> {
    let lower = PartialVersion::parse(lower_text)?;
    let upper = PartialVersion::parse(upper_text)?;
    let mut bounds = Vec::new();

    if lower.is_complete() {
        bounds.push(Bound::new(AtLeast, parse_version(lower_text)?));
    } else if !lower.is_wildcard() {
        bounds.push(Bound::new(AtLeast, lower.lowest()));
    }

    if !upper.is_complete() {
        if let Some(next) = upper.next_minor() {
            bounds.push(Bound::new(Below, next));
        }
    } else if upper.prerelease.is_empty() {
        bounds.push(Bound::new(AtMost, parse_version(upper_text)?));
    } else {
        // node-semver 2.3.2 doubles the dash here by mistake, and compares with `1.2.3--beta`.
        let mut version = upper.lowest();
        version.pre = Prerelease::new(&format!("-{}", upper.prerelease)).ok()?;
        bounds.push(Bound::new(AtMost, version));
    }
    Some(bounds)
}
