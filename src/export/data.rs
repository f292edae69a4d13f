//! The data of an export: how it is generated, and how saved data is checked without fetching.
//!
//! The data has one block for the project and one for each entry of the lock. Part of a package's
//! block follows from bower.json and the lock, and the check compares that part directly. The rest
//! follows from the package's files, which the check does not have. A checksum in each block ties
//! the two parts together. No checksum covers the whole file, so branches that change different
//! packages merge.

use super::{Export, digest, local_folder, patch, recipe::Recipe, source};
use crate::{
    bower::{endpoint::Endpoint, manifest::Scope, package::Package, settings},
    error::Result,
    link::Linker,
    lock::Document,
    parallel,
    text::Object,
    tree::Node,
};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use std::collections::BTreeMap;

/// The fields of bower.json that map package names to what the project asks for.
const REQUEST_TABLES: [&str; 3] = ["dependencies", "devDependencies", "resolutions"];

pub fn generate(export: &Export) -> Result<Value> {
    let outline = DataOutline::of(export)?;
    let blocks = parallel::try_map(
        &outline.packages,
        export.jobs,
        || export.trees.cancel(),
        |package| package.block(export),
    )?;
    let names = outline.packages.iter().map(|package| package.name.clone());
    let packages: Object = names.zip(blocks).collect();
    Ok(json!({"project": outline.project, "packages": packages}))
}

pub fn is_in_step(export: &Export, saved: &Value) -> bool {
    let (Ok(outline), Some(blocks)) = (DataOutline::of(export), saved["packages"].as_object())
    else {
        return false;
    };
    let has_right_block = |package: &PackageOutline| {
        blocks
            .get(&package.name)
            .is_some_and(|block| package.is_in_step(export, block))
    };
    saved["project"] == outline.project
        && blocks.len() == outline.packages.len()
        && outline.packages.iter().all(has_right_block)
}

/// The part of the data that is known without the files of any fetched package.
struct DataOutline<'a> {
    project: Value,
    packages: Vec<PackageOutline<'a>>,
}

struct PackageOutline<'a> {
    name: String,
    /// The package's own lines of bower.json, by the name of their table.
    requested: Object,
    /// The whole entry of the lock.
    locked: Value,
    /// `None` if bower.json no longer leads to this entry.
    usage: Option<PackageUsage<'a>>,
}

/// A package that gets installed, with the requests that its `.bower.json` names.
struct PackageUsage<'a> {
    package: &'a Package,
    want: Endpoint,
    /// `None` if only devDependencies lead to the package.
    production_want: Option<Endpoint>,
}

impl<'a> DataOutline<'a> {
    fn of(export: &Export<'a>) -> Result<Self> {
        let mut usages = usages(export)?;
        let mut manifest_fields = compared_manifest_fields(export);

        let lock = Document::of(export.lock);
        let mut packages = Vec::new();
        for call in lock.entries {
            let mut locked = json!({"version": call.version, "target": call.target});
            locked["pin"] = call.pin;
            let requested = match &mut manifest_fields {
                Some(fields) => take_requests(fields, &call.name),
                None => Object::new(),
            };
            packages.push(PackageOutline {
                requested,
                locked,
                usage: usages.remove(call.name.as_str()),
                name: call.name,
            });
        }

        let mut project = json!({
            "bowerJson": export.relative_path(export.manifest_path),
            "lock": export.relative_path(export.lock_path),
            "vendor": export.relative_path(export.vendor_folder),
            "mirrors": export.manifest.settings.mirrors,
            "lockSettings": lock.settings,
        });
        match manifest_fields {
            Some(fields) => project["manifest"] = fields.into(),
            None => project["manifestDigest"] = digest::of_manifest(export.manifest_bytes),
        }
        Ok(Self { project, packages })
    }
}

fn usages<'a>(export: &Export<'a>) -> Result<BTreeMap<&'a str, PackageUsage<'a>>> {
    // Planning fetches nothing, so more threads would only cost the time to start them.
    let linker = Linker::new(export.lock, export.trees, 1);
    let whole = linker.plan(export.manifest, Scope::All)?;
    let production = if export.manifest.dev_dependencies.is_empty() {
        &whole
    } else {
        &linker.plan(export.manifest, Scope::Production)?
    };
    let mut usages = BTreeMap::new();
    for package in whole
        .installed()
        .filter_map(|candidate| candidate.package())
    {
        let name = package.name();
        let want = whole.installed_for(name).unwrap_or(&package.want).clone();
        let production_want = production.installed_for(name).cloned();
        usages.insert(
            name,
            PackageUsage {
                package,
                want,
                production_want,
            },
        );
    }
    Ok(usages)
}

