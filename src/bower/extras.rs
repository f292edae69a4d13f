//! Our own settings, under the key `bower2nix` of the project's bower.json, which Bower ignores.

use super::replace::{Replacement, Replacements};
use crate::{
    error::{Result, error},
    text::{self, Object},
};
use serde_json::Value;

pub const KEY: &str = "bower2nix";
const KNOWN: [&str; 1] = ["replace"];

#[derive(Debug, Clone, Default)]
pub struct Extras {
    pub replace: Replacements,
    /// What is there and has no effect.
    pub warnings: Vec<String>,
}

impl Extras {
    pub fn of(manifest: &Object) -> Result<Self> {
        match manifest.get(KEY) {
            None | Some(Value::Null) => Ok(Self::default()),
            Some(Value::Object(settings)) => Self::read(settings).map_err(|error| error.about(KEY)),
            Some(other) => {
                let warning =
                    format!("\"{KEY}\" is {}, not an object, and has no effect", text::kind_of(other));
                Ok(Self { warnings: vec![warning], ..Self::default() })
            }
        }
    }

    fn read(settings: &Object) -> Result<Self> {
        let unknown = settings.keys().filter(|key| !KNOWN.contains(&key.as_str()));
        let warning = |key: &String| {
            let advice =
                text::did_you_mean(key, KNOWN).unwrap_or_else(|| format!("it takes {}", KNOWN.join(", ")));
            format!("\"{key}\" in \"{KEY}\" has no effect; {advice}")
        };
        let given = |key: &str| settings.get(key).filter(|value| !value.is_null());
        Ok(Self {
            replace: given("replace").map(replacements).transpose()?.unwrap_or_default(),
            warnings: unknown.map(warning).collect(),
        })
    }
}

fn replacements(table: &Value) -> Result<Replacements> {
    let wrong = || error!(Invalid, "\"replace\" must be an object of names and sources");
    let entry = |(name, source): (&String, &Value)| {
        Ok((name.trim().to_owned(), Replacement::parse(name, source.as_str().ok_or_else(wrong)?)?))
    };
    table.as_object().ok_or_else(wrong)?.iter().map(entry).collect()
}
