//! What Bower's rules do to one package, as steps that a shell can take.

use crate::{
    bower::{
        endpoint::Endpoint,
        ignore,
        installed::{self, Contents, META_FILE},
        package::Package,
        pin::Packing,
    },
    error::Result,
    text::Object,
    tree::{self, File, Folder, Node},
};
use serde_json::json;
use std::{collections::BTreeSet, ffi::OsStr, os::unix::ffi::OsStrExt};

/// The way from a package's upstream tree to its installed folder. File names are [`escaped`].
#[derive(Default)]
pub struct Recipe {
    /// The package's folder, if it is not the top of the upstream tree.
    pub root: Option<String>,
    /// The name to give an upstream tree that is a single file.
    pub file: Option<String>,
    /// The paths to remove.
    pub drop: BTreeSet<String>,
    /// Patterns for `find -name`. Whatever matches is removed, at any depth.
    pub drop_named: BTreeSet<String>,
    pub rename: Option<OnlyEntryRename>,
    /// Bower unpacks a zip without its file modes.
    pub no_executables: bool,
    /// The part of `.bower.json` that does not depend on who asked for the package.
    meta: Object,
}

/// Bower renames the only entry of a download or folder to `index`, and keeps its extension.
pub struct OnlyEntryRename {
    pub from: String,
    pub to: String,
}

impl Recipe {
    /// Applies Bower's rules to the upstream tree, and notes how the result differs from that tree.
    pub fn of(package: &Package, upstream: Node) -> Result<Self> {
        let pin = &package.pin;
        let mut contents = Contents::of(upstream.clone(), pin, package.name())?;
        contents.remove_ignored()?;
        let mut recipe = Self {
            meta: contents.meta(pin, &package.want.target),
            no_executables: matches!(pin.packing(), Some(Packing::Zip(_))),
            ..Self::default()
        };
        let Node::Folder(mut original) = upstream else {
            recipe.file = contents.files.keys().next().map(|name| escaped(name));
            return Ok(recipe);
        };
        if let Some(root) = pin.packing().and_then(Packing::root)
            && let Some(Node::Folder(inner)) = original.remove(OsStr::new(root))
        {
            original = inner;
            recipe.root = Some(escaped(root.as_ref()));
        }

        let mut kept = contents.files;
        kept.remove(OsStr::new(META_FILE));
        // The build renames after it drops, so the trees are compared under the old name.
        if let Some((old_name, new_name)) = &contents.renamed
            && let Some(node) = kept.remove(OsStr::new(new_name))
        {
            kept.insert(old_name.clone(), node);
            let (from, to) = (escaped(old_name), escaped(new_name.as_ref()));
            recipe.rename = (from != to).then_some(OnlyEntryRename { from, to });
        }
        list_dropped(&original, &kept, "", &mut recipe.drop);
        if pin.is_folder()
            && let Some(patterns) = &contents.manifest.ignore
        {
            recipe.drop.extend(names_ignored_outright(patterns, &kept));
        }
        Ok(recipe)
    }

    /// The text of `.bower.json` when the package is installed for `want`.
    pub fn record(&self, want: &Endpoint) -> String {
        installed::record(self.meta.clone(), want)
    }

    /// The fields that the build steps in `function.nix` read. A step with nothing to do has none.
    pub fn fields(&self) -> Object {
        let mut fields = Object::new();
        if let Some(root) = &self.root {
            fields.insert("root".into(), json!(root));
        }
        if let Some(file) = &self.file {
            fields.insert("file".into(), json!(file));
        }
        if !self.drop.is_empty() {
            fields.insert("drop".into(), json!(self.drop));
        }
        if !self.drop_named.is_empty() {
            fields.insert("dropNamed".into(), json!(self.drop_named));
        }
        if let Some(OnlyEntryRename { from, to }) = &self.rename {
            fields.insert("rename".into(), json!({"from": from, "to": to}));
        }
        if self.no_executables {
            fields.insert("noExecutables".into(), json!(true));
        }
        fields
    }
}

/// Collects the topmost paths that are not kept. Links are left out, as the build removes them all.
fn list_dropped(original: &Folder, kept: &Folder, prefix: &str, dropped: &mut BTreeSet<String>) {
    for (name, node) in original {
        let path = format!("{prefix}{}", escaped(name));
        match (node, kept.get(name)) {
            (Node::Link(_), _) => {}
            (_, None) => _ = dropped.insert(path),
            (Node::Folder(original_child), Some(Node::Folder(kept_child))) => {
                list_dropped(original_child, kept_child, &format!("{path}/"), dropped);
            }
            _ => {}
        }
    }
}

/// The top-level names that `ignore` spells out, whether or not they exist now. A local folder's
/// `node_modules` comes and goes, and the export must not change with it.
fn names_ignored_outright(patterns: &[String], kept: &Folder) -> Vec<String> {
    let mut names = Vec::new();
    for pattern in patterns {
        let name = pattern.trim().trim_start_matches("**/").trim_matches('/');
        let is_literal =
            tree::is_plain_name(name.as_bytes()) && !name.contains(['*', '?', '[', '{', '(', '\\']);
        if is_literal && !kept.contains_key(OsStr::new(name)) && ignores_folder(patterns, name) {
            names.push(escaped(name.as_ref()));
        }
    }
    names
}

/// Whether the patterns would remove a top-level folder of this name.
pub fn ignores_folder(patterns: &[String], name: &str) -> bool {
    let content = Folder::from([("a".into(), Node::File(File::from_bytes(b"")))]);
    let mut probe = Folder::from([(name.into(), Node::Folder(content))]);
    ignore::keep_copied(&mut probe, patterns).is_ok() && probe.is_empty()
}

/// A file name as bash reads it between `$'` and `'`, because a name need not be UTF-8.
pub fn escaped(name: &OsStr) -> String {
    let mut text = String::new();
    for chunk in name.as_bytes().utf8_chunks() {
        text += &chunk.valid().replace('\\', "\\\\");
        for byte in chunk.invalid() {
            text += &format!("\\x{byte:02x}");
        }
    }
    text
}
