//! Gathers `.bowerrc` files and `bower_*` variables into one JSON object.

use crate::{
    error::{Code, Result},
    text::{self, Object},
};
use serde_json::Value;
use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

pub type Environment = BTreeMap<String, String>;

/// From the weakest to the strongest.
pub fn files(folder: &Path, environment: &Environment) -> Vec<PathBuf> {
    let variable = |name: &str| {
        environment
            .get(name)
            .filter(|value| !value.is_empty())
            .map(PathBuf::from)
    };
    let home = variable("HOME");
    let user_config =
        variable("XDG_CONFIG_HOME").or_else(|| Some(home.as_ref()?.join(".config/bower")));
    let mut files = vec![PathBuf::from("/etc/bowerrc")];
    files.extend(home.map(|home| home.join(".bowerrc")));
    files.extend(user_config.map(|config| config.join("bowerrc")));
    let upwards: Vec<PathBuf> = folder
        .ancestors()
        .map(|parent| parent.join(".bowerrc"))
        .collect();
    files.extend(upwards.into_iter().rev());
    files
}

/// Keys come out in lower case without `-` or `_`, which makes every spelling of one the same.
pub fn merged(
    files: &[PathBuf],
    environment: &Environment,
    notices: &mut Vec<String>,
) -> Result<Object> {
    let mut settings = Object::new();
    for path in files.iter().filter(|path| path.exists()) {
        let content = match text::read(path) {
            Err(error) if error.code == Code::Io => {
                notices.push(format!("{}, so it is passed over", error.message));
                continue;
            }
            content => content?,
        };
        if content.trim().is_empty() {
            continue;
        }
        match text::parse_json(&content).map_err(|error| error.about(path.display()))? {
            Value::Object(object) => merge(&mut settings, object),
            other => notices.push(format!(
                "{} holds {}, and so no settings",
                path.display(),
                text::kind_of(&other)
            )),
        }
    }
    for prefix in ["npm_package_config_bower_", "bower_"] {
        // Nix passes an impure variable that is not set as an empty one.
        for (name, value) in environment.iter().filter(|(_, value)| !value.is_empty()) {
            if let Some(key) = name.to_ascii_lowercase().strip_prefix(prefix) {
                merge(&mut settings, from_variable(key, value));
            }
        }
    }
    settings
        .values_mut()
        .for_each(|value| expand_all(value, environment));
    Ok(settings)
}

fn merge(into: &mut Object, from: Object) {
    for (key, value) in from {
        let slot = into
            .entry(key.replace(['-', '_'], "").to_ascii_lowercase())
            .or_insert(Value::Null);
        match (slot, value) {
            (Value::Object(old), Value::Object(new)) => merge(old, new),
            (slot, value) => *slot = value,
        }
    }
}

/// `__` nests, and `[a,b]` is a list.
fn from_variable(key: &str, text: &str) -> Object {
    let (key, value) = match (
        key.split_once("__"),
        text.trim()
            .strip_prefix('[')
            .and_then(|rest| rest.strip_suffix(']')),
    ) {
        (Some((outer, inner)), _) => (outer, from_variable(inner, text).into()),
        (None, Some(items)) => (
            key,
            items
                .split(',')
                .map(|item| item.trim().trim_matches('"'))
                .collect(),
        ),
        (None, None) => (key, text.into()),
    };
    Object::from_iter([(key.to_owned(), value)])
}

fn expand_all(value: &mut Value, environment: &Environment) {
    match value {
        Value::String(text) => *text = expand(text, environment),
        Value::Array(items) => items
            .iter_mut()
            .for_each(|item| expand_all(item, environment)),
        Value::Object(object) => object
            .values_mut()
            .for_each(|item| expand_all(item, environment)),
        _ => {}
    }
}

/// Replaces a leading `~` and each `${NAME}` that is set and not escaped.
fn expand(text: &str, environment: &Environment) -> String {
    let (mut expanded, mut rest) = match (text.strip_prefix('~'), environment.get("HOME")) {
        (Some(rest), Some(home)) if rest.is_empty() || rest.starts_with('/') => {
            (home.clone(), rest)
        }
        _ => (String::new(), text),
    };
    while let Some((before, opened)) = rest.split_once("${")
        && let Some((name, after)) = opened.split_once('}')
    {
        let plain = before.trim_end_matches('\\');
        let escaped = (before.len() - plain.len()) % 2 == 1;
        match environment.get(name).filter(|_| !escaped) {
            Some(value) => expanded.extend([plain, value]),
            None => expanded.push_str(&rest[..rest.len() - after.len()]),
        }
        rest = after;
    }
    expanded + rest
}
