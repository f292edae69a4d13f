//! What bindep adds to a manifest: `modules`, `imports`, `resources` and `defaults`.

use super::syntax::Package;
use crate::{
    assets::{
        Components,
        component::{Component, names_in},
        tokens::read_lenient_json,
    },
    error::{Result, error},
    text::{self, Object},
};
use serde_json::{Value, json};
use std::{
    collections::{BTreeMap, HashSet},
    path::Path,
};

/// The project's own files, under names that a block can ask for.
pub struct Locals(BTreeMap<String, Component>);

impl Locals {
    pub fn read(components: &Components, given: &[String]) -> Result<Self> {
        let mut manifests: BTreeMap<String, Object> = BTreeMap::new();
        for text in given {
            let Some((name, file)) = text.split_once('=') else {
                manifests.extend(read_manifests(Path::new(text))?);
                continue;
            };
            let main = manifests
                .entry(name.to_owned())
                .or_default()
                .entry("main")
                .or_insert(json!([]));
            *main = text::strings(main)
                .into_iter()
                .flatten()
                .chain([file.to_owned()])
                .collect();
        }
        let component =
            |(name, json): (String, Object)| (name.clone(), components.in_project(&name, json));
        Ok(Self(manifests.into_iter().map(component).collect()))
    }
}

fn read_manifests(path: &Path) -> Result<Vec<(String, Object)>> {
    let named = |entry: &Value| {
        Some((
            entry.get("name")?.as_str()?.to_owned(),
            entry.as_object()?.clone(),
        ))
    };
    let json = read_lenient_json(path)?;
    let list = json.get("localDependencies").and_then(Value::as_array);
    list.and_then(|list| list.iter().map(named).collect())
        .ok_or_else(|| {
            error!(
                Invalid,
                "{}: expected {{\"localDependencies\": [{{\"name\": …, \"main\": …}}]}}",
                path.display()
            )
        })
}

/// A package with the options that hold for it.
pub struct Chosen {
    pub component: Component,
    /// Each module's name and fields.
    pub modules: Vec<(String, Value)>,
    /// The preprocessor's names, if it is on.
    pub context: Option<Object>,
    /// It is put in the target, for a script to load, and the page does not link it.
    pub is_imported: bool,
}

/// The options that a block, or a package that depends on it, gives a package.
#[derive(Default)]
struct Request {
    modules: Option<Vec<String>>,
    context: Option<Object>,
    preprocesses: Option<bool>,
}

struct Walk<'a> {
    components: &'a Components<'a>,
    locals: &'a Locals,
    seen: HashSet<String>,
    chosen: Vec<Chosen>,
}

/// The package on one line of a block, last, after all that it needs.
pub fn choose(components: &Components, locals: &Locals, line: &Package) -> Result<Vec<Chosen>> {
    let request = Request {
        modules: line.modules.clone(),
        context: line.preprocess.clone(),
        preprocesses: line.preprocess.as_ref().map(|_| true),
    };
    let mut walk = Walk {
        components,
        locals,
        seen: HashSet::new(),
        chosen: Vec::new(),
    };
    if line.without_dependencies {
        let component = locals
            .0
            .get(&line.name)
            .cloned()
            .map_or_else(|| components.read(&line.name), Ok)?;
        return Ok(vec![Chosen::new(component, request, false)?]);
    }
    walk.visit(&line.name, request, false).map(|()| walk.chosen)
}

impl Walk<'_> {
    fn visit(&mut self, name: &str, request: Request, is_imported: bool) -> Result<()> {
        if !self.seen.insert(name.to_owned()) {
            return Ok(());
        }
        let local = self.locals.0.get(name).cloned();
        let Some(component) = local.map_or_else(
            || self.components.read_if_wanted(name),
            |local| Ok(Some(local)),
        )?
        else {
            return Ok(());
        };
        let chosen = Chosen::new(component, request, is_imported)?;
        let (needed, imported) = (chosen.names("dependencies"), chosen.names("imports"));
        for other in needed.iter().chain(&imported) {
            let visited = self.visit(
                other,
                chosen.request_for(other),
                is_imported || imported.contains(other),
            );
            let is_unknown_to_bower = !chosen.component.dependencies().contains(other)
                && !self.components.dir.join(other).exists();
            visited.map_err(|error| match is_unknown_to_bower {
                true => error.hint(format!("{name} needs it for a module or an import, which nothing installs by itself; `bower2nix add {other}`")),
                false => error,
            })?;
        }
        self.chosen.push(chosen);
        Ok(())
    }
}

impl Chosen {
    fn new(component: Component, request: Request, is_imported: bool) -> Result<Self> {
        let own = Request::of(component.json.get("defaults").unwrap_or(&Value::Null));
        let names = request.modules.or(own.modules).unwrap_or_default();
        let module = |name: &String| Ok((name.clone(), find_module(&component, name, &names)?));
        let modules = names.iter().map(module).collect::<Result<_>>()?;
        let mut context = own.context.unwrap_or_default();
        context.extend(request.context.unwrap_or_default());
        let is_on = request.preprocesses.or(own.preprocesses) == Some(true);
        Ok(Self {
            component,
            modules,
            context: is_on.then_some(context),
            is_imported,
        })
    }

    /// A field of the package, and then of each module.
    pub fn fields(&self, key: &str) -> impl Iterator<Item = &Value> {
        self.component.json.get(key).into_iter().chain(
            self.modules
                .iter()
                .filter_map(move |(_, fields)| fields.get(key)),
        )
    }

    fn names(&self, key: &str) -> Vec<String> {
        self.fields(key)
            .flat_map(|table| names_in(Some(table)))
            .collect()
    }

    /// bindep's manual and its code spell this in three ways.
    fn request_for(&self, dependency: &str) -> Request {
        let defaults = self.component.json.get("defaults").unwrap_or(&Value::Null);
        let (components, given) = (&defaults["components"], &defaults["components"][dependency]);
        let lists = [
            &given["modules"],
            &components["modules"][dependency],
            &defaults["submodules"][dependency],
        ];
        Request {
            modules: lists.into_iter().find_map(text::strings),
            ..Request::of(&given["defaults"])
        }
    }
}

impl Request {
    fn of(defaults: &Value) -> Self {
        Self {
            modules: text::strings(&defaults["modules"]),
            context: defaults["preprocessorContext"].as_object().cloned(),
            preprocesses: defaults["enablePreprocessor"].as_bool(),
        }
    }
}

fn find_module(component: &Component, name: &str, chosen: &[String]) -> Result<Value> {
    let (package, all) = (&component.name, component.json.get("modules"));
    let fields = all.and_then(|all| all.get(name)).ok_or_else(|| {
        let known = names_in(all);
        let hint = if known.is_empty() {
            "it has none".to_owned()
        } else {
            format!("it has {}", known.join(", "))
        };
        error!(Asset, "{package} has no module {name}").hint(hint)
    })?;
    match text::strings(&fields["require"])
        .into_iter()
        .flatten()
        .find(|needed| !chosen.contains(needed))
    {
        Some(needed) => Err(error!(
            Asset,
            "the module {name} of {package} requires the module {needed}"
        )
        .hint(format!("name both: {package} ({needed}, {name})"))),
        None => Ok(fields.clone()),
    }
}
