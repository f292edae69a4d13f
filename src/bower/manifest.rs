//! `bower.json`, of a project and of a package.

use super::{endpoint::Endpoint, settings::ManifestSettings};
use crate::{
    error::{Error, Result, error},
    limits,
    text::{self, Object},
    tree::{self, Folder, Node},
};
use serde_json::Value;
use std::{collections::BTreeMap, path::Path};

/// Names and values as written. Sorted, so that a manifest's key order decides nothing.
pub type Dependencies = BTreeMap<String, String>;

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
    /// What is wrong with devDependencies, which matters only where they are used.
    dev_fault: Option<Error>,
}

impl ProjectManifest {
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(path, &text::read_bytes(path, limits::MANIFEST_BYTES)?)
    }

    pub fn parse(path: &Path, bytes: &[u8]) -> Result<Self> {
        Self::from_json(text::parse_file(path, bytes)?).map_err(|error| error.about(path.display()))
    }

    pub fn from_json(json: Object) -> Result<Self> {
        let dev = dependency_table(&json, "devDependencies").and_then(|table| endpoints(&table));
        Ok(Self {
            dependencies: endpoints(&dependency_table(&json, "dependencies")?)?,
            dev_fault: dev.as_ref().err().cloned(),
            dev_dependencies: dev.unwrap_or_default(),
            resolutions: resolutions(&json),
            settings: ManifestSettings::of(&json)?,
            json,
        })
    }

    /// The text of a first manifest for `folder`, with a name that Bower accepts.
    pub fn blank(folder: &Path) -> String {
        let name = folder
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .replace(|next| !is_allowed_in_name(next), "-");
        let name = Some(name.trim_start_matches(['.', '-', ' '])).filter(|name| !name.is_empty());
        format!(
            "{:#}\n",
            serde_json::json!({"name": name.unwrap_or("root")})
        )
    }

    /// The manifest in `folder`: bower.json, else the component.json of early Bower.
    pub fn file_in(folder: &Path) -> Option<&'static str> {
        let is_bowers =
            |path: &Path| text::read_object(path).is_ok_and(|json| !is_for_component_js(&json));
        if folder.join("bower.json").exists() {
            return Some("bower.json");
        }
        is_bowers(&folder.join("component.json")).then_some("component.json")
    }

    pub fn check_dev_dependencies(&self) -> Result<()> {
        self.dev_fault
            .clone()
            .map_or(Ok(()), |fault| Err(fault.about("devDependencies")))
    }

    pub fn name(&self) -> &str {
        self.json
            .get("name")
            .and_then(Value::as_str)
            .unwrap_or("bower.json")
    }

    /// What the project asks for, by name. For a name in both tables, Bower takes the dev one.
    pub fn wants(&self, scope: Scope) -> Vec<Endpoint> {
        let dev = self.dev_dependencies.iter().filter(|_| scope == Scope::All);
        let by_name: BTreeMap<_, _> = self
            .dependencies
            .iter()
            .chain(dev)
            .map(|want| (&want.name, want))
            .collect();
        by_name.into_values().cloned().collect()
    }
}

/// Bower looks at a resolution only in a conflict, so one of the wrong type is no fault.
fn resolutions(json: &Object) -> Dependencies {
    let entry = |(name, value): (&String, &Value)| match value {
        Value::String(text) if !text.is_empty() => Some((name.clone(), text.clone())),
        Value::Number(number) => Some((name.clone(), number.to_string())),
        _ => None,
    };
    json.get("resolutions")
        .and_then(Value::as_object)
        .into_iter()
        .flatten()
        .filter_map(entry)
        .collect()
}

/// A package's manifest, checked as Bower checks it.
#[derive(Debug, Clone)]
pub struct Manifest {
    pub json: Object,
    pub dependencies: Dependencies,
    pub main: Vec<String>,
    pub ignore: Option<Vec<String>>,
}

impl Manifest {
    /// Finds the manifest among a package's files, or stands in for a missing one.
    pub fn find(folder: &Folder, name: &str) -> Result<Self> {
        for file_name in ["bower.json", "component.json", ".bower.json"] {
            let node = match tree::find(folder, file_name) {
                Some(Node::Link(target)) => tree::find(folder, target),
                other => other,
            };
            let Some(Node::File(file)) = node else {
                continue;
            };
            let json = file.read_small().and_then(|bytes| parse_bytes(&bytes));
            if file_name == "component.json" && json.as_ref().is_ok_and(is_for_component_js) {
                continue;
            }
            return json
                .and_then(Self::checked)
                .map_err(|error| error.about(file_name));
        }
        Self::from_json(Object::from_iter([("name".to_owned(), name.into())]))
    }

    pub fn from_json(json: Object) -> Result<Self> {
        let main = match json.get("main") {
            None => Vec::new(),
            Some(value) => text::strings(value)
                .ok_or_else(|| error!(Invalid, "\"main\" must be a string or a list of strings"))?,
        };
        let ignore = match json.get("ignore") {
            Some(Value::String(pattern)) if !pattern.is_empty() => {
                return Err(error!(
                    Invalid,
                    "\"ignore\" must be a list, as in [\"{pattern}\"], not a string"
                ));
            }
            Some(list @ Value::Array(_)) => Some(
                text::strings(list)
                    .ok_or_else(|| error!(Invalid, "\"ignore\" may only hold strings"))?,
            ),
            _ => None,
        };
        Ok(Self {
            dependencies: dependency_table(&json, "dependencies")?,
            main,
            ignore,
            json,
        })
    }

    fn checked(json: Object) -> Result<Self> {
        let name = match json.get("name") {
            Some(Value::String(name)) if !name.is_empty() => name.clone(),
            Some(Value::Number(number)) => number.to_string(),
            _ => return Err(error!(Invalid, "\"name\" is missing")),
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

fn is_allowed_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || "_@.- /".contains(character)
}

/// Bower puts U+FFFD for bytes that are not UTF-8, and `.bower.json` has to come out the same.
pub fn parse_bytes(bytes: &[u8]) -> Result<Object> {
    text::parse_object(&String::from_utf8_lossy(bytes))
        .or_else(|_| text::parse_object(&text::decode(bytes)))
}

/// The component(1) package manager uses the same file name as early Bower.
pub fn is_for_component_js(json: &Object) -> bool {
    ["repo", "development", "local", "remotes", "paths", "demo"]
        .iter()
        .any(|key| json.contains_key(*key))
}

pub fn dependency_table(json: &Object, key: &str) -> Result<Dependencies> {
    let table = match json.get(key) {
        Some(Value::Object(table)) => table,
        None | Some(Value::Null | Value::Bool(_) | Value::Number(_)) => {
            return Ok(Dependencies::new());
        }
        Some(empty) if *empty == Value::Array(Vec::new()) || empty == "" => {
            return Ok(Dependencies::new());
        }
        Some(other) => {
            return Err(error!(
                Invalid,
                "\"{key}\" must be an object of names and versions, not {}",
                text::kind_of(other)
            ));
        }
    };
    let entry = |(name, value): (&String, &Value)| match value {
        Value::String(value) => Ok((name.clone(), value.clone())),
        Value::Null | Value::Bool(false) => Ok((name.clone(), String::new())),
        other => Err(error!(
            Invalid,
            "\"{name}\" in \"{key}\" must be a string, not {} ({other})",
            text::kind_of(other)
        )),
    };
    table.iter().map(entry).collect()
}
