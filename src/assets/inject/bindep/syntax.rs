//! Parses the comment that opens a bindep block, such as:
//!
//! ```text
//! <!-- @bind:js linked aggregated
//!   player (list, shuffle) [!$ ".min.js"] nodeps preprocess (size:2)
//! -->
//! ```
//!
//! Each `parse_` method reads one construct from the start of its text, and returns the rest.

use crate::{
    assets::{files, kind::AssetKind},
    error::{Result, error},
    text::{self, Object},
};
use regex_lite::Regex;
use std::sync::LazyLock;

/// One `name:value` in the brackets after `preprocess`.
static CONTEXT_VARIABLE: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"^(?<name>[\w$-]+)\s*:\s*(?<value>"(?:[^"\\]|\\.)*"|[\w.-]+)"#)
        .expect("the pattern is a constant")
});

/// What a bindep block asks for.
pub struct Binding {
    pub kind: AssetKind,
    /// Put the code in the page, instead of linking to it.
    pub inline: bool,
    /// Join all the files under one tag.
    pub aggregated: bool,
    pub minified: bool,
    pub packages: Vec<PackageLine>,
}

/// A package that a block names, with the options that follow its name.
#[derive(Default)]
pub struct PackageLine {
    pub name: String,
    /// `None` leaves the choice of modules to the package's `defaults`.
    pub modules: Option<Vec<String>>,
    /// The word `nodeps`.
    pub without_dependencies: bool,
    /// The word `nounique`: include files even if the page already has them.
    pub allows_repeats: bool,
    /// The variables after `preprocess`.
    pub preprocessor_context: Option<Object>,
    filters: Vec<MainFileTest>,
}

/// A filter in square brackets, such as `[!$ ".min.js"]`.
struct MainFileTest {
    pattern: Regex,
    /// True for an operator that starts with `=`, and false for one that starts with `!`.
    must_match: bool,
    has_slash: bool,
}

impl Binding {
    pub fn parse(comment: &str) -> Result<Self> {
        let inside = comment
            .trim_start_matches("<!--")
            .trim_end_matches("-->")
            .trim();
        let (marker, mut rest) = inside
            .split_once(char::is_whitespace)
            .unwrap_or((inside, ""));
        let mut binding = Self {
            kind: kind_of_marker(marker)?,
            inline: false,
            aggregated: false,
            minified: false,
            packages: Vec::new(),
        };
        loop {
            rest = rest.trim_start_matches(is_separator);
            let Some(first) = rest.chars().next() else {
                break;
            };
            rest = match (first, binding.packages.last_mut()) {
                ('#', _) => rest.split_once(['\n', '\r']).map_or("", |(_, next)| next),
                ('[', Some(package)) => package.parse_filter(&rest[1..])?,
                ('(', Some(package)) => package.parse_modules(&rest[1..])?,
                ('[' | '(', None) => {
                    return Err(error!(
                        Asset,
                        "`{first}` in a @bind block must follow a package's name"
                    ));
                }
                _ => binding.parse_word(rest)?,
            };
        }
        if binding.packages.is_empty() {
            return Err(error!(Asset, "a @bind block names no package"));
        }
        Ok(binding)
    }

    /// Reads a word. Before the first package it can be an option of the block, and after that an
    /// option of the last package. Any other word is a package's name.
    fn parse_word<'a>(&mut self, text: &'a str) -> Result<&'a str> {
        let length = text
            .find(|character| is_separator(character) || matches!(character, '[' | '('))
            .unwrap_or(text.len());
        let (word, rest) = text.split_at(length);
        match (word.to_ascii_lowercase().as_str(), self.packages.last_mut()) {
            ("linked", None) => self.inline = false,
            ("inline", None) => self.inline = true,
            ("separated", None) => self.aggregated = false,
            ("aggregated", None) => self.aggregated = true,
            ("minified" | "uglified", None) => self.minified = true,
            ("nodeps", Some(package)) => package.without_dependencies = true,
            ("nounique", Some(package)) => package.allows_repeats = true,
            ("preprocess", Some(package)) if rest.trim_start().starts_with('(') => {
                return package.parse_context(&rest.trim_start()[1..]);
            }
            _ => self.packages.push(PackageLine {
                name: word.to_owned(),
                ..PackageLine::default()
            }),
        }
        Ok(rest)
    }
}

