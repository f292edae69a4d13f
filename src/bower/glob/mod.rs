//! Shell patterns with the meaning that minimatch 3 gives them: `*`, `?`, `[a-z]`, `**`, `{a,b}`
//! and `@(a|b)` with its kin. Matching never backtracks, so no pattern can make it hang.

mod braces;

use crate::{
    error::{Result, error},
    limits,
};

const MAX_PATTERN_BYTES: usize = 1024;
const MAX_GROUP_DEPTH: usize = 2;

#[derive(Debug)]
pub struct Glob(Vec<Vec<Segment>>);

#[derive(Debug)]
enum Segment {
    AnyFolders,
    Literal(String),
    Pattern(Vec<Token>),
}

#[derive(Debug)]
enum Token {
    Character(char),
    AnyCharacter,
    AnyRun,
    Class {
        negated: bool,
        ranges: Vec<(char, char)>,
    },
    /// The sign before the bracket, and the alternatives inside it.
    Group(char, Vec<Vec<Token>>),
}

impl Glob {
    pub fn parse(pattern: &str) -> Result<Self> {
        if pattern.len() > MAX_PATTERN_BYTES {
            return Err(error!(
                Limit,
                "a pattern is longer than the limit of {MAX_PATTERN_BYTES} bytes"
            ));
        }
        let expanded = braces::expand(pattern).ok_or_else(|| {
            error!(
                Limit,
                "`{pattern}` expands past the limit of {} patterns",
                limits::PATTERNS
            )
        })?;
        let parse = |pattern: &String| split(pattern).into_iter().map(Segment::parse).collect();
        Ok(Self(expanded.iter().map(parse).collect()))
    }

    pub fn alternatives(&self) -> usize {
        self.0.len()
    }

    pub fn matches(&self, path: &str) -> bool {
        let names = split(path);
        self.0
            .iter()
            .any(|segments| matches_path(segments, &names, false))
    }

    /// As in an ignore file, a pattern with no slash is tried on the last name alone. With
    /// `as_prefix`, a path also matches if something below it could.
    pub fn matches_as_rule(&self, names: &[&str], as_prefix: bool) -> bool {
        let last = [names
            .iter()
            .rfind(|name| !name.is_empty())
            .copied()
            .unwrap_or_default()];
        self.0.iter().any(|segments| {
            matches_path(
                segments,
                if segments.len() == 1 { &last } else { names },
                as_prefix,
            )
        })
    }
}

/// Splits at runs of slashes. A slash at either end leaves an empty name there.
fn split(path: &str) -> Vec<&str> {
    let last = path.matches('/').count();
    let kept = |(index, name): &(usize, &str)| !name.is_empty() || *index == 0 || *index == last;
    path.split('/')
        .enumerate()
        .filter(kept)
        .map(|(_, name)| name)
        .collect()
}

fn matches_path(segments: &[Segment], names: &[&str], as_prefix: bool) -> bool {
    // How many names the segments so far can have used, in rising order.
    let mut used = vec![0];
    for (index, segment) in segments.iter().enumerate() {
        if used.pop_if(|used| *used == names.len()).is_some() && as_prefix {
            return true;
        }
        let Some(&fewest) = used.first() else {
            return false;
        };
        if let Segment::AnyFolders = segment {
            if as_prefix || index + 1 == segments.len() {
                return true;
            }
            used = (fewest..names.len()).collect();
        } else {
            used.retain(|&position| segment.matches(names[position]));
            used.iter_mut().for_each(|position| *position += 1);
        }
    }
    used.iter().any(|&used| matches!(names[used..], [] | [""]))
}

impl Segment {
    fn parse(text: &str) -> Self {
        if text == "**" {
            return Self::AnyFolders;
        }
        let tokens = parse_tokens(&text.chars().collect::<Vec<_>>(), 0);
        let plain = |token: &Token| {
            if let Token::Character(plain) = token {
                Some(*plain)
            } else {
                None
            }
        };
        let literal: Option<String> = tokens.iter().map(plain).collect();
        literal.map_or(Self::Pattern(tokens), Self::Literal)
    }

    fn matches(&self, name: &str) -> bool {
        match self {
            Self::AnyFolders => true,
            Self::Literal(literal) => literal == name,
            Self::Pattern(tokens) => {
                let name: Vec<char> = name.chars().collect();
                let at_end = (0..=name.len())
                    .map(|position| position == name.len())
                    .collect();
                !name.is_empty() && starts(tokens, &name, at_end)[0]
            }
        }
    }
}

/// Given the positions from which the rest of a pattern matches, gives those from which `tokens`
/// and then the rest match.
fn starts(tokens: &[Token], name: &[char], mut rest: Vec<bool>) -> Vec<bool> {
    for token in tokens.iter().rev() {
        if !rest.contains(&true) {
            break;
        }
        match token {
            Token::AnyRun => allow_any_run(&mut rest),
            Token::Group(sign, alternatives) => {
                rest = group_starts(*sign, alternatives, name, rest)
            }
            single => {
                for (position, &character) in name.iter().enumerate() {
                    rest[position] = rest[position + 1] && single.accepts(character);
                }
                rest[name.len()] = false;
            }
        }
    }
    rest
}

