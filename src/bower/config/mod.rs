//! The settings of `.bowerrc` that bear on what gets installed, and how it is reached.

mod layers;

use crate::{
    error::{Error, IoContext, Result, error},
    net::Network,
    text::{self, Object},
};
use layers::Environment;
use serde_json::Value;
use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
    time::Duration,
};

pub const PUBLIC_REGISTRY: &str = "https://registry.bower.io";
pub const RETIRED_REGISTRY_HOST: &str = "bower.herokuapp.com";
/// Some git hosts answer only an agent that begins as git's does.
const USER_AGENT: &str = concat!("git/2.0 (bower2nix ", env!("CARGO_PKG_VERSION"), ")");

#[derive(Debug, Clone)]
pub struct Config {
    /// Where the project is, if not where the search for `.bowerrc` began.
    pub cwd: Option<PathBuf>,
    pub directory: PathBuf,
    pub registries: Vec<String>,
    pub shorthand: String,
    pub ignored_dependencies: BTreeSet<String>,
    pub save_exact: bool,
    pub network: Network,
    /// Settings that are not obeyed as written.
    pub notices: Vec<String>,
}

impl Config {
    /// The configuration that Bower would have when run in `folder`.
    pub fn load(folder: &Path) -> Result<Self> {
        let absolute = std::fs::canonicalize(folder).cannot("read", folder)?;
        let environment = environment();
        Self::from_layers(
            &layers::files(&absolute, &environment),
            &environment,
            folder,
        )
    }

    /// For a Nix builder, which must not depend on any file.
    pub fn from_variables() -> Result<Self> {
        Self::from_layers(&[], &environment(), Path::new("."))
    }

    fn from_layers(files: &[PathBuf], environment: &Environment, folder: &Path) -> Result<Self> {
        let mut notices = Vec::new();
        let settings = Settings(layers::merged(files, environment, &mut notices)?);
        if settings.is_set("scripts") {
            notices.push("the hook scripts in .bowerrc are never run".to_owned());
        }
        if settings.is_set("resolvers") {
            notices.push(
                "JavaScript resolver plug-ins are not supported; \"resolvers\" has no effect"
                    .to_owned(),
            );
        }
        let mut registries = settings.registries()?;
        for registry in &mut registries {
            if registry
                .split_once("://")
                .is_some_and(|(_, host)| host == RETIRED_REGISTRY_HOST)
            {
                notices.push(format!(
                    "{RETIRED_REGISTRY_HOST} is retired; using {PUBLIC_REGISTRY}"
                ));
                *registry = PUBLIC_REGISTRY.to_owned();
            }
        }
        let shorthand = settings.string("shorthand-resolver")?;
        let directory = match settings.get("directory") {
            Some(empty) if empty == "" => ".",
            _ => settings.string("directory")?.unwrap_or("bower_components"),
        };
        let ignored = settings.get("ignoredDependencies");
        if ignored.is_some_and(|value| !value.is_string() && !value.is_array()) {
            notices.push("\"ignoredDependencies\" is not a list, and has no effect".to_owned());
        }
        Ok(Self {
            cwd: settings.string("cwd")?.map(|cwd| folder.join(cwd)),
            directory: directory.into(),
            registries,
            shorthand: shorthand
                .unwrap_or("https://github.com/{{owner}}/{{package}}.git")
                .to_owned(),
            ignored_dependencies: ignored.into_iter().flat_map(strings_among).collect(),
            save_exact: settings.get("save-exact").is_some_and(is_on),
            network: settings.network(environment, folder)?,
            notices,
        })
    }

    pub fn expand_shorthand(&self, shorthand: &str) -> String {
        let (owner, package) = shorthand.split_once('/').unwrap_or((shorthand, ""));
        let template = self.shorthand.replace("{{{", "{{").replace("}}}", "}}");
        template
            .replace("{{shorthand}}", shorthand)
            .replace("{{owner}}", owner)
            .replace("{{package}}", package)
    }
}

