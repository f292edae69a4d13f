//! Guesses a package's main files when its `main` is absent or names a file that does not exist.

use super::{
    component::{Component, read_manifest},
    files,
};
use crate::text::{self, Object};
use serde_json::Value;

/// Scripts that build a package, and are not part of what it offers.
const BUILD_SCRIPTS: [&str; 4] = ["grunt.js", "gruntfile.js", "gulpfile.js", "package.js"];

/// Guesses the main files from the clues that main-bower-files, wiredep and bower-requirejs use.
/// The most reliable clue is tried first.
pub fn main_files(component: &Component) -> Vec<String> {
    if !has_any_manifest(component) {
        // Those tools do not take such a folder for a package.
        return Vec::new();
    }
    for guess in [
        from_package_json,
        from_scripts_and_styles,
        from_package_name,
        from_only_script,
    ] {
        let found = guess(component);
        if !found.is_empty() {
            return found;
        }
    }
    Vec::new()
}

fn has_any_manifest(component: &Component) -> bool {
    !component.manifest.is_empty()
        || component.folder.join("package.json").is_file()
        || component.folder.join("component.json").is_file()
}

/// The `main` and `style` of package.json.
fn from_package_json(component: &Component) -> Vec<String> {
    let package_json = other_manifest(component, "package.json");
    let mut found = Vec::new();
    for key in ["main", "style"] {
        if let Some(path) = package_json.get(key).and_then(Value::as_str) {
            // Node lets the path omit the extension, or name a folder that has an index.js.
            let candidates = ["", ".js", "/index.js"].map(|ending| format!("{path}{ending}"));
            found.extend(first_existing(component, &candidates));
        }
    }
    found
}

/// The `scripts` and `styles` lists, which early Bower and component(1) used instead of `main`.
pub fn from_scripts_and_styles(component: &Component) -> Vec<String> {
    let found = scripts_and_styles_in(&component.manifest, component);
    if !found.is_empty() {
        return found;
    }
    scripts_and_styles_in(&other_manifest(component, "component.json"), component)
}

fn scripts_and_styles_in(manifest: &Object, component: &Component) -> Vec<String> {
    let mut found = Vec::new();
    for key in ["scripts", "styles"] {
        let entries = manifest.get(key).and_then(text::strings);
        for entry in entries.unwrap_or_default() {
            found.extend(matching_files(component, &entry));
        }
    }
    found
}

/// `NAME.js` and `NAME.css`, at the top of the package or in `dist/`.
fn from_package_name(component: &Component) -> Vec<String> {
    let mut names = Vec::new();
    names.extend(component.manifest.get("name").and_then(Value::as_str));
    names.push(&component.name);
    // The package requirejs has require.js, and the package chart.js has chart.js.
    if let Some(stem) = component.name.strip_suffix("js") {
        names.push(stem.trim_end_matches(['.', '-']));
    }

    let mut found = Vec::new();
    for extension in ["js", "css"] {
        let mut candidates = Vec::new();
        for folder in ["", "dist/"] {
            for name in &names {
                candidates.push(format!("{folder}{name}.{extension}"));
            }
        }
        found.extend(first_existing(component, &candidates));
    }
    found
}

/// The package's script, if it has exactly one apart from minified copies and build scripts.
fn from_only_script(component: &Component) -> Vec<String> {
    let mut scripts = matching_files(component, "*.js");
    scripts.extend(matching_files(component, "dist/*.js"));
    scripts.retain(|path| {
        let name = files::file_name(path).to_ascii_lowercase();
        !name.ends_with(".min.js") && !BUILD_SCRIPTS.contains(&name.as_str())
    });
    if scripts.len() == 1 {
        scripts
    } else {
        Vec::new()
    }
}

/// The file that a stale `main` entry most likely means: one with the same name, else one whose
/// name is the same up to the first dot, else a guessed main file with the same extension.
pub fn replacement_for(component: &Component, missing: &str) -> Option<String> {
    let extension = files::extension(missing);
    let similar = matching_files(component, "")
        .into_iter()
        .filter(|path| files::extension(path) == extension)
        .filter(|path| name_before_dot(path).eq_ignore_ascii_case(name_before_dot(missing)));
    let closest = similar.min_by_key(|path| {
        let has_other_name = files::file_name(path) != files::file_name(missing);
        let is_minified = path.contains(".min.");
        let depth = path.matches('/').count();
        (has_other_name, is_minified, depth, path.len())
    });
    closest.or_else(|| {
        main_files(component)
            .into_iter()
            .find(|path| files::extension(path) == extension)
    })
}

fn name_before_dot(path: &str) -> &str {
    let name = files::file_name(path);
    name.split('.').next().unwrap_or(name)
}

fn first_existing(component: &Component, candidates: &[String]) -> Option<String> {
    candidates
        .iter()
        .filter_map(|path| files::confined(path).ok())
        .find(|path| files::exists_inside(&component.folder, path))
}

/// A guess is never worth an error, so a pattern that cannot be expanded matches nothing.
fn matching_files(component: &Component, pattern: &str) -> Vec<String> {
    files::expand(&component.folder, pattern).unwrap_or_default()
}

/// Reads another tool's manifest. One that is absent or cannot be read counts as empty.
fn other_manifest(component: &Component, file: &str) -> Object {
    match read_manifest(&component.folder.join(file)) {
        Ok(Some(manifest)) => manifest,
        Ok(None) | Err(_) => Object::new(),
    }
}
