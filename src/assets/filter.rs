//! The options `--ext`, `--match` and `--exclude`.
//!
//! A pattern is compared with `PACKAGE/path/to/file`. A pattern without a slash is compared with
//! the last name only, as in .gitignore.

use crate::{bower::glob::Glob, error::Result};
use std::cell::Cell;

/// Decides which main files a command uses.
pub struct Filter {
    /// The extensions of `--ext`, in lower case and each with a leading dot.
    suffixes: Vec<String>,
    matches: Vec<MatchPattern>,
    exclusions: Vec<Glob>,
}

/// The value of one `--match` option.
struct MatchPattern {
    text: String,
    glob: Glob,
    /// False for a `!pattern`, which drops the files that it matches.
    keeps: bool,
    has_matched: Cell<bool>,
}

impl MatchPattern {
    fn parse(text: &str) -> Result<Self> {
        // `!(a|b)` is a glob group, not a negation.
        let negated = text.strip_prefix('!').filter(|rest| !rest.starts_with('('));
        Ok(Self {
            text: text.to_owned(),
            glob: Glob::parse(negated.unwrap_or(text))?,
            keeps: negated.is_none(),
            has_matched: Cell::new(false),
        })
    }
}

impl Filter {
    pub fn new(extensions: &[String], patterns: &[String], excluded: &[String]) -> Result<Self> {
        let mut suffixes = Vec::new();
        for extension in extensions {
            let extension = extension.trim_start_matches('.').to_ascii_lowercase();
            suffixes.push(format!(".{extension}"));
        }
        let matches = patterns
            .iter()
            .map(|text| MatchPattern::parse(text))
            .collect::<Result<_>>()?;
        let exclusions = excluded
            .iter()
            .map(|text| Glob::parse(text.trim_end_matches('/')))
            .collect::<Result<_>>()?;
        Ok(Self {
            suffixes,
            matches,
            exclusions,
        })
    }

    /// Whether all three options let this file of `package` through.
    pub fn selects(&self, package: &str, file: &str) -> bool {
        let path = format!("{package}/{file}");
        self.passes_match(&path) && self.passes_ext(file) && !self.excludes(&path)
    }

    /// The last pattern that matches decides. A file that no pattern matches passes only if there
    /// are no patterns, or if the first one is a negation.
    fn passes_match(&self, path: &str) -> bool {
        let names: Vec<&str> = path.split('/').collect();
        let mut passes = self.matches.first().is_none_or(|first| !first.keeps);
        for pattern in &self.matches {
            if pattern.glob.matches_as_rule(&names, false) {
                pattern.has_matched.set(true);
                passes = pattern.keeps;
            }
        }
        passes
    }

    fn passes_ext(&self, file: &str) -> bool {
        let file = file.to_ascii_lowercase();
        self.suffixes.is_empty() || self.suffixes.iter().any(|suffix| file.ends_with(suffix))
    }

    /// Whether `--exclude` matches `path`, or the package or a folder that contains it.
    pub fn excludes(&self, path: &str) -> bool {
        let names: Vec<&str> = path.split('/').collect();
        (1..=names.len()).any(|length| {
            self.exclusions
                .iter()
                .any(|glob| glob.matches_as_rule(&names[..length], false))
        })
    }

    /// The `--match` patterns that were meant to keep files and have not matched any.
    pub fn unused_patterns(&self) -> impl Iterator<Item = &str> {
        self.matches
            .iter()
            .filter(|pattern| pattern.keeps && !pattern.has_matched.get())
            .map(|pattern| pattern.text.as_str())
    }
}