fn environment() -> Environment {
    let text = |(name, value): (std::ffi::OsString, std::ffi::OsString)| {
        name.into_string().ok().zip(value.into_string().ok())
    };
    std::env::vars_os().filter_map(text).collect()
}

struct Settings(Object);

impl Settings {
    fn get(&self, key: &str) -> Option<&Value> {
        self.0
            .get(&key.replace('-', "").to_ascii_lowercase())
            .filter(|value| !value.is_null())
    }

    fn is_set(&self, key: &str) -> bool {
        self.get(key)
            .is_some_and(|value| !matches!(value.to_string().as_str(), "{}" | "[]" | "\"\""))
    }

    fn string(&self, key: &str) -> Result<Option<&str>> {
        match self.get(key) {
            Some(Value::String(text)) if !text.is_empty() => Ok(Some(text)),
            Some(value) if is_truthy(value) => Err(wrong_type(key, "a string")),
            _ => Ok(None),
        }
    }

    fn registries(&self) -> Result<Vec<String>> {
        let chosen = match self.get("registry") {
            Some(Value::Object(by_use)) => ["search", "default"]
                .iter()
                .filter_map(|key| by_use.get(*key))
                .find(|value| is_truthy(value)),
            other => other,
        };
        let mut registries = list(chosen, "registry")?;
        if chosen.is_none() {
            registries.push(PUBLIC_REGISTRY.to_owned());
        }
        Ok(registries
            .iter()
            .map(|url| url.trim_end_matches('/').to_owned())
            .collect())
    }

    fn network(&self, environment: &Environment, folder: &Path) -> Result<Network> {
        let variable = |name: &str| {
            let spellings = [name.to_owned(), name.to_ascii_uppercase()];
            spellings
                .iter()
                .find_map(|name| environment.get(name).filter(|value| !value.is_empty()))
                .cloned()
        };
        let setting_or = |key: &str, name: &str| -> Result<Option<String>> {
            // An empty or false setting turns the variable off.
            Ok(if self.get(key).is_some() {
                self.string(key)?.map(str::to_owned)
            } else {
                variable(name)
            })
        };
        let http_proxy = setting_or("proxy", "http_proxy")?.or_else(|| variable("all_proxy"));
        let certificates = match self.get("ca") {
            Some(Value::Object(by_use)) => by_use
                .values()
                .map(|value| list(Some(value), "ca"))
                .collect::<Result<Vec<_>>>()?
                .concat(),
            other => list(other, "ca")?,
        };
        let locate = |ca: String| {
            if ca.contains("-----") {
                ca
            } else {
                folder.join(ca).to_string_lossy().into_owned()
            }
        };
        // A variable gives text where a file gives a number or a boolean.
        let milliseconds = |value: &Value| {
            value
                .as_f64()
                .or_else(|| value.as_str()?.trim().parse().ok())
        };
        let timeout = self
            .get("timeout")
            .and_then(milliseconds)
            .map_or(30_000, |float| float as u32);
        let no_proxy = match self.get("no-proxy") {
            Some(hosts) => Some(strings_among(hosts).join(",")).filter(|hosts| !hosts.is_empty()),
            None => variable("no_proxy"),
        };
        Ok(Network {
            https_proxy: setting_or("https-proxy", "https_proxy")?.or_else(|| http_proxy.clone()),
            http_proxy,
            no_proxy,
            certificates: certificates.into_iter().map(locate).collect(),
            strict_ssl: self.get("strict-ssl").is_none_or(is_on),
            // To Bower, 0 means no timeout.
            timeout: Duration::from_millis(if timeout == 0 { u32::MAX } else { timeout }.into()),
            user_agent: self.string("user-agent")?.unwrap_or(USER_AGENT).to_owned(),
        })
    }
}

