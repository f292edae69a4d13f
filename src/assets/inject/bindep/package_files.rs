//! Finds the files that a package gives to a bindep block, and prepares them for the page.

use super::{
    packages::BoundPackage,
    preprocess,
    syntax::{Binding, PackageLine},
};
use crate::{
    assets::{
        Components,
        asset::Asset,
        component::Component,
        files,
        filter::FilterPath,
        inject::{InjectOptions, links::PageLinks},
        kind::AssetKind,
        loadable::LoadableFiles,
        main_files::Expansion,
    },
    error::{Result, error},
    text, tree,
};
use serde_json::{Value, json};
use std::path::PathBuf;

/// The package's main files for a block of this kind, followed by those of its modules.
pub fn sources(
    links: &PageLinks,
    kind: AssetKind,
    package: &BoundPackage,
    package_line: &PackageLine,
) -> Result<Vec<String>> {
    let components = links.components;
    let component = &package.component;
    let name = &component.name;
    let loadable = LoadableFiles {
        components,
        component,
        kind,
        tools: Some(&links.options.tools),
    };

    // The filters on a block's line apply to the package that it names, and not to dependencies.
    let is_filtered = *name == package_line.name && package_line.has_filters();
    let mut found = components.main_files(component, |file| {
        let path = component.path(file);
        let is_admitted = !is_filtered || package_line.admits(file, &path.to_string_lossy());
        is_admitted && loadable.is_candidate(file)
    })?;
    if is_filtered && found.is_empty() {
        components.report().warn(&format!(
            "the filter of {name} matches none of its {} files",
            kind.extension()
        ));
    }

    for module in &package.modules {
        let module_files = listed_files(components, component, &module.fields["main"])
            .map_err(|error| error.about(format!("the module {}", module.name)))?;
        for file in module_files {
            if components.filter.selects(component, &file)
                && loadable.is_candidate(&file)
                && !found.contains(&file)
            {
                found.push(file);
            }
        }
    }

    Ok(loadable.choose(&found))
}

/// Expands a list of files other than the package's `main`, such as a module's or a resource's.
fn listed_files(
    components: &Components,
    component: &Component,
    entries: &Value,
) -> Result<Vec<String>> {
    let entries = text::strings(entries).unwrap_or_default();
    let Expansion { found, missing } = components.expand(component, &entries)?;
    if !missing.is_empty() {
        let complaint = format!("{}: {} is missing", component.name, missing.join(", "));
        if !components.selection.skip_missing {
            return Err(error!(Asset, "{complaint}").hint(
                "correct the path under \"overrides\" in bower.json, or pass --skip-missing",
            ));
        }
        components.report().warn(&complaint);
    }
    Ok(found)
}

/// Reads a file, and then preprocesses, compiles and minifies it, as far as each is asked for.
pub fn prepare(
    links: &mut PageLinks,
    binding: &Binding,
    package: &BoundPackage,
    file: &str,
) -> Result<Asset> {
    let component = &package.component;
    let mut asset = Asset::read(component.path(file), binding.kind)?;
    links.outputs.note_inputs([&asset.path]);
    if let Some(context) = &package.preprocessor_context {
        let text = preprocess::run(&asset.text, context, &component.folder, file)
            .map_err(|error| error.about(&component.name))?;
        asset.set_text(text);
        links.components.report().note(&format!(
            "preprocessed {} with {}",
            asset.path.display(),
            json!(context)
        ));
    }
    let asset = links
        .options
        .tools
        .convert(asset, links.components.report())?;
    if binding.minified {
        minify(links, component, file, asset)
    } else {
        Ok(asset)
    }
}

/// Uses the user's minifier, else the package's own minified file, else the asset as it is.
fn minify(links: &mut PageLinks, component: &Component, file: &str, asset: Asset) -> Result<Asset> {
    let tools = &links.options.tools;
    if tools.has_minifier(asset.kind) {
        return tools.minify(asset);
    }
    // The package's minified file would lack whatever the preprocessor or a compiler has changed.
    if !asset.is_changed()
        && let Some(path) = shipped_minified_file(component, file)
    {
        links.outputs.note_inputs([&path]);
        return Asset::read(path, asset.kind);
    }
    links.components.report().warn(&format!(
        "{} is not minified, because its package has no matching .min file; name a minifier with --minify {}=COMMAND",
        asset.path.display(),
        asset.kind.extension()
    ));
    Ok(asset)
}

/// The package's `x.min.js` or `x-min.js` for `x.js`. For a minified file, that is the file itself.
fn shipped_minified_file(component: &Component, file: &str) -> Option<PathBuf> {
    let (stem, extension) = file.rsplit_once('.')?;
    let stem = stem
        .strip_suffix(".min")
        .or(stem.strip_suffix("-min"))
        .unwrap_or(stem);
    [".min", "-min"]
        .into_iter()
        .map(|suffix| format!("{stem}{suffix}.{extension}"))
        .find(|candidate| files::exists_inside(&component.folder, candidate))
        .map(|found| component.path(&found))
}

/// Copies the `resources` of a package and of its chosen modules.
pub fn copy_resources(links: &mut PageLinks, package: &BoundPackage) -> Result<()> {
    let component = &package.component;
    for resources in package.fields("resources").filter_map(Value::as_object) {
        for (resource_type, entries) in resources {
            match resource_folder(links.options, resource_type)? {
                Some(folder) => copy_resources_to(links, component, entries, folder)?,
                None => links.components.report().warn(&format!(
                    "{} has resources of the type {resource_type}; to copy them, pass --out or --resources {resource_type}=DIR",
                    component.name
                )),
            }
        }
    }
    Ok(())
}

/// The folder that `--resources` names for a type of resource, or else `TYPE/` in the target folder.
fn resource_folder(options: &InjectOptions, resource_type: &str) -> Result<Option<PathBuf>> {
    if let Some(folder) = options.resource_folders.get(resource_type) {
        return Ok(Some(folder.clone()));
    }
    // The type comes from a package, so it may be unfit to name a folder.
    let is_safe_name =
        tree::is_plain_name(resource_type.as_bytes()) && !resource_type.starts_with('.');
    match &options.out {
        Some(out) if is_safe_name => files::destination(out, resource_type).map(Some),
        _ => Ok(None),
    }
}

/// As in bindep, each file goes to `FOLDER/PACKAGE/`, without the first folder of its own path.
fn copy_resources_to(
    links: &mut PageLinks,
    component: &Component,
    entries: &Value,
    folder: PathBuf,
) -> Result<()> {
    let name = &component.name;
    // The files belong to the folder and not to the page, because separate runs for several pages
    // may share the folder.
    let owner = links.options.out.as_ref().unwrap_or(&folder);
    let maker = links.outputs.maker("inject", owner);
    for file in listed_files(links.components, component, entries)? {
        if links
            .components
            .filter
            .excludes(&FilterPath::of(component, &file))
        {
            continue;
        }
        let source = component.path(&file);
        links.outputs.note_inputs([&source]);
        let shortened = file.split_once('/').map_or(file.as_str(), |(_, rest)| rest);
        let destination = files::destination(&folder, &format!("{name}/{shortened}"))?;
        let content = files::read(&source)?;
        links.outputs.add(&destination, content, &maker)?;
    }
    Ok(())
}
