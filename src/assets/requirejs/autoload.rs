//! `--autoload`: the code that loads every package, and what has to be known of a script to load it.

use crate::{
    assets::{
        asset::Asset,
        component::Component,
        kind::AssetKind,
        tokens::{ScriptToken, tokens},
        web,
    },
    error::Result,
};
use serde_json::json;
use std::path::Path;

/// The names under which Bower projects install RequireJS and its tools.
const LOADER_PACKAGES: [&str; 5] = ["almond", "r.js", "require", "require.js", "requirejs"];

/// The statement that loads the user's `deps`, and then all of `main_modules`. Each item of
/// `user_deps` is a JavaScript string literal.
///
/// r.js finds modules by reading such calls, so the ids have to be written out in them.
pub fn loading_code(user_deps: &[String], main_modules: &[String]) -> String {
    let load_packages = format!("require({});", web::javascript(&json!(main_modules)));
    if user_deps.is_empty() {
        return load_packages + "\n";
    }
    let user_deps = user_deps.join(", ");
    let load_packages = load_packages.replace('\n', "\n  ");
    format!("require([{user_deps}], function () {{\n  {load_packages}\n}});\n")
}

/// Whether the package is a module loader, which would replace the running one if it were loaded.
pub fn is_loader(component: &Component) -> bool {
    LOADER_PACKAGES.contains(&component.name.to_lowercase().as_str())
}

/// Whether the script has the word `define` in its code, as AMD and UMD modules do.
pub fn mentions_define(script: &Path) -> Result<bool> {
    let code = read_code(script)?;
    Ok(tokens(&code).any(|token| token.text == "define"))
}

/// Whether the script is an AMD module that asks for others by relative ids such as `./util`. Those
/// ids work only under an entry in `packages`. A module that names itself, as jQuery does, works
/// only under an entry in `paths`.
pub fn needs_package_entry(script: &Path) -> Result<bool> {
    let code = read_code(script)?;
    let tokens: Vec<ScriptToken> = tokens(&code).collect();
    let mut calls_define = false;
    for window in tokens.windows(3) {
        if window[0].text == "define" && window[1].text == "(" {
            let is_named = window[2].string_content().is_some();
            if is_named {
                return Ok(false);
            }
            calls_define = true;
        }
    }
    let has_relative_id = tokens
        .iter()
        .filter_map(|token| token.string_content())
        .any(|id| id.starts_with("./") || id.starts_with("../"));
    Ok(calls_define && has_relative_id)
}

fn read_code(script: &Path) -> Result<String> {
    Ok(Asset::read(script.to_owned(), AssetKind::Script)?.text)
}
