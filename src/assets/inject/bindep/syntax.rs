//! The text of bindep's `<!-- @bind:js … -->` comment.

use crate::error::{Result, error};
use regex_lite::Regex;

#[derive(Default)]
pub struct Binding {
    pub inline: bool,
    pub aggregated: bool,
    pub packages: Vec<Package>,
}

pub struct Package {
    pub name: String,
    pub with_dependencies: bool,
    /// Leave out what the page has already.
    pub unique: bool,
    /// Each is a pattern, and whether a file's name must match it or must not.
    filters: Vec<(Regex, bool)>,
}

impl Binding {
    /// `text` is what follows the file type: the options, then the packages.
    pub fn parse(mut text: &str) -> Result<Self> {
        let mut binding = Self::default();
        loop {
            text = text.trim_start_matches(|next: char| next.is_whitespace() || next == ',');
            if let Some((filter, package)) = text.strip_prefix('[').zip(binding.packages.last_mut()) {
                text = package.add_filter(filter)?;
                continue;
            }
            let (word, rest) = text.split_at(
                text.find(|next: char| next.is_whitespace() || "[,".contains(next)).unwrap_or(text.len()),
            );
            match (word, binding.packages.last_mut()) {
                ("", None) => return Err(error!(Asset, "a @bind block names no package")),
                ("", Some(_)) => return Ok(binding),
                ("linked" | "inline", None) => binding.inline = word == "inline",
                ("separated" | "aggregated", None) => binding.aggregated = word == "aggregated",
                ("minified" | "uglified", None) => {
                    return Err(error!(Unsupported, "`{word}` in a @bind block is not supported")
                        .hint("remove it, and run a minifier on the result"));
                }
                ("nodeps", Some(package)) => package.with_dependencies = false,
                ("nounique", Some(package)) => package.unique = false,
                _ => binding.packages.push(Package {
                    name: word.to_owned(),
                    with_dependencies: true,
                    unique: true,
                    filters: Vec::new(),
                }),
            }
            text = rest;
        }
    }
}

impl Package {
    pub fn admits(&self, file_name: &str) -> bool {
        self.filters.iter().all(|(pattern, must_match)| pattern.is_match(file_name) == *must_match)
    }

    /// Reads `=$ ".js"]`, and returns what follows.
    fn add_filter<'a>(&mut self, text: &'a str) -> Result<&'a str> {
        let malformed = || error!(Asset, "the filter of {} is not of the form [== \"name.js\"]", self.name);
        let (operator, quoted) = text.split_once('"').ok_or_else(malformed)?;
        let (operand, rest) = quoted.split_once('"').ok_or_else(malformed)?;
        let literal = regex_lite::escape(operand);
        let (must_match, pattern) = match operator.trim().as_bytes() {
            [sign @ (b'=' | b'!'), test] => (
                *sign == b'=',
                match test {
                    b'=' => format!("^{literal}$"),
                    b'^' => format!("^{literal}"),
                    b'$' => format!("{literal}$"),
                    b'?' => literal,
                    b'~' => operand.to_owned(),
                    _ => return Err(malformed()),
                },
            ),
            _ => return Err(malformed()),
        };
        let rest = rest.trim_start().strip_prefix(']').ok_or_else(malformed)?;
        self.filters.push((
            Regex::new(&pattern).map_err(|cause| error!(Asset, "the filter of {}: {cause}", self.name))?,
            must_match,
        ));
        Ok(rest)
    }
}
