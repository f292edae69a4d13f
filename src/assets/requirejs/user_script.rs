//! The user's RequireJS configuration, when it is JavaScript. The script is read but never run, so
//! only settings that are written out literally can be understood.

use crate::{
    assets::{
        tokens::{ScriptToken, tokens},
        web,
    },
    error::{Result, error},
    text::Object,
};
use serde_json::{Value, json};

/// A script and its tokens. Positions in this module are indexes into `tokens`.
pub struct UserScript<'a> {
    text: &'a str,
    tokens: Vec<ScriptToken<'a>>,
}

/// Text to insert into the script.
struct ScriptInsertion {
    after_token: usize,
    text: String,
}

impl<'a> UserScript<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            tokens: tokens(text).collect(),
        }
    }

    /// The `baseUrl` that the script sets. It is an error if the value is not a plain string.
    pub fn base_url(&self) -> Result<Option<&'a str>> {
        let sets_base_url = |index: &usize| {
            self.key_at(*index) == "baseUrl" && matches!(self.text_at(index + 1), ":" | "=")
        };
        let Some(key) = (0..self.tokens.len()).find(sets_base_url) else {
            return Ok(None);
        };
        let is_whole_value = matches!(self.text_at(key + 3), "," | "}" | ";");
        match self.string_at(key + 2) {
            Some(url) if is_whole_value => Ok(Some(url)),
            _ => Err(error!(
                Asset,
                "your configuration computes `baseUrl`, and bower2nix does not run JavaScript"
            )
            .hint("use --base to name the folder that `baseUrl` points to")),
        }
    }

    /// The ids under `deps` in the script's configuration, as the string literals that it has.
    pub fn deps(&self) -> Result<Vec<String>> {
        if self.bare_object().is_some() {
            return Err(error!(Unsupported, "--autoload cannot use a build file or `var require = {{…}}`, because a main script runs after RequireJS has loaded")
 .hint("pass the same object to `requirejs.config(…)`, or write it as JSON"));
        }
        let computed = || {
            error!(Asset, "your configuration computes `deps`, and bower2nix does not run JavaScript")
 .hint("write `deps` as a list of strings in the object that you pass to `requirejs.config`")
        };
        let mentions_deps = (0..self.tokens.len()).any(|index| self.key_at(index) == "deps");

        let mut deps = Vec::new();
        for index in 0..self.tokens.len() {
            if self.has_tokens_at(index, &[".", "deps"]) {
                return Err(computed());
            }
            let Some(argument) = self.config_argument(index) else {
                continue;
            };
            let object = match self.object_literal_of(argument) {
                Some(object) => object,
                None if mentions_deps => return Err(computed()),
                None => continue,
            };
            for key in self.keys_of(object) {
                if self.key_at(key) == "deps" {
                    deps.extend(self.string_list_at(key + 2).ok_or_else(computed)?);
                }
            }
        }
        Ok(deps)
    }

    /// If a call that configures RequireJS starts at `index`, the position of its argument.
    fn config_argument(&self, index: usize) -> Option<usize> {
        if !matches!(self.text_at(index), "require" | "requirejs") {
            None
        } else if self.has_tokens_at(index + 1, &[".", "config", "("]) {
            Some(index + 4)
        } else if self.has_tokens_at(index + 1, &["(", "{"]) {
            Some(index + 2)
        } else {
            None
        }
    }

    /// The opening brace of the object that an argument is, or that was assigned to its variable.
    fn object_literal_of(&self, argument: usize) -> Option<usize> {
        if self.text_at(argument) == "{" {
            return Some(argument);
        }
        if self.text_at(argument + 1) != ")" {
            return None;
        }
        let assignment = [self.text_at(argument), "=", "{"];
        let variable = (0..argument).rfind(|&index| self.has_tokens_at(index, &assignment))?;
        Some(variable + 2)
    }

    /// The literals in the list at `opening`. Returns `None` unless the value is just a list of strings.
    fn string_list_at(&self, opening: usize) -> Option<Vec<String>> {
        if self.text_at(opening) != "[" {
            return None;
        }
        let mut literals = Vec::new();
        let mut index = opening + 1;
        while self.text_at(index) != "]" {
            if self.text_at(index) != "," {
                self.string_at(index)?;
                literals.push(self.text_at(index).to_owned());
            }
            index += 1;
        }
        matches!(self.text_at(index + 1), "," | "}").then_some(literals)
    }

    /// The script with the generated settings added, in a way that lets the script's own win.
    pub fn with_defaults(&self, generated: Object) -> Result<String> {
        let Some(object) = self.bare_object() else {
            // RequireJS merges a later call of `config` over an earlier one.
            let generated = web::javascript(&generated.into());
            return Ok(format!("requirejs.config({generated});\n{}", self.text));
        };

        let user_keys = self.keys_of(object);
        let mut insertions = Vec::new();
        for (key, value) in &generated {
            // If an object has a key twice, JavaScript takes the last.
            let user_key = user_keys.iter().rfind(|index| self.key_at(**index) == key);
            insertions.push(match user_key {
                Some(user_key) => self.extend_setting(user_key + 2, key, value)?,
                None => ScriptInsertion {
                    after_token: object,
                    text: property(key, value),
                },
            });
        }

        // Inserting from the end keeps the earlier offsets valid.
        insertions.sort_by_key(|insertion| insertion.after_token);
        let mut text = self.text.to_owned();
        for insertion in insertions.iter().rev() {
            text.insert_str(self.tokens[insertion.after_token].end(), &insertion.text);
        }
        Ok(text)
    }

    /// Finds the opening brace of a configuration that cannot be preceded by a call. There are two
    /// such forms: an r.js build file, which must be one expression, and `var require = {…}`, which
    /// runs before RequireJS has loaded.
    fn bare_object(&self) -> Option<usize> {
        match (self.text_at(0), self.text_at(1)) {
            ("{", _) => return Some(0),
            ("(", "{") => return Some(1),
            _ => {}
        }
        let variable = (0..self.tokens.len()).find(|&index| {
            matches!(self.text_at(index), "require" | "requirejs")
                && self.has_tokens_at(index + 1, &["=", "{"])
        })?;
        Some(variable + 2)
    }

    /// Puts the generated entries of the setting `key` first in the user's list or object, which
    /// opens at the token `opening`.
    fn extend_setting(
        &self,
        opening: usize,
        key: &str,
        generated: &Value,
    ) -> Result<ScriptInsertion> {
        let mut text = String::new();
        match (self.text_at(opening), generated) {
            // If two packages have one name, RequireJS takes the later, which is the user's.
            ("[", Value::Array(packages)) => {
                for package in packages {
                    text += &format!("\n{},", web::javascript(package));
                }
            }
            ("{", Value::Object(entries)) => {
                let user_keys = self.keys_of(opening);
                for (name, value) in entries {
                    if !user_keys.iter().any(|index| self.key_at(*index) == name) {
                        text += &property(name, value);
                    }
                }
            }
            _ => {
                return Err(error!(
                    Asset,
                    "your configuration computes `{key}`, and bower2nix does not run JavaScript"
                )
                .hint("write the value as a literal, or pass the object to `requirejs.config`"));
            }
        }
        Ok(ScriptInsertion {
            after_token: opening,
            text,
        })
    }

    /// The positions of the keys of the object that opens at the token `opening`.
    fn keys_of(&self, opening: usize) -> Vec<usize> {
        let mut keys = Vec::new();
        let mut depth = 0;
        for index in opening..self.tokens.len() {
            match self.text_at(index) {
                "{" | "[" | "(" => depth += 1,
                "}" | "]" | ")" if depth == 1 => break,
                "}" | "]" | ")" => depth -= 1,
                _ if depth == 1 && self.is_key(index) => keys.push(index),
                _ => {}
            }
        }
        keys
    }

    fn is_key(&self, index: usize) -> bool {
        matches!(self.text_at(index - 1), "{" | ",") && self.text_at(index + 1) == ":"
    }

    fn has_tokens_at(&self, start: usize, expected: &[&str]) -> bool {
        expected
            .iter()
            .zip(start..)
            .all(|(text, index)| self.text_at(index) == *text)
    }

    /// The text of a token, which is empty past the end of the script.
    fn text_at(&self, index: usize) -> &'a str {
        self.tokens.get(index).map_or("", |token| token.text)
    }

    fn string_at(&self, index: usize) -> Option<&'a str> {
        self.tokens.get(index)?.string_content()
    }

    /// The name that a token gives as an object's key, where quotes are optional.
    fn key_at(&self, index: usize) -> &'a str {
        self.string_at(index).unwrap_or(self.text_at(index))
    }
}

/// One property of an object literal, on a new line.
fn property(name: &str, value: &Value) -> String {
    let name = web::javascript(&json!(name));
    format!("\n{name}: {},", web::javascript(value))
}
