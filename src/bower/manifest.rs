//! Reads `bower.json`. [`ProjectManifest`] is the user's own file, and [`Manifest`] is a package's.

use super::{endpoint::Endpoint, settings::ManifestSettings};
use crate::{
    error::{Error, Result, error},
    limits,
    text::{self, Object},
    tree::{self, Folder, Node},
};
use serde_json::Value;
use std::{collections::BTreeMap, path::Path};

/// The names and values of a table such as `dependencies`, as they are written. They are sorted, so
/// that the order of a manifest's keys decides nothing.
pub type Dependencies = BTreeMap<String, String>;

/// Parses each line of a table into a want.
pub fn endpoints(dependencies: &Dependencies) -> Result<Vec<Endpoint>> {
    dependencies
        .iter()
        .map(|(name, value)| Endpoint::parse(name, value))
        .collect()
}

/// Which of the project's dependencies count.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    /// `dependencies` and `devDependencies`.
    All,
    /// `dependencies` alone, as with `--production`.
    Production,
}

/// The project's own `bower.json`.
#[derive(Debug, Clone, Default)]
pub struct ProjectManifest {
    pub json: Object,
    pub dependencies: Vec<Endpoint>,
    pub dev_dependencies: Vec<Endpoint>,
    pub resolutions: Dependencies,
    pub settings: ManifestSettings,
    /// Why `devDependencies` could not be read. This is only an error for a command that uses them.
    dev_dependencies_error: Option<Error>,
}

impl ProjectManifest {
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(path, &text::read_bytes(path, limits::MANIFEST_BYTES)?)
    }

    /// Parses `bytes`, which were read from `path`.
    pub fn parse(path: &Path, bytes: &[u8]) -> Result<Self> {
        let json = text::parse_file(path, bytes)?;
        Self::from_json(json).map_err(|error| error.about(path.display()))
    }

    pub fn from_json(json: Object) -> Result<Self> {
        let (dev_dependencies, dev_dependencies_error) = match wants_in(&json, "devDependencies") {
            Ok(wants) => (wants, None),
            Err(error) => (Vec::new(), Some(error)),
        };
        Ok(Self {
            dependencies: wants_in(&json, "dependencies")?,
            dev_dependencies,
            dev_dependencies_error,
            resolutions: resolutions(&json),
            settings: ManifestSettings::of(&json)?,
            json,
        })
    }

    /// The text of a first manifest for `folder`, with a name that Bower accepts.
    pub fn blank(folder: &Path) -> String {
        let folder_name = folder.file_name().unwrap_or_default().to_string_lossy();
        let cleaned = folder_name.replace(|character| !is_allowed_in_name(character), "-");
        let name = match cleaned.trim_start_matches(['.', '-', ' ']) {
            "" => "root",
            name => name,
        };
        format!("{:#}\n", serde_json::json!({"name": name}))
    }

    /// The name of the manifest in `folder`: bower.json, or else the component.json of early Bower.
    pub fn file_in(folder: &Path) -> Option<&'static str> {
        if folder.join("bower.json").exists() {
            return Some("bower.json");
        }
        match text::read_object(&folder.join("component.json")) {
            Ok(json) if !is_for_component_js(&json) => Some("component.json"),
            _ => None,
        }
    }

    /// Fails if `devDependencies` is malformed.
    pub fn check_dev_dependencies(&self) -> Result<()> {
        match &self.dev_dependencies_error {
            Some(error) => Err(error.clone().about("devDependencies")),
            None => Ok(()),
        }
    }

    /// The project's name for messages, which is `bower.json` if the manifest gives none.
    pub fn name(&self) -> &str {
        self.json
            .get("name")
            .and_then(Value::as_str)
            .unwrap_or("bower.json")
    }

    /// The project's wants, sorted by name. If a name is in both tables, Bower takes the line in
    /// `devDependencies`.
    pub fn wants(&self, scope: Scope) -> Vec<Endpoint> {
        let dev_dependencies = match scope {
            Scope::All => self.dev_dependencies.as_slice(),
            Scope::Production => &[],
        };
        let mut by_name = BTreeMap::new();
        for want in self.dependencies.iter().chain(dev_dependencies) {
            by_name.insert(&want.name, want);
        }
        by_name.into_values().cloned().collect()
    }
}

fn wants_in(json: &Object, table: &str) -> Result<Vec<Endpoint>> {
    endpoints(&dependency_table(json, table)?)
}

/// Reads `resolutions`. Bower only looks at a resolution in a conflict, so a value of the wrong type
/// is skipped and is not an error.
fn resolutions(json: &Object) -> Dependencies {
    let mut resolutions = Dependencies::new();
    let Some(Value::Object(table)) = json.get("resolutions") else {
        return resolutions;
    };
    for (name, value) in table {
        if let Some(resolution) = string_or_number(value) {
            resolutions.insert(name.clone(), resolution);
        }
    }
    resolutions
}

/// The text of a number, or of a string that is not empty.
fn string_or_number(value: &Value) -> Option<String> {
    match value {
        Value::String(text) if !text.is_empty() => Some(text.clone()),
        Value::Number(number) => Some(number.to_string()),
        _ => None,
    }
}

