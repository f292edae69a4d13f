//! Bower's rules for one package, worked out into steps that a shell can take.

use crate::{
    bower::{
        endpoint::Endpoint,
        ignore,
        installed::{self, Contents, META_FILE},
        package::Package,
        pin::Packing,
    },
    error::Result,
    lock::syntax::string,
    text::Object,
    tree::{File, Folder, Node},
};
use std::{
    collections::BTreeSet,
    ffi::{OsStr, OsString},
    os::unix::ffi::OsStrExt,
};

#[derive(Default)]
pub struct Recipe {
    /// The package's folder in the upstream tree.
    root: Option<String>,
    /// The name that an upstream tree of one file gets.
    file: Option<String>,
    drop: BTreeSet<String>,
    rename: Option<(String, String)>,
    clears_modes: bool,
    meta: Object,
}

impl Recipe {
    pub fn of(package: &Package, upstream: Node) -> Result<Self> {
        let pin = &package.pin;
        let mut contents = Contents::of(upstream.clone(), pin, package.name())?;
        contents.remove_ignored()?;
        let meta = contents.meta(pin, &package.want.target);
        let mut recipe = Self {
            meta,
            clears_modes: matches!(pin.packing(), Some(Packing::Zip(_))),
            ..Self::default()
        };
        let Node::Folder(mut before) = upstream else {
            recipe.file = contents.files.keys().next().map(|name| escaped(name));
            return Ok(recipe);
        };
        let root = pin.packing().and_then(Packing::root);
        if let Some(Node::Folder(inner)) = root.and_then(|root| before.remove(OsStr::new(root))) {
            (before, recipe.root) = (inner, root.map(|root| escaped(root.as_ref())));
        }
        let mut after = contents.files;
        after.remove(OsStr::new(META_FILE));
        if let Some((from, to)) = &contents.renamed
            && let Some(node) = after.remove(OsStr::new(to))
        {
            after.insert(from.clone(), node);
            recipe.rename =
                Some((escaped(from), escaped(to.as_ref()))).filter(|(from, to)| from != to);
        }
        list_dropped(&before, &after, "", &mut recipe.drop);
        if let Some(patterns) = contents
            .manifest
            .ignore
            .as_ref()
            .filter(|_| pin.is_folder())
        {
            recipe.drop.extend(named_outright(patterns, &after));
        }
        Ok(recipe)
    }

    /// The text of `.bower.json`.
    pub fn record(&self, want: &Endpoint) -> String {
        installed::record(self.meta.clone(), want)
    }

    pub fn fields(&self) -> Vec<String> {
        let list = |items: &mut dyn Iterator<Item = &String>| {
            items.map(|item| string(item) + " ").collect::<String>()
        };
        let fields = [
            self.root
                .as_ref()
                .map(|root| format!("root = {};", string(root))),
            self.file
                .as_ref()
                .map(|file| format!("file = {};", string(file))),
            (!self.drop.is_empty()).then(|| format!("drop = [ {}];", list(&mut self.drop.iter()))),
            self.rename
                .as_ref()
                .map(|(from, to)| format!("rename = [ {}];", list(&mut [from, to].into_iter()))),
            self.clears_modes.then(|| "executables = false;".to_owned()),
        ];
        fields.into_iter().flatten().collect()
    }
}

/// The topmost paths that are gone. Links are left out, as the build removes them all.
fn list_dropped(before: &Folder, after: &Folder, prefix: &str, dropped: &mut BTreeSet<String>) {
    for (name, node) in before {
        match (node, after.get(name)) {
            (Node::Link(_), _) => {}
            (_, None) => _ = dropped.insert(format!("{prefix}{}", escaped(name))),
            (Node::Folder(old), Some(Node::Folder(new))) => {
                list_dropped(old, new, &format!("{prefix}{}/", escaped(name)), dropped);
            }
            _ => {}
        }
    }
}

/// A local folder's `node_modules` comes and goes, and the export must not change with it.
fn named_outright(patterns: &[String], kept: &Folder) -> Vec<String> {
    let is_dropped = |name: &&str| {
        let file = Node::File(File::from_bytes(b""));
        let mut probe = Folder::from([(
            OsString::from(name),
            Node::Folder(Folder::from([("a".into(), file)])),
        )]);
        ignore::keep_copied(&mut probe, patterns).is_ok() && probe.is_empty()
    };
    let names = patterns
        .iter()
        .map(|pattern| pattern.trim().trim_start_matches("**/").trim_matches('/'));
    let plain = names.filter(|name| {
        crate::tree::is_plain_name(name.as_bytes())
            && !name.contains(['*', '?', '[', '{', '(', '\\'])
    });
    plain
        .filter(|name| !kept.contains_key(OsStr::new(name)))
        .filter(is_dropped)
        .map(|name| escaped(name.as_ref()))
        .collect()
}

/// As `printf %b` reads it, since a name need not be UTF-8.
fn escaped(name: &OsStr) -> String {
    let mut text = String::new();
    for chunk in name.as_bytes().utf8_chunks() {
        text += &chunk.valid().replace('\\', "\\\\");
        text.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02x}")));
    }
    text
}
