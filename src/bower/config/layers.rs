//! Gathers the `.bowerrc` files and the `bower_*` variables into one JSON object.

use crate::{
    error::{Code, Result},
    text::{self, Object},
};
use serde_json::Value;
use std::{
    collections::BTreeMap,
    env,
    path::{Path, PathBuf},
};

/// The prefixes of the variables that hold settings, from the weaker to the stronger.
const VARIABLE_PREFIXES: [&str; 2] = ["npm_package_config_bower_", "bower_"];

/// Environment variables by name.
pub type Environment = BTreeMap<String, String>;

/// The variables of this process, without those that are not valid UTF-8.
pub fn current_environment() -> Environment {
    let mut environment = Environment::new();
    for (name, value) in env::vars_os() {
        if let (Ok(name), Ok(value)) = (name.into_string(), value.into_string()) {
            environment.insert(name, value);
        }
    }
    environment
}

/// The value of a variable, unless it is unset or empty.
pub fn variable<'a>(environment: &'a Environment, name: &str) -> Option<&'a str> {
    let value = environment.get(name)?;
    (!value.is_empty()).then_some(value)
}

/// The files that Bower reads when it is run in `folder`, from the weakest to the strongest.
pub fn config_files(folder: &Path, environment: &Environment) -> Vec<PathBuf> {
    let mut files = vec![PathBuf::from("/etc/bowerrc")];

    let home = variable(environment, "HOME").map(Path::new);
    if let Some(home) = home {
        files.push(home.join(".bowerrc"));
    }
    if let Some(config_home) = variable(environment, "XDG_CONFIG_HOME") {
        files.push(Path::new(config_home).join("bowerrc"));
    } else if let Some(home) = home {
        files.push(home.join(".config/bower/bowerrc"));
    }

    let ancestors: Vec<&Path> = folder.ancestors().collect();
    for ancestor in ancestors.into_iter().rev() {
        files.push(ancestor.join(".bowerrc"));
    }
    files
}

/// Merges the files and then the variables, so that a later setting overrides an earlier one.
/// Files that had to be skipped are described in `notices`.
pub fn merge_all(
    files: &[PathBuf],
    environment: &Environment,
    notices: &mut Vec<String>,
) -> Result<Object> {
    let mut settings = Object::new();
    for path in files {
        merge(&mut settings, read_config_file(path, notices)?);
    }
    for prefix in VARIABLE_PREFIXES {
        for (name, value) in environment {
            // Nix passes an impure variable that is not set as an empty one.
            if !value.is_empty()
                && let Some(key) = name.to_ascii_lowercase().strip_prefix(prefix)
            {
                merge(&mut settings, setting_from_variable(key, value));
            }
        }
    }
    for value in settings.values_mut() {
        expand_variables_in(value, environment);
    }
    Ok(settings)
}

/// The settings in one file. A file that is missing, blank or unreadable has none.
fn read_config_file(path: &Path, notices: &mut Vec<String>) -> Result<Object> {
    if !path.exists() {
        return Ok(Object::new());
    }
    let content = match text::read(path) {
        Ok(content) => content,
        Err(error) if error.code == Code::Io => {
            notices.push(format!("{}; the file is ignored", error.message));
            return Ok(Object::new());
        }
        Err(error) => return Err(error),
    };
    if content.trim().is_empty() {
        return Ok(Object::new());
    }
    match text::parse_json(&content).map_err(|error| error.about(path.display()))? {
        Value::Object(settings) => Ok(settings),
        other => {
            let kind = text::kind_of(&other);
            notices.push(format!(
                "{} is ignored, because it contains {kind} and not a JSON object",
                path.display()
            ));
            Ok(Object::new())
        }
    }
}

/// Gives every spelling of a key the same form: `strict-ssl`, `strictSsl` and `STRICT_SSL` all
/// become `strictssl`.
pub fn normalise_key(key: &str) -> String {
    key.replace(['-', '_'], "").to_ascii_lowercase()
}

/// Two objects under the same key are merged. In any other case the value of `stronger` wins.
fn merge(settings: &mut Object, stronger: Object) {
    for (key, new_value) in stronger {
        let current = settings.entry(normalise_key(&key)).or_insert(Value::Null);
        match (current, new_value) {
            (Value::Object(current), Value::Object(new_value)) => merge(current, new_value),
            (current, new_value) => *current = new_value,
        }
    }
}

/// Reads a variable whose prefix has been removed. `__` in the key means a nested object, as in
/// `registry__search`, and a value such as `[a,b]` is a list.
fn setting_from_variable(key: &str, text: &str) -> Object {
    let (key, value) = match key.split_once("__") {
        Some((outer, inner)) => (outer, Value::Object(setting_from_variable(inner, text))),
        None => (key, parse_list(text).unwrap_or_else(|| text.into())),
    };
    Object::from_iter([(key.to_owned(), value)])
}

fn parse_list(text: &str) -> Option<Value> {
    let inside = text.trim().strip_prefix('[')?.strip_suffix(']')?;
    let items = inside.split(',').map(|item| item.trim().trim_matches('"'));
    Some(items.collect())
}

fn expand_variables_in(value: &mut Value, environment: &Environment) {
    match value {
        Value::String(text) => *text = expand_variables(text, environment),
        Value::Array(items) => {
            for item in items {
                expand_variables_in(item, environment);
            }
        }
        Value::Object(object) => {
            for member in object.values_mut() {
                expand_variables_in(member, environment);
            }
        }
        _ => {}
    }
}

/// Replaces a leading `~` with the home folder, and each `${NAME}` with its value. A reference stays
/// as it is if the variable is unset, or if an odd number of backslashes comes before it.
fn expand_variables(text: &str, environment: &Environment) -> String {
    let mut expanded = String::new();
    let mut rest = text;

    if (text == "~" || text.starts_with("~/"))
        && let Some(home) = environment.get("HOME")
    {
        expanded.push_str(home);
        rest = &text[1..];
    }

    while let Some((before, after_opening)) = rest.split_once("${")
        && let Some((name, after)) = after_opening.split_once('}')
    {
        let before_backslashes = before.trim_end_matches('\\');
        let is_escaped = (before.len() - before_backslashes.len()) % 2 == 1;
        match environment.get(name) {
            Some(value) if !is_escaped => expanded.extend([before_backslashes, value]),
            _ => expanded.extend([before, "${", name, "}"]),
        }
        rest = after;
    }
    expanded + rest
}
