//! Where a package came from, and what its own manifests say about it.

use crate::{
    bower::{
        installed::{Arrival, Contents, Prepared},
        location::Location,
        manifest,
        package::Package,
        pin::Pin,
        range::parse_version,
    },
    error::Result,
    text::Object,
    tree::{Folder, Node},
};
use semver::Version;
use serde_json::Value;

pub struct Upstream {
    pub source: Source,
    /// The tag that led to the commit.
    pub tag: Option<String>,
    pub bower_json: Object,
    pub package_json: PackageJson,
    /// Only the files that Bower's ignore rules left could be read.
    pub is_partial: bool,
}

pub enum Source {
    Git {
        address: String,
        commit: String,
    },
    Svn {
        address: String,
        revision: String,
    },
    /// An archive, a single file or a local folder.
    Files {
        address: String,
    },
}

pub enum PackageJson {
    Found(Object),
    Missing,
    /// Bower never reads package.json, so a package with a broken one installs all the same.
    Unreadable,
}

impl Upstream {
    /// Reads the upstream tree of a pinned package, to which no ignore rule has been applied.
    pub fn of_pinned(package: &Package, tree: Node) -> Result<Self> {
        let arrival = match &package.pin {
            // Bower applies ignore rules while it copies a folder, but not while it checks one out.
            Pin::Folder(_) => Arrival::Git,
            pin => Arrival::of(pin),
        };
        let contents = Contents::from_arrival(arrival, tree, package.name())?;
        Ok(Self {
            source: Source::of_pin(&package.pin),
            tag: package.pin.tag().map(str::to_owned),
            package_json: PackageJson::find(&contents.files),
            bower_json: contents.manifest.json,
            is_partial: false,
        })
    }

    /// Reads a package as Bower's cache holds it. Its ignore rules may have dropped package.json.
    pub fn of_cached(package: Prepared) -> Self {
        let resolution = |key: &str| {
            let value = package.meta.get("_resolution")?.get(key)?;
            value.as_str().map(str::to_owned)
        };
        let address = text_field(&package.meta, "_source")
            .unwrap_or_default()
            .to_owned();
        let is_subversion = matches!(Location::of(&address), Ok(Location::Svn(_)));
        let source = match resolution("commit") {
            Some(revision) if is_subversion => Source::Svn { address, revision },
            Some(commit) => Source::Git { address, commit },
            None => Source::Files { address },
        };
        Self {
            source,
            tag: resolution("tag"),
            package_json: PackageJson::find(&package.files),
            bower_json: package.meta,
            is_partial: true,
        }
    }

    /// The version as npm spells it: without a `v` in front, and without `+build` behind.
    ///
    /// The tag comes first, because authors often forget to update the version in a manifest.
    pub fn npm_version(&self) -> Option<Version> {
        let in_package_json = self.package_json.object().and_then(version_in_manifest);
        let version = self
            .tag
            .as_deref()
            .and_then(version_in_tag)
            .or(in_package_json)
            .or_else(|| version_in_manifest(&self.bower_json))?;
        Some(Version {
            build: semver::BuildMetadata::EMPTY,
            ..version
        })
    }
}

/// Some repositories have a tag for each edition of a release, such as `full/4.5.6`.
fn version_in_tag(tag: &str) -> Option<Version> {
    tag.split('/').find_map(parse_version)
}

/// Release tools leave `0.0.0-development` and the like in a repository. That version would match
/// every advisory for the package, so it counts as no version.
fn version_in_manifest(manifest: &Object) -> Option<Version> {
    let version = parse_version(text_field(manifest, "version")?.trim())?;
    let is_placeholder = (version.major, version.minor, version.patch) == (0, 0, 0);
    (!is_placeholder).then_some(version)
}

pub fn text_field<'a>(object: &'a Object, key: &str) -> Option<&'a str> {
    object.get(key).and_then(Value::as_str)
}

impl Source {
    fn of_pin(pin: &Pin) -> Self {
        let address = pin.place().to_owned();
        match (pin, pin.revision()) {
            (Pin::Svn(..), Some(at)) => Self::Svn {
                address,
                revision: at.rev.clone(),
            },
            (_, Some(at)) => Self::Git {
                address,
                commit: at.rev.clone(),
            },
            (_, None) => Self::Files { address },
        }
    }

    /// The URL or path, which may hold a password.
    pub fn address(&self) -> &str {
        let (Self::Git { address, .. } | Self::Svn { address, .. } | Self::Files { address }) =
            self;
        address
    }
}

impl PackageJson {
    fn find(files: &Folder) -> Self {
        let Some(file) = manifest::find_file(files, "package.json") else {
            return Self::Missing;
        };
        match file
            .read_small()
            .and_then(|bytes| manifest::parse_bytes(&bytes))
        {
            Ok(object) => Self::Found(object),
            Err(_) => Self::Unreadable,
        }
    }

    pub fn object(&self) -> Option<&Object> {
        match self {
            Self::Found(object) => Some(object),
            Self::Missing | Self::Unreadable => None,
        }
    }
}
