//! One line of `dependencies`: a name, where it comes from, and which version is wanted.

use super::range;
use crate::{
    error::{Result, error},
    tree,
};
use semver::Version;
use std::fmt;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Endpoint {
    /// Also the package's folder in `bower_components`.
    pub name: String,
    pub source: String,
    pub target: String,
    /// The value as the manifest has it.
    pub written: String,
}

impl Endpoint {
    pub fn parse(key: &str, written: &str) -> Result<Self> {
        let (name, value) = (key.trim(), written.trim());
        let mut parts = value.split('#').map(str::trim);
        let first = parts.next().unwrap_or_default();
        let (source, target) = match parts.next() {
            Some(target) => (if first.is_empty() { name } else { first }, target),
            None if looks_like_source(value) => (value, "*"),
            None => (name, value),
        };
        let target = if matches!(target, "" | "latest") {
            "*"
        } else {
            target
        };

        let fault = if !tree::is_plain_name(name.as_bytes()) || name.len() > 255 {
            Some("its name cannot be a folder's name")
        } else if [name, source, target]
            .iter()
            .any(|part| part.contains(is_unprintable))
        {
            Some("it holds a control character")
        } else if source.starts_with('-') || target.starts_with('-') {
            Some("a source or target may not begin with `-`")
        } else if source.contains('|') {
            Some("a source may not hold `|`")
        } else {
            None
        };
        if let Some(fault) = fault {
            return Err(error!(
                InvalidEndpoint,
                "the dependency \"{key}\": \"{written}\" is refused: {fault}"
            ));
        }
        let [name, source, target, written] = [name, source, target, written].map(str::to_owned);
        Ok(Self {
            name,
            source,
            target,
            written,
        })
    }

    /// Whether both ask for the same thing, however each is spelled.
    pub fn asks_as(&self, other: &Self) -> bool {
        self.source == other.source && self.target == other.target
    }

    /// Whether a package with `version`, which was fetched for `fetched_for`, serves this one.
    /// As in Bower, the source plays no part.
    pub fn accepts(&self, version: Option<&Version>, fetched_for: &Self) -> bool {
        match version {
            Some(version) => range::satisfies(version, &self.target),
            None => self.target == fetched_for.target,
        }
    }

    /// The wanted range for a message, with the source where it is not just the name.
    pub fn wanted(&self) -> &str {
        if self.source == self.name {
            &self.target
        } else {
            self.written.trim()
        }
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
            assert_eq!((&*endpoint.source, &*endpoint.target), (source, target));
        }
    }
}
