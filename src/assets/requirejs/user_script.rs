//! The user's configuration, where it is JavaScript. It is read, and never run.

use crate::{
    assets::{
        tokens::{Token, tokens},
        web,
    },
    error::{Result, error},
};
use serde_json::Value;

pub struct Script<'a> {
    text: &'a str,
    tokens: Vec<Token<'a>>,
}

impl<'a> Script<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            tokens: tokens(text).collect(),
        }
    }

    pub fn base_url(&self) -> Result<Option<&'a str>> {
        let is_set_here = |index: &usize| {
            self.key(*index) == "baseUrl" && matches!(self.at(index + 1), ":" | "=")
        };
        let Some(index) = (0..self.tokens.len()).find(is_set_here) else {
            return Ok(None);
        };
        let value = self.tokens.get(index + 2).and_then(|token| token.quoted());
        value
            .filter(|_| matches!(self.at(index + 3), "," | "}" | ";"))
            .map(Some)
            .ok_or_else(|| {
                error!(
                    Asset,
                    "the configuration works out baseUrl in JavaScript, which is not run"
                )
                .hint("name the same folder with --base")
            })
    }

    /// The script with `ours` under its own settings.
    pub fn over(&self, ours: &Value) -> Result<String> {
        // RequireJS merges one call over another by itself.
        let Some(opening) = self.bare_object() else {
            return Ok(format!(
                "requirejs.config({});\n{}",
                web::javascript(ours),
                self.text
            ));
        };
        let mut insertions = Vec::new();
        for (key, value) in ours.as_object().into_iter().flatten() {
            match self
                .keys_in(opening)
                .into_iter()
                .rfind(|index| self.key(*index) == key)
            {
                None => {
                    insertions.push((opening, format!("\n\"{key}\": {},", web::javascript(value))))
                }
                Some(index) => {
                    insertions.push((index + 2, self.lacking_in(index + 2, key, value)?))
                }
            }
        }
        insertions.sort_by_key(|(index, _)| *index);
        let mut text = self.text.to_owned();
        insertions
            .iter()
            .rev()
            .for_each(|(index, with)| text.insert_str(self.tokens[*index].end(), with));
        Ok(text)
    }

    /// The brace of `var require = {`, which is read before RequireJS exists, or of an r.js build
    /// file, which is one expression.
    fn bare_object(&self) -> Option<usize> {
        let first = usize::from(self.at(0) == "(");
        let is_assigned = |index: &usize| {
            matches!(self.at(*index), "require" | "requirejs")
                && self.at(index + 1) == "="
                && self.at(index + 2) == "{"
        };
        (self.at(first) == "{")
            .then_some(first)
            .or_else(|| Some((0..self.tokens.len()).find(is_assigned)? + 2))
    }

    /// Our entries, to go first in the user's list or object. Of two packages the later counts.
    fn lacking_in(&self, opening: usize, key: &str, ours: &Value) -> Result<String> {
        match (self.at(opening), ours) {
            ("[", Value::Array(items)) => Ok(items
                .iter()
                .map(|item| format!("\n{},", web::javascript(item)))
                .collect()),
            ("{", Value::Object(entries)) => {
                let own: Vec<&str> = self
                    .keys_in(opening)
                    .into_iter()
                    .map(|index| self.key(index))
                    .collect();
                let lacking = entries
                    .iter()
                    .filter(|(name, _)| !own.contains(&name.as_str()));
                let entry = |(name, value): (&String, &Value)| {
                    format!(
                        "\n{}: {},",
                        web::javascript(&name.as_str().into()),
                        web::javascript(value)
                    )
                };
                Ok(lacking.map(entry).collect())
            }
            _ => Err(error!(
                Asset,
                "the configuration works out `{key}` in JavaScript, which is not run"
            )
            .hint("write it out in place, or pass the object to `requirejs.config`")),
        }
    }

    /// The tokens that are the keys of the object which opens at `opening`.
    fn keys_in(&self, opening: usize) -> Vec<usize> {
        let (mut depth, mut keys) = (0, Vec::new());
        for index in opening..self.tokens.len() {
            match self.at(index) {
                "{" | "[" | "(" => depth += 1,
                "}" | "]" | ")" if depth == 1 => break,
                "}" | "]" | ")" => depth -= 1,
                _ if depth == 1
                    && matches!(self.at(index - 1), "{" | ",")
                    && self.at(index + 1) == ":" =>
                {
                    keys.push(index)
                }
                _ => {}
            }
        }
        keys
    }

    fn at(&self, index: usize) -> &'a str {
        self.tokens.get(index).map_or("", |token| token.text)
    }

    fn key(&self, index: usize) -> &'a str {
        self.tokens[index].quoted().unwrap_or(self.at(index))
    }
}
