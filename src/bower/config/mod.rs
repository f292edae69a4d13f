//! The settings of `.bowerrc` that decide what gets installed, and how it is reached.
//!
//! Bower's configuration comes in *layers*: several `.bowerrc` files, and then the `bower_*`
//! environment variables. `layers.rs` merges them into one JSON object, `values.rs` reads single
//! settings from that object, and `network.rs` reads the settings for proxies and certificates.
//! Begin with [`Config::load`].

mod layers;
mod network;
mod values;

use crate::{
    error::{IoContext, Result},
    net::Network,
};
use layers::Environment;
use serde_json::Value;
use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
};
use values::{ConfigValues, is_truthy, lenient_strings, strict_strings};

pub const PUBLIC_REGISTRY: &str = "https://registry.bower.io";
pub const RETIRED_REGISTRY_HOST: &str = "bower.herokuapp.com";
const DEFAULT_SHORTHAND: &str = "https://github.com/{{owner}}/{{package}}.git";
const DEFAULT_DIRECTORY: &str = "bower_components";

/// Bower's configuration for one project, with the defaults filled in.
#[derive(Debug, Clone)]
pub struct Config {
    /// Where the project is, if that is not the folder in which the search for `.bowerrc` began.
    pub cwd: Option<PathBuf>,
    /// The components folder.
    pub directory: PathBuf,
    /// The registries to search, in order, without a slash at the end.
    pub registries: Vec<String>,
    /// The template that turns `owner/package` into a URL.
    pub shorthand: String,
    pub ignored_dependencies: BTreeSet<String>,
    pub save_exact: bool,
    pub network: Network,
    /// Messages for the user about settings that are not obeyed as written.
    pub notices: Vec<String>,
}

impl Config {
    /// The configuration that Bower would have when run in `folder`.
    pub fn load(folder: &Path) -> Result<Self> {
        let absolute_folder = std::fs::canonicalize(folder).cannot("read", folder)?;
        let environment = layers::current_environment();
        let files = layers::config_files(&absolute_folder, &environment);
        Self::from_layers(&files, &environment, folder)
    }

    /// The configuration from environment variables alone. A Nix builder uses this, because it must
    /// not depend on any file.
    pub fn from_variables() -> Result<Self> {
        Self::from_layers(&[], &layers::current_environment(), Path::new("."))
    }

    fn from_layers(files: &[PathBuf], environment: &Environment, folder: &Path) -> Result<Self> {
        let mut notices = Vec::new();
        let values = ConfigValues(layers::merge_all(files, environment, &mut notices)?);
        note_unsupported_settings(&values, &mut notices);

        let mut registries = registries(&values)?;
        replace_retired_registry(&mut registries, &mut notices);
        let shorthand = values
            .string("shorthand-resolver")?
            .unwrap_or(DEFAULT_SHORTHAND);
        Ok(Self {
            directory: components_directory(&values)?,
            cwd: values.string("cwd")?.map(|cwd| folder.join(cwd)),
            registries,
            shorthand: shorthand.to_owned(),
            ignored_dependencies: ignored_dependencies(&values, &mut notices),
            save_exact: values.switch("save-exact").unwrap_or(false),
            network: network::read(&values, environment, folder)?,
            notices,
        })
    }

    /// Turns `owner/package` into a URL.
    pub fn expand_shorthand(&self, shorthand: &str) -> String {
        let (owner, package) = shorthand.split_once('/').unwrap_or((shorthand, ""));
        // The template is Mustache, in which a name may also have three braces.
        let template = self.shorthand.replace("{{{", "{{").replace("}}}", "}}");
        template
            .replace("{{shorthand}}", shorthand)
            .replace("{{owner}}", owner)
            .replace("{{package}}", package)
    }
}

fn note_unsupported_settings(values: &ConfigValues, notices: &mut Vec<String>) {
    if values.has_content("scripts") {
        notices.push("the hook scripts in .bowerrc are never run".to_owned());
    }
    if values.has_content("resolvers") {
        notices.push(
            "JavaScript resolver plug-ins are not supported; \"resolvers\" has no effect"
                .to_owned(),
        );
    }
}

