//! Compares this module with GNU patch, on seeded random edits and on patches written by hand.

use super::{Edits, Patch, apply, hunk::without_end, lines_of};
use crate::{
    error::Result,
    testing,
    tree::{self, Folder, NarHash, Node, disk, nar},
};
use fastrand::Rng;
use std::{collections::BTreeMap, ffi::OsStr, fs, os::unix::ffi::OsStrExt, process::Command};

const NAMES: [&[u8]; 14] = [
    b"a.js",
    b"b.css",
    b"lib",
    b"dist",
    b".hidden",
    b"two words",
    b" lead",
    b"trail ",
    b"-n",
    b"q\"uo\\te'$x",
    "caf\u{e9}\u{a0}".as_bytes(),
    b"latin\xe9",
    b"new\nline",
    b"tab\there",
];
const LINES: [&[u8]; 14] = [
    b"",
    b"}",
    b"}",
    b"one",
    b"two",
    b"  three",
    b"\tfour",
    b"-- a/x",
    b"++ b/x",
    b"@@ -1 +1 @@",
    b"\\ No newline",
    b"caf\xe9",
    b"lone\rreturn",
    b"#bower2nix add-folder x",
];

fn random_lines(random: &mut Rng, most: usize, end: &[u8]) -> Vec<u8> {
    let count = random.usize(..=most);
    (0..count)
        .flat_map(|_| [LINES[random.usize(..LINES.len())], end].concat())
        .collect()
}

fn random_content(random: &mut Rng) -> Vec<u8> {
    match random.usize(..10) {
        0 => Vec::new(),
        1 => vec![0, random.u8(..), b'\n', 0xff],
        2 | 3 => random_lines(random, 30, b"\r\n"),
        4 => [random_lines(random, 30, b"\n"), b"no end".to_vec()].concat(),
        _ => random_lines(random, 40, b"\n"),
    }
}

fn random_node(random: &mut Rng, depth: usize) -> Node {
    if depth > 0 && random.usize(..3) == 0 {
        return Node::Folder(random_folder(random, depth - 1, 3));
    }
    apply::file_node(&random_content(random), random.usize(..6) == 0)
}

fn random_folder(random: &mut Rng, depth: usize, most: usize) -> Folder {
    let mut folder = Folder::new();
    for _ in 0..random.usize(..=most) {
        let name = OsStr::from_bytes(NAMES[random.usize(..NAMES.len())]);
        folder.insert(name.to_owned(), random_node(random, depth));
    }
    folder
}

/// Changes about one line in `rarity`.
fn edit_lines(random: &mut Rng, content: &[u8], rarity: usize) -> Vec<u8> {
    let mut edited = Vec::new();
    for line in lines_of(content) {
        match random.usize(..rarity * 4) {
            0 => {}
            1 => edited.extend([&random_lines(random, 3, b"\n"), line].concat()),
            2 => edited.extend([without_end(line), b"\r\n"].concat()),
            3 => edited.extend(without_end(line)),
            _ => edited.extend(line),
        }
    }
    edited
}

fn edit_folder(random: &mut Rng, folder: &Folder) -> Folder {
    let mut edited = random_folder(random, 1, 1);
    for (name, node) in folder {
        let node = match (random.usize(..8), node) {
            (0, _) => continue,
            (1, _) => random_node(random, 1),
            (_, Node::Folder(inner)) => Node::Folder(edit_folder(random, inner)),
            (choice, Node::File(file)) => {
                let content = edit_lines(random, &file.read_small().unwrap(), 8);
                apply::file_node(&content, file.executable != (choice == 2))
            }
            (_, Node::Link(_)) => unreachable!(),
        };
        edited.insert(name.clone(), node);
    }
    edited
}

fn hash_of(files: &Folder) -> NarHash {
    nar::hash(&Node::Folder(files.clone())).unwrap()
}

fn applied(patch: &Patch, files: &Folder) -> Result<Folder> {
    let mut files = files.clone();
    patch.apply(&mut files)?;
    Ok(files)
}

