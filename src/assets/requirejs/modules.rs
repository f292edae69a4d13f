//! Gives each component's scripts their module ids, as `paths`, `packages` and `shim`.

use super::autoload;
use crate::{
    assets::{
        Components, component::Component, files, kind::AssetKind, loadable::LoadableFiles, web,
    },
    error::{Result, error},
    text::{self, Object},
};
use serde_json::{Value, json};
use std::{collections::HashMap, path::Path};

/// Who asks RequireJS for the modules.
#[derive(Clone, Copy, PartialEq)]
pub enum ModuleLoading {
    /// The application asks for the ones that it needs.
    OnDemand,
    /// The generated script asks for all of them.
    Automatic,
}

/// The modules of all the components.
pub struct ModuleTable<'a> {
    components: &'a Components<'a>,
    /// The folder that every URL starts from.
    base: &'a Path,
    loading: ModuleLoading,
    paths: Object,
    packages: Vec<Value>,
    /// For each script that is not known to be an AMD module, the modules that must run before it.
    shims: Vec<ModuleShim>,
    /// The URL that each module id has been given.
    urls: HashMap<String, String>,
    /// For each component, the modules that its dependents have to wait for.
    modules_of: HashMap<String, Vec<String>>,
    /// The id of every main module, each after its dependencies.
    main_modules: Vec<String>,
}

struct ModuleShim {
    package: String,
    id: String,
    deps: Vec<String>,
}

impl<'a> ModuleTable<'a> {
    pub fn build(
        components: &'a Components<'a>,
        base: &'a Path,
        loading: ModuleLoading,
    ) -> Result<Self> {
        let mut table = Self {
            components,
            base,
            loading,
            paths: Object::new(),
            packages: Vec::new(),
            shims: Vec::new(),
            urls: HashMap::new(),
            modules_of: HashMap::new(),
            main_modules: Vec::new(),
        };
        let ordered = components.ordered()?;
        for component in &ordered {
            table.add_component(component)?;
        }
        if loading == ModuleLoading::Automatic {
            table.add_preferred_order(&ordered);
        }
        Ok(table)
    }

    /// The `paths`, `packages` and `shim` of a configuration.
    pub fn settings(&self) -> Object {
        let mut shim = Object::new();
        for ModuleShim { id, deps, .. } in &self.shims {
            // In a file that r.js builds, a plain script without a shim would run at once, before
            // the user's `deps`. So a main script has a shim even where nothing has to be waited for.
            if !deps.is_empty() || self.loading == ModuleLoading::Automatic {
                shim.insert(id.clone(), json!({"deps": deps}));
            }
        }
        Object::from_iter([
            ("paths".to_owned(), self.paths.clone().into()),
            ("packages".to_owned(), self.packages.clone().into()),
            ("shim".to_owned(), shim.into()),
        ])
    }

    pub fn main_modules(&self) -> &[String] {
        &self.main_modules
    }

    fn add_component(&mut self, component: &Component) -> Result<()> {
        let components = self.components;
        let scripts = LoadableFiles {
            components,
            component,
            kind: AssetKind::Script,
            tools: None,
        }
        .main_files()?;
        let mut prerequisites = Vec::new();
        for dependency in component.dependencies() {
            prerequisites.extend(
                self.modules_of
                    .get(&dependency)
                    .cloned()
                    .unwrap_or_default(),
            );
        }

        let is_automatic = self.loading == ModuleLoading::Automatic;
        let modules = if scripts.is_empty() || is_automatic && autoload::is_loader(component) {
            Vec::new()
        } else if self.is_node_package(component) {
            self.add_node_package(component, &scripts)?
        } else if let Some(folder) = main_folder(components, component, &scripts)? {
            self.add_folder(component, &folder)?;
            Vec::new()
        } else if let [script] = &scripts[..]
            && is_automatic
            && autoload::needs_package_entry(&component.path(script))?
        {
            vec![self.add_package(component, script)?]
        } else {
            self.add_scripts(component, &scripts, prerequisites.clone())?
        };

        self.main_modules.extend(modules.iter().cloned());
        // The dependents of a package without a main module still wait for what that package needs.
        let awaited = if modules.is_empty() {
            prerequisites
        } else {
            modules
        };
        self.modules_of.insert(component.name.clone(), awaited);
        Ok(())
    }

