//! A pattern for a single file or folder name: `*`, `?`, `[a-z]` and groups such as `@(a|b)`.

/// Groups that are nested more deeply are read as plain characters, which bounds the matching time.
const MAX_GROUP_DEPTH: usize = 2;

#[derive(Debug)]
pub enum NamePattern {
    /// A pattern without wildcards, which is compared directly.
    Literal(String),
    Wildcards(Vec<GlobToken>),
}

#[derive(Debug)]
pub enum GlobToken {
    Character(char),
    /// `?`
    AnyCharacter,
    /// `*`
    AnyText,
    /// `[a-z]` or `[!a-z]`. A single character is a range from itself to itself.
    Class {
        is_negated: bool,
        ranges: Vec<(char, char)>,
    },
    /// `@(a|b)` and its relatives.
    Group {
        quantifier: Quantifier,
        alternatives: Vec<Vec<GlobToken>>,
    },
}

/// The sign before a group, which says how often the group's alternatives have to match.
#[derive(Debug, Clone, Copy)]
pub enum Quantifier {
    Once,
    AtMostOnce,
    AtLeastOnce,
    AnyNumber,
    /// The group matches any text, provided that none of its alternatives would match there.
    Never,
}

impl Quantifier {
    fn from_sign(sign: char) -> Option<Self> {
        match sign {
            '@' => Some(Self::Once),
            '?' => Some(Self::AtMostOnce),
            '+' => Some(Self::AtLeastOnce),
            '*' => Some(Self::AnyNumber),
            '!' => Some(Self::Never),
            _ => None,
        }
    }
}

impl NamePattern {
    pub fn parse(text: &str) -> Self {
        let characters: Vec<char> = text.chars().collect();
        let tokens = parse_tokens(&characters, 0);
        let mut literal = String::new();
        for token in &tokens {
            match token {
                GlobToken::Character(character) => literal.push(*character),
                _ => return Self::Wildcards(tokens),
            }
        }
        Self::Literal(literal)
    }

    pub fn matches(&self, name: &str) -> bool {
        match self {
            Self::Literal(literal) => literal == name,
            // An empty name stands for a slash at one end of a path, which no wildcard matches.
            Self::Wildcards(_) if name.is_empty() => false,
            Self::Wildcards(tokens) => {
                let name: Vec<char> = name.chars().collect();
                let mut at_end_of_name = vec![false; name.len() + 1];
                at_end_of_name[name.len()] = true;
                let starts = match_backwards(tokens, &name, at_end_of_name);
                starts[0]
            }
        }
    }
}

/// A set of positions in a name. It has one flag for each character, and one for the name's end.
type Positions = Vec<bool>;

/// Matches `tokens` from the last to the first. `positions` are where the pattern that follows
/// `tokens` can start. The result is where `tokens` themselves can start.
fn match_backwards(tokens: &[GlobToken], name: &[char], mut positions: Positions) -> Positions {
    for token in tokens.iter().rev() {
        if !positions.contains(&true) {
            break;
        }
        match token {
            GlobToken::Character(wanted) => {
                step_back(&mut positions, name, |character| character == *wanted);
            }
            GlobToken::AnyCharacter => step_back(&mut positions, name, |_| true),
            GlobToken::Class { is_negated, ranges } => {
                step_back(&mut positions, name, |character| {
                    is_in_ranges(character, ranges) != *is_negated
                });
            }
            GlobToken::AnyText => add_all_earlier(&mut positions),
            GlobToken::Group {
                quantifier,
                alternatives,
            } => positions = match_group(*quantifier, alternatives, name, positions),
        }
    }
    positions
}

/// Moves each position back over one character, and drops it unless `accepts` that character.
fn step_back(positions: &mut Positions, name: &[char], accepts: impl Fn(char) -> bool) {
    for (index, &character) in name.iter().enumerate() {
        positions[index] = positions[index + 1] && accepts(character);
    }
    positions[name.len()] = false;
}

fn is_in_ranges(character: char, ranges: &[(char, char)]) -> bool {
    ranges
        .iter()
        .any(|&(first, last)| (first..=last).contains(&character))
}

/// Adds every position that comes before one in the set.
fn add_all_earlier(positions: &mut Positions) {
    if let Some(latest) = positions.iter().rposition(|&is_in_set| is_in_set) {
        positions[..latest].fill(true);
    }
}

fn union(mut positions: Positions, others: &Positions) -> Positions {
    for (is_in_set, is_in_others) in positions.iter_mut().zip(others) {
        *is_in_set |= is_in_others;
    }
    positions
}

