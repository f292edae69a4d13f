//! From an upstream tree to what Bower leaves in `bower_components/NAME`.

use super::{
    endpoint::Endpoint,
    ignore,
    manifest::Manifest,
    pin::{Label, Packing, Pin, Revision},
    range,
};
use crate::{
    error::{Result, error},
    refs,
    text::{Object, javascript, urls},
    tree::{self, File, Folder, Node},
};
use semver::Version;
use serde_json::{Value, json};
use std::{
    ffi::{OsStr, OsString},
    path::Path,
};

pub const META_FILE: &str = ".bower.json";

/// A package's files as Bower has them when it reads the manifest.
pub struct Contents {
    pub files: Folder,
    pub manifest: Manifest,
    /// The old name and the new of a download's only entry.
    pub renamed: Option<(OsString, String)>,
}

/// A package's files, after its ignore rules, and its `.bower.json` as Bower's cache has it.
#[derive(Default)]
pub struct Prepared {
    pub files: Folder,
    pub meta: Object,
}

/// The way by which Bower comes to a package's files, which decides what it does to them.
#[derive(Clone, Copy, PartialEq)]
pub enum Arrival<'a> {
    Tarball,
    Git,
    Svn,
    Download(&'a Packing),
    Folder,
}

impl<'a> Arrival<'a> {
    pub fn of(pin: &'a Pin) -> Self {
        match pin {
            Pin::Github(..) => Self::Tarball,
            Pin::Git(..) | Pin::Unlocated(_) => Self::Git,
            Pin::Svn(..) => Self::Svn,
            Pin::Download(download, _) => Self::Download(&download.packing),
            Pin::Folder(_) => Self::Folder,
        }
    }
}

impl Contents {
    pub fn of(upstream: Node, pin: &Pin, name: &str) -> Result<Self> {
        Self::after(Arrival::of(pin), upstream, name)
    }

    pub fn after(arrival: Arrival, upstream: Node, name: &str) -> Result<Self> {
        let packing = if let Arrival::Download(packing) = arrival {
            Some(packing)
        } else {
            None
        };
        let mut files = match (upstream, packing.and_then(Packing::file)) {
            (Node::Folder(folder), _) => folder,
            (single, Some(file_name)) => Folder::from([(file_name.into(), single)]),
            _ => {
                return Err(error!(
                    Invalid,
                    "the source is a single file where a folder is expected"
                ));
            }
        };
        if let Some(Node::Folder(inner)) = packing
            .and_then(Packing::root)
            .and_then(|root| files.remove(OsStr::new(root)))
        {
            files = inner;
        }
        if arrival == Arrival::Folder
            && let Some(patterns) = Manifest::find(&files, name)?.ignore
        {
            ignore::keep_copied(&mut files, &patterns)?;
        }
        // A checkout keeps its links until it is copied into place.
        if !matches!(arrival, Arrival::Git | Arrival::Svn) {
            tree::remove_links(&mut files);
        }
        if let Some(Packing::Zip(_)) = packing {
            tree::for_each_file(&mut files, &mut |_, file| file.executable = false);
        }
        if matches!(arrival, Arrival::Tarball | Arrival::Git) {
            files.remove(OsStr::new(".git"));
        }
        let may_rename = matches!(arrival, Arrival::Download(_) | Arrival::Folder);
        let renamed = if may_rename {
            rename_only_entry(&mut files)
        } else {
            None
        };
        Ok(Self {
            manifest: Manifest::find(&files, name)?,
            files,
            renamed,
        })
    }

    /// A repository's version is its tag's; anything else is believed when it states one.
    pub fn version(&self, pin: &Pin) -> Option<Version> {
        if pin.is_repository() {
            return pin.tag_version();
        }
        range::parse_version(self.manifest.json.get("version")?.as_str()?)
    }

    pub fn remove_ignored(&mut self) -> Result<()> {
        match &self.manifest.ignore {
            Some(patterns) if !patterns.is_empty() => {
                ignore::remove_ignored(&mut self.files, patterns, &self.manifest.main)
            }
            _ => Ok(()),
        }
    }

    /// `.bower.json` up to `_source`, in Bower's key order. `target` is what the pin was made for.
    pub fn meta(&self, pin: &Pin, target: &str) -> Object {
        let mut meta = self.manifest.json.clone();
        if let Some(at) = pin.revision() {
            describe_revision(&mut meta, pin, at, target);
        } else {
            if pin.path().is_none() {
                meta.insert("_cacheHeaders".into(), json!({}));
            }
            if let Some(release) = pin.etag_release() {
                meta.insert("_release".into(), release.into());
            }
            if let Some((_, index)) = &self.renamed {
                meta.insert("main".into(), index.clone().into());
            }
        }
        meta.insert("_source".into(), pin.place().into());
        meta
    }
}

