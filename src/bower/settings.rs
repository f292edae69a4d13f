//! Our own settings, under the key `bower2nix` of the project's bower.json, which Bower ignores.

use super::replace::{Replacement, Replacements};
use crate::{
    error::{Result, error},
    text::{self, Object},
};
use serde_json::Value;
use url::Url;

pub const KEY: &str = "bower2nix";
const KNOWN: [&str; 3] = ["replace", "vendor", "mirrors"];

#[derive(Debug, Clone, Default)]
pub struct ManifestSettings {
    pub replace: Replacements,
    /// The vendor folder, from the manifest's own.
    pub vendor: Option<String>,
    /// The URLs at which a vendor folder is served, with no slash at the end.
    pub mirrors: Vec<String>,
    /// What is there and has no effect.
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

    fn read(settings: &Object) -> Result<Self> {
        let unknown = settings.keys().filter(|key| !KNOWN.contains(&key.as_str()));
        let warning = |key: &String| {
            let advice = text::did_you_mean(key, KNOWN)
                .unwrap_or_else(|| format!("it takes {}", KNOWN.join(", ")));
            format!("\"{key}\" in \"{KEY}\" has no effect; {advice}")
        };
        let given = |key: &str| settings.get(key).filter(|value| !value.is_null());
        Ok(Self {
            replace: given("replace")
                .map(replacements)
                .transpose()?
                .unwrap_or_default(),
            vendor: given("vendor").map(folder).transpose()?,
            mirrors: given("mirrors")
                .map(mirrors)
                .transpose()?
                .unwrap_or_default(),
            warnings: unknown.map(warning).collect(),
        })
    }
}

fn replacements(table: &Value) -> Result<Replacements> {
    let wrong = || {
        error!(
            Invalid,
            "\"replace\" must be an object of names and sources"
        )
    };
    let entry = |(name, source): (&String, &Value)| {
        Ok((
            name.trim().to_owned(),
            Replacement::parse(name, source.as_str().ok_or_else(wrong)?)?,
        ))
    };
    table
        .as_object()
        .ok_or_else(wrong)?
        .iter()
        .map(entry)
        .collect()
}

fn folder(value: &Value) -> Result<String> {
    let path = value
        .as_str()
        .filter(|path| !path.is_empty() && !path.contains(char::is_control));
    path.map(str::to_owned)
        .ok_or_else(|| error!(Invalid, "\"vendor\" must be the path of a folder"))
}

fn mirrors(value: &Value) -> Result<Vec<String>> {
    let urls = text::strings(value)
        .ok_or_else(|| error!(Invalid, "\"mirrors\" must be a list of URLs"))?;
    let checked = |written: &String| match Url::parse(written) {
        Ok(url)
            if matches!(url.scheme(), "http" | "https")
                && url.query().or(url.fragment()).is_none() =>
        {
            Ok(url.as_str().trim_end_matches('/').to_owned())
        }
        _ => Err(error!(
            Invalid,
            "the mirror \"{written}\" is not the http or https URL of a folder"
        )),
    };
    urls.iter().map(checked).collect()
}
