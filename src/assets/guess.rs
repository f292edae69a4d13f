//! Finds a package's files where its `main` is absent or wrong.

use super::{
    component::{Component, read_json},
    files,
};
use crate::text::{self, Object};
use serde_json::Value;

/// What main-bower-files, wiredep and bower-requirejs fall back on, the surest sign first.
pub fn main(component: &Component) -> Vec<String> {
    // To each of them, a folder with no manifest of any kind is no package.
    let manifests = ["package.json", "component.json"].map(|name| component.folder.join(name));
    if component.json.is_empty() && !manifests.iter().any(|path| path.is_file()) {
        return Vec::new();
    }
    let ways = [from_package_json, declared, named_after_it, only_script];
    ways.iter()
        .map(|way| way(component))
        .find(|found| !found.is_empty())
        .unwrap_or_default()
}

fn from_package_json(component: &Component) -> Vec<String> {
    let json = other_manifest(component, "package.json");
    let file = |key: &str| {
        let path = json.get(key)?.as_str()?;
        // Node needs no extension, and takes a folder's index.
        ["", ".js", "/index.js"]
            .iter()
            .find_map(|ending| existing(component, &format!("{path}{ending}")))
    };
    ["main", "style"].into_iter().filter_map(file).collect()
}

/// The `scripts` and `styles` of early Bower and of component(1).
pub fn declared(component: &Component) -> Vec<String> {
    let listed = |json: &Object| -> Vec<String> {
        let lists = ["scripts", "styles"]
            .into_iter()
            .filter_map(|key| text::strings(json.get(key)?));
        lists
            .flatten()
            .flat_map(|entry| files::expand(&component.folder, &entry).unwrap_or_default())
            .collect()
    };
    let own = listed(&component.json);
    if own.is_empty() {
        listed(&other_manifest(component, "component.json"))
    } else {
        own
    }
}

fn named_after_it(component: &Component) -> Vec<String> {
    let own_name = component.json.get("name").and_then(Value::as_str);
    let without_js = component
        .name
        .strip_suffix("js")
        .map(|name| name.trim_end_matches(['.', '-']));
    let names: Vec<&str> = own_name
        .into_iter()
        .chain([component.name.as_str()])
        .chain(without_js)
        .collect();
    let file = |extension: &str| {
        let places = ["", "dist/"].iter().flat_map(|folder| {
            names
                .iter()
                .map(move |name| format!("{folder}{name}.{extension}"))
        });
        places
            .into_iter()
            .find_map(|path| existing(component, &path))
    };
    ["js", "css"].into_iter().filter_map(file).collect()
}

fn only_script(component: &Component) -> Vec<String> {
    let is_for_use = |path: &String| {
        let name = files::file_name(path).to_ascii_lowercase();
        !name.ends_with(".min.js")
            && !["grunt.js", "gruntfile.js", "gulpfile.js", "package.js"].contains(&&*name)
    };
    let all = ["*.js", "dist/*.js"]
        .iter()
        .flat_map(|pattern| files::expand(&component.folder, pattern).unwrap_or_default());
    Some(all.filter(is_for_use).collect::<Vec<_>>())
        .filter(|found| found.len() == 1)
        .unwrap_or_default()
}

/// The file most like `missing`: one of its name, else one whose name starts alike.
pub fn stand_in(component: &Component, missing: &str) -> Option<String> {
    let (name, extension) = (files::file_name(missing), files::extension(missing));
    let start = |path: &str| {
        files::file_name(path)
            .split('.')
            .next()
            .map(str::to_ascii_lowercase)
    };
    let all = files::expand(&component.folder, "").unwrap_or_default();
    let alike = all
        .into_iter()
        .filter(|path| files::extension(path) == extension && start(path) == start(missing));
    let best = alike.min_by_key(|path| {
        (
            files::file_name(path) != name,
            path.contains(".min."),
            path.matches('/').count(),
            path.len(),
        )
    });
    best.or_else(|| {
        main(component)
            .into_iter()
            .find(|path| files::extension(path) == extension)
    })
}

fn existing(component: &Component, path: &str) -> Option<String> {
    files::confined(path)
        .ok()
        .filter(|path| files::exists_inside(&component.folder, path))
}

/// A guess passes over a file that it cannot read.
fn other_manifest(component: &Component, name: &str) -> Object {
    read_json(&component.folder.join(name))
        .ok()
        .flatten()
        .unwrap_or_default()
}