/// A package's manifest, checked as Bower checks it.
#[derive(Debug, Clone)]
pub struct Manifest {
    pub json: Object,
    pub dependencies: Dependencies,
    /// The paths of the package's main files.
    pub main: Vec<String>,
    /// The ignore rules, or `None` if the manifest has no list of them.
    pub ignore: Option<Vec<String>>,
}

impl Manifest {
    /// Finds the manifest among a package's files. A package without one gets a manifest that holds
    /// only `name`.
    pub fn find(folder: &Folder, name: &str) -> Result<Self> {
        for file_name in ["bower.json", "component.json", ".bower.json"] {
            let Some(file) = find_file(folder, file_name) else {
                continue;
            };
            let json = file.read_small().and_then(|bytes| parse_bytes(&bytes));
            if file_name == "component.json" && json.as_ref().is_ok_and(is_for_component_js) {
                continue;
            }
            return json
                .and_then(Self::with_valid_name)
                .map_err(|error| error.about(file_name));
        }
        Self::from_json(Object::from_iter([("name".to_owned(), name.into())]))
    }

    pub fn from_json(json: Object) -> Result<Self> {
        Ok(Self {
            main: main_files(&json)?,
            ignore: ignore_patterns(&json)?,
            dependencies: dependency_table(&json, "dependencies")?,
            json,
        })
    }

    /// Like [`Self::from_json`], but also refuses a `name` that Bower refuses.
    fn with_valid_name(json: Object) -> Result<Self> {
        let Some(name) = json.get("name").and_then(string_or_number) else {
            return Err(error!(Invalid, "\"name\" is missing"));
        };
        if name.starts_with(['.', '-', ' ', '/']) || !name.chars().all(is_allowed_in_name) {
            return Err(error!(
                Invalid,
                "Bower does not accept \"{name}\" as a package's \"name\""
            ));
        }
        Self::from_json(json)
    }
}

fn main_files(json: &Object) -> Result<Vec<String>> {
    let Some(main) = json.get("main") else {
        return Ok(Vec::new());
    };
    text::strings(main)
        .ok_or_else(|| error!(Invalid, "\"main\" must be a string or a list of strings"))
}

fn ignore_patterns(json: &Object) -> Result<Option<Vec<String>>> {
    match json.get("ignore") {
        Some(list @ Value::Array(_)) => match text::strings(list) {
            Some(patterns) => Ok(Some(patterns)),
            None => Err(error!(Invalid, "\"ignore\" may contain only strings")),
        },
        Some(Value::String(pattern)) if !pattern.is_empty() => Err(error!(
            Invalid,
            "\"ignore\" must be a list, as in [\"{pattern}\"], not a string"
        )),
        _ => Ok(None),
    }
}

fn is_allowed_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || "_@.- /".contains(character)
}

/// Finds a manifest at the top of a package. It may be a link to another file of the package.
pub fn find_file<'a>(folder: &'a Folder, file_name: &str) -> Option<&'a tree::File> {
    let node = match tree::find(folder, file_name)? {
        Node::Link(target) => tree::find(folder, target)?,
        node => node,
    };
    match node {
        Node::File(file) => Some(file),
        _ => None,
    }
}

/// Parses a package's manifest. Bower replaces bytes that are not UTF-8 with U+FFFD, and our
/// `.bower.json` has to come out the same, so other encodings are only tried if that fails.
pub fn parse_bytes(bytes: &[u8]) -> Result<Object> {
    text::parse_object(&String::from_utf8_lossy(bytes))
        .or_else(|_| text::parse_object(&text::decode(bytes)))
}

/// Whether a component.json belongs to the component(1) package manager, which uses the same file
/// name as early Bower.
pub fn is_for_component_js(json: &Object) -> bool {
    ["repo", "development", "local", "remotes", "paths", "demo"]
        .iter()
        .any(|key| json.contains_key(*key))
}

/// Reads the table under `key`, such as `dependencies`.
pub fn dependency_table(json: &Object, key: &str) -> Result<Dependencies> {
    let table = match json.get(key) {
        Some(Value::Object(table)) => table,
        Some(other) if !counts_as_empty_table(other) => {
            return Err(error!(
                Invalid,
                "\"{key}\" must be an object of names and versions, not {}",
                text::kind_of(other)
            ));
        }
        _ => return Ok(Dependencies::new()),
    };

    let mut dependencies = Dependencies::new();
    for (name, value) in table {
        let written = match value {
            Value::String(text) => text.clone(),
            Value::Null | Value::Bool(false) => String::new(),
            other => {
                return Err(error!(
                    Invalid,
                    "\"{name}\" in \"{key}\" must be a string, not {} ({other})",
                    text::kind_of(other)
                ));
            }
        };
        dependencies.insert(name.clone(), written);
    }
    Ok(dependencies)
}

/// Whether Bower finds no dependencies in a value, because JavaScript finds no keys in it.
fn counts_as_empty_table(value: &Value) -> bool {
    match value {
        Value::Null | Value::Bool(_) | Value::Number(_) => true,
        Value::String(text) => text.is_empty(),
        Value::Array(items) => items.is_empty(),
        Value::Object(table) => table.is_empty(),
    }
}