/// The kind that `@bind:js` or `@bind:css` names.
fn kind_of_marker(marker: &str) -> Result<AssetKind> {
    let block_type = marker.rsplit(':').next().unwrap_or_default();
    let block_type = block_type.to_ascii_lowercase();
    AssetKind::of_extension(&block_type).ok_or_else(|| {
        error!(
            Unsupported,
            "a @bind block must be for js or css, not {block_type}"
        )
    })
}

fn is_separator(character: char) -> bool {
    character.is_whitespace() || character == ','
}

impl PackageLine {
    pub fn has_filters(&self) -> bool {
        !self.filters.is_empty()
    }

    /// Whether a main file passes every filter. A filter is tried on the file's name and on its path
    /// in the package. One that has a slash is also tried on `PACKAGE/path` and on `full_path`.
    pub fn admits(&self, file: &str, full_path: &str) -> bool {
        let with_package = format!("{}/{file}", self.name);
        self.filters.iter().all(|filter| {
            let mut spellings = vec![files::file_name(file), file];
            if filter.has_slash {
                spellings.extend([&with_package, full_path]);
            }
            let is_match = spellings.iter().any(|path| filter.pattern.is_match(path));
            is_match == filter.must_match
        })
    }

    /// Reads a list of modules after its opening bracket: `one, two)`.
    fn parse_modules<'a>(&mut self, text: &'a str) -> Result<&'a str> {
        let (list, rest) = text.split_once(')').ok_or_else(|| {
            error!(
                Asset,
                "the list of modules after {} has no closing `)`", self.name
            )
        })?;
        let names = list.split(is_separator).filter(|name| !name.is_empty());
        self.modules = Some(names.map(str::to_owned).collect());
        Ok(rest)
    }

    /// Reads the preprocessor's variables after their opening bracket: `size:1 mode:"text")`.
    fn parse_context<'a>(&mut self, mut text: &'a str) -> Result<&'a str> {
        let malformed = || {
            error!(
                Asset,
                "`preprocess` after {} is not of the form (size:1 mode:\"text\" debug:true)",
                self.name
            )
        };
        let mut context = Object::new();
        loop {
            text = text.trim_start_matches(is_separator);
            if let Some(rest) = text.strip_prefix(')') {
                self.preprocessor_context = Some(context);
                return Ok(rest);
            }
            let variable = CONTEXT_VARIABLE.captures(text).ok_or_else(malformed)?;
            let value = text::parse_json(&variable["value"]).map_err(|_| malformed())?;
            context.insert(variable["name"].to_owned(), value);
            text = &text[variable[0].len()..];
        }
    }

    /// Reads a filter after its opening bracket: `=$ ".js"]`.
    fn parse_filter<'a>(&mut self, text: &'a str) -> Result<&'a str> {
        let malformed = || {
            error!(
                Asset,
                "the filter of {} is not of the form [== \"name.js\"]", self.name
            )
        };
        let (operator, after_quote) = text.split_once('"').ok_or_else(malformed)?;
        let (operand, rest) = after_quote.split_once('"').ok_or_else(malformed)?;
        let rest = rest.trim_start().strip_prefix(']').ok_or_else(malformed)?;
        let &[sign @ (b'=' | b'!'), comparison] = operator.trim().as_bytes() else {
            return Err(malformed());
        };
        let literal = regex_lite::escape(operand);
        let pattern = match comparison {
            b'=' => format!("^{literal}$"),
            b'^' => format!("^{literal}"),
            b'$' => format!("{literal}$"),
            b'?' => literal,
            b'~' => operand.to_owned(),
            _ => return Err(malformed()),
        };
        let pattern = Regex::new(&pattern)
            .map_err(|cause| error!(Asset, "the filter of {}: {cause}", self.name))?;
        self.filters.push(MainFileTest {
            pattern,
            must_match: sign == b'=',
            has_slash: operand.contains('/'),
        });
        Ok(rest)
    }
}
