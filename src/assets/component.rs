//! One installed package. Its manifest is read as leniently as wiredep and similar tools read it.

use crate::{
    bower::{installed::META_FILE, manifest},
    error::{Result, error},
    limits,
    text::{self, Object},
};
use serde_json::Value;
use std::path::{Path, PathBuf};

/// A package in the components folder, or a set of the project's own files that is treated as one.
#[derive(Clone)]
pub struct Component {
    pub name: String,
    pub folder: PathBuf,
    /// The package's manifest, with the project's `overrides` applied.
    pub manifest: Object,
    /// Whether the project's bower.json chose this `main`. Such a `main` is never second-guessed.
    pub is_main_from_project: bool,
    /// Whether the files are the project's own, and not those of an installed package.
    pub is_project: bool,
}

impl Component {
    /// Reads the package in `folder`. `overrides` is its entry under `overrides` in bower.json.
    pub fn read(name: &str, folder: PathBuf, overrides: Option<&Object>) -> Result<Self> {
        let mut manifest = read_first_manifest(name, &folder)?;
        manifest.extend(overrides.cloned().unwrap_or_default());
        Ok(Self {
            name: name.to_owned(),
            folder,
            manifest,
            is_main_from_project: overrides.is_some_and(|fields| fields.contains_key("main")),
            is_project: false,
        })
    }

    /// The names of the package's dependencies, in the manifest's order.
    pub fn dependencies(&self) -> Vec<String> {
        names_in(self.manifest.get("dependencies"))
    }

    /// Whether the manifest has a `main`. An empty list counts, and means that there are no files.
    pub fn has_main(&self) -> bool {
        self.manifest
            .get("main")
            .is_some_and(|main| main != "" && !main.is_null())
    }

    /// The entries of `main`. A `main` can be an object with a value for each environment, and the
    /// result is `None` if that object has no value for `environment`.
    pub fn main(&self, environment: Option<&str>) -> Result<Option<Vec<String>>> {
        let main = match self.manifest.get("main") {
            None | Some(Value::Null) => return Ok(Some(Vec::new())),
            Some(Value::Object(by_environment)) => {
                match environment.and_then(|name| by_environment.get(name)) {
                    Some(main) => main,
                    None => return Ok(None),
                }
            }
            Some(main) => main,
        };
        match text::strings(main) {
            Some(entries) => Ok(Some(entries)),
            None => Err(error!(
                Invalid,
                "{}: \"main\" must be a string, a list, or one of those for each environment",
                self.name
            )),
        }
    }

    /// Whether this package works differently if `other` has run first, without depending on it.
    /// AngularJS uses jQuery if it is already there, and falls back to its own jqLite if not.
    pub fn prefers_to_follow(&self, other: &Component) -> bool {
        let is_angular = ["angular", "angularjs"].contains(&self.name.to_lowercase().as_str());
        is_angular
            && other.name.eq_ignore_ascii_case("jquery")
            && !other.dependencies().contains(&self.name)
    }

    /// The path of one of the package's files from the working folder, without a leading `./`.
    pub fn path(&self, file: &str) -> PathBuf {
        let folder = self.folder.strip_prefix(".").unwrap_or(&self.folder);
        folder.join(file)
    }
}

/// Reads the manifest that Bower would use. A package without one gets an empty manifest.
fn read_first_manifest(package: &str, folder: &Path) -> Result<Object> {
    for file in [META_FILE, "bower.json", "component.json"] {
        let found = read_manifest(&folder.join(file))
            .map_err(|error| error.about(format!("{package}: {file}")))?;
        let Some(json) = found else {
            continue;
        };
        let is_for_another_tool = file == "component.json" && manifest::is_for_component_js(&json);
        if !is_for_another_tool {
            return Ok(json);
        }
    }
    Ok(Object::new())
}

/// Reads a manifest, or returns `None` if there is no such file.
pub fn read_manifest(path: &Path) -> Result<Option<Object>> {
    if !path.is_file() {
        return Ok(None);
    }
    // Bower indents `.bower.json`, which can make it larger than the manifest that it came from.
    let bytes = text::read_bytes(path, 4 * limits::MANIFEST_BYTES)?;
    manifest::parse_bytes(&bytes).map(Some)
}

/// The keys of a table such as `dependencies`. Anything that is not a JSON object has none.
pub fn names_in(table: Option<&Value>) -> Vec<String> {
    match table {
        Some(Value::Object(table)) => table.keys().map(|name| name.trim().to_owned()).collect(),
        _ => Vec::new(),
    }
}
