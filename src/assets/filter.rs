//! `--ext`, `--match` and `--exclude`. Patterns see `NAME/path`, or just the last name if they have
//! no slash.

use crate::{bower::glob::Glob, error::Result};
use std::cell::Cell;

pub struct Filter {
    extensions: Vec<String>,
    patterns: Vec<Pattern>,
    excluded: Vec<Glob>,
}

struct Pattern {
    text: String,
    glob: Glob,
    keeps: bool,
    has_matched: Cell<bool>,
}

impl Filter {
    pub fn new(extensions: &[String], patterns: &[String], excluded: &[String]) -> Result<Self> {
        let pattern = |text: &String| {
            // `!(a|b)` is a group, not a negation.
            let negated = text.strip_prefix('!').filter(|rest| !rest.starts_with('('));
            let glob = Glob::parse(negated.unwrap_or(text))?;
            Ok(Pattern {
                text: text.clone(),
                glob,
                keeps: negated.is_none(),
                has_matched: Cell::new(false),
            })
        };
        let suffix = |extension: &String| {
            format!(
                ".{}",
                extension.trim_start_matches('.').to_ascii_lowercase()
            )
        };
        Ok(Self {
            extensions: extensions.iter().map(suffix).collect(),
            patterns: patterns.iter().map(pattern).collect::<Result<_>>()?,
            excluded: excluded
                .iter()
                .map(|text| Glob::parse(text.trim_end_matches('/')))
                .collect::<Result<_>>()?,
        })
    }

    /// The last pattern that matches decides.
    pub fn selects(&self, name: &str, path: &str) -> bool {
        let (whole, lower) = (format!("{name}/{path}"), path.to_ascii_lowercase());
        let names: Vec<&str> = whole.split('/').collect();
        let mut is_kept = self.patterns.first().is_none_or(|first| !first.keeps);
        for pattern in self
            .patterns
            .iter()
            .filter(|pattern| pattern.glob.matches_as_rule(&names, false))
        {
            pattern.has_matched.set(true);
            is_kept = pattern.keeps;
        }
        let has_extension = self.extensions.is_empty()
            || self.extensions.iter().any(|suffix| lower.ends_with(suffix));
        is_kept && has_extension && !self.excludes(&whole)
    }

    /// Whether `path`, or a package or folder that holds it, is excluded.
    pub fn excludes(&self, path: &str) -> bool {
        let names: Vec<&str> = path.split('/').collect();
        let is_excluded = |end: usize| {
            self.excluded
                .iter()
                .any(|glob| glob.matches_as_rule(&names[..end], false))
        };
        (1..=names.len()).any(is_excluded)
    }

    /// The patterns that were to keep files, and have kept none.
    pub fn idle_patterns(&self) -> impl Iterator<Item = &str> {
        self.patterns
            .iter()
            .filter(|one| one.keeps && !one.has_matched.get())
            .map(|one| one.text.as_str())
    }
}