/// The fields of bower.json that decide what is installed, or `None` if Nix cannot parse the file.
pub fn compared_manifest_fields(export: &Export) -> Option<Object> {
    let bytes = export.manifest_bytes;
    let without_mark = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    serde_json::from_slice::<Value>(without_mark).ok()?;

    let mut fields = Object::new();
    for key in REQUEST_TABLES.into_iter().chain([settings::KEY]) {
        if key == "devDependencies" && export.lock.settings.production {
            continue;
        }
        let mut value = export
            .manifest
            .json
            .get(key)
            .cloned()
            .unwrap_or_else(|| json!({}));
        value.sort_all_objects();
        fields.insert(key.to_owned(), value);
    }
    Some(fields)
}

/// Moves one package's lines out of the tables of bower.json. In a sorted table they could be next
/// to the lines of another package, and git cannot merge changes to neighbouring lines.
fn take_requests(manifest_fields: &mut Object, name: &str) -> Object {
    let mut requests = Object::new();
    for key in REQUEST_TABLES {
        if let Some(Value::Object(table)) = manifest_fields.get_mut(key)
            && let Some(request) = table.shift_remove(name)
        {
            requests.insert(key.to_owned(), request);
        }
    }
    requests
}

impl PackageOutline<'_> {
    /// The package's whole block. This fetches the package's files.
    fn block(&self, export: &Export) -> Result<Value> {
        let mut block = Object::new();
        if !self.requested.is_empty() {
            block.insert("requested".into(), self.requested.clone().into());
        }
        block.insert("locked".into(), self.locked.clone());
        if let Some(usage) = &self.usage {
            block.extend(
                usage
                    .build_fields(export)
                    .map_err(|error| error.about(usage.package))?,
            );
        }
        let checksum = self.checksum(export, &block);
        block.insert("checksum".into(), checksum.into());
        Ok(block.into())
    }

    fn is_in_step(&self, export: &Export, saved_block: &Value) -> bool {
        // The lock does not hash a local folder, so its files may have changed. They are at hand.
        if self
            .usage
            .as_ref()
            .is_some_and(|usage| usage.package.pin.is_folder())
        {
            return self.block(export).is_ok_and(|block| block == *saved_block);
        }
        let Some(block) = saved_block.as_object() else {
            return false;
        };
        let has_same_requests = match block.get("requested") {
            Some(requested) => requested.as_object() == Some(&self.requested),
            None => self.requested.is_empty(),
        };
        has_same_requests
            && saved_block["locked"] == self.locked
            && saved_block["checksum"] == self.checksum(export, block)
    }

    /// Covers the other fields of a block, and the facts that they follow from but do not state. The
    /// hash in `locked` stands for the package's files. A hand edit to the block changes the
    /// checksum, and so does a change to the project that would give another record or path.
    fn checksum(&self, export: &Export, block: &Object) -> String {
        let describe = |want: &Endpoint| json!([want.source, want.target]);
        let usage = self.usage.as_ref().map(|usage| {
            json!({
                "want": describe(&usage.want),
                "productionWant": usage.production_want.as_ref().map(describe),
                "path": source::local_path(export, &usage.package.pin),
            })
        });
        let mut digest = Sha256::new();
        digest::add_value(&mut digest, &json!([self.name, usage]));
        if let Some(locked) = export.lock.settings.patches.get(&self.name) {
            digest::add_value(&mut digest, &patch::locate(export, locked));
        }
        digest::add_fields(
            &mut digest,
            block.iter().filter(|(key, _)| *key != "checksum"),
        );
        digest::shortened(digest)
    }
}

impl PackageUsage<'_> {
    /// The fields that tell `function.nix` how to fetch and install the package.
    fn build_fields(&self, export: &Export) -> Result<Object> {
        let package = self.package;
        let upstream = export.trees.pinned(package)?;
        let mut fields = Object::new();
        fields.insert(
            "source".into(),
            source::describe(export, package, &upstream)?,
        );

        if let Some(locked) = export.lock.settings.patches.get(package.name()) {
            fields.insert(
                "patch".into(),
                patch::describe(export, package, locked, upstream.clone())?,
            );
        }

        let recipe = match upstream {
            Node::Folder(files) if package.pin.is_folder() => {
                let path = export.project_folder.join(package.pin.place());
                local_folder::recipe(package, &path, files)?
            }
            upstream => Recipe::of(package, upstream)?,
        };
        fields.extend(recipe.fields());

        // With a final newline a record is written as an indented string, one line for each line.
        let record_for = |want: &Endpoint| Value::from(recipe.record(want) + "\n");
        let record = record_for(&self.want);
        fields.insert("record".into(), record.clone());
        match self.production_want.as_ref().map(record_for) {
            None => _ = fields.insert("dev".into(), true.into()),
            Some(same) if same == record => {}
            Some(other) => _ = fields.insert("productionRecord".into(), other),
        }
        Ok(fields)
    }
}
