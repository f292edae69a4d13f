//! A package at one exact version: the value that flows from the sources to the lock and the link.

use super::{endpoint::Endpoint, manifest::Dependencies, pin::Pin, range};
use semver::Version;
use std::fmt;

#[derive(Debug, Clone, PartialEq)]
pub struct Package {
    /// The request that it was fetched for.
    pub want: Endpoint,
    pub version: Option<Version>,
    pub pin: Pin,
    pub dependencies: Dependencies,
}

impl Package {
    pub fn name(&self) -> &str {
        &self.want.name
    }

    /// The version, tag or commit, and `*` for a download that has none.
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
pub fn resolution_names(
    resolution: &str,
    version: Option<&Version>,
    want: &Endpoint,
    release: &str,
) -> bool {
    let by_target = version.map_or(resolution == want.target, |version| {
        range::satisfies(version, resolution)
    });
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
