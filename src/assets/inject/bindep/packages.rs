//! Follows a package of a bindep block to everything that it needs. This reads the fields that
//! bindep adds to a manifest: `modules`, `imports` and `defaults`.

use super::syntax::PackageLine;
use crate::{
    assets::{
        Components,
        component::{Component, names_in},
        lenient_json,
    },
    error::{Error, Result, error},
    text::{self, Object},
};
use serde_json::Value;
use std::{
    collections::{BTreeMap, HashSet},
    path::Path,
};

/// Sets of the project's own files, under names that a block can ask for like packages.
pub struct LocalPackages {
    by_name: BTreeMap<String, Component>,
}

impl LocalPackages {
    /// Reads the values of `--local`. Each is `NAME=FILE`, or the path of a JSON file.
    pub fn read(components: &Components, arguments: &[String]) -> Result<Self> {
        let mut manifests: BTreeMap<String, Object> = BTreeMap::new();
        for argument in arguments {
            match argument.split_once('=') {
                Some((name, file)) => add_main(manifests.entry(name.to_owned()).or_default(), file),
                None => manifests.extend(read_local_manifests(Path::new(argument))?),
            }
        }
        let mut by_name = BTreeMap::new();
        for (name, manifest) in manifests {
            let component = components.project_component(&name, manifest);
            by_name.insert(name, component);
        }
        Ok(Self { by_name })
    }

    fn get(&self, name: &str) -> Option<Component> {
        self.by_name.get(name).cloned()
    }
}

fn add_main(manifest: &mut Object, file: &str) {
    let existing = manifest.get("main").and_then(text::strings);
    let mut main = existing.unwrap_or_default();
    main.push(file.to_owned());
    manifest.insert("main".to_owned(), main.into());
}

/// Reads the manifests under `localDependencies` in a JSON file, by their names.
fn read_local_manifests(path: &Path) -> Result<BTreeMap<String, Object>> {
    let malformed = || {
        error!(
            Invalid,
            "{}: expected {{\"localDependencies\": [{{\"name\": …, \"main\": …}}]}}",
            path.display()
        )
    };
    let json = lenient_json::read(path)?;
    let entries = json.get("localDependencies").and_then(Value::as_array);
    let mut manifests = BTreeMap::new();
    for entry in entries.ok_or_else(malformed)? {
        let manifest = entry.as_object().ok_or_else(malformed)?;
        let name = entry["name"].as_str().ok_or_else(malformed)?;
        manifests.insert(name.to_owned(), manifest.clone());
    }
    Ok(manifests)
}

/// A package that a block uses, with the options that apply to it.
pub struct BoundPackage {
    pub component: Component,
    pub modules: Vec<PackageModule>,
    /// The variables for the preprocessor, or `None` if the preprocessor is off.
    pub preprocessor_context: Option<Object>,
    inclusion: Inclusion,
}

/// An optional part of a package: one entry of `modules` in its manifest.
pub struct PackageModule {
    pub name: String,
    pub fields: Value,
}

/// How a package reaches the browser.
#[derive(Clone, Copy, PartialEq)]
enum Inclusion {
    /// The page links to the package's files, or inlines them.
    InPage,
    /// The files are only copied to the target folder, where a script can load them.
    Imported,
}

/// The options that a block or a dependent package gives to a package. Where one is `None`, the
/// package's own `defaults` apply.
struct BindOptions {
    modules: Option<Vec<String>>,
    preprocessor_context: Option<Object>,
    enable_preprocessor: Option<bool>,
}

/// The package that one line of a block names, preceded by everything that it needs.
pub fn collect(
    components: &Components,
    local_packages: &LocalPackages,
    line: &PackageLine,
) -> Result<Vec<BoundPackage>> {
    let options = BindOptions {
        modules: line.modules.clone(),
        preprocessor_context: line.preprocessor_context.clone(),
        enable_preprocessor: line.preprocessor_context.is_some().then_some(true),
    };
    if line.without_dependencies {
        let component = match local_packages.get(&line.name) {
            Some(local) => local,
            None => components.read(&line.name)?,
        };
        let package = BoundPackage::new(component, options, Inclusion::InPage)?;
        return Ok(vec![package]);
    }
    let mut collector = BoundPackageCollector {
        components,
        local_packages,
        seen: HashSet::new(),
        packages: Vec::new(),
    };
    collector.visit(&line.name, options, Inclusion::InPage)?;
    Ok(collector.packages)
}

/// The state of a depth-first search through dependencies and imports.
struct BoundPackageCollector<'a> {
    components: &'a Components<'a>,
    local_packages: &'a LocalPackages,
    seen: HashSet<String>,
    packages: Vec<BoundPackage>,
}