/// As JavaScript's `if` has it.
fn is_truthy(value: &Value) -> bool {
    !(value.is_null() || *value == false || value == "" || value.as_f64() == Some(0.0))
}

/// A switch can also be given as text.
fn is_on(value: &Value) -> bool {
    is_truthy(value) && value != "false"
}

/// A string, or the strings in a list.
fn strings_among(value: &Value) -> Vec<String> {
    let items = value
        .as_array()
        .map_or(std::slice::from_ref(value), Vec::as_slice);
    items
        .iter()
        .filter_map(Value::as_str)
        .filter(|item| !item.is_empty())
        .map(str::to_owned)
        .collect()
}

fn list(value: Option<&Value>, key: &str) -> Result<Vec<String>> {
    let Some(value) = value.filter(|value| is_truthy(value)) else {
        return Ok(Vec::new());
    };
    let items =
        text::strings(value).ok_or_else(|| wrong_type(key, "a string or a list of strings"))?;
    Ok(items.into_iter().filter(|item| !item.is_empty()).collect())
}

/// The value is left out, as it may be a secret.
fn wrong_type(key: &str, expected: &str) -> Error {
    error!(Invalid, "the setting \"{key}\" must be {expected}")
        .hint("correct it in .bowerrc or in the bower_* variable that sets it")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn load(files: &[&str], variables: &[(&str, &str)]) -> Result<Config> {
        let folder = tempfile::tempdir().unwrap();
        let paths: Vec<_> = (0..files.len())
            .map(|index| folder.path().join(index.to_string()))
            .collect();
        paths
            .iter()
            .zip(files)
            .for_each(|(path, text)| std::fs::write(path, text).unwrap());
        let environment = variables
            .iter()
            .map(|(name, value)| (name.to_string(), value.to_string()))
            .collect();
        Config::from_layers(&paths, &environment, Path::new("project"))
    }

    #[test]
    fn later_layers_win_and_objects_merge() {
        let files = [
            r#"{"directory": "a", "timeout": 5, "registry": {"search": ["http://one/", "http://two"]}}"#,
            "",
            r#"{"directory": "b", "strictSsl": false, "registry": {"default": "http://unused"}}"#,
        ];
        let config = load(
            &files,
            &[
                ("BOWER_TIMEOUT", "7"),
                ("bower_ignored_dependencies", "[x, y]"),
            ],
        )
        .unwrap();
        assert_eq!(config.directory, Path::new("b"));
        assert_eq!(config.registries, ["http://one", "http://two"]);
        assert_eq!(config.network.timeout.as_millis(), 7);
        assert!(!config.network.strict_ssl);
        assert_eq!(Vec::from_iter(config.ignored_dependencies), ["x", "y"]);
        assert_eq!(
            load(&files, &[("bower_registry__search", "http://three")])
                .unwrap()
                .registries,
            ["http://three"]
        );
    }

    #[test]
    fn variables_expand_unless_unset_or_escaped() {
        let config = load(
            &[r#"{"directory": "~/${A}/${B}/\\${A}"}"#],
            &[("HOME", "/home"), ("A", "a")],
        )
        .unwrap();
        assert_eq!(config.directory, Path::new("/home/a/${B}/\\${A}"));
    }

    #[test]
    fn the_search_goes_from_the_system_down_to_the_project() {
        let files = layers::files(Path::new("/a/b"), &[("HOME".into(), "/h".into())].into());
        let expected = [
            "/etc/bowerrc",
            "/h/.bowerrc",
            "/h/.config/bower/bowerrc",
            "/.bowerrc",
            "/a/.bowerrc",
            "/a/b/.bowerrc",
        ];
        assert_eq!(files, expected.map(PathBuf::from));
    }

    #[test]
    fn a_wrong_type_is_named() {
        assert_eq!(
            load(&[r#"{"directory": 3}"#], &[]).unwrap_err().message,
            "the setting \"directory\" must be a string"
        );
    }
}
