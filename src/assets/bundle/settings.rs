//! `BundlerForBower.json`: where bundles go, and the form of their tags.

use crate::{
    assets::{files, tokens::read_lenient_json, web::Kind},
    error::{Result, error},
    files::atomic,
    report::Report,
    text::Object,
};
use serde_json::Value;
use std::{
    fs,
    path::{Path, PathBuf},
};

const FILE_NAME: &str = "BundlerForBower.json";
const FOR_EACH_KIND: [&str; 4] = [
    "Directory",
    "DebugHtmlFormatString",
    "NonDebugHtmlFormatString",
    "CdnHtmlFormatString",
];

#[derive(Default)]
pub struct Settings {
    pub path: Option<PathBuf>,
    json: Object,
}

/// .NET takes a key in any case.
pub fn field<'a>(json: &'a Object, name: &str) -> Option<&'a str> {
    json.iter()
        .find(|(key, _)| key.eq_ignore_ascii_case(name))?
        .1
        .as_str()
}

impl Settings {
    /// Windows takes a file's name in any case too.
    pub fn beside(definitions: &Path, report: &dyn Report) -> Result<Self> {
        let folder = atomic::parent(definitions);
        // Nix puts a single file among all others, and listing those takes long.
        let listing = fs::read_dir(folder)
            .ok()
            .filter(|_| folder != crate::store::folder());
        let names = listing
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.file_name());
        let Some(name) = names
            .filter(|name| name.eq_ignore_ascii_case(FILE_NAME))
            .min()
        else {
            return Ok(Self::default());
        };
        let path = definitions.with_file_name(name);
        let json = read_lenient_json(&path)?;
        for (key, value) in &json {
            let is = |known: &str| key.eq_ignore_ascii_case(known);
            let is_known = FOR_EACH_KIND
                .iter()
                .any(|rest| is(&format!("Js{rest}")) || is(&format!("Css{rest}")));
            if !is_known && !is("BundlesFileName") && !is("StaticFileCaching") {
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

    /// `given`, unless that is the settings file, which names the definitions.
    pub fn definitions(&self, given: &Path) -> PathBuf {
        match &self.path {
            Some(own) if own == given => given.with_file_name(
                field(&self.json, "BundlesFileName").unwrap_or("BowerBundles.json"),
            ),
            _ => given.to_owned(),
        }
    }

    pub fn directory(&self, kind: Kind) -> Result<String> {
        let written = self.get(kind, "Directory").unwrap_or(kind.extension());
        Ok(files::confined(written.trim_start_matches('~'))?
            .trim_matches('/')
            .to_owned())
    }

    /// `occasion` is `Debug`, `NonDebug` or `Cdn`.
    pub fn tag_format(&self, kind: Kind, occasion: &str) -> Option<&str> {
        self.get(kind, &format!("{occasion}HtmlFormatString"))
            .filter(|format| !format.is_empty())
    }

    fn get(&self, kind: Kind, name: &str) -> Option<&str> {
        field(&self.json, &format!("{}{name}", kind.extension()))
    }
}