/// The hash of what GNU patch makes of `files`, followed by the directives. `None` if it fails.
fn applied_by_gnu(patch: &Patch, files: &Folder) -> Option<NarHash> {
    let scratch = tempfile::tempdir().unwrap();
    let (package, patch_file) = (scratch.path().join("package"), scratch.path().join("patch"));
    disk::write(&Node::Folder(files.clone()), &package).unwrap();
    fs::write(&patch_file, patch.text()).unwrap();
    if patch.has_diff() {
        let output = Command::new("patch")
            .args([
                "-p1",
                "--fuzz=0",
                "--force",
                "--no-backup-if-mismatch",
                "--input",
            ])
            .arg(&patch_file)
            .current_dir(&package)
            .output()
            .unwrap();
        if !output.status.success() {
            return None;
        }
    }
    let mut result = disk::read(&package).unwrap().into_folder().unwrap();
    apply::apply_directives(patch.directives(), patch.whole_files(), &mut result).ok()?;
    Some(hash_of(&result))
}

fn shown(patch: &Patch) -> String {
    String::from_utf8_lossy(patch.text()).replace('\r', "<CR>")
}

fn folder_of(files: &[(&str, &str)]) -> Folder {
    let mut root = Folder::new();
    for (path, content) in files {
        let mut node = apply::file_node(content.as_bytes(), false);
        for name in path.rsplit('/') {
            node = Node::Folder(Folder::from([(name.into(), node)]));
        }
        tree::merge(&mut root, node.into_folder().unwrap());
    }
    root
}

fn written_by_hand(text: &str) -> Result<Patch> {
    Patch::new(text.into(), BTreeMap::new())
}

#[test]
#[ignore = "needs GNU patch"]
fn random_edits_survive_both_programs() {
    let mut random = testing::random();
    for _ in testing::rounds(300) {
        let original = random_folder(&mut random, 2, 6);
        let edits = Edits::exact(&original, edit_folder(&mut random, &original)).unwrap();
        let expected = hash_of(edits.edited_files());
        if edits.list.is_empty() {
            assert_eq!(hash_of(&original), expected);
            continue;
        }
        let patch = edits.to_patch(b"Why.\n").unwrap();
        assert_eq!(
            hash_of(&applied(&patch, &original).unwrap()),
            expected,
            "{}",
            shown(&patch)
        );
        assert_eq!(
            applied_by_gnu(&patch, &original),
            Some(expected),
            "{}",
            shown(&patch)
        );
    }
}

/// The few distinct lines make hunks that fit in several places.
#[test]
#[ignore = "needs GNU patch"]
fn a_patch_for_an_older_file_lands_where_gnu_patch_puts_it() {
    let mut random = testing::random();
    let package = |content: &[u8]| Folder::from([("f".into(), apply::file_node(content, false))]);
    let (mut moved, mut refused_by_both, mut refused_by_us_alone) = (0, 0, 0);
    for _ in testing::rounds(600) {
        let old = testing::string_of(&mut random, &["a\n", "a\n", "a\n", "b\n"], 60).into_bytes();
        let edits =
            Edits::exact(&package(&old), package(&edit_lines(&mut random, &old, 20))).unwrap();
        let newer = edit_lines(&mut random, &old, 15);
        if edits.list.is_empty() || newer == old {
            continue;
        }
        let patch = edits.to_patch(b"").unwrap();
        let theirs = applied_by_gnu(&patch, &package(&newer));
        match applied(&patch, &package(&newer)) {
            Ok(ours) => {
                assert_eq!(
                    Some(hash_of(&ours)),
                    theirs,
                    "{}\n{}",
                    shown(&patch),
                    newer.escape_ascii()
                );
                moved += 1;
            }
            Err(_) if theirs.is_none() => refused_by_both += 1,
            Err(_) => refused_by_us_alone += 1,
        }
    }
    assert!(
        moved > 50 && refused_by_both > 50,
        "{moved} and {refused_by_both}"
    );
    // This module alone refuses a hunk whose nearest match overlaps the hunk before it.
    assert!(
        refused_by_us_alone * 10 < moved,
        "{refused_by_us_alone} of {moved}"
    );
}

const HUNK: &str = "@@ -1,3 +1,3 @@\n one\n \n-two\n+2\n";

fn sample() -> Folder {
    folder_of(&[
        ("a b", "x\n"),
        ("empty", ""),
        ("f", "one\n\ntwo\n"),
        ("lib/only", "x\n"),
    ])
}