fn registries(values: &ConfigValues) -> Result<Vec<String>> {
    // `registry` may be an object with a value for each use. We only search, and never publish.
    let setting = match values.get("registry") {
        Some(Value::Object(by_use)) => ["search", "default"]
            .into_iter()
            .filter_map(|key| by_use.get(key))
            .find(|value| is_truthy(value)),
        setting => setting,
    };
    let Some(setting) = setting else {
        return Ok(vec![PUBLIC_REGISTRY.to_owned()]);
    };
    let urls = strict_strings(setting, "registry")?;
    Ok(urls
        .iter()
        .map(|url| url.trim_end_matches('/').to_owned())
        .collect())
}

fn replace_retired_registry(registries: &mut [String], notices: &mut Vec<String>) {
    for registry in registries {
        if let Some((_scheme, RETIRED_REGISTRY_HOST)) = registry.split_once("://") {
            notices.push(format!(
                "{RETIRED_REGISTRY_HOST} has been shut down, so bower2nix uses {PUBLIC_REGISTRY}"
            ));
            *registry = PUBLIC_REGISTRY.to_owned();
        }
    }
}

fn components_directory(values: &ConfigValues) -> Result<PathBuf> {
    // An empty string does not mean "unset" here. It installs into the project folder itself.
    if values.get("directory").is_some_and(|value| value == "") {
        return Ok(PathBuf::from("."));
    }
    let directory = values.string("directory")?.unwrap_or(DEFAULT_DIRECTORY);
    Ok(PathBuf::from(directory))
}

fn ignored_dependencies(values: &ConfigValues, notices: &mut Vec<String>) -> BTreeSet<String> {
    let Some(setting) = values.get("ignoredDependencies") else {
        return BTreeSet::new();
    };
    if !setting.is_string() && !setting.is_array() {
        notices.push("\"ignoredDependencies\" is not a list, and has no effect".to_owned());
    }
    lenient_strings(setting).into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The texts of three files, from the weakest to the strongest.
    const LAYERS: [&str; 3] = [
        r#"{"directory": "a", "timeout": 5, "registry": {"search": ["http://one/", "http://two"]}}"#,
        "",
        r#"{"directory": "b", "strictSsl": false, "registry": {"default": "http://unused"}}"#,
    ];

    fn load(file_texts: &[&str], variables: &[(&str, &str)]) -> Result<Config> {
        let folder = tempfile::tempdir().unwrap();
        let mut paths = Vec::new();
        for (index, text) in file_texts.iter().enumerate() {
            let path = folder.path().join(index.to_string());
            std::fs::write(&path, text).unwrap();
            paths.push(path);
        }
        let environment = variables
            .iter()
            .map(|(name, value)| (name.to_string(), value.to_string()))
            .collect();
        Config::from_layers(&paths, &environment, Path::new("project"))
    }

    #[test]
    fn a_later_file_overrides_an_earlier_one() {
        assert_eq!(load(&LAYERS, &[]).unwrap().directory, Path::new("b"));
    }

    #[test]
    fn objects_from_different_files_are_merged() {
        let config = load(&LAYERS, &[]).unwrap();
        assert_eq!(config.registries, ["http://one", "http://two"]);
    }

    #[test]
    fn a_key_may_be_written_in_camel_case() {
        assert!(!load(&LAYERS, &[]).unwrap().network.strict_ssl);
    }

    #[test]
    fn a_variable_overrides_the_files() {
        let config = load(&LAYERS, &[("BOWER_TIMEOUT", "7")]).unwrap();
        assert_eq!(config.network.timeout.as_millis(), 7);
    }

    #[test]
    fn a_variable_can_hold_a_list() {
        let config = load(&LAYERS, &[("bower_ignored_dependencies", "[x, y]")]).unwrap();
        assert_eq!(Vec::from_iter(config.ignored_dependencies), ["x", "y"]);
    }

    #[test]
    fn a_variable_can_set_a_nested_key() {
        let config = load(&LAYERS, &[("bower_registry__search", "http://three")]).unwrap();
        assert_eq!(config.registries, ["http://three"]);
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
        let files = layers::config_files(Path::new("/a/b"), &[("HOME".into(), "/h".into())].into());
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