fn allow_any_run(rest: &mut [bool]) {
    let last = rest.iter().rposition(|&possible| possible).unwrap_or(0);
    rest[..last].fill(true);
}

fn group_starts(
    sign: char,
    alternatives: &[Vec<Token>],
    name: &[char],
    mut rest: Vec<bool>,
) -> Vec<bool> {
    let either = |a: Vec<bool>, b: Vec<bool>| -> Vec<bool> {
        a.iter().zip(b).map(|(a, b)| *a || b).collect()
    };
    let once = |rest: &Vec<bool>| {
        let each = alternatives
            .iter()
            .map(|tokens| starts(tokens, name, rest.clone()));
        each.fold(vec![false; rest.len()], either)
    };
    let mut found = once(&rest);
    if sign == '!' {
        allow_any_run(&mut rest);
        return rest
            .iter()
            .zip(found)
            .map(|(possible, excluded)| *possible && !excluded)
            .collect();
    }
    let mut repeats = matches!(sign, '+' | '*');
    while repeats {
        let more = either(once(&found), found.clone());
        repeats = more != found;
        found = more;
    }
    if matches!(sign, '?' | '*') {
        either(found, rest)
    } else {
        found
    }
}

impl Token {
    fn accepts(&self, character: char) -> bool {
        match self {
            Self::Character(wanted) => *wanted == character,
            Self::Class { negated, ranges } => {
                ranges
                    .iter()
                    .any(|&(low, high)| (low..=high).contains(&character))
                    != *negated
            }
            _ => true,
        }
    }
}

fn parse_tokens(mut text: &[char], depth: usize) -> Vec<Token> {
    let mut tokens = Vec::new();
    loop {
        let bracketed = match text {
            [sign @ ('@' | '?' | '+' | '*' | '!'), '(', rest @ ..] if depth < MAX_GROUP_DEPTH => {
                parse_group(*sign, rest, depth)
            }
            ['[', rest @ ..] => parse_class(rest),
            _ => None,
        };
        let (token, rest) = match (bracketed, text) {
            (Some(parsed), _) => parsed,
            (None, []) => return tokens,
            (None, ['\\', escaped, rest @ ..]) => (Token::Character(*escaped), rest),
            (None, ['*', rest @ ..]) => (Token::AnyRun, rest),
            (None, ['?', rest @ ..]) => (Token::AnyCharacter, rest),
            (None, [plain, rest @ ..]) => (Token::Character(*plain), rest),
        };
        tokens.push(token);
        text = rest;
    }
}

fn parse_group(sign: char, text: &[char], depth: usize) -> Option<(Token, &[char])> {
    let (mut alternatives, mut start, mut position, mut nesting) = (Vec::new(), 0, 0, 0);
    loop {
        match text.get(position..)? {
            [] => return None,
            ['\\', ..] => position += 1,
            ['@' | '?' | '+' | '*' | '!', '(', ..] => nesting += 1,
            [')', ..] if nesting > 0 => nesting -= 1,
            [end @ ('|' | ')'), rest @ ..] if nesting == 0 => {
                alternatives.push(parse_tokens(&text[start..position], depth + 1));
                if *end == ')' {
                    return Some((Token::Group(sign, alternatives), rest));
                }
                start = position + 1;
            }
            _ => {}
        }
        position += 1;
    }
}

fn parse_class(text: &[char]) -> Option<(Token, &[char])> {
    let negated = matches!(text.first(), Some('!' | '^'));
    let mut text = &text[usize::from(negated)..];
    let mut ranges = Vec::new();
    loop {
        let (range, rest) = match text {
            [] => return None,
            [']', rest @ ..] if !ranges.is_empty() => {
                return Some((Token::Class { negated, ranges }, rest));
            }
            ['\\', escaped, rest @ ..] => ((*escaped, *escaped), rest),
            [low, '-', high, rest @ ..] if *high != ']' => {
                (low <= high).then_some(((*low, *high), rest))?
            }
            [single, rest @ ..] => ((*single, *single), rest),
        };
        ranges.push(range);
        text = rest;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_pattern() {
        for (pattern, hit, miss) in [
            ("*.js", ".a.js", "a/b.js"),
            ("a/**/c", "a/c", "a/b/d"),
            ("f?[!0-9]", "foo", "fo1"),
            ("{a,b{1..3}}.css", "b2.css", "b4.css"),
            ("!(*.min).js", "a.js", "a.min.js"),
            ("+(a|bc)d", "abcad", "d"),
            ("\\*", "*", "a"),
        ] {
            let glob = Glob::parse(pattern).unwrap();
            assert!(glob.matches(hit) && !glob.matches(miss), "{pattern}");
        }
    }

    #[test]
    fn patterns_that_make_a_backtracking_matcher_hang() {
        assert!(
            !Glob::parse(&format!("b{}", "*a".repeat(100)))
                .unwrap()
                .matches(&"a".repeat(250))
        );
        assert!(
            !Glob::parse(&format!("{}b", "**/a/".repeat(40)))
                .unwrap()
                .matches(&"a/".repeat(90))
        );
        assert!(Glob::parse(&"{a,b}".repeat(40)).is_err());
    }
}
