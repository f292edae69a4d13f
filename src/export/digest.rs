//! The digests in an export. Their definitions are part of the format, and must never change.

use crate::tree::{File, Node};
use data_encoding::HEXLOWER;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use std::{
    io::{self, Read},
    os::unix::ffi::OsStrExt,
    path::Path,
};

/// A SHA-256 in hexadecimal, as Nix's `hashFile` gives it.
pub fn sha256(bytes: &[u8]) -> String {
    HEXLOWER.encode(&Sha256::digest(bytes))
}

/// Half of a SHA-256, which is plenty for noticing an accidental change.
pub fn shortened(digest: Sha256) -> String {
    HEXLOWER.encode(&digest.finalize()[..16])
}

/// Adds a value to a digest. Each part is preceded by its kind and length, so that no two values
/// add the same bytes.
pub fn add_value(digest: &mut Sha256, value: &Value) {
    match value {
        Value::Object(fields) => add_fields(digest, fields.iter()),
        Value::Array(items) => {
            add_prefix(digest, b'[', items.len());
            for item in items {
                add_value(digest, item);
            }
        }
        Value::String(text) => add_text(digest, b'"', text),
        Value::Null | Value::Bool(_) | Value::Number(_) => {
            add_text(digest, b'=', &value.to_string())
        }
    }
}

/// Adds the fields of an object to a digest, whatever their order.
pub fn add_fields<'a>(digest: &mut Sha256, fields: impl Iterator<Item = (&'a String, &'a Value)>) {
    let mut fields: Vec<_> = fields.collect();
    fields.sort_by_key(|(key, _)| *key);
    add_prefix(digest, b'{', fields.len());
    for (key, value) in fields {
        add_text(digest, b'"', key);
        add_value(digest, value);
    }
}

fn add_text(digest: &mut Sha256, kind: u8, text: &str) {
    add_prefix(digest, kind, text.len());
    digest.update(text);
}

fn add_prefix(digest: &mut Sha256, kind: u8, length: usize) {
    digest.update([kind]);
    digest.update((length as u64).to_le_bytes());
}

/// What `hasDigest` in `function.nix` compares a manifest with. Git may check a text file out with
/// other line ends, so carriage returns are left out. Nix cannot read a file with NUL as text.
pub fn of_manifest(bytes: &[u8]) -> Value {
    if bytes.contains(&0) {
        return json!({"bytes": sha256(bytes)});
    }
    let mut text = bytes.to_vec();
    text.retain(|byte| *byte != b'\r');
    json!({"text": sha256(&text)})
}

/// What `hasContent` in `function.nix` computes with `find` and `sort`: the digest of a sorted
/// listing of the tree, followed by the contents of its files.
pub fn of_tree(tree: &Node) -> io::Result<String> {
    let mut listing = TreeListing::default();
    listing.add(Path::new(""), tree);
    listing.lines.sort();
    listing
        .files
        .sort_by(|(left, _), (right, _)| left.cmp(right));

    let mut digest = Sha256::new();
    for line in &listing.lines {
        digest.update(line);
        digest.update([0]);
    }
    let mut buffer = vec![0; 64 * 1024];
    for (_, file) in listing.files {
        let mut reader = file.open()?;
        while let count @ 1.. = reader.read(&mut buffer)? {
            digest.update(&buffer[..count]);
        }
    }
    Ok(shortened(digest))
}

#[derive(Default)]
struct TreeListing<'a> {
    /// For each entry: its path, a space, a letter for its type, and the target if it is a link.
    lines: Vec<Vec<u8>>,
    /// Each file with its path.
    files: Vec<(Vec<u8>, &'a File)>,
}

impl<'a> TreeListing<'a> {
    fn add(&mut self, path: &Path, node: &'a Node) {
        let path_bytes = path.as_os_str().as_bytes();
        match node {
            Node::Link(target) => {
                self.lines
                    .push([path_bytes, b" l", target.as_os_str().as_bytes()].concat());
            }
            Node::File(file) => {
                let letter = if file.executable { b" x" } else { b" f" };
                self.lines.push([path_bytes, letter].concat());
                self.files.push((path_bytes.to_owned(), file));
            }
            Node::Folder(folder) => {
                self.lines.push([path_bytes, b" d"].concat());
                for (name, child) in folder {
                    self.add(&path.join(name), child);
                }
            }
        }
    }
}
