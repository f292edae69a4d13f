//! Turns an upstream tree into what Bower leaves in `bower_components/NAME`.
//!
//! [`Contents`] holds the files as Bower has them after the download. Removing the ignored files
//! and making the metadata gives a [`Prepared`] package, and [`finish`] adds the `.bower.json`
//! file.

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

/// The file in which Bower records what it installed.
pub const META_FILE: &str = ".bower.json";

/// A package's files as Bower has them when it reads the manifest.
pub struct Contents {
    pub files: Folder,
    pub manifest: Manifest,
    /// The old name and the new name, if the package's only entry was renamed to `index`.
    pub renamed: Option<(OsString, String)>,
}

/// A package's files, after its ignore rules, and its `.bower.json` as Bower's cache has it.
#[derive(Default)]
pub struct Prepared {
    pub files: Folder,
    pub meta: Object,
}

/// The way in which Bower gets a package's files, which decides what it does to them.
#[derive(Clone, Copy, PartialEq)]
pub enum Arrival<'a> {
    /// GitHub's tarball of a commit.
    Tarball,
    Git,
    Svn,
    Download(&'a Packing),
    /// A copy of a local folder.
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
    /// The contents of the package `name`, whose upstream tree was fetched through `pin`.
    pub fn of(upstream: Node, pin: &Pin, name: &str) -> Result<Self> {
        Self::from_arrival(Arrival::of(pin), upstream, name)
    }

    /// Does to `upstream` what Bower does to files that arrive in this way.
    pub fn from_arrival(arrival: Arrival, upstream: Node, name: &str) -> Result<Self> {
        let mut files = package_folder(arrival, upstream)?;

        if arrival == Arrival::Folder
            && let Some(patterns) = Manifest::find(&files, name)?.ignore
        {
            ignore::keep_copied(&mut files, &patterns)?;
        }
        // A checkout keeps its links until it is copied into place.
        if !matches!(arrival, Arrival::Git | Arrival::Svn) {
            tree::remove_links(&mut files);
        }
        // Bower does not restore the permissions that a zip file records.
        if let Arrival::Download(Packing::Zip(_)) = arrival {
            tree::for_each_file(&mut files, &mut |_, file| file.executable = false);
        }
        if matches!(arrival, Arrival::Tarball | Arrival::Git) {
            files.remove(OsStr::new(".git"));
        }
        let renamed = match arrival {
            Arrival::Download(_) | Arrival::Folder => rename_only_entry(&mut files),
            Arrival::Tarball | Arrival::Git | Arrival::Svn => None,
        };
        Ok(Self {
            manifest: Manifest::find(&files, name)?,
            files,
            renamed,
        })
    }

    /// The package's version. A repository's version comes from its tag, and any other package's
    /// from its manifest.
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

    /// The content of `.bower.json` up to the key `_source`, in Bower's order of keys. `target` is
    /// the target that the pin was made for.
    pub fn meta(&self, pin: &Pin, target: &str) -> Object {
        let mut meta = self.manifest.json.clone();
        if let Some(revision) = pin.revision() {
            add_github_homepage(&mut meta, pin);
            describe_revision(&mut meta, pin, revision, target);
        } else {
            self.describe_download_or_folder(&mut meta, pin);
        }
        meta.insert("_source".into(), pin.place().into());
        meta
    }

    fn describe_download_or_folder(&self, meta: &mut Object, pin: &Pin) {
        let is_from_url = pin.path().is_none();
        if is_from_url {
            meta.insert("_cacheHeaders".into(), json!({}));
        }
        if let Some(release) = pin.etag_release() {
            meta.insert("_release".into(), release.into());
        }
        if let Some((_, new_name)) = &self.renamed {
            meta.insert("main".into(), new_name.clone().into());
        }
    }
}

/// The folder that holds the package. A single file is put into a folder of its own, and an archive
/// with a root folder is reduced to that folder.
fn package_folder(arrival: Arrival, upstream: Node) -> Result<Folder> {
    let (file_name, root) = match arrival {
        Arrival::Download(packing) => (packing.file(), packing.root()),
        _ => (None, None),
    };
    let mut files = match (upstream, file_name) {
        (Node::Folder(folder), _) => folder,
        (file, Some(file_name)) => Folder::from([(file_name.into(), file)]),
        (_, None) => {
            return Err(error!(
                Invalid,
                "the source is a single file where a folder is expected"
            ));
        }
    };
    if let Some(root) = root
        && let Some(Node::Folder(root_folder)) = files.remove(OsStr::new(root))
    {
        return Ok(root_folder);
    }
    Ok(files)
}

