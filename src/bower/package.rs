//! A package at one exact version, and the outcome of choosing among the versions of a name.

use super::{endpoint::Endpoint, manifest::Dependencies, pin::Pin, range};
use semver::Version;
use std::fmt;

/// A package at one exact version. The sources produce these, the lock records them, and the linker
/// installs them.
#[derive(Debug, Clone, PartialEq)]
pub struct Package {
    /// The want that the package was fetched for.
    pub want: Endpoint,
    /// A branch, a commit and many downloads have no version.
    pub version: Option<Version>,
    pub pin: Pin,
    pub dependencies: Dependencies,
}

impl Package {
    pub fn name(&self) -> &str {
        &self.want.name
    }

    /// How the package's version is shown: the version, or else the tag or the short commit. A
    /// download that has none of these gives `*`.
    pub fn release(&self) -> String {
        if let Some(version) = &self.version {
            return version.to_string();
        }
        if let Pin::Unlocated(unlocated) = &self.pin {
            return unlocated.release.clone();
        }
        match self.pin.revision() {
            Some(revision) => revision.tag().unwrap_or(revision.short()).to_owned(),
            None => "*".to_owned(),
        }
    }

    /// Whether a value in `resolutions` means this package.
    pub fn is_named_by(&self, resolution: &str) -> bool {
        let release = self.pin.etag_release().unwrap_or_else(|| self.release());
        resolution_names(resolution, self.version.as_ref(), &self.want, &release)
    }

    /// Whether this package satisfies `want`.
    pub fn serves(&self, want: &Endpoint) -> bool {
        want.accepts(self.version.as_ref(), &self.want)
    }
}

impl fmt::Display for Package {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {}", self.name(), self.release())
    }
}

/// Whether a value in `resolutions` means the package that was fetched for `want`, and that has
/// this `version` and `release`.
pub fn resolution_names(
    resolution: &str,
    version: Option<&Version>,
    want: &Endpoint,
    release: &str,
) -> bool {
    let names_version = match version {
        Some(version) => range::satisfies(version, resolution),
        None => resolution == want.target,
    };
    // Bower has no way to name a folder that lacks a version, so we also accept the source.
    let names_source = resolution == want.source && want.source != want.name;
    names_version || resolution == release || names_source
}

/// How a conflict between wants was settled.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Settlement {
    /// This value in `resolutions` named the winner.
    Resolution(String),
    /// The newest version won because of `--force-latest`.
    ForceLatest,
}

/// The outcome for one name: the version to install, and the others that were asked for.
#[derive(Debug, Clone, PartialEq)]
pub struct Elected {
    pub winner: Package,
    /// The losers are not installed, but Bower does install their dependencies.
    pub losers: Vec<Package>,
    /// This is `None` if there was no conflict.
    pub settlement: Option<Settlement>,
}

impl Elected {
    /// The winner, followed by the losers.
    pub fn all(&self) -> impl Iterator<Item = &Package> + Clone {
        std::iter::once(&self.winner).chain(&self.losers)
    }
}
