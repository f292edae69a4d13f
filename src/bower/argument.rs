//! A package as `bower install` takes it on the command line, and as `--save` writes it down.

use super::{endpoint::looks_like_source, location::Location};
use crate::error::{Result, error};

#[derive(Clone)]
pub struct Argument {
    pub name: Option<String>,
    pub source: String,
    /// `*` if none is given.
    pub target: String,
}

impl Argument {
    /// `[NAME=]SOURCE[#TARGET]`
    pub fn parse(text: &str) -> Result<Self> {
        let is_name = |name: &str| {
            name.chars()
                .all(|next| next.is_ascii_alphanumeric() || "_.-".contains(next))
        };
        let (name, rest) = text
            .split_once('=')
            .filter(|(name, _)| is_name(name))
            .unwrap_or(("", text));
        // Bower takes npm's `jquery@2` too. Anywhere else an `@` belongs to the address.
        let at = rest.rsplit_once('@').filter(|(source, target)| {
            !source.is_empty() && !source.ends_with('/') && !target.contains(['/', ':'])
        });
        let (source, target) = rest.split_once('#').or(at).unwrap_or((rest, ""));
        if source.trim().is_empty() {
            return Err(error!(InvalidEndpoint, "\"{text}\" names no package")
                .hint("write [NAME=]SOURCE[#TARGET]"));
        }
        Ok(Self {
            name: Some(name.to_owned()).filter(|name| !name.is_empty()),
            source: source.trim().to_owned(),
            target: if matches!(target.trim(), "" | "latest") {
                "*"
            } else {
                target.trim()
            }
            .to_owned(),
        })
    }

    /// The name for a package whose manifest gives none.
    pub fn guessed_name(&self) -> Result<String> {
        let last = |path: &str| {
            path.trim_end_matches('/')
                .rsplit(['/', ':'])
                .next()
                .unwrap_or_default()
                .to_owned()
        };
        let stem = |name: String| {
            name.rsplit_once('.')
                .filter(|(stem, _)| !stem.is_empty())
                .map_or(name.clone(), |(stem, _)| stem.to_owned())
        };
        Ok(match Location::of(&self.source)? {
            Location::Registry(name) => name,
            Location::Url(url) => stem(last(url.split('?').next().unwrap_or_default())),
            Location::Path(path) => stem(last(&path)),
            Location::Git(place) | Location::Svn(place) | Location::Shorthand(place) => {
                last(&place).trim_end_matches(".git").to_owned()
            }
        })
    }

    /// The value for `dependencies`.
    pub fn value(&self, name: &str) -> String {
        let Self { source, target, .. } = self;
        match source == name {
            true if looks_like_source(target) => format!("#{target}"),
            true => target.clone(),
            false if target == "*" && looks_like_source(source) => source.clone(),
            false => format!("{source}#{target}"),
        }
    }
}
