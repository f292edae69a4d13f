//! The layout of a Bower cache that holds one package.
//!
//! ```text
//! packages/<md5 of the source URL>/<version>/…
//! registry/<host>/lookup/<name>_<start of the md5 of the name>
//! registry/<host>/search/ and list/
//! ```

use crate::{
    bower::{
        installed::{META_FILE, Prepared, normalise_like_javascript},
        location::Location,
        manifest,
    },
    error::Result,
    text::{encode_component, javascript},
    tree::{self, File, Folder, Node},
};
use data_encoding::HEXLOWER;
use md5::{Digest, Md5};
use serde_json::{Value, json};
use std::ffi::OsStr;

/// The addresses that a cache records. They depend on when the cache was made.
#[derive(Debug, Clone, PartialEq)]
pub struct CacheAddresses {
    pub registry_host: String,
    /// `None` for a package that was not named through the registry.
    pub lookup: Option<RegistryLookup>,
    /// The URL that the package was fetched from.
    pub source: String,
}

#[derive(Debug, Clone, PartialEq)]
pub struct RegistryLookup {
    pub name: String,
    /// The URL that the registry gave for the name.
    pub url: String,
}

impl CacheAddresses {
    /// The whole cache. `target` names the package's folder if the package has no version.
    pub fn tree(&self, package: Option<&Prepared>, target: &str) -> Node {
        let packages =
            package.map(|package| (md5(&self.source), self.versions_folder(package, target)));
        let registry = folder([
            ("list", Node::Folder(Folder::new())),
            (
                "lookup",
                folder(self.lookup.as_ref().map(RegistryLookup::file)),
            ),
            ("search", Node::Folder(Folder::new())),
        ]);
        folder([
            ("packages", folder(packages)),
            (
                "registry",
                folder([(encode_component(&self.registry_host), registry)]),
            ),
        ])
    }

    /// The text of the package's `.bower.json` in the cache.
    pub fn meta(&self, package: &Prepared) -> String {
        let mut meta = package.meta.clone();
        meta.insert("_source".into(), self.source.clone().into());
        javascript::restore(&normalise_like_javascript(meta.into()).to_string())
    }

    fn versions_folder(&self, package: &Prepared, target: &str) -> Node {
        let mut files = package.files.clone();
        files.insert(META_FILE.into(), text_file(&self.meta(package)));
        let release = match package.meta.get("version").and_then(Value::as_str) {
            Some(version) if !version.is_empty() => version,
            _ if target == "*" => "_wildcard",
            _ => target,
        };
        folder([(encode_component(release), Node::Folder(files))])
    }
}

impl RegistryLookup {
    /// The name and content of the file in which Bower cached this lookup.
    fn file(&self) -> (String, Node) {
        let name = format!("{}_{}", encode_component(&self.name), &md5(&self.name)[..5]);
        let content = json!({"expires": 0, "value": {"type": "alias", "url": self.url}});
        (name, text_file(&content.to_string()))
    }
}

/// The package in a cache, or `None` if the cache is empty. Bower did not cache a branch.
pub fn package_in(cache: Node) -> Result<Option<Prepared>> {
    let Some(files) = package_files(cache) else {
        return Ok(None);
    };
    let Some(Node::File(meta_file)) = tree::find(&files, META_FILE) else {
        return Ok(None);
    };
    let mut meta = manifest::parse_bytes(&meta_file.read_small()?)?;
    // Today's Bower, and a migrated lock, have https:// where the old cache may have git://.
    if let Some(source) = meta.get("_source").and_then(Value::as_str)
        && let Ok(Location::Git(url)) = Location::of(source)
    {
        meta.insert("_source".into(), url.into());
    }
    Ok(Some(Prepared { files, meta }))
}

fn package_files(cache: Node) -> Option<Folder> {
    let packages = cache.into_folder()?.remove(OsStr::new("packages"))?;
    let versions = packages.into_folder()?.into_values().next()?;
    versions.into_folder()?.into_values().next()?.into_folder()
}

fn folder(entries: impl IntoIterator<Item = (impl AsRef<str>, Node)>) -> Node {
    Node::Folder(
        entries
            .into_iter()
            .map(|(name, node)| (name.as_ref().into(), node))
            .collect(),
    )
}

fn text_file(text: &str) -> Node {
    Node::File(File::from_bytes(text.as_bytes()))
}

fn md5(text: &str) -> String {
    HEXLOWER.encode(&Md5::digest(text))
}