    /// RequireJS runs unrelated scripts in the order in which they happen to arrive. This makes
    /// AngularJS wait for jQuery.
    fn add_preferred_order(&mut self, ordered: &[Component]) {
        for component in ordered {
            for earlier in ordered
                .iter()
                .filter(|other| component.prefers_to_follow(other))
            {
                for shim in self
                    .shims
                    .iter_mut()
                    .filter(|shim| shim.package == component.name)
                {
                    shim.deps
                        .extend(self.modules_of[&earlier.name].iter().cloned());
                    files::remove_repeats(&mut shim.deps);
                }
            }
        }
    }

    /// Fails if the id already belongs to another file, which would then be lost.
    fn reserve_id(&mut self, id: &str, url: &str) -> Result<()> {
        match self.urls.insert(id.to_owned(), url.to_owned()) {
            Some(other) => Err(
                error!(Asset, "{other} and {url} would both be the module {id}").hint(
                    "leave one of the files out, with --exclude or under \"overrides\" in \
                     bower.json",
                ),
            ),
            None => Ok(()),
        }
    }

    /// Adds an entry to `packages`, and returns its module id. The package's other files are the
    /// modules `NAME/path`.
    fn add_package(&mut self, component: &Component, main: &str) -> Result<String> {
        let id = module_id(&component.name);
        let location = web::relative_url(self.base, &component.folder);
        self.reserve_id(&id, &location)?;
        self.packages
            .push(json!({"name": id, "main": main, "location": location}));
        Ok(id)
    }

    /// Adds a package whose `moduleType` is `node`, and returns the ids of its main modules.
    fn add_node_package(
        &mut self,
        component: &Component,
        scripts: &[String],
    ) -> Result<Vec<String>> {
        let package_id = self.add_package(component, &scripts[0])?;
        if self.loading == ModuleLoading::OnDemand {
            return Ok(vec![package_id]);
        }
        let mut ids = Vec::new();
        for (index, script) in scripts.iter().enumerate() {
            if !autoload::mentions_define(&component.path(script))? {
                self.components.report().warn(&format!("{}: {script} is not loaded, because it is a Node module, which a browser cannot run", component.name));
            } else if index == 0 {
                ids.push(package_id.clone());
            } else {
                ids.push(format!(
                    "{package_id}/{}",
                    script.strip_suffix(".js").unwrap_or(script)
                ));
            }
        }
        Ok(ids)
    }

    /// Whether the package goes under `packages` because of its `moduleType`.
    fn is_node_package(&self, component: &Component) -> bool {
        // A script that also sets globals is loaded as a plain script, because r.js cannot combine a
        // shim with an entry in `packages`.
        let is_loaded_for_globals =
            self.loading == ModuleLoading::Automatic && has_module_type(component, "globals");
        has_module_type(component, "node")
            && !has_module_type(component, "amd")
            && !is_loaded_for_globals
    }

    /// Adds a path for a folder. Its modules are `NAME/file`, and NAME itself is not a module.
    fn add_folder(&mut self, component: &Component, folder: &str) -> Result<()> {
        let id = module_id(&component.name);
        let url = web::relative_url(self.base, &component.path(folder));
        let url = if url.is_empty() { "." } else { &url };
        self.reserve_id(&id, url)?;
        if self.loading == ModuleLoading::Automatic {
            self.components.report().warn(&format!("{} is not loaded, because its main is a folder; add the modules that you need to \"deps\", as {id}/FILE", component.name));
        }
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
            self.reserve_id(&id, &url)?;
            let path = url.strip_suffix(".js").unwrap_or(&url);
            self.paths.insert(id.clone(), path.into());
            // A plain script cannot tell RequireJS what has to run before it.
            if !has_module_type(component, "amd") {
                self.shims.push(ModuleShim {
                    package: component.name.clone(),
                    id: id.clone(),
                    deps: prerequisites.clone(),
                });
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
