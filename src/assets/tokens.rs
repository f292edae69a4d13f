//! Splits JavaScript into tokens. This is not a parser. It does just enough to find a `"use strict"`
//! directive or an object literal, and to read JSON that has comments.

/// The tokens after which a slash starts a regular expression. After a value, a slash divides.
const BEFORE_REGEX: &str = "(,=:[!&|?{;";

/// A word, a string, a regular expression, or one character of punctuation.
#[derive(Clone, Copy)]
pub struct ScriptToken<'a> {
    /// The token's byte offset in the script.
    pub start: usize,
    pub text: &'a str,
}

impl<'a> ScriptToken<'a> {
    pub fn end(self) -> usize {
        self.start + self.text.len()
    }

    /// The text between the quotes, if this token is a string. Escapes are not decoded.
    pub fn string_content(self) -> Option<&'a str> {
        ['"', '\'']
            .into_iter()
            .find_map(|quote| self.text.strip_prefix(quote)?.strip_suffix(quote))
    }
}

/// The tokens of a script, without white space and comments.
pub fn tokens(script: &str) -> impl Iterator<Item = ScriptToken<'_>> {
    ScriptTokens {
        script,
        offset: 0,
        previous: ";",
    }
}

struct ScriptTokens<'a> {
    script: &'a str,
    /// Where the next token is looked for.
    offset: usize,
    previous: &'a str,
}

impl<'a> Iterator for ScriptTokens<'a> {
    type Item = ScriptToken<'a>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut rest = self.script[self.offset..].trim_start();
        while let Some(length) = comment_length(rest) {
            rest = rest[length..].trim_start();
        }
        let length = match rest.chars().next()? {
            '"' | '\'' | '`' => literal_length(rest),
            '/' if BEFORE_REGEX.contains(self.previous) => literal_length(rest),
            first if is_word_character(first) => rest
                .find(|character| !is_word_character(character))
                .unwrap_or(rest.len()),
            punctuation => punctuation.len_utf8(),
        };
        let token = ScriptToken {
            start: self.script.len() - rest.len(),
            text: &rest[..length],
        };
        self.offset = token.end();
        self.previous = token.text;
        Some(token)
    }
}

/// Whether a character can be part of a JavaScript name or number.
pub fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_' || character == '$'
}

/// The length of the comment or `#!` line that `text` starts with, if it starts with one.
fn comment_length(text: &str) -> Option<usize> {
    if text.starts_with("//") || text.starts_with("#!") {
        return Some(text.find(['\n', '\r']).unwrap_or(text.len()));
    }
    let inside = text.strip_prefix("/*")?;
    Some(match inside.find("*/") {
        Some(length) => length + "/**/".len(),
        None => text.len(),
    })
}

/// The length of the string or regular expression that `text` starts with, including both delimiters.
fn literal_length(text: &str) -> usize {
    let mut characters = text.char_indices();
    let delimiter = characters.next().map(|(_, first)| first);
    while let Some((index, character)) = characters.next() {
        if character == '\\' {
            characters.next();
        } else if Some(character) == delimiter {
            return index + 1;
        }
    }
    text.len()
}
