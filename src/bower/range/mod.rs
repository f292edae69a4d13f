//! Version ranges as node-semver 2.3.2 reads them, which is the copy inside Bower.
//!
//! Unlike later versions it has no special rule for pre-releases: they are only points in the
//! order, and most lower bounds start at `-0` so as to include them.

use semver::{Prerelease, Version};
use std::cmp::Ordering;

/// Reads a tag or a manifest's `version`: strict SemVer, after one optional `v`.
pub fn parse_version(text: &str) -> Option<Version> {
    Version::parse(text.strip_prefix('v').unwrap_or(text)).ok()
}

/// Alternatives, each a list of bounds that must all hold.
#[derive(Debug, Clone)]
pub struct Range(Vec<Vec<Bound>>);

#[derive(Debug, Clone)]
struct Bound(Operator, Version);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Operator {
    Below,
    AtMost,
    Exactly,
    AtLeast,
    Above,
}
use Operator::{Above, AtLeast, AtMost, Below, Exactly};

impl Range {
    pub fn parse(text: &str) -> Option<Self> {
        text.split("||")
            .map(parse_alternative)
            .collect::<Option<_>>()
            .map(Self)
    }

    pub fn admits(&self, version: &Version) -> bool {
        self.0
            .iter()
            .any(|bounds| bounds.iter().all(|bound| bound.admits(version)))
    }
}

/// Bower's guess, from two targets alone, that one version will serve both: one is a version in
/// the other, or both end at the same bound.
pub fn may_agree(a: &str, b: &str) -> bool {
    match (parse_version(a), parse_version(b)) {
        (Some(version), _) => satisfies(&version, b),
        (_, Some(version)) => satisfies(&version, a),
        _ => {
            let [a, b] = [a, b].map(|text| {
                let bounds = Range::parse(text)?.0.into_iter().flatten();
                bounds
                    .rev()
                    .max_by(|one, other| one.1.cmp_precedence(&other.1))
            });
            a.zip(b)
                .is_some_and(|(a, b)| a.0 == b.0 && a.1.cmp_precedence(&b.1).is_eq())
        }
    }
}

/// False also when `range` is not a range at all.
pub fn satisfies(version: &Version, range: &str) -> bool {
    Range::parse(range).is_some_and(|range| range.admits(version))
}

impl Bound {
    fn admits(&self, version: &Version) -> bool {
        match version.cmp_precedence(&self.1) {
            Ordering::Less => matches!(self.0, Below | AtMost),
            Ordering::Equal => matches!(self.0, AtMost | Exactly | AtLeast),
            Ordering::Greater => matches!(self.0, AtLeast | Above),
        }
    }
}

fn parse_alternative(text: &str) -> Option<Vec<Bound>> {
    let words: Vec<&str> = text.split_whitespace().collect();
    if let Some(dash) = words.iter().position(|&word| word == "-") {
        return hyphen(&words[..dash].join(" "), &words[dash + 1..].join(" "));
    }
    let terms: Option<Vec<_>> = join_operators(&words)
        .iter()
        .map(|word| term(word))
        .collect();
    Some(terms?.concat())
}

/// Closes the gap in `>= 1.9`, then the one in `~ 1.9`.
fn join_operators(words: &[&str]) -> Vec<String> {
    let mut compared: Vec<String> = Vec::new();
    let mut open = false;
    for word in words {
        let starts_version = word
            .trim_start_matches(['v', '='])
            .starts_with(is_part_start);
        match compared.last_mut() {
            Some(last) if open && starts_version => last.push_str(word),
            _ => compared.push((*word).to_owned()),
        }
        let operator = &word[word.trim_end_matches(['<', '>', '=', 'v']).len()..];
        open = matches!(operator, "<" | "<=" | "=" | ">=" | ">");
    }
    let mut joined: Vec<String> = Vec::new();
    for word in compared {
        match joined.last_mut() {
            Some(last) if last.ends_with("~>") => {
                *last = format!("{}{word}", &last[..last.len() - 1])
            }
            Some(last) if last.ends_with(['~', '^']) => last.push_str(&word),
            _ => joined.push(word),
        }
    }
    joined
}

fn is_part_start(character: char) -> bool {
    character.is_ascii_digit() || matches!(character, 'x' | 'X' | '*')
}

fn term(word: &str) -> Option<Vec<Bound>> {
    let shorthand = if let Some(rest) = word.strip_prefix('^') {
        Partial::parse(rest).map(|partial| partial.caret())
    } else if let Some(rest) = word.strip_prefix("~>").or_else(|| word.strip_prefix('~')) {
        Partial::parse(rest).map(|partial| partial.span(2))
    } else {
        let (operator, rest) = split_operator(word);
        let partial = Partial::parse(rest).filter(|partial| !partial.is_full());
        partial.map(|partial| partial.compared(operator))
    };
    shorthand.or_else(|| comparison(&without_star(word)))
}