/// The text of the finished `.bower.json`.
pub fn record(mut meta: Object, want: &Endpoint) -> String {
    meta.insert("_target".into(), want.target.clone().into());
    meta.insert("_originalSource".into(), want.source.clone().into());
    let json = normalise_like_javascript(meta.into());
    javascript::restore(&format!("{json:#}"))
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

/// Bower gives a package from GitHub a `homepage` if its manifest has none.
fn add_github_homepage(meta: &mut Object, pin: &Pin) {
    let has_homepage = meta
        .get("homepage")
        .is_some_and(|page| !(page.is_null() || page == "" || page == false));
    if !has_homepage && let Some(repository) = urls::github_repository(pin.place()) {
        let homepage = format!("https://github.com/{repository}");
        meta.insert("homepage".into(), homepage.into());
    }
}

/// Sets `version`, `_release` and `_resolution` for a package from a repository.
fn describe_revision(meta: &mut Object, pin: &Pin, revision: &Revision, target: &str) {
    // The tag decides the version, whatever the manifest says.
    let version = pin.tag_version().map(|version| version.to_string());
    match &version {
        Some(version) => meta.insert("version".into(), version.clone().into()),
        None => meta.shift_remove("version"),
    };

    let commit = recorded_commit(pin, revision, target);
    let resolution = match &revision.label {
        Label::Tag { name, .. } if version.is_some() => {
            json!({"type": "version", "tag": name, "commit": commit})
        }
        Label::Tag { name, .. } => json!({"type": "tag", "tag": name, "commit": commit}),
        Label::Branch(name) => json!({"type": "branch", "branch": name, "commit": commit}),
        Label::None => json!({"type": "commit", "commit": commit}),
    };
    let release = match (version, revision.tag()) {
        (Some(version), _) => version,
        (None, Some(tag)) => tag.to_owned(),
        (None, None) => commit.chars().take(10).collect(),
    };
    meta.insert("_release".into(), release.into());
    meta.insert("_resolution".into(), resolution);
}

/// What Bower records as `commit`, which is not always the id of the commit.
fn recorded_commit<'a>(pin: &Pin, revision: &'a Revision, target: &'a str) -> &'a str {
    match &revision.label {
        Label::Tag {
            object: Some(tag_object),
            ..
        } => tag_object,
        Label::Branch(name) if name == "trunk" && matches!(pin, Pin::Svn(..)) => "*",
        // Bower repeats the target, which may be a short id or the id of an annotated tag.
        Label::None if refs::is_commit_prefix(target) => target,
        _ => &revision.rev,
    }
}

/// Changes JSON as a trip through JavaScript does. JavaScript has one kind of number, so `1.0`
/// becomes `1`, and it lists the keys that look like array indexes first.
pub fn normalise_like_javascript(value: Value) -> Value {
    match value {
        Value::Array(items) => items.into_iter().map(normalise_like_javascript).collect(),
        Value::Object(object) => {
            let mut members: Vec<(String, Value)> = object
                .into_iter()
                .map(|(key, value)| (key, normalise_like_javascript(value)))
                .collect();
            // The sort is stable, so the other keys keep their order.
            members.sort_by_key(|(key, _)| as_array_index(key).unwrap_or(u32::MAX));
            Value::Object(members.into_iter().collect())
        }
        Value::Number(ref number) if number.is_f64() => match number.as_f64() {
            Some(float) if float.fract() == 0.0 && float.abs() < 1e18 => (float as i64).into(),
            _ => value,
        },
        other => other,
    }
}

fn as_array_index(key: &str) -> Option<u32> {
    let index: u32 = key.parse().ok()?;
    (index.to_string() == key).then_some(index)
}

/// If the package has a single entry that is not a manifest, renames it to `index` with the same
/// extension. Returns the old name and the new name.
fn rename_only_entry(files: &mut Folder) -> Option<(OsString, String)> {
    let old_name = only_entry(files)?.to_owned();
    if old_name == "bower.json" || old_name == "component.json" {
        return None;
    }
    let new_name = match Path::new(&old_name).extension() {
        Some(extension) => format!("index.{}", extension.to_string_lossy()),
        None => "index".to_owned(),
    };
    let node = files.remove(&old_name)?;
    files.insert(new_name.clone().into(), node);
    Some((old_name, new_name))
}

/// The name of the folder's only entry, if it has exactly one. Links and junk files do not count.
pub fn only_entry(files: &Folder) -> Option<&OsStr> {
    let mut entries = files
        .iter()
        .filter(|(name, node)| !matches!(node, Node::Link(_)) && !is_junk(&name.to_string_lossy()));
    match (entries.next(), entries.next()) {
        (Some((name, _)), None) => Some(name),
        _ => None,
    }
}

/// Whether a file is one that editors and operating systems leave behind.
pub fn is_junk(name: &str) -> bool {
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
    NAMES.contains(&name) || name.starts_with("._") || is_editor_file(name)
}

/// Whether Bower or `install` has recorded a package in `folder`.
pub fn has_meta_file(folder: &Path) -> bool {
    folder.join(META_FILE).is_file()
}

/// Whether `name` is that of an editor's backup or swap file.
pub fn is_editor_file(name: &str) -> bool {
    name.ends_with('~') || (name.starts_with('.') && name.ends_with(".swp"))
}