impl BoundPackageCollector<'_> {
    fn visit(&mut self, name: &str, options: BindOptions, inclusion: Inclusion) -> Result<()> {
        if !self.seen.insert(name.to_owned()) {
            return Ok(());
        }
        let component = match self.local_packages.get(name) {
            Some(local) => Some(local),
            None => self.components.read_if_wanted(name)?,
        };
        let Some(component) = component else {
            return Ok(());
        };

        let package = BoundPackage::new(component, options, inclusion)?;
        let dependencies = package.names_under("dependencies");
        let imports = package.names_under("imports");
        for needed in dependencies.iter().chain(&imports) {
            let needed_inclusion = if imports.contains(needed) {
                Inclusion::Imported
            } else {
                inclusion
            };
            self.visit(needed, package.options_for(needed), needed_inclusion)
                .map_err(|error| self.with_install_hint(error, &package.component, needed))?;
        }
        self.packages.push(package);
        Ok(())
    }

    /// Bower knows nothing of modules and imports, so `install` does not fetch what they need.
    fn with_install_hint(&self, error: Error, dependent: &Component, needed: &str) -> Error {
        let is_bower_dependency = dependent.dependencies().iter().any(|name| name == needed);
        if is_bower_dependency || self.components.dir.join(needed).exists() {
            return error;
        }
        error.hint(format!(
            "{} needs {needed} for a module or an import, and those are not installed automatically; run `bower2nix add {needed}`",
            dependent.name
        ))
    }
}

impl BoundPackage {
    fn new(component: Component, options: BindOptions, inclusion: Inclusion) -> Result<Self> {
        let defaults = BindOptions::from_defaults(defaults_of(&component));
        let module_names = options.modules.or(defaults.modules).unwrap_or_default();
        let modules = module_names
            .iter()
            .map(|name| find_module(&component, name, &module_names))
            .collect::<Result<_>>()?;

        let mut context = defaults.preprocessor_context.unwrap_or_default();
        context.extend(options.preprocessor_context.unwrap_or_default());
        let is_preprocessed = options
            .enable_preprocessor
            .or(defaults.enable_preprocessor)
            .unwrap_or(false);
        Ok(Self {
            component,
            modules,
            preprocessor_context: is_preprocessed.then_some(context),
            inclusion,
        })
    }

    pub fn is_imported(&self) -> bool {
        self.inclusion == Inclusion::Imported
    }

    /// Whether the manifest has commands that bindep would run before it uses the package.
    pub fn has_configurator(&self) -> bool {
        let configurator = self.component.manifest.get("configurator");
        configurator
            .and_then(text::strings)
            .is_some_and(|commands| !commands.is_empty())
    }

    /// The value of a field in the package's manifest, followed by its value in each chosen module.
    pub fn fields(&self, key: &str) -> impl Iterator<Item = &Value> {
        let in_manifest = self.component.manifest.get(key);
        let in_modules = self
            .modules
            .iter()
            .filter_map(move |module| module.fields.get(key));
        in_manifest.into_iter().chain(in_modules)
    }

    fn names_under(&self, key: &str) -> Vec<String> {
        self.fields(key)
            .flat_map(|table| names_in(Some(table)))
            .collect()
    }

    /// The options that this package's `defaults` give to one of its dependencies.
    fn options_for(&self, dependency: &str) -> BindOptions {
        let defaults = defaults_of(&self.component);
        let for_dependency = &defaults["components"][dependency];
        // bindep's manual and its code put the list of modules in three different places.
        let module_lists = [
            &for_dependency["modules"],
            &defaults["components"]["modules"][dependency],
            &defaults["submodules"][dependency],
        ];
        BindOptions {
            modules: module_lists.into_iter().find_map(text::strings),
            ..BindOptions::from_defaults(&for_dependency["defaults"])
        }
    }
}

impl BindOptions {
    fn from_defaults(defaults: &Value) -> Self {
        Self {
            modules: text::strings(&defaults["modules"]),
            preprocessor_context: defaults["preprocessorContext"].as_object().cloned(),
            enable_preprocessor: defaults["enablePreprocessor"].as_bool(),
        }
    }
}

fn defaults_of(component: &Component) -> &Value {
    component.manifest.get("defaults").unwrap_or(&Value::Null)
}

/// Looks up a module, and checks that the modules which it requires are among the `chosen` ones.
fn find_module(component: &Component, name: &str, chosen: &[String]) -> Result<PackageModule> {
    let package = &component.name;
    let modules = component.manifest.get("modules");
    let Some(fields) = modules.and_then(|modules| modules.get(name)) else {
        let known = names_in(modules);
        let hint = if known.is_empty() {
            format!("{package} has no modules")
        } else {
            format!("its modules are {}", known.join(", "))
        };
        return Err(error!(Asset, "{package} has no module {name}").hint(hint));
    };
    for required in text::strings(&fields["require"]).unwrap_or_default() {
        if !chosen.contains(&required) {
            return Err(error!(
                Asset,
                "the module {name} of {package} requires the module {required}"
            )
            .hint(format!("name both: {package} ({required}, {name})")));
        }
    }
    Ok(PackageModule {
        name: name.to_owned(),
        fields: fields.clone(),
    })
}
