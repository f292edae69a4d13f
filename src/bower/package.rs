//! A package at one exact version: the value that flows from the sources to the lock and the link.

use super::{
    endpoint::Endpoint,
    location,
    manifest::Dependencies,
    range::{self, parse_version},
    refs,
};
use crate::tree::{self, NarHash};
use semver::Version;
use serde::{Deserialize, Serialize};
use std::fmt;

#[derive(Debug, Clone, PartialEq)]
pub struct Package {
    /// The request that it was fetched for.
    pub want: Endpoint,
    pub version: Option<Version>,
    pub pin: Pin,
    pub dependencies: Dependencies,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Github,
    #[default]
    Git,
    Svn,
    Archive,
    File,
    Folder,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    Tar,
    Zip,
    /// A single compressed file.
    Gzip,
}

/// Where a package's bytes are. The fields are those of the lock, which `docs/lock.md` describes.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct Pin {
    #[serde(rename = "type")]
    pub kind: Kind,
    pub url: Option<String>,
    pub path: Option<String>,
    pub tag: Option<String>,
    pub branch: Option<String>,
    pub rev: Option<String>,
    pub tag_object: Option<String>,
    pub format: Option<Format>,
    /// The name of a tree that is a single file.
    pub file: Option<String>,
    /// The package's folder in an archive that has junk beside it.
    pub root: Option<String>,
    pub etag: Option<String>,
    pub hash: Option<NarHash>,
}

impl Pin {
    /// The URL or the path.
    pub fn place(&self) -> &str {
        self.url.as_deref().or(self.path.as_deref()).unwrap_or_default()
    }

    pub fn rev(&self) -> &str {
        self.rev.as_deref().unwrap_or_default()
    }

    pub fn short_rev(&self) -> &str {
        self.rev().get(..10).unwrap_or(self.rev())
    }

    pub fn is_local(&self) -> bool {
        location::is_local_url(self.place())
    }

    pub fn is_repository(&self) -> bool {
        matches!(self.kind, Kind::Github | Kind::Git | Kind::Svn)
    }

    /// What is wrong with a pin that was read from a file.
    pub fn fault(&self) -> Option<&'static str> {
        let is_number = |text: &str| text.parse::<u64>().is_ok();
        let is_name = |name: &String| tree::is_plain_name(name.as_bytes());
        if self.url.is_some() == self.path.is_some() {
            return Some("it needs either `url` or `path`");
        }
        if !self.file.iter().chain(&self.root).all(is_name) {
            return Some("`file` and `root` must be plain names");
        }
        match self.kind {
            Kind::Folder if self.path.is_none() => Some("a folder needs `path`"),
            Kind::Folder => None,
            _ if self.hash.is_none() => Some("`hash` is missing"),
            Kind::Github | Kind::Git if !refs::is_commit(self.rev()) => Some("`rev` must be 40 hex digits"),
            Kind::Github if location::github_repository(self.place()).is_none() => {
                Some("`url` is not on GitHub")
            }
            Kind::Svn if !is_number(self.rev()) => Some("`rev` must be a number"),
            Kind::File if self.file.is_none() => Some("`file` is missing"),
            _ => None,
        }
    }

    /// The same repository at one of its tags, not yet fetched.
    pub fn at_tag(&self, name: &str, tag: &refs::Tag) -> Self {
        let (rev, tag_object) = (Some(tag.rev.clone()), tag.object.clone());
        Self { tag: Some(name.to_owned()), branch: None, rev, tag_object, hash: None, ..self.clone() }
    }

    pub fn subversion_folder(&self) -> String {
        match (&self.tag, self.branch.as_deref()) {
            (Some(tag), _) => format!("tags/{tag}"),
            (None, None | Some("trunk")) => "trunk".to_owned(),
            (None, Some(branch)) => format!("branches/{branch}"),
        }
    }

    /// Bower's `_release` for a download.
    pub fn etag_release(&self) -> Option<String> {
        self.etag.as_ref().map(|etag| format!("e-tag:{etag}"))
    }

    /// The version that a repository's tag gives.
    pub fn tag_version(&self) -> Option<Version> {
        parse_version(self.tag.as_deref()?)
    }
}

impl Package {
    pub fn name(&self) -> &str {
        &self.want.name
    }

    /// The version, tag or commit, and `*` for a download that has none.
    pub fn release(&self) -> String {
        match (&self.version, &self.pin.tag) {
            (Some(version), _) => version.to_string(),
            (None, Some(tag)) => tag.clone(),
            (None, None) if self.pin.is_repository() => self.pin.short_rev().to_owned(),
            (None, None) => "*".to_owned(),
        }
    }

    pub fn is_named_by(&self, resolution: &str) -> bool {
        let release = self.pin.etag_release().unwrap_or_else(|| self.release());
        resolution_names(resolution, self.version.as_ref(), &self.want, &release)
    }

    pub fn serves(&self, want: &Endpoint) -> bool {
        want.accepts(self.version.as_ref(), &self.want)
    }
}

impl fmt::Display for Package {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {}", self.name(), self.release())
    }
}

/// Whether an entry of `resolutions` means the package that was fetched for `want`. Bower knows no
/// way to name a folder without a version; here its source does.
pub fn resolution_names(resolution: &str, version: Option<&Version>, want: &Endpoint, release: &str) -> bool {
    let by_target =
        version.map_or(resolution == want.target, |version| range::satisfies(version, resolution));
    by_target || resolution == release || resolution == want.source && want.source != want.name
}

/// How a conflict between ranges ended.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Settlement {
    Resolution(String),
    ForceLatest,
}

/// The outcome for one name: the version to install, and the others that were asked for.
#[derive(Debug, Clone, PartialEq)]
pub struct Elected {
    pub winner: Package,
    /// Bower installs the dependencies of these too.
    pub losers: Vec<Package>,
    pub settlement: Option<Settlement>,
}

impl Elected {
    pub fn all(&self) -> impl Iterator<Item = &Package> + Clone {
        std::iter::once(&self.winner).chain(&self.losers)
    }
}
