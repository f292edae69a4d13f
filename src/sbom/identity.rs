//! Finds out which npm package a Bower package is.
//!
//! The Bower name is never used for this. Anyone can give any package any name in bower.json, and
//! the same name often belongs to unrelated code on npm, so a guess would cause false alarms.

use super::{
    known_repositories,
    upstream::{PackageJson, Source, Upstream, text_field},
};
use crate::{bower::range::parse_version, text::urls};
use semver::Version;
use std::str::FromStr;

pub enum Identity {
    Npm(NpmPackage),
    /// No npm name is known, for the reason given.
    Unknown(&'static str),
}

pub struct NpmPackage {
    pub name: String,
    pub version: Option<Version>,
    pub evidence: Evidence,
}

/// Where an npm name was found.
#[derive(Clone, Copy)]
pub enum Evidence {
    CommandLine,
    KnownRepository,
    PackageJson,
}

/// A value of `--npm`: `NAME=PACKAGE` or `NAME=PACKAGE@VERSION`.
#[derive(Debug, Clone, PartialEq)]
pub struct GivenName {
    pub bower_name: String,
    npm_name: String,
    version: Option<Version>,
}

impl Identity {
    pub fn of(upstream: &Upstream, given: Option<&GivenName>) -> Self {
        let version = upstream.npm_version();
        if let Some(given) = given {
            let version = given.version.clone().or(version);
            return Self::npm(&given.npm_name, version, Evidence::CommandLine);
        }
        if let Source::Git { address, .. } = &upstream.source
            && let Some(repository) = urls::github_repository(address)
            && let Some(name) = known_repositories::npm_name(repository, version.as_ref())
        {
            return Self::npm(name, version, Evidence::KnownRepository);
        }
        match &upstream.package_json {
            PackageJson::Found(json) => match text_field(json, "name") {
                Some(name) if is_npm_name(name) => Self::npm(name, version, Evidence::PackageJson),
                _ => Self::Unknown("its package.json has no valid npm name"),
            },
            PackageJson::Unreadable => Self::Unknown("its package.json cannot be read as JSON"),
            PackageJson::Missing => Self::Unknown("it has no package.json"),
        }
    }

    fn npm(name: &str, version: Option<Version>, evidence: Evidence) -> Self {
        Self::Npm(NpmPackage {
            name: name.to_owned(),
            version,
            evidence,
        })
    }

    /// Why a scanner cannot match the package with npm's advisories, if it cannot.
    pub fn obstacle(&self) -> Option<String> {
        match self {
            Self::Npm(NpmPackage {
                version: Some(_), ..
            }) => None,
            Self::Npm(NpmPackage { name, .. }) => {
                Some(format!("it is {name} on npm, but its version is unknown"))
            }
            Self::Unknown(reason) => Some((*reason).to_owned()),
        }
    }
}

/// npm no longer accepts capitals in a new name, but old packages such as `JSONStream` have them.
fn is_npm_name(name: &str) -> bool {
    const LONGEST: usize = 214;
    let is_url_safe = |part: &str| {
        let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"-._".contains(&byte);
        !matches!(part, "" | "." | "..") && part.bytes().all(is_allowed)
    };
    let is_well_formed = match name.strip_prefix('@').and_then(|rest| rest.split_once('/')) {
        Some((scope, package)) => is_url_safe(scope) && is_url_safe(package),
        None => is_url_safe(name) && !name.starts_with(['.', '_']),
    };
    is_well_formed && name.len() <= LONGEST
}

impl FromStr for GivenName {
    type Err = String;

    fn from_str(value: &str) -> Result<Self, String> {
        let Some((bower_name, package)) =
            value.split_once('=').filter(|(name, _)| !name.is_empty())
        else {
            return Err(
                "write the Bower name and then the npm name, as in `hbs=handlebars`".to_owned(),
            );
        };
        // An `@` at the very start belongs to a scope.
        let (npm_name, version) = match package.rsplit_once('@') {
            Some((name, version)) if !name.is_empty() => (name, Some(exact_version(version)?)),
            _ => (package, None),
        };
        if !is_npm_name(npm_name) {
            return Err(format!(
                "`{npm_name}` is not a valid name for an npm package"
            ));
        }
        Ok(Self {
            bower_name: bower_name.to_owned(),
            npm_name: npm_name.to_owned(),
            version,
        })
    }
}

fn exact_version(text: &str) -> Result<Version, String> {
    parse_version(text).ok_or_else(|| format!("`{text}` is not an exact version such as 1.2.3"))
}
