//! The layout of a Bower cache that holds one package.
//!
//! ```text
//! packages/<md5 of the source URL>/<version>/…
//! registry/<host>/lookup/<name>_<start of the md5 of the name>
//! registry/<host>/search/ and list/
//! ```

use crate::{
    bower::{
        installed::{META_FILE, Prepared, as_javascript_keeps},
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

/// The parts of a cache that depend on when it was made.
#[derive(Debug, Clone, PartialEq)]
pub struct Form {
    pub registry_host: String,
    /// The name that was looked up, and the URL that the registry gave.
    pub lookup: Option<(String, String)>,
    pub source: String,
}

impl Form {
    /// `target` names the package's folder when it has no version.
    pub fn tree(&self, package: Option<&Prepared>, target: &str) -> Node {
        let stored = package.map(|package| {
            let mut files = package.files.clone();
            files.insert(META_FILE.into(), text_file(&self.meta(package)));
            let version = package
                .meta
                .get("version")
                .and_then(Value::as_str)
                .filter(|version| !version.is_empty());
            let release = version.unwrap_or(if target == "*" { "_wildcard" } else { target });
            (
                md5(&self.source),
                folder([(encode_component(release), Node::Folder(files))]),
            )
        });
        let lookup = self.lookup.iter().map(|(name, url)| {
            let entry = json!({"expires": 0, "value": {"type": "alias", "url": url}});
            (
                format!("{}_{}", encode_component(name), &md5(name)[..5]),
                text_file(&entry.to_string()),
            )
        });
        let empty = || Node::Folder(Folder::new());
        let registry = folder([
            ("list", empty()),
            ("lookup", folder(lookup)),
            ("search", empty()),
        ]);
        folder([
            ("packages", folder(stored)),
            (
                "registry",
                folder([(encode_component(&self.registry_host), registry)]),
            ),
        ])
    }

    pub fn meta(&self, package: &Prepared) -> String {
        let mut meta = package.meta.clone();
        meta.insert("_source".into(), self.source.clone().into());
        javascript::restore(&as_javascript_keeps(meta.into()).to_string())
    }
}

/// The package in a cache. Bower kept none for a branch.
pub fn package_in(cache: Node) -> Result<Option<Prepared>> {
    let first = |node: Node| node.into_folder()?.into_values().next();
    let packages = cache
        .into_folder()
        .and_then(|mut top| top.remove(OsStr::new("packages")));
    let Some(files) = packages
        .and_then(first)
        .and_then(first)
        .and_then(Node::into_folder)
    else {
        return Ok(None);
    };
    let Some(Node::File(file)) = tree::find(&files, META_FILE) else {
        return Ok(None);
    };
    let mut meta = manifest::parse_bytes(&file.read_small()?)?;
    // Today's Bower, and a migrated lock, have https:// where the old cache may have git://.
    if let Some(Ok(Location::Git(url))) = meta
        .get("_source")
        .and_then(Value::as_str)
        .map(Location::of)
    {
        meta.insert("_source".into(), url.into());
    }
    Ok(Some(Prepared { files, meta }))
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