#[test]
#[ignore = "needs GNU patch"]
fn patches_from_other_tools_give_what_gnu_patch_gives() {
    let epoch = "\t1970-01-01 00:00:00.000000000 +0000";
    let patches = [
        format!("--- a/f\n+++ b/f\n{HUNK}"),
        format!("--- a/f\n+++ b/f\n{HUNK}").replace('\n', "\r\n"),
        format!("--- a/f\n+++ b/f\n{HUNK}").replace("\n \n", "\n\n"),
        format!("\u{feff}Why.\n--- a/f\n+++ b/f\n{HUNK}\n\n"),
        format!(
            "diff -ru old/f new/f\n--- old/f{epoch}\n+++ new/f\t2020-01-01 10:00:00 +0100\n{HUNK}"
        ),
        format!("Index: p/f\n=====\n--- p/f\t(revision 1)\n+++ p/f\t(working copy)\n{HUNK}"),
        format!(
            "From 1234 Mon Sep 17 00:00:00 2001\nSubject: Fix\n\n---\n f | 2 +-\n\n\
             diff --git a/f b/f\nindex 1234567..89abcde 100755\n--- a/f\n+++ b/f\n{HUNK}-- \n2.39.5\n"
        ),
        "diff --git a/a b b/a b\n--- a/a b\t\n+++ b/a b\t\n@@ -1 +1 @@\n-x\n+y\n".into(),
        "diff --git a/f b/f\r\nold mode 100644\r\nnew mode 100755\r\n".into(),
        "diff --git a/new b/new\nnew file mode 100755\nindex 0000000..e69de29\n".into(),
        "diff --git a/empty b/empty\ndeleted file mode 100644\nindex e69de29..0000000\n".into(),
        "--- a/lib/only\n+++ /dev/null\n@@ -1 +0,0 @@\n-x\n".into(),
        "--- a/lib/only\n+++ b/lib/only\n@@ -1 +0,0 @@\n-x\n".into(),
        format!("--- a/lib/only\n+++ b/lib/only{epoch}\n@@ -1 +0,0 @@\n-x\n"),
        "--- a/lib/only\n+++ b/lib/only\t1969-12-31 19:00:00 -0500\n@@ -1 +0,0 @@\n-x\n".into(),
        "--- a/lib/only\n+++ b/lib/only\t1970-01-01 00:00:01 +0000\n@@ -1 +0,0 @@\n-x\n".into(),
        format!("--- a/new/file{epoch}\n+++ b/new/file\n@@ -0,0 +1 @@\n+x\n"),
        "--- a/empty\n+++ b/empty\n@@ -0,0 +1 @@\n+x\n\\ Kein Zeilenumbruch am Dateiende.\n".into(),
        "--- a/f\n+++ b/f\n@@ -30 +30 @@ function name\n-two\n+2\n".into(),
    ];
    for text in patches {
        let patch = written_by_hand(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        let ours = hash_of(
            &applied(&patch, &sample()).unwrap_or_else(|error| panic!("{error:?}\n{text}")),
        );
        assert_ne!(ours, hash_of(&sample()), "{text}");
        assert_eq!(Some(ours), applied_by_gnu(&patch, &sample()), "{text}");
    }
}

#[test]
fn what_cannot_be_applied_exactly_is_refused_by_name() {
    let change = |name: &str| format!("--- {name}\n+++ {name}\n{HUNK}");
    let add = |name: &str| format!("--- /dev/null\n+++ {name}\n@@ -0,0 +1 @@\n+x\n");
    let hunk = |text: &str| format!("--- a/f\n+++ b/f\n{text}");
    let zeros = "0".repeat(64);
    let cases = [
        (String::new(), "no unified diff"),
        (add("b/../x"), "inside the package"),
        (add("/tmp/x"), "inside the package"),
        (add("\"b/\\056\\056/x\""), "inside the package"),
        ("#bower2nix add-folder ../x\n".into(), "inside the package"),
        (
            format!("#bower2nix add-file x {zeros} 644 ../x\n"),
            "not the plain name",
        ),
        (
            format!("#bower2nix remove-file f {zeros}\n"),
            "f: the file is not the one",
        ),
        ("#bower2nix remove-folder lib\n".into(), "not empty"),
        ("#bower2nix link f\n".into(), "does not understand"),
        (add("b/.bower.json"), "may not change .bower.json"),
        (add("b/.git/config"), "may not change .git"),
        (add("b/f"), "already has it"),
        (add("b/f/below"), "needs a folder"),
        (change("a/f").replace('\n', "\r"), "CR alone"),
        (change("f"), "lacks a first folder"),
        (change("a/absent"), "absent: the package has no such file"),
        (change("a/f").repeat(2), "second diff of f"),
        (change("a/f").replace("\n", "\n  "), "indented"),
        (
            change("a/f").trim_end().into(),
            "line 7: the last line has no line end",
        ),
        (
            change("a/f") + "+3\n",
            "line 8: the hunk does not have the number",
        ),
        (
            change("a/f").replace("+2\n", ""),
            "does not have the number",
        ),
        (
            change("a/f").replace("one\n", "one\r\n"),
            "different line ends",
        ),
        (change("a/f").replace("@@\n", "@@\r\n"), "mix LF and CRLF"),
        (
            change("a/f").replace("one", "uno"),
            "f: hunk 1, at line 1, does not match",
        ),
        (
            change("a/f").replace("-two\n+2", "-2\n+two"),
            "already applied",
        ),
        (change("a/f") + "Only in b: new\n", "diff -N"),
        (format!("\u{feff}{}", change("a/f")), "byte-order mark"),
        (
            format!("<<<<<<< HEAD\n{}", change("a/f")),
            "conflict markers",
        ),
        (
            change("a/f")
                .chars()
                .flat_map(|character| [character, '\0'])
                .collect(),
            "UTF-16",
        ),
        (
            format!("--- a/f.orig\n+++ b/f\n{HUNK}"),
            "names both f.orig and f",
        ),
        (format!("--- a/f\n+++ /dev/null\n{HUNK}"), "disagree"),
        (hunk("@@ -1,0 +2 @@\n+x\n"), "no lines of context"),
        (
            hunk("@@ -1 +1 @@\n-one\n+1\n\\ No newline\n"),
            "in the middle of the file",
        ),
        (
            "--- a/f\n+++ /dev/null\n@@ -1 +0,0 @@\n-one\n".into(),
            "more lines",
        ),
        ("3c3\n< two\n---\n> 2\n".into(), "diff -u"),
        ("*** a/f\n--- b/f\n***************\n".into(), "diff -u"),
        (
            "diff --git a/f b/g\nrename from f\nrename to g\n".into(),
            "--no-renames",
        ),
        (
            "diff --git a/l b/l\nnew file mode 120000\n".into(),
            "symbolic link",
        ),
        (
            "diff --git a/n b/n\nnew file mode 100644\nGIT binary patch\n".into(),
            "binary file",
        ),
    ];
    for (text, cause) in cases {
        let error = written_by_hand(&text)
            .and_then(|patch| applied(&patch, &sample()))
            .expect_err(&text);
        let said = format!("{} {}", error.message, error.details.join(" "));
        assert!(said.contains(cause), "{text}\n{said}");
    }
}

#[test]
fn an_inherited_folder_yields_only_its_hand_edits() {
    let kept = [
        ("dist/min.js", "m\n"),
        ("fixed.js", "a\nb\n"),
        ("mixed.js", "a\r\nb\n"),
    ];
    let original = folder_of(&kept);
    let mut unfiltered = folder_of(&[("test/ignored.js", "t\n")]);
    tree::merge(&mut unfiltered, original.clone());
    let installed = folder_of(&[
        (".DS_Store", ""),
        (".bower.json", "{}"),
        ("fixed.js", "a\r\nfix\r\nb\r\n"),
        ("mixed.js", "a\nb\n"),
        ("test/ignored.js", "t\r\n"),
    ]);
    let edits = Edits::inherited(&original, &unfiltered, installed).unwrap();
    assert_eq!(edits.missing, [std::path::Path::new("dist")]);
    assert_eq!(
        shown(&edits.to_patch(b"").unwrap()),
        "diff --git a/fixed.js b/fixed.js\n--- a/fixed.js\n+++ b/fixed.js\n@@ -1,2 +1,3 @@\n a\n+fix\n b\n"
    );
}
