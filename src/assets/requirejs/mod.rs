//! `assets requirejs`: a RequireJS configuration for the components.
//!
//! RequireJS loads *modules* by id. Its configuration has `paths` and `packages`, which say where
//! each id is, and `shim`, which says what has to run before a script that is not an AMD module.
//! Begin with [`configuration`]. `modules.rs` generates those three settings. The user's own
//! configuration is laid over them, here if it is JSON and in `user_script.rs` if it is JavaScript.
//! With `--autoload` the result is a *main script*, which also loads every package.

mod autoload;
mod modules;
mod user_script;

use super::{Components, files, lenient_json, web};
use crate::{
    error::{Result, error},
    text::{self, Object},
};
use modules::{ModuleLoading, ModuleTable};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use user_script::UserScript;

/// What the command prints.
#[derive(Clone, Copy, PartialEq)]
pub enum ConfigForm {
    /// A script that configures RequireJS.
    Script,
    /// A script that configures RequireJS, and then loads the user's `deps` and every package.
    MainScript,
    /// The configuration object alone.
    Json,
}

/// Generates the configuration, and lays the user's own from `user_file` over it. `base` is the
/// folder that `baseUrl` stands for, if the user named one.
pub fn configuration(
    components: &Components,
    user_file: Option<&Path>,
    base: Option<&Path>,
    form: ConfigForm,
) -> Result<String> {
    let mut user_json = Object::new();
    let mut user_code = String::new();
    if let Some(path) = user_file {
        if form == ConfigForm::Json || files::extension(path) == "json" {
            user_json = lenient_json::read(path)?;
        } else {
            user_code = text::read(path)?;
        }
    }
    let user_script = UserScript::new(&user_code);
    let base = match base {
        Some(base) => base.to_owned(),
        None => base_folder(&user_json, &user_script)?,
    };

    let loading = match form {
        ConfigForm::MainScript => ModuleLoading::Automatic,
        ConfigForm::Script | ConfigForm::Json => ModuleLoading::OnDemand,
    };
    let modules = ModuleTable::build(components, &base, loading)?;
    components.report_problems()?;
    let mut settings = modules.settings();
    merge(&mut settings, user_json);
    match form {
        ConfigForm::Json => Ok(web::javascript(&settings.into()) + "\n"),
        ConfigForm::Script => user_script.with_defaults(settings),
        ConfigForm::MainScript => {
            let mut user_deps = take_deps(&mut settings)?;
            user_deps.extend(user_script.deps()?);
            let mut script = user_script.with_defaults(settings)?;
            if !user_code.is_empty() {
                // The line break ends a final comment of the user's, and the semicolon a final statement.
                script += "\n;\n";
            }
            Ok(script + &autoload::loading_code(&user_deps, modules.main_modules()))
        }
    }
}

/// Removes `deps` from the settings, and returns its ids as JavaScript string literals.
fn take_deps(settings: &mut Object) -> Result<Vec<String>> {
    let Some(deps) = settings.shift_remove("deps") else {
        return Ok(Vec::new());
    };
    let ids = text::strings(&deps).ok_or_else(|| {
        error!(
            Invalid,
            "\"deps\" in your configuration must be a list of module ids"
        )
    })?;
    Ok(ids.iter().map(|id| web::javascript(&json!(id))).collect())
}

/// The folder that the user's `baseUrl` stands for, taking the working folder as the site's root.
fn base_folder(user_json: &Object, user_script: &UserScript) -> Result<PathBuf> {
    let base_url = match user_json.get("baseUrl").and_then(Value::as_str) {
        Some(url) => url,
        None => user_script.base_url()?.unwrap_or_default(),
    };
    Ok(Path::new(".").join(base_url.trim_start_matches('/')))
}

/// Adds the user's settings to the generated ones. Where both have an entry, the user's wins.
fn merge(settings: &mut Object, user_settings: Object) {
    for (key, user_value) in user_settings {
        match (settings.entry(key).or_insert(Value::Null), user_value) {
            (Value::Object(entries), Value::Object(user_entries)) => entries.extend(user_entries),
            (Value::Array(packages), Value::Array(user_packages)) => {
                let user_names: Vec<&Value> = user_packages.iter().map(package_name).collect();
                packages.retain(|package| !user_names.contains(&package_name(package)));
                packages.extend(user_packages);
            }
            (value, user_value) => *value = user_value,
        }
    }
}

/// An item of `packages` is a name, or an object that has one.
fn package_name(package: &Value) -> &Value {
    package.get("name").unwrap_or(package)
}
