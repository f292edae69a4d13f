//! A package as `bower install` takes it on the command line, and as `--save` records it.

use super::{
    endpoint::{looks_like_source, normalise_target},
    location::Location,
};
use crate::error::{Result, error};

/// One package from the command line.
#[derive(Clone)]
pub struct Argument {
    /// The name to install the package under, if the user chose one.
    pub name: Option<String>,
    pub source: String,
    /// The target, which is `*` if the user gave none.
    pub target: String,
    /// Whether the target was `latest`. Bower reads that as `*`, which a locked version also fits.
    pub asks_for_latest: bool,
}

impl Argument {
    /// Reads `[NAME=]SOURCE[#TARGET]`.
    pub fn parse(text: &str) -> Result<Self> {
        let (name, rest) = split_name(text);
        let (source, target) = split_target(rest);
        let source = source.trim();
        if source.is_empty() {
            return Err(error!(InvalidEndpoint, "\"{text}\" names no package")
                .hint("write [NAME=]SOURCE[#TARGET]"));
        }
        Ok(Self {
            name: name.map(str::to_owned),
            source: source.to_owned(),
            target: normalise_target(target.trim()).to_owned(),
            asks_for_latest: target.trim() == "latest",
        })
    }

    /// A name taken from the source, for a package whose manifest gives none.
    pub fn guessed_name(&self) -> Result<String> {
        let name = match Location::of(&self.source)? {
            Location::Registry(name) => name,
            Location::Url(url) => {
                let without_query = url.split('?').next().unwrap_or_default();
                without_extension(last_segment(without_query)).to_owned()
            }
            Location::Path(path) => without_extension(last_segment(&path)).to_owned(),
            Location::Git(place) | Location::Svn(place) | Location::Shorthand(place) => {
                last_segment(&place).trim_end_matches(".git").to_owned()
            }
        };
        Ok(name)
    }

    /// The shortest value for the key `name` in `dependencies` that means this source and target.
    pub fn value(&self, name: &str) -> String {
        let Self { source, target, .. } = self;
        if source == name {
            // Without the `#`, a target such as `feature/x` would be read as a source.
            let prefix = if looks_like_source(target) { "#" } else { "" };
            format!("{prefix}{target}")
        } else if target == "*" && looks_like_source(source) {
            source.clone()
        } else {
            format!("{source}#{target}")
        }
    }
}

/// Splits off a leading `NAME=`. An `=` after anything else belongs to a URL or a range.
fn split_name(text: &str) -> (Option<&str>, &str) {
    let is_allowed =
        |character: char| character.is_ascii_alphanumeric() || "_.-".contains(character);
    match text.split_once('=') {
        Some(("", rest)) => (None, rest),
        Some((name, rest)) if name.chars().all(is_allowed) => (Some(name), rest),
        _ => (None, text),
    }
}

/// Splits `SOURCE#TARGET`. The target is empty if there is none.
fn split_target(text: &str) -> (&str, &str) {
    if let Some((source, target)) = text.split_once('#') {
        return (source, target);
    }
    // Bower also takes npm's form, as in `jquery@2`. Any other `@` is part of the address.
    if let Some((source, target)) = text.rsplit_once('@')
        && !source.is_empty()
        && !source.ends_with('/')
        && !target.contains(['/', ':'])
    {
        return (source, target);
    }
    (text, "")
}

/// The last name in a path, a URL or an address such as `git@host:name`.
fn last_segment(address: &str) -> &str {
    let mut segments = address.trim_end_matches('/').rsplit(['/', ':']);
    segments.next().unwrap_or_default()
}

fn without_extension(file_name: &str) -> &str {
    match file_name.rsplit_once('.') {
        Some((stem, _)) if !stem.is_empty() => stem,
        _ => file_name,
    }
}
