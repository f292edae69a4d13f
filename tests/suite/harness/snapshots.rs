//! The contents of a folder, in a form that tests can compare.

use super::{Value, file_name, sorted_entries};
use std::{collections::BTreeMap, fs, os::unix::fs::PermissionsExt, path::Path};

/// Maps each path in a folder to its content. As in the output of `ls -F`, a folder's path ends in
/// `/`, a symbolic link's in `@`, and an executable's in `*`.
pub type Snapshot = BTreeMap<String, String>;

pub fn snapshot(folder: &Path) -> Snapshot {
    let mut contents = Snapshot::new();
    for path in sorted_entries(folder) {
        let name = file_name(&path);
        let metadata = path.symlink_metadata().unwrap();
        if metadata.is_symlink() {
            let target = path.read_link().unwrap();
            contents.insert(format!("{name}@"), target.display().to_string());
        } else if metadata.is_dir() {
            contents.insert(format!("{name}/"), String::new());
            for (inner_path, content) in snapshot(&path) {
                contents.insert(format!("{name}/{inner_path}"), content);
            }
        } else {
            let is_executable = metadata.permissions().mode() & 0o100 != 0;
            let mark = if is_executable { "*" } else { "" };
            contents.insert(format!("{name}{mark}"), comparable_content(&path));
        }
    }
    contents
}

/// Reads a file. From a `.bower.json`, this leaves out what may rightly differ from Bower's: the
/// HTTP headers, and the place of a local source on this disk.
fn comparable_content(path: &Path) -> String {
    let content = String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned();
    if file_name(path) != ".bower.json" {
        return content;
    }
    let mut meta: serde_json::Map<String, Value> = serde_json::from_str(&content).unwrap();
    meta.retain(|key, value| match key.as_str() {
        "_cacheHeaders" => false,
        // A URL has a colon, and a local path has none.
        "_source" => value.as_str().unwrap().contains(':'),
        _ => true,
    });
    Value::from(meta).to_string()
}

/// Asserts that two snapshots are equal and not empty. A failure shows only the differences.
#[track_caller]
pub fn assert_same(ours: &Snapshot, theirs: &Snapshot) {
    assert!(!ours.is_empty(), "the folder is empty");
    assert!(
        ours == theirs,
        "only ours: {:#?}\nonly theirs: {:#?}",
        difference(ours, theirs),
        difference(theirs, ours)
    );
}

/// Lists the files of `left` that `right` lacks, or has with another content.
fn difference(left: &Snapshot, right: &Snapshot) -> Vec<String> {
    let mut lines = Vec::new();
    for (path, content) in left {
        if right.get(path) != Some(content) {
            lines.push(format!("{path}: {content}"));
        }
    }
    lines
}
