//! Finds out where a source leads, by way of the registry and the shorthand setting.

use super::{CachePolicy, Sources};
use crate::{
    bower::{
        location::Location,
        pin::{Pin, Place, Repository},
    },
    error::{Result, error},
    files::paths,
    source::{
        github,
        registry::{Listing, Registries},
        svn,
    },
};

/// A [`Location`] after a registry name has been looked up and a shorthand has been expanded.
pub enum ResolvedLocation {
    Git(String),
    Svn(String),
    Url(String),
    Path(String),
}

impl ResolvedLocation {
    pub fn as_str(&self) -> &str {
        match self {
            Self::Git(text) | Self::Svn(text) | Self::Url(text) | Self::Path(text) => text,
        }
    }
}

impl Sources {
    /// Looks a package name up in the registries.
    pub fn look_up(&self, name: &str) -> Result<Listing> {
        let registries = Registries {
            urls: &self.config.registries,
            net: &self.net,
            cache: &self.cache,
            refresh: self.options.cache_policy != CachePolicy::Reuse,
            // Nearly every package in the public registry is on GitHub.
            before_public: &|| github::connect_early(&self.git),
        };
        self.listings
            .get(name.to_owned(), || registries.look_up(name))
    }

    /// The repository that `source` leads to, or `None` for a file or a folder.
    pub fn repository(&self, source: &str) -> Result<Option<Repository>> {
        Ok(match self.locate(source)? {
            ResolvedLocation::Git(url) => Some(Repository::Git(Place::of(&url))),
            ResolvedLocation::Svn(source) => self.subversion_repository(&source),
            ResolvedLocation::Url(_) | ResolvedLocation::Path(_) => None,
        })
    }

    /// Whether `source` is written as a file or a folder. This never uses the network.
    pub fn has_no_versions(&self, source: &str) -> bool {
        match Location::of(source) {
            Ok(Location::Url(_)) => true,
            Ok(Location::Path(path)) => matches!(self.locate_path(path), ResolvedLocation::Path(_)),
            _ => false,
        }
    }

    /// Where `source` leads now, or `None` if it still leads to the place in `pin`.
    pub fn moved_to(&self, source: &str, pin: &Pin) -> Result<Option<String>> {
        let mut places = match self.locate(source)? {
            ResolvedLocation::Svn(source) => svn::candidate_urls(&source),
            other => vec![other.as_str().to_owned()],
        };
        if places.iter().any(|place| place == pin.place()) {
            return Ok(None);
        }
        Ok(places.pop())
    }

    pub(super) fn locate(&self, source: &str) -> Result<ResolvedLocation> {
        let mut location = Location::of(source)?;
        if let Location::Registry(name) = &location {
            location = Location::of(&self.look_up(name)?.url)?;
        }
        if let Location::Shorthand(shorthand) = &location {
            let url = self.config.expand_shorthand(shorthand);
            location = Location::of(&self.net.take_credentials(&url))?;
        }
        match location {
            Location::Git(url) => Ok(ResolvedLocation::Git(url)),
            Location::Svn(url) => Ok(ResolvedLocation::Svn(url)),
            Location::Url(url) => Ok(ResolvedLocation::Url(url)),
            Location::Path(path) => Ok(self.locate_path(path)),
            Location::Registry(other) | Location::Shorthand(other) => Err(error!(
                InvalidEndpoint,
                "{source} resolves to {other}, which is not a URL or a path"
            )),
        }
    }

    /// A path to a working copy counts as a repository.
    fn locate_path(&self, written: String) -> ResolvedLocation {
        let path = paths::locate(&self.project, &written);
        if path.join(".git").is_dir() {
            ResolvedLocation::Git(written)
        } else if path.join(".svn").is_dir() {
            ResolvedLocation::Svn(written)
        } else {
            ResolvedLocation::Path(written)
        }
    }

    /// Picks the first of a source's possible URLs that answers. If none does, the last is picked,
    /// so that its error is the one that the user sees.
    fn subversion_repository(&self, source: &str) -> Option<Repository> {
        let mut candidates: Vec<Repository> = svn::candidate_urls(source)
            .iter()
            .map(|url| Repository::Svn(Place::of(url)))
            .collect();
        if candidates.len() > 1
            && let Some(working) = candidates
                .iter()
                .find(|candidate| self.refs(candidate).is_ok())
        {
            return Some(working.clone());
        }
        candidates.pop()
    }
}
