//! Reads the data of an export without evaluating it, whatever its layout and comments.
//!
//! The reader works on tokens and builds no syntax tree, because `check` runs it every time.

use crate::text::Object;
use rnix::SyntaxKind;
use serde_json::Value;
use std::iter::Peekable;

/// serde_json allows a manifest 128 levels, and the data adds a few.
const DEEPEST_NESTING: usize = 140;

/// Reads `let data = DATA; in (FUNCTION) data ./.`. Returns `None` for any other text.
pub fn read(text: &str) -> Option<Value> {
    let tokens = rnix::tokenize(text).filter(|(kind, _)| {
        !matches!(
            kind,
            SyntaxKind::TOKEN_WHITESPACE | SyntaxKind::TOKEN_COMMENT
        )
    });
    let mut reader = DataReader {
        tokens: tokens.peekable(),
    };
    reader.expect(&["let", "data", "="])?;
    let data = reader.value(0)?;
    reader.expect(&[";", "in", "("])?;
    let rest: Vec<&str> = reader.tokens.map(|(_, token)| token).collect();
    rest.ends_with(&[")", "data", "./."]).then_some(data)
}

type Token<'a> = (SyntaxKind, &'a str);

struct DataReader<Tokens: Iterator> {
    /// The tokens that have not been read yet.
    tokens: Peekable<Tokens>,
}

impl<'a, Tokens: Iterator<Item = Token<'a>>> DataReader<Tokens> {
    fn value(&mut self, depth: usize) -> Option<Value> {
        if depth > DEEPEST_NESTING {
            return None;
        }
        match self.tokens.next()? {
            (_, "{") => self.rest_of_set(depth),
            (_, "[") => self.rest_of_list(depth),
            (_, "(") => self.rest_of_number(),
            (_, "\"") => self.rest_of_string().map(Value::from),
            (_, "''") => self.rest_of_indented_string().map(Value::from),
            (_, "true") => Some(true.into()),
            (_, "false") => Some(false.into()),
            (_, "null") => Some(Value::Null),
            _ => None,
        }
    }

    fn rest_of_set(&mut self, depth: usize) -> Option<Value> {
        let mut fields = Object::new();
        loop {
            let key = match self.tokens.next()? {
                (_, "}") => return Some(fields.into()),
                (_, "\"") => self.rest_of_string()?,
                (SyntaxKind::TOKEN_IDENT, name) => name.to_owned(),
                _ => return None,
            };
            self.expect(&["="])?;
            let value = self.value(depth + 1)?;
            self.expect(&[";"])?;
            // Nix refuses a key that stands twice, which a merge can leave.
            if fields.insert(key, value).is_some() {
                return None;
            }
        }
    }

    fn rest_of_list(&mut self, depth: usize) -> Option<Value> {
        let mut items = Vec::new();
        while self.take(SyntaxKind::TOKEN_R_BRACK).is_none() {
            items.push(self.value(depth + 1)?);
        }
        Some(items.into())
    }

    /// A number is written as `(builtins.fromJSON "1")`.
    fn rest_of_number(&mut self) -> Option<Value> {
        self.expect(&["builtins", ".", "fromJSON", "\""])?;
        let json = self.rest_of_string()?;
        self.expect(&[")"])?;
        serde_json::from_str(&json).ok()
    }

    fn rest_of_string(&mut self) -> Option<String> {
        let mut text = String::new();
        let mut rest = self.raw_string_content()?;
        while let Some((before, escape)) = rest.split_once('\\') {
            let mut characters = escape.chars();
            text += before;
            text.push(unescape(characters.next()?));
            rest = characters.as_str();
        }
        Some(text + rest)
    }

    fn rest_of_indented_string(&mut self) -> Option<String> {
        let (_, body) = self.raw_string_content()?.split_once('\n')?;
        let lines: Vec<&str> = body.trim_end_matches(' ').lines().collect();
        let indentation = |line: &&str| line.len() - line.trim_start_matches(' ').len();
        let shared_indentation = lines.iter().map(indentation).min()?;
        let mut text = String::new();
        for line in lines {
            text += &unescape_indented(&line[shared_indentation..])?;
            text.push('\n');
        }
        Some(text)
    }

    /// Reads up to the end of a string, and fails if the string has an interpolation.
    fn raw_string_content(&mut self) -> Option<&'a str> {
        let content = self
            .take(SyntaxKind::TOKEN_STRING_CONTENT)
            .unwrap_or_default();
        self.take(SyntaxKind::TOKEN_STRING_END)?;
        Some(content)
    }

    fn expect(&mut self, expected: &[&str]) -> Option<()> {
        for word in expected {
            self.tokens.next().filter(|(_, token)| token == word)?;
        }
        Some(())
    }

    /// Reads the next token only if it is of this kind.
    fn take(&mut self, kind: SyntaxKind) -> Option<&'a str> {
        let (_, token) = self.tokens.next_if(|(next_kind, _)| *next_kind == kind)?;
        Some(token)
    }
}

/// In an indented string, each escape starts with two single quotes.
fn unescape_indented(mut line: &str) -> Option<String> {
    let mut text = String::new();
    while let Some((before, escape)) = line.split_once("''") {
        text += before;
        let mut characters = escape.chars();
        match characters.next()? {
            '\'' => text += "''",
            '\\' => text.push(unescape(characters.next()?)),
            other => text.push(other),
        }
        line = characters.as_str();
    }
    Some(text + line)
}

/// The character that a backslash and this character stand for.
fn unescape(character: char) -> char {
    match character {
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        other => other,
    }
}
