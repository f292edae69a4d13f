//! The `patch` field of a package's block, which tells `function.nix` how to apply the patch.
//!
//! The build gives the patch file itself to GNU patch. The directives, which GNU patch skips, become
//! a list of steps. A digest of the patched files then shows that the build has the same bytes as
//! `bower2nix install`.

use super::{Export, digest, recipe::escaped};
use crate::{
    bower::{installed::META_FILE, package::Package},
    error::{Result, error},
    link::edited::Original,
    lock::LockedPatch,
    patch::{Directive, whole_files_folder},
    tree::Node,
};
use serde_json::{Value, json};
use std::{ffi::OsStr, path::Path};

/// The place and hash of a patch file. These are known without reading any file.
pub fn locate(export: &Export, locked: &LockedPatch) -> Value {
    let file = export.project_folder.join(&locked.path);
    json!({"path": export.relative_path(&file), "sha256": locked.hash.to_hex()})
}

pub fn describe(
    export: &Export,
    package: &Package,
    locked: &LockedPatch,
    upstream: Node,
) -> Result<Value> {
    let patch = export.trees.patch(package.name(), locked)?;
    let mut files = Original::of(package, upstream)?.files;
    patch
        .apply(&mut files)
        .map_err(|error| error.about(&locked.path))?;
    files.remove(OsStr::new(META_FILE));
    let content = digest::of_tree(&Node::Folder(files))
        .map_err(|cause| error!(Io, "cannot read the patched files: {cause}"))?;

    let whole_files = whole_files_folder(&export.project_folder.join(&locked.path));
    let steps: Vec<Value> = patch
        .directives()
        .iter()
        .map(|directive| step(export, directive, &whole_files))
        .collect();
    Ok(json!({
        "file": locate(export, locked),
        "hasDiff": patch.has_diff(),
        "steps": steps,
        "content": content,
    }))
}

fn step(export: &Export, directive: &Directive, whole_files: &Path) -> Value {
    let path = escaped(directive.path().as_os_str());
    match directive {
        Directive::RemoveFile { .. } | Directive::RemoveFolder(_) => json!({"remove": path}),
        Directive::AddFolder(_) => json!({"addFolder": path}),
        Directive::AddFile {
            hash,
            executable,
            stored_as,
            ..
        } => json!({
            "addFile": path,
            "mode": if *executable { "755" } else { "644" },
            "from": {
                "path": export.relative_path(&whole_files.join(stored_as)),
                "sha256": hash.to_hex(),
            },
        }),
    }
}
