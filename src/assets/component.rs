//! One installed package, read as leniently as the tools that we stand in for read it.

use crate::{
    bower::{installed::META_FILE, manifest},
    error::{Result, error},
    limits,
    text::{self, Object},
};
use serde_json::Value;
use std::path::{Path, PathBuf};

#[derive(Clone)]
pub struct Component {
    pub name: String,
    pub folder: PathBuf,
    /// Its manifest, with the project's `overrides` applied.
    pub json: Object,
    /// The project itself has said what its `main` is.
    pub is_main_settled: bool,
}

impl Component {
    pub fn read(name: &str, folder: PathBuf, overrides: Option<&Object>) -> Result<Self> {
        let mut json = Object::new();
        for file in [META_FILE, "bower.json", "component.json"] {
            let found = read_json(&folder.join(file))
                .map_err(|error| error.about(format!("{name}: {file}")))?;
            if let Some(found) = found
                .filter(|json| file != "component.json" || !manifest::is_for_component_js(json))
            {
                json = found;
                break;
            }
        }
        json.extend(overrides.cloned().unwrap_or_default());
        let is_main_settled = overrides.is_some_and(|fields| fields.contains_key("main"));
        Ok(Self {
            name: name.to_owned(),
            folder,
            json,
            is_main_settled,
        })
    }

    /// In the manifest's order.
    pub fn dependencies(&self) -> Vec<String> {
        names_in(self.json.get("dependencies"))
    }

    /// An empty list is an answer: no files.
    pub fn has_main(&self) -> bool {
        self.json
            .get("main")
            .is_some_and(|main| main != "" && !main.is_null())
    }

    /// The entries of `main`. `None` if it has one for each environment, and none for this.
    pub fn main(&self, environment: Option<&str>) -> Result<Option<Vec<String>>> {
        let value = match self.json.get("main") {
            None | Some(Value::Null) => return Ok(Some(Vec::new())),
            Some(Value::Object(by_environment)) => {
                environment.and_then(|name| by_environment.get(name))
            }
            plain => plain,
        };
        let wrong = || {
            error!(
                Invalid,
                "{}: \"main\" must be a string, a list, or one of those for each environment",
                self.name
            )
        };
        value
            .map(|value| text::strings(value).ok_or_else(wrong))
            .transpose()
    }

    pub fn path(&self, file: &str) -> PathBuf {
        self.folder
            .strip_prefix(".")
            .unwrap_or(&self.folder)
            .join(file)
    }
}

/// `None` if there is no such file.
pub fn read_json(path: &Path) -> Result<Option<Object>> {
    // Bower's indentation can make `.bower.json` larger than the manifest.
    let read = || manifest::parse_bytes(&text::read_bytes(path, 4 * limits::MANIFEST_BYTES)?);
    path.is_file().then(read).transpose()
}

/// The keys of a table such as `dependencies`.
pub fn names_in(table: Option<&Value>) -> Vec<String> {
    table
        .and_then(Value::as_object)
        .into_iter()
        .flat_map(Object::keys)
        .map(|name| name.trim().to_owned())
        .collect()
}
