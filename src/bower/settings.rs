//! Our own settings, under the key `bower2nix` of the project's bower.json, which Bower ignores.

use super::replace::{Replacement, Replacements};
use crate::{
    error::{Result, error},
    text::{self, Object},
};
use serde_json::Value;
use std::collections::BTreeMap;
use url::Url;

pub const KEY: &str = "bower2nix";
const KNOWN_KEYS: [&str; 4] = ["replace", "vendor", "mirrors", "patches"];

/// The content of the `bower2nix` object. A project without one has the default.
#[derive(Debug, Clone, Default)]
pub struct ManifestSettings {
    pub replace: Replacements,
    /// The vendor folder, relative to the manifest's folder.
    pub vendor: Option<String>,
    /// The URLs at which a vendor folder is served, with no slash at the end.
    pub mirrors: Vec<String>,
    /// The patch file of each patched package, relative to the manifest's folder.
    pub patches: BTreeMap<String, String>,
    /// Messages about settings that have no effect, or that are unsafe.
    pub warnings: Vec<String>,
}

impl ManifestSettings {
    pub fn of(manifest: &Object) -> Result<Self> {
        match manifest.get(KEY) {
            None | Some(Value::Null) => Ok(Self::default()),
            Some(Value::Object(settings)) => Self::read(settings).map_err(|error| error.about(KEY)),
            Some(other) => {
                let warning = format!(
                    "\"{KEY}\" is {}, not an object, and has no effect",
                    text::kind_of(other)
                );
                Ok(Self {
                    warnings: vec![warning],
                    ..Self::default()
                })
            }
        }
    }

    fn read(object: &Object) -> Result<Self> {
        let setting = |key: &str| object.get(key).filter(|value| !value.is_null());
        let mut settings = Self::default();
        if let Some(value) = setting("replace") {
            settings.replace = read_replacements(value)?;
        }
        if let Some(value) = setting("vendor") {
            settings.vendor = Some(read_vendor_folder(value)?);
        }
        if let Some(value) = setting("mirrors") {
            settings.mirrors = read_mirrors(value)?;
        }
        for mirror in &settings.mirrors {
            settings.warnings.extend(login_warning(mirror));
        }
        if let Some(value) = setting("patches") {
            settings.patches = read_patches(value)?;
        }
        for key in object.keys() {
            if !KNOWN_KEYS.contains(&key.as_str()) {
                settings.warnings.push(unknown_key_warning(key));
            }
        }
        Ok(settings)
    }
}

fn unknown_key_warning(key: &str) -> String {
    let advice = text::did_you_mean(key, KNOWN_KEYS)
        .unwrap_or_else(|| format!("the known settings are {}", KNOWN_KEYS.join(", ")));
    format!("\"{key}\" in \"{KEY}\" has no effect; {advice}")
}

/// Warns about a mirror whose URL has a login. A user name alone counts, because it may be a token.
fn login_warning(mirror: &str) -> Option<String> {
    let redacted = text::urls::redact(mirror);
    if redacted == mirror {
        return None;
    }
    Some(format!(
        "the login in the mirror {redacted} is copied into the lock, the export and the Nix store, \
         which every user of a machine can read; to keep the login secret, move it to ~/.netrc and \
         run `bower2nix prefetch` before a Nix build"
    ))
}

fn read_replacements(value: &Value) -> Result<Replacements> {
    let wrong_type = || {
        error!(
            Invalid,
            "\"replace\" must be an object of names and sources"
        )
    };
    let mut replacements = Replacements::new();
    for (name, source) in value.as_object().ok_or_else(wrong_type)? {
        let source = source.as_str().ok_or_else(wrong_type)?;
        replacements.insert(name.trim().to_owned(), Replacement::parse(name, source)?);
    }
    Ok(replacements)
}

fn read_vendor_folder(value: &Value) -> Result<String> {
    match value.as_str() {
        Some(path) if !path.is_empty() && !path.contains(char::is_control) => Ok(path.to_owned()),
        _ => Err(error!(Invalid, "\"vendor\" must be the path of a folder")),
    }
}

fn read_patches(value: &Value) -> Result<BTreeMap<String, String>> {
    let wrong_type = || {
        error!(
            Invalid,
            "\"patches\" must be an object of names and patch files"
        )
    };
    let mut patches = BTreeMap::new();
    for (name, path) in value.as_object().ok_or_else(wrong_type)? {
        let path = path.as_str().ok_or_else(wrong_type)?;
        // `bower2nix patch` overwrites this file, so the name must show that the file is a patch.
        let is_patch_file = path.ends_with(".patch") || path.ends_with(".diff");
        if !is_patch_file || path.starts_with(['/', '~']) || path.contains(char::is_control) {
            return Err(error!(
                Invalid,
                "the patch of {name} must be a relative path that ends in .patch or .diff"
            ));
        }
        if patches.values().any(|other| other == path) {
            return Err(error!(
                Invalid,
                "{path} is the patch of two packages; give {name} its own copy of the file"
            ));
        }
        patches.insert(name.trim().to_owned(), path.to_owned());
    }
    Ok(patches)
}

fn read_mirrors(value: &Value) -> Result<Vec<String>> {
    let urls = text::strings(value)
        .ok_or_else(|| error!(Invalid, "\"mirrors\" must be a list of URLs"))?;
    urls.iter().map(|url| read_mirror(url)).collect()
}

fn read_mirror(written: &str) -> Result<String> {
    // File names are appended to the URL, so it cannot have a query or a fragment.
    if let Ok(url) = Url::parse(written)
        && matches!(url.scheme(), "http" | "https")
        && url.query().is_none()
        && url.fragment().is_none()
    {
        return Ok(url.as_str().trim_end_matches('/').to_owned());
    }
    Err(error!(
        Invalid,
        "the mirror \"{written}\" is not the http or https URL of a folder"
    ))
}