/// The text of the finished `.bower.json`.
pub fn record(mut meta: Object, want: &Endpoint) -> String {
    meta.insert("_target".into(), want.target.clone().into());
    meta.insert("_originalSource".into(), want.source.clone().into());
    javascript::restore(&format!("{:#}", as_javascript_keeps(meta.into())))
}

/// Adds `.bower.json`, and drops the links that Bower does not copy.
pub fn finish(mut files: Folder, meta: Object, want: &Endpoint) -> Node {
    let text = record(meta, want);
    tree::remove_links(&mut files);
    files.insert(
        META_FILE.into(),
        Node::File(File::from_bytes(text.as_bytes())),
    );
    Node::Folder(files)
}

fn describe_revision(meta: &mut Object, pin: &Pin, at: &Revision, target: &str) {
    let has_homepage = meta
        .get("homepage")
        .is_some_and(|page| !(page.is_null() || page == "" || page == false));
    if let Some(repository) = urls::github_repository(pin.place()).filter(|_| !has_homepage) {
        meta.insert(
            "homepage".into(),
            format!("https://github.com/{repository}").into(),
        );
    }
    let version = pin.tag_version().map(|version| version.to_string());
    match &version {
        Some(version) => meta.insert("version".into(), version.clone().into()),
        None => meta.shift_remove("version"),
    };
    let commit = match &at.label {
        Label::Tag {
            object: Some(object),
            ..
        } => object,
        Label::Branch(name) if name == "trunk" && matches!(pin, Pin::Svn(..)) => "*",
        // The target may be a short id, or that of an annotated tag.
        Label::None if refs::is_commit_prefix(target) => target,
        _ => &at.rev,
    };
    let resolution = match &at.label {
        Label::Tag { name, .. } if version.is_some() => {
            json!({"type": "version", "tag": name, "commit": commit})
        }
        Label::Tag { name, .. } => json!({"type": "tag", "tag": name, "commit": commit}),
        Label::Branch(name) => json!({"type": "branch", "branch": name, "commit": commit}),
        Label::None => json!({"type": "commit", "commit": commit}),
    };
    let release = version
        .or(at.tag().map(str::to_owned))
        .unwrap_or_else(|| commit.chars().take(10).collect());
    meta.insert("_release".into(), release.into());
    meta.insert("_resolution".into(), resolution);
}

/// JavaScript has one kind of number, and lists keys that look like array indexes first.
pub fn as_javascript_keeps(value: Value) -> Value {
    match value {
        Value::Array(items) => items.into_iter().map(as_javascript_keeps).collect(),
        Value::Object(object) => {
            let mut entries: Vec<(String, Value)> = object.into_iter().collect();
            let index = |key: &str| {
                key.parse::<u32>()
                    .ok()
                    .filter(|index| index.to_string() == key)
            };
            entries.sort_by_key(|(key, _)| index(key).unwrap_or(u32::MAX));
            Value::Object(
                entries
                    .into_iter()
                    .map(|(key, value)| (key, as_javascript_keeps(value)))
                    .collect(),
            )
        }
        Value::Number(ref number) if number.is_f64() => {
            let whole = number
                .as_f64()
                .filter(|float| float.fract() == 0.0 && float.abs() < 1e18);
            whole.map_or(value, |float| (float as i64).into())
        }
        other => other,
    }
}

fn rename_only_entry(files: &mut Folder) -> Option<(OsString, String)> {
    let only = only_entry(files)
        .filter(|name| *name != "bower.json" && *name != "component.json")?
        .to_owned();
    let index = match Path::new(&only).extension() {
        Some(extension) => format!("index.{}", extension.to_string_lossy()),
        None => "index".to_owned(),
    };
    let node = files.remove(&only)?;
    files.insert(index.clone().into(), node);
    Some((only, index))
}

/// The one entry that is left when links and the litter of editors and desktops are not counted.
pub fn only_entry(files: &Folder) -> Option<&OsStr> {
    let counts = |(name, node): &(&OsString, &Node)| {
        !matches!(node, Node::Link(_)) && !is_litter(&name.to_string_lossy())
    };
    let mut entries = files.iter().filter(counts);
    let (first, _) = entries.next()?;
    entries.next().is_none().then_some(first)
}

fn is_litter(name: &str) -> bool {
    const NAMES: [&str; 11] = [
        ".AppleDouble",
        ".DS_Store",
        ".LSOverride",
        ".Spotlight-V100",
        ".Trashes",
        "Desktop.ini",
        "Icon\r",
        "Thumbs.db",
        "__MACOSX",
        "ehthumbs.db",
        "npm-debug.log",
    ];
    NAMES.contains(&name)
        || name.starts_with("._")
        || name.ends_with('~')
        || name.starts_with('.') && name.ends_with(".swp")
}
