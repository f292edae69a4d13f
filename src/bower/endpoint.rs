//! One line of `dependencies`: a name, where it comes from, and which version is wanted.

use super::range;
use crate::{
    error::{Result, error},
    tree,
};
use semver::Version;
use std::fmt;

/// The longest name that common file systems allow for a folder.
const MAX_NAME_BYTES: usize = 255;

/// A parsed line of `dependencies`. The type has Bower's name, and a value of it is called a
/// *want*.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Endpoint {
    /// The key of the line, which is also the package's folder in `bower_components`.
    pub name: String,
    /// A registry name, a URL, a path or an `owner/package` shorthand.
    pub source: String,
    /// A version range, a tag, a branch or a commit.
    pub target: String,
    /// The value as the manifest has it.
    pub written: String,
}

impl Endpoint {
    /// Reads the line `"key": "written"`.
    pub fn parse(key: &str, written: &str) -> Result<Self> {
        let name = key.trim();
        let (source, target) = split_value(name, written.trim());
        let want = Self {
            name: name.to_owned(),
            source: source.to_owned(),
            target: normalise_target(target).to_owned(),
            written: written.to_owned(),
        };
        if let Some(reason) = want.reason_to_refuse() {
            return Err(error!(
                InvalidEndpoint,
                "the dependency \"{key}\": \"{written}\" is refused: {reason}"
            ));
        }
        Ok(want)
    }

    /// Checks that the parts are safe to use as a folder's name and as arguments to a program.
    fn reason_to_refuse(&self) -> Option<&'static str> {
        let Self {
            name,
            source,
            target,
            ..
        } = self;
        if !tree::is_plain_name(name.as_bytes()) || name.len() > MAX_NAME_BYTES {
            return Some("the name cannot be used as the name of a folder");
        }
        if [name, source, target]
            .iter()
            .any(|part| part.contains(is_unprintable))
        {
            return Some("the text contains a control character");
        }
        if source.starts_with('-') || target.starts_with('-') {
            return Some("a source or target may not begin with `-`");
        }
        if source.contains('|') {
            return Some("a source may not contain `|`");
        }
        None
    }

    /// Whether both wants have the same source and target, however each is spelled.
    pub fn has_same_source_and_target(&self, other: &Self) -> bool {
        self.source == other.source && self.target == other.target
    }

    /// Whether this want is satisfied by a package that has `version` and was fetched for the want
    /// `fetched_for`. As in Bower, the source plays no part.
    pub fn accepts(&self, version: Option<&Version>, fetched_for: &Self) -> bool {
        match version {
            Some(version) => range::satisfies(version, &self.target),
            None => self.target == fetched_for.target,
        }
    }

    /// The value as the manifest has it, with another target. The source keeps its spelling.
    pub fn written_with_target(&self, target: &str) -> String {
        match self.written.split_once('#') {
            Some((source, _)) => format!("{source}#{target}"),
            None if self.source == self.name => target.to_owned(),
            None => format!("{}#{target}", self.source),
        }
    }

    /// What is wanted, for a message. This includes the source, unless the source is just the name.
    pub fn wanted(&self) -> &str {
        if self.source == self.name {
            &self.target
        } else {
            self.written.trim()
        }
    }
}

/// Splits the value of a line into its source and its target. A missing source is `name`.
fn split_value<'a>(name: &'a str, value: &'a str) -> (&'a str, &'a str) {
    let mut parts = value.split('#').map(str::trim);
    let before_hash = parts.next().unwrap_or_default();
    match parts.next() {
        Some(target) if before_hash.is_empty() => (name, target),
        Some(target) => (before_hash, target),
        None if looks_like_source(value) => (value, "*"),
        None => (name, value),
    }
}

/// Turns the other two spellings of "any version" into `*`.
pub(super) fn normalise_target(target: &str) -> &str {
    match target {
        "" | "latest" => "*",
        _ => target,
    }
}

fn is_unprintable(character: char) -> bool {
    character.is_control() && character != '\t'
}

impl fmt::Display for Endpoint {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {}", self.name, self.wanted())
    }
}

/// Whether Bower takes a value without a `#` for a source, rather than for a target.
pub fn looks_like_source(value: &str) -> bool {
    value.contains(['/', '\\', '@'])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_a_target_a_source_or_both() {
        for (value, source, target) in [
            ("~1.0", "key", "~1.0"),
            ("latest", "key", "*"),
            ("", "key", "*"),
            ("#feature/x", "key", "feature/x"),
            ("owner/repo", "owner/repo", "*"),
            ("other # ^2", "other", "^2"),
        ] {
            let endpoint = Endpoint::parse("key", value).unwrap();
            assert_eq!(endpoint.source, source, "{value}");
            assert_eq!(endpoint.target, target, "{value}");
        }
    }
}