/// Like [`match_backwards`], for one group.
fn match_group(
    quantifier: Quantifier,
    alternatives: &[Vec<GlobToken>],
    name: &[char],
    mut ends: Positions,
) -> Positions {
    match quantifier {
        Quantifier::Once => match_once(alternatives, name, &ends),
        Quantifier::AtMostOnce => union(match_once(alternatives, name, &ends), &ends),
        Quantifier::AtLeastOnce => match_repeatedly(alternatives, name, &ends),
        Quantifier::AnyNumber => union(match_repeatedly(alternatives, name, &ends), &ends),
        Quantifier::Never => {
            let excluded = match_once(alternatives, name, &ends);
            add_all_earlier(&mut ends);
            ends.into_iter()
                .zip(excluded)
                .map(|(is_possible, is_excluded)| is_possible && !is_excluded)
                .collect()
        }
    }
}

/// The positions from which one of the alternatives reaches one of `ends`.
fn match_once(alternatives: &[Vec<GlobToken>], name: &[char], ends: &Positions) -> Positions {
    let mut starts = vec![false; ends.len()];
    for tokens in alternatives {
        starts = union(starts, &match_backwards(tokens, name, ends.clone()));
    }
    starts
}

/// Matches the alternatives again and again, until that adds no more positions.
fn match_repeatedly(alternatives: &[Vec<GlobToken>], name: &[char], ends: &Positions) -> Positions {
    let mut starts = match_once(alternatives, name, ends);
    loop {
        let with_one_more = union(match_once(alternatives, name, &starts), &starts);
        if with_one_more == starts {
            return starts;
        }
        starts = with_one_more;
    }
}

/// `depth` is the number of groups around `text`.
fn parse_tokens(mut text: &[char], depth: usize) -> Vec<GlobToken> {
    let mut tokens = Vec::new();
    while let Some((token, rest)) = parse_token(text, depth) {
        tokens.push(token);
        text = rest;
    }
    tokens
}

/// Returns the first token and the text after it, or `None` if `text` is empty.
fn parse_token(text: &[char], depth: usize) -> Option<(GlobToken, &[char])> {
    // A group or class that is malformed falls through, and is read character by character.
    if let Some(parsed) = parse_group(text, depth).or_else(|| parse_class(text)) {
        return Some(parsed);
    }
    match text {
        [] => None,
        ['\\', escaped, rest @ ..] => Some((GlobToken::Character(*escaped), rest)),
        ['*', rest @ ..] => Some((GlobToken::AnyText, rest)),
        ['?', rest @ ..] => Some((GlobToken::AnyCharacter, rest)),
        [character, rest @ ..] => Some((GlobToken::Character(*character), rest)),
    }
}

/// Reads a group at the start of `text`, and returns it with the text after it.
fn parse_group(text: &[char], depth: usize) -> Option<(GlobToken, &[char])> {
    let [sign, '(', body @ ..] = text else {
        return None;
    };
    let quantifier = Quantifier::from_sign(*sign)?;
    if depth >= MAX_GROUP_DEPTH {
        return None;
    }

    let mut alternatives = Vec::new();
    let mut alternative_start = 0;
    let mut open_inner_groups = 0;
    let mut position = 0;
    loop {
        match body.get(position..)? {
            [] => return None,
            ['\\', ..] => position += 1,
            [sign, '(', ..] if Quantifier::from_sign(*sign).is_some() => open_inner_groups += 1,
            [')', ..] if open_inner_groups > 0 => open_inner_groups -= 1,
            [delimiter @ ('|' | ')'), rest @ ..] if open_inner_groups == 0 => {
                alternatives.push(parse_tokens(&body[alternative_start..position], depth + 1));
                if *delimiter == ')' {
                    let group = GlobToken::Group {
                        quantifier,
                        alternatives,
                    };
                    return Some((group, rest));
                }
                alternative_start = position + 1;
            }
            _ => {}
        }
        position += 1;
    }
}

/// Reads a class at the start of `text`, and returns it with the text after it.
fn parse_class(text: &[char]) -> Option<(GlobToken, &[char])> {
    let (is_negated, mut body) = match text {
        ['[', '!' | '^', body @ ..] => (true, body),
        ['[', body @ ..] => (false, body),
        _ => return None,
    };
    let mut ranges = Vec::new();
    loop {
        match body {
            [] => return None,
            // A `]` that comes first is an ordinary member of the class.
            [']', rest @ ..] if !ranges.is_empty() => {
                return Some((GlobToken::Class { is_negated, ranges }, rest));
            }
            ['\\', escaped, rest @ ..] => {
                ranges.push((*escaped, *escaped));
                body = rest;
            }
            [first, '-', last, rest @ ..] if *last != ']' => {
                if first > last {
                    return None;
                }
                ranges.push((*first, *last));
                body = rest;
            }
            [character, rest @ ..] => {
                ranges.push((*character, *character));
                body = rest;
            }
        }
    }
}
