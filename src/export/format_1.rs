//! Checks an export of format 1, which release 4.1.0 wrote.
//!
//! Such a file has a fingerprint in its header. The fingerprint covers the lock, several pieces of
//! the text that 4.1.0 would write for the project, and the file itself without its white space.
//! This module writes those pieces again, so their text must stay exactly as it is.

use super::{Export, data, digest, local_folder, recipe::Recipe};
use crate::{
    bower::{manifest::Scope, package::Package},
    error::Result,
    link::Linker,
    lock::{
        plan::Plan,
        syntax::{inline, string},
    },
    store,
};
use serde_json::json;
use sha2::{Digest, Sha256};
use std::path::PathBuf;

const LOCK_LABEL: &str = "# Lock: ";
const FINGERPRINT_LABEL: &str = "# Fingerprint: ";

pub struct Format1Export {
    /// The lock that the export was made from, as a path from the export's folder.
    pub lock_path: PathBuf,
    fingerprint: String,
    /// The text after the header.
    body: String,
}

impl Format1Export {
    pub fn parse(text: &str) -> Option<Self> {
        let (_, after_lock_label) = text.split_once(LOCK_LABEL)?;
        let (lock_path, rest) = after_lock_label.split_once('\n')?;
        let (fingerprint, body) = rest.strip_prefix(FINGERPRINT_LABEL)?.split_once('\n')?;
        Some(Self {
            lock_path: lock_path.trim().into(),
            fingerprint: fingerprint.trim().to_owned(),
            body: body.to_owned(),
        })
    }

    /// Whether a comment is one of the header's lines after the first.
    pub fn is_header_field(line: &str) -> bool {
        line.starts_with(LOCK_LABEL) || line.starts_with(FINGERPRINT_LABEL)
    }

    pub fn is_in_step(&self, export: &Export) -> bool {
        let Ok(local_folders) = local_folder_entries(export) else {
            return false;
        };
        let mut fingerprint = Sha256::new();
        fingerprint.update(export.lock.render());
        fingerprint.update(manifest_text(export));
        fingerprint.update(copies_text(export));
        fingerprint.update(local_folders);
        for word in self.body.split_whitespace() {
            fingerprint.update(word);
        }
        digest::shortened(fingerprint) == self.fingerprint
    }
}

fn manifest_text(export: &Export) -> String {
    let Some(fields) = data::compared_manifest_fields(export) else {
        return string(&digest::sha256(export.manifest_bytes));
    };
    let mut text = "{\n".to_owned();
    for (key, value) in &fields {
        text += &format!("    {key} = {};\n", inline(value));
    }
    text + "  }"
}

fn copies_text(export: &Export) -> String {
    let mirrors = &export.manifest.settings.mirrors;
    let has_copies = export.is_vendored || !mirrors.is_empty();
    if !has_copies || export.lock.hashed_entries(Scope::All).is_empty() {
        return String::new();
    }
    let vendor = nix_path(&export.relative_path(export.vendor_folder));
    format!(
        "  vendor = {vendor};\n  mirrors = {};\n",
        inline(&json!(mirrors))
    )
}

fn local_folder_entries(export: &Export) -> Result<String> {
    let mut text = String::new();
    if !export.lock.winners().any(|package| package.pin.is_folder()) {
        return Ok(text);
    }
    let linker = Linker::new(export.lock, export.trees, export.jobs);
    let whole_plan = linker.plan(export.manifest, Scope::All)?;
    let production_plan = linker.plan(export.manifest, Scope::Production)?;
    for package in whole_plan
        .installed()
        .filter_map(|candidate| candidate.package())
    {
        if package.pin.is_folder() {
            text += &format!("    {} = {{\n", string(package.name()));
            for line in local_folder_lines(export, package, &whole_plan, &production_plan)? {
                text += &format!("      {line}\n");
            }
            text += "    };\n";
        }
    }
    Ok(text)
}

fn local_folder_lines(
    export: &Export,
    package: &Package,
    whole_plan: &Plan,
    production_plan: &Plan,
) -> Result<Vec<String>> {
    let name = package.name();
    let upstream = export.trees.pinned(package)?;
    let mut manifests = String::new();
    for candidate in local_folder::manifest_candidates(&upstream)? {
        let hash = json!(candidate.bytes.as_deref().map(digest::sha256));
        manifests += &format!("\"{}\" = {hash}; ", candidate.name);
    }
    let mut lines = vec![
        "src = localFolder {".to_owned(),
        format!(
            "  name = {};",
            string(&store::pinned_name(name, &package.release()))
        ),
        format!(
            "  path = {};",
            nix_path(&export.local_source_path(package.pin.place()))
        ),
        format!("  manifests = {{ {manifests}}};"),
        "};".to_owned(),
    ];

    let recipe = Recipe::of(package, upstream)?;
    if !recipe.drop.is_empty() {
        lines.push(format!("drop = {};", inline(&json!(recipe.drop))));
    }
    if let Some(rename) = &recipe.rename {
        lines.push(format!(
            "rename = {};",
            inline(&json!([rename.from, rename.to]))
        ));
    }
    let record = recipe.record(whole_plan.installed_for(name).unwrap_or(&package.want));
    lines.push(format!("record = {};", string(&record)));
    match production_plan
        .installed_for(name)
        .map(|want| recipe.record(want))
    {
        None => lines.push("dev = true;".to_owned()),
        Some(same) if same == record => {}
        Some(other) => lines.push(format!("productionRecord = {};", string(&other))),
    }
    Ok(lines)
}

fn nix_path(relative: &str) -> String {
    let is_plain =
        |character: char| character.is_ascii_alphanumeric() || "._-+/".contains(character);
    if !relative.is_empty() && relative.chars().all(is_plain) {
        format!("./{relative}")
    } else {
        format!("(./. + {})", string(&format!("/{relative}")))
    }
}