/// One stray `*` is dropped, with any operator before it.
fn without_star(word: &str) -> String {
    let Some((before, after)) = word.split_once('*') else {
        return word.to_owned();
    };
    let before = before.strip_suffix('=').unwrap_or(before);
    format!(
        "{}{after}",
        before.strip_suffix(['<', '>']).unwrap_or(before)
    )
}

fn comparison(word: &str) -> Option<Vec<Bound>> {
    if word.is_empty() {
        return Some(Vec::new());
    }
    let (operator, rest) = split_operator(word);
    let mut version = parse_version(rest)?;
    if operator == Below && version.pre.is_empty() {
        version.pre = earliest_prerelease();
    }
    Some(vec![Bound(operator, version)])
}

fn split_operator(word: &str) -> (Operator, &str) {
    [
        ("<=", AtMost),
        (">=", AtLeast),
        ("<", Below),
        (">", Above),
        ("=", Exactly),
    ]
    .into_iter()
    .find_map(|(sign, operator)| Some((operator, word.strip_prefix(sign)?)))
    .unwrap_or((Exactly, word))
}

fn hyphen(from: &str, to: &str) -> Option<Vec<Bound>> {
    let (low, high) = (Partial::parse(from)?, Partial::parse(to)?);
    let mut bounds = Vec::new();
    if low.is_full() {
        bounds.push(Bound(AtLeast, parse_version(from)?));
    } else if !low.numbers.is_empty() {
        bounds.push(Bound(AtLeast, low.start()));
    }
    if !high.is_full() {
        bounds.extend(high.end(2).map(|end| Bound(Below, end)));
    } else if high.pre.is_empty() {
        bounds.push(Bound(AtMost, parse_version(to)?));
    } else {
        // 2.3.2 doubles the dash here, and so compares against `1.2.3--beta`.
        let pre = Prerelease::new(&format!("-{}", high.pre)).ok()?;
        bounds.push(Bound(
            AtMost,
            Version {
                pre,
                ..high.start()
            },
        ));
    }
    Some(bounds)
}

/// A version that may stop early: `1`, `1.x`, `1.2.*`.
struct Partial {
    /// The numbers before the first wildcard.
    numbers: Vec<u64>,
    pre: Prerelease,
}

impl Partial {
    fn parse(text: &str) -> Option<Self> {
        let text = text.trim_start_matches(['v', '=', ' ']);
        let (core, pre) = text
            .split_once('-')
            .map_or((text, None), |(core, pre)| (core, Some(pre)));
        let part = |part: &str| match part {
            "x" | "X" | "*" => Some(None),
            _ => part
                .parse::<u64>()
                .ok()
                .filter(|number| number.to_string() == part)
                .map(Some),
        };
        let parts: Vec<Option<u64>> = core.split('.').map(part).collect::<Option<_>>()?;
        if parts.len() > 3 || pre.is_some_and(|pre| pre.is_empty() || parts.len() < 3) {
            return None;
        }
        let pre = Prerelease::new(pre.unwrap_or_default()).ok()?;
        Some(Self {
            numbers: parts.into_iter().map_while(|part| part).collect(),
            pre,
        })
    }

    fn is_full(&self) -> bool {
        self.numbers.len() == 3
    }

    fn start(&self) -> Version {
        let mut start = earliest(&self.numbers);
        if self.is_full() && !self.pre.is_empty() {
            start.pre = self.pre.clone();
        }
        start
    }

    /// The first version that differs within the leading `kept` numbers.
    fn end(&self, kept: usize) -> Option<Version> {
        let mut numbers: Vec<u64> = self.numbers.iter().copied().take(kept).collect();
        let last = numbers.last_mut()?;
        *last = last.saturating_add(1);
        Some(earliest(&numbers))
    }

    fn span(&self, kept: usize) -> Vec<Bound> {
        let bounds = |end| vec![Bound(AtLeast, self.start()), Bound(Below, end)];
        self.end(kept).map(bounds).unwrap_or_default()
    }

    fn caret(&self) -> Vec<Bound> {
        match self.numbers[..] {
            [0, 0, _] => vec![Bound(
                Exactly,
                Version {
                    pre: self.pre.clone(),
                    ..self.start()
                },
            )],
            [0, ..] => self.span(2),
            _ => self.span(1),
        }
    }

    fn compared(&self, operator: Operator) -> Vec<Bound> {
        match operator {
            Exactly => self.span(2),
            Above => vec![Bound(AtLeast, self.end(2).unwrap_or_else(|| self.start()))],
            _ => vec![Bound(operator, self.start())],
        }
    }
}

fn earliest(numbers: &[u64]) -> Version {
    let number = |index: usize| numbers.get(index).copied().unwrap_or(0);
    Version {
        pre: earliest_prerelease(),
        ..Version::new(number(0), number(1), number(2))
    }
}

fn earliest_prerelease() -> Prerelease {
    Prerelease::new("0").expect("0 is a valid pre-release")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_that_differ_from_npm_and_cargo() {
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
            assert!(admits(inside) && !admits(outside), "{range}");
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
