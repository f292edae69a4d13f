//! A RequireJS configuration for the components.

mod user_script;

use super::{Components, component::Component, files, tokens::read_lenient_json, web};
use crate::{
    error::{Result, error},
    text::{self, Object},
};
use serde_json::{Value, json};
use std::{collections::HashMap, path::Path};

/// The user's own configuration wins over the generated one.
pub fn configuration(
    components: &Components,
    own: Option<&Path>,
    base: Option<&Path>,
    as_json: bool,
) -> Result<String> {
    let (own_json, own_script) = match own {
        Some(path)
            if as_json
                || path
                    .extension()
                    .is_some_and(|extension| extension == "json") =>
        {
            (read_lenient_json(path)?, String::new())
        }
        Some(path) => (Object::new(), text::read(path)?),
        None => Default::default(),
    };
    let script = user_script::Script::new(&own_script);
    let base = match base {
        Some(base) => base.to_owned(),
        None => {
            let url = own_json
                .get("baseUrl")
                .and_then(Value::as_str)
                .or(script.base_url()?);
            Path::new(".").join(url.unwrap_or_default().trim_start_matches('/'))
        }
    };
    let mut merged = generate(components, &base)?;
    components.finish()?;
    merge(&mut merged, own_json.into());
    if as_json {
        Ok(web::javascript(&merged) + "\n")
    } else {
        script.over(&merged)
    }
}

fn generate(components: &Components, base: &Path) -> Result<Value> {
    let (mut paths, mut shim, mut packages) = (Object::new(), Object::new(), Vec::new());
    // For each component, the modules that stand for it.
    let mut modules: HashMap<String, Vec<String>> = HashMap::new();
    for component in components.ordered()? {
        let scripts = components.main_files(&component, |file| files::extension(file) == "js")?;
        let mut before: Vec<String> = component
            .dependencies()
            .iter()
            .filter_map(|name| modules.get(name))
            .flatten()
            .cloned()
            .collect();
        let is_amd = has_module_type(&component, "amd");
        let name = module_name(&component.name);
        if let Some(main) = scripts
            .first()
            .filter(|_| has_module_type(&component, "node") && !is_amd)
        {
            packages.push(
                json!({"name": name, "main": main, "location": web::relative_url(base, &component.folder)}),
            );
            modules.insert(component.name, vec![name]);
            continue;
        }
        if let Some(folder) = folder_main(components, &component)?.filter(|_| !scripts.is_empty()) {
            // Its modules are `NAME/file`, and NAME itself is none to wait for.
            let url = web::relative_url(base, &component.path(&folder));
            paths.insert(name, if url.is_empty() { "." } else { &url }.into());
            modules.insert(component.name, before);
            continue;
        }
        let mut own = Vec::new();
        for script in &scripts {
            let id = if scripts.len() == 1 {
                name.clone()
            } else {
                module_name(files::file_name(script))
            };
            let url = web::relative_url(base, &component.path(script));
            if let Some(other) =
                paths.insert(id.clone(), url.strip_suffix(".js").unwrap_or(&url).into())
            {
                return Err(
                    error!(Asset, "{other} and {url} would both be the module {id}")
                        .hint("choose one under \"overrides\" in bower.json"),
                );
            }
            // A plain script cannot tell RequireJS what has to run before it.
            if !is_amd && !before.is_empty() {
                shim.insert(id.clone(), json!({"deps": before}));
            }
            before.push(id.clone());
            own.push(id);
        }
        modules.insert(component.name, if own.is_empty() { before } else { own });
    }
    Ok(json!({"paths": paths, "packages": packages, "shim": shim}))
}

/// The folder, if that is all that `main` offers in the way of scripts.
fn folder_main(components: &Components, component: &Component) -> Result<Option<String>> {
    let mut entries = component
        .main(components.selection.environment.as_deref())?
        .unwrap_or_default();
    let is_folder = |entry: &str| {
        files::confined(entry)
            .is_ok_and(|path| component.path(path.trim_start_matches('/')).is_dir())
    };
    entries
        .retain(|entry| !entry.is_empty() && (is_folder(entry) || files::extension(entry) == "js"));
    match &entries[..] {
        [only] if is_folder(only) => {
            files::confined(only).map(|path| Some(path.trim_matches('/').to_owned()))
        }
        _ => Ok(None),
    }
}

fn has_module_type(component: &Component, wanted: &str) -> bool {
    component
        .json
        .get("moduleType")
        .and_then(text::strings)
        .is_some_and(|types| types.iter().any(|kind| kind == wanted))
}

/// RequireJS takes an id that ends in `.js` for a URL.
fn module_name(name: &str) -> String {
    let kept = name
        .split('.')
        .enumerate()
        .filter(|(index, part)| *index == 0 || !matches!(*part, "js" | "min"));
    kept.map(|(_, part)| part).collect::<Vec<_>>().join(".")
}

fn merge(ours: &mut Value, own: Value) {
    let name = |package: &Value| package.get("name").unwrap_or(package).clone();
    let (Value::Object(ours), Value::Object(own)) = (ours, own) else {
        return;
    };
    for (key, value) in own {
        match (ours.entry(key).or_insert(Value::Null), value) {
            (Value::Object(ours), Value::Object(own)) => ours.extend(own),
            (Value::Array(packages), Value::Array(own)) => {
                packages.retain(|package| !own.iter().any(|theirs| name(theirs) == name(package)));
                packages.extend(own);
            }
            (slot, value) => *slot = value,
        }
    }
}
