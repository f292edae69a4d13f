//! Gives each component's scripts their module ids, as `paths`, `packages` and `shim`.

use crate::{
    assets::{
        Components, component::Component, files, kind::AssetKind, loadable::LoadableFiles, web,
    },
    error::{Result, error},
    text::{self, Object},
};
use serde_json::{Value, json};
use std::{collections::HashMap, path::Path};

/// The three settings, while they are being built.
struct ModuleSettings<'a> {
    /// The folder that every URL starts from.
    base: &'a Path,
    paths: Object,
    packages: Vec<Value>,
    shim: Object,
    /// The URL that each module id has been given.
    urls: HashMap<String, String>,
}

/// The `paths`, `packages` and `shim` for all the components, with URLs relative to `base`.
pub fn settings(components: &Components, base: &Path) -> Result<Object> {
    let mut settings = ModuleSettings {
        base,
        paths: Object::new(),
        packages: Vec::new(),
        shim: Object::new(),
        urls: HashMap::new(),
    };
    // For each component, the modules that its dependents have to wait for.
    let mut modules_of: HashMap<String, Vec<String>> = HashMap::new();
    for component in components.ordered()? {
        let scripts = LoadableFiles {
            components,
            component: &component,
            kind: AssetKind::Script,
            tools: None,
        }
        .main_files()?;
        let mut prerequisites = Vec::new();
        for dependency in component.dependencies() {
            prerequisites.extend(modules_of.get(&dependency).cloned().unwrap_or_default());
        }

        let modules = if scripts.is_empty() {
            prerequisites
        } else if has_module_type(&component, "node") && !has_module_type(&component, "amd") {
            vec![settings.add_package(&component, &scripts[0])?]
        } else if let Some(folder) = main_folder(components, &component, &scripts)? {
            // The folder's modules are `NAME/file`. NAME itself is not a module to wait for.
            settings.add_folder(&component, &folder)?;
            prerequisites
        } else {
            settings.add_scripts(&component, &scripts, prerequisites)?
        };
        modules_of.insert(component.name, modules);
    }
    Ok(Object::from_iter([
        ("paths".to_owned(), settings.paths.into()),
        ("packages".to_owned(), settings.packages.into()),
        ("shim".to_owned(), settings.shim.into()),
    ]))
}

impl ModuleSettings<'_> {
    /// Fails if the id already belongs to another file, which would then be lost.
    fn reserve_id(&mut self, id: &str, url: &str) -> Result<()> {
        match self.urls.insert(id.to_owned(), url.to_owned()) {
            Some(other) => Err(
                error!(Asset, "{other} and {url} would both be the module {id}").hint(
                    "leave one of them out with --exclude, or under \"overrides\" in bower.json",
                ),
            ),
            None => Ok(()),
        }
    }

    /// Adds a Node-style package, and returns its module id.
    fn add_package(&mut self, component: &Component, main: &str) -> Result<String> {
        let id = module_id(&component.name);
        let location = web::relative_url(self.base, &component.folder);
        self.reserve_id(&id, &location)?;
        self.packages
            .push(json!({"name": id, "main": main, "location": location}));
        Ok(id)
    }

    fn add_folder(&mut self, component: &Component, folder: &str) -> Result<()> {
        let id = module_id(&component.name);
        let url = web::relative_url(self.base, &component.path(folder));
        let url = if url.is_empty() { "." } else { &url };
        self.reserve_id(&id, url)?;
        self.paths.insert(id, url.into());
        Ok(())
    }

    /// Adds a path for each script, and returns their module ids. A package's only script is named
    /// after the package, and several scripts are named after their files.
    fn add_scripts(
        &mut self,
        component: &Component,
        scripts: &[String],
        mut prerequisites: Vec<String>,
    ) -> Result<Vec<String>> {
        let mut ids = Vec::new();
        for script in scripts {
            let id = match scripts {
                [_only] => module_id(&component.name),
                _ => module_id(files::file_name(script)),
            };
            let url = web::relative_url(self.base, &component.path(script));
            let path = url.strip_suffix(".js").unwrap_or(&url);
            self.reserve_id(&id, &url)?;
            self.paths.insert(id.clone(), path.into());
            // A plain script cannot tell RequireJS what has to run before it.
            if !has_module_type(component, "amd") && !prerequisites.is_empty() {
                self.shim.insert(id.clone(), json!({"deps": prerequisites}));
            }
            prerequisites.push(id.clone());
            ids.push(id);
        }
        Ok(ids)
    }
}

/// The folder that `main` names, if `main` names exactly one folder and no script besides.
fn main_folder(
    components: &Components,
    component: &Component,
    scripts: &[String],
) -> Result<Option<String>> {
    let environment = components.selection.environment.as_deref();
    let mut entries = component.main(environment)?.unwrap_or_default();
    let is_folder =
        |entry: &str| files::confined(entry).is_ok_and(|path| component.path(&path).is_dir());
    entries
        .retain(|entry| !entry.is_empty() && (is_folder(entry) || files::extension(entry) == "js"));
    let folder = match &entries[..] {
        [only] if is_folder(only) => files::confined(only)?,
        _ => return Ok(None),
    };
    // A glob, or a name without `.js`, may have found a script elsewhere.
    let has_all_scripts = scripts
        .iter()
        .all(|script| Path::new(script).starts_with(&folder));
    Ok(has_all_scripts.then_some(folder))
}

fn has_module_type(component: &Component, wanted: &str) -> bool {
    let module_types = component.manifest.get("moduleType").and_then(text::strings);
    module_types.is_some_and(|types| types.iter().any(|module_type| module_type == wanted))
}

/// Removes `.js` and `.min` from a name, because RequireJS takes an id that ends in `.js` for a URL.
fn module_id(name: &str) -> String {
    let mut parts = name.split('.');
    let mut id = parts.next().unwrap_or_default().to_owned();
    for part in parts.filter(|part| !matches!(*part, "js" | "min")) {
        id.push('.');
        id += part;
    }
    id
}
