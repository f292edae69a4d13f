//! `BundlerForBower.json`, which says where bundles go and what their tags look like.

use crate::{
    assets::{files, kind::AssetKind, lenient_json},
    error::{Result, error},
    files::atomic,
    report::Report,
    text::Object,
};
use serde_json::Value;
use std::{
    ffi::OsString,
    fs,
    path::{Path, PathBuf},
};

const FILE_NAME: &str = "BundlerForBower.json";
const KNOWN_KEYS: [&str; 10] = [
    "BundlesFileName",
    "StaticFileCaching",
    "JsDirectory",
    "JsDebugHtmlFormatString",
    "JsNonDebugHtmlFormatString",
    "JsCdnHtmlFormatString",
    "CssDirectory",
    "CssDebugHtmlFormatString",
    "CssNonDebugHtmlFormatString",
    "CssCdnHtmlFormatString",
];

/// The contents of the settings file. A project without one gets the defaults.
#[derive(Default)]
pub struct BundlerSettings {
    pub path: Option<PathBuf>,
    json: Object,
}

/// The three tags whose form the settings can give.
#[derive(Clone, Copy)]
pub enum TagPurpose {
    /// Loads one source of a bundle.
    Debug,
    /// Loads the bundle.
    Production,
    /// Loads a file from a CDN, with a local fallback.
    Cdn,
}

/// Looks up a string. BundlerForBower is a .NET program, which ignores the case of keys.
pub fn field<'a>(json: &'a Object, name: &str) -> Option<&'a str> {
    let (_, value) = json
        .iter()
        .find(|(key, _)| key.eq_ignore_ascii_case(name))?;
    value.as_str()
}

impl BundlerSettings {
    /// Reads the settings file in the same folder as `file`, if there is one.
    pub fn beside(file: &Path, report: &dyn Report) -> Result<Self> {
        let Some(name) = settings_file_in(atomic::parent(file)) else {
            return Ok(Self::default());
        };
        let path = file.with_file_name(name);
        let json = lenient_json::read(&path)?;
        for (key, value) in &json {
            let is_known = KNOWN_KEYS
                .iter()
                .any(|known| key.eq_ignore_ascii_case(known));
            if !is_known {
                report.warn(&format!("{}: \"{key}\" has no effect", path.display()));
            } else if !matches!(value, Value::String(_) | Value::Null) {
                return Err(error!(
                    Invalid,
                    "{}: \"{key}\" must be a string",
                    path.display()
                ));
            }
        }
        Ok(Self {
            path: Some(path),
            json,
        })
    }

    /// The definitions file. That is `given`, unless the user gave the settings file, which names it.
    pub fn definitions_file(&self, given: &Path) -> PathBuf {
        if self.path.as_deref() != Some(given) {
            return given.to_owned();
        }
        given.with_file_name(field(&self.json, "BundlesFileName").unwrap_or("BowerBundles.json"))
    }

    /// The folder for bundles of this kind, relative to the output folder.
    pub fn directory(&self, kind: AssetKind) -> Result<String> {
        let written = self.get(kind, "Directory").unwrap_or(kind.extension());
        // In ASP.NET, `~/` is the application's root.
        let directory = files::confined(written.trim_start_matches('~'))?;
        Ok(directory.trim_matches('/').to_owned())
    }

    /// The user's format string for a tag, if there is one.
    pub fn tag_format(&self, kind: AssetKind, purpose: TagPurpose) -> Option<&str> {
        let key = match purpose {
            TagPurpose::Debug => "DebugHtmlFormatString",
            TagPurpose::Production => "NonDebugHtmlFormatString",
            TagPurpose::Cdn => "CdnHtmlFormatString",
        };
        self.get(kind, key).filter(|format| !format.is_empty())
    }

    /// Looks up `JsKEY` or `CssKEY`.
    fn get(&self, kind: AssetKind, key: &str) -> Option<&str> {
        field(&self.json, &format!("{}{key}", kind.extension()))
    }
}

/// Finds the settings file's name in any case, as these projects come from Windows.
fn settings_file_in(folder: &Path) -> Option<OsString> {
    // Nix puts a single file directly into the store, which would take a long time to list.
    if folder == crate::store::folder() {
        return None;
    }
    fs::read_dir(folder)
        .ok()?
        .flatten()
        .map(|entry| entry.file_name())
        .filter(|name| name.eq_ignore_ascii_case(FILE_NAME))
        .min()
}
