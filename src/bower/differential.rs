//! Differential tests: we and Bower's own modules answer the same random cases, and have to agree.

use super::{
    endpoint::Endpoint,
    ignore,
    range::{Range, parse_version},
    target::Selected,
};
use crate::{
    refs::{Refs, Tag},
    testing::*,
    tree::{File, Folder, Node, disk},
};
use fastrand::Rng;
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

/// A version of `length` numbers, sometimes with a `v` or with a suffix that may be invalid.
fn random_version(random: &mut Rng, numbers: &[&str], length: usize) -> String {
    const SUFFIXES: [&str; 11] = [
        "-0",
        "-rc.1",
        "-rc.10",
        "-rc.2",
        "-beta",
        "-1a",
        "--x",
        "+b1",
        "-rc.1+b.2",
        "-01",
        "rc1",
    ];
    let numbers: Vec<&str> = (0..length).map(|_| pick(random, numbers)).collect();
    let suffix = if random.u8(..4) == 0 {
        pick(random, &SUFFIXES)
    } else {
        ""
    };
    let prefix = pick(random, &["", "", "", "", "", "v"]);
    format!("{prefix}{}{suffix}", numbers.join("."))
}

fn random_partial_version(random: &mut Rng) -> String {
    const NUMBERS: [&str; 13] = [
        "0", "0", "0", "1", "1", "1", "2", "2", "2", "10", "x", "X", "*",
    ];
    let length = [1, 2, 2, 3, 3, 3][random.usize(..6)];
    random_version(random, &NUMBERS, length)
}

fn random_term(random: &mut Rng) -> String {
    const OPERATORS: [&str; 14] = [
        "", "", "~", "~", "^", "^", "~>", ">", ">=", "<", "<=", "=", "~=", "==",
    ];
    let operator = pick(random, &OPERATORS);
    let space = pick(random, &["", "", "", " "]);
    format!("{operator}{space}{}", random_partial_version(random))
}

fn random_range(random: &mut Rng) -> String {
    const NOISE: [&str; 17] = [
        "1", "0", ".", ".", "x", "*", "v", " ", "-", "~", "^", ">", "<", "=", "||", "1.2.0", "a",
    ];
    match random.u8(..10) {
        0 => format!(
            "{} - {}",
            random_partial_version(random),
            random_partial_version(random)
        ),
        1 | 2 => format!("{} {}", random_term(random), random_term(random)),
        3 => {
            let first = random_range(random);
            let separator = pick(random, &["||", " || "]);
            format!("{first}{separator}{}", random_range(random))
        }
        4 => string_of(random, &NOISE, 5),
        _ => random_term(random),
    }
}

/// A range, and the tags of a repository to choose from.
#[derive(serde::Serialize)]
struct RangeCase {
    range: String,
    tags: Vec<String>,
}

impl RangeCase {
    fn random(random: &mut Rng) -> Self {
        let mut tags: Vec<String> = (0..30)
            .map(|_| random_version(random, &["0", "1", "2", "3"], 3))
            .collect();
        tags.sort();
        tags.dedup();
        let range = match random_range(random).trim() {
            "" => "*".to_owned(),
            range => range.to_owned(),
        };
        Self { range, tags }
    }

    /// The tags within the range, or `None` if the range is invalid.
    fn admitted_tags(&self) -> Option<Vec<&String>> {
        let range = Range::parse(&self.range)?;
        let is_admitted =
            |tag: &&String| parse_version(tag).is_some_and(|version| range.admits(&version));
        Some(self.tags.iter().filter(is_admitted).collect())
    }

    fn picked_tag(&self) -> Option<String> {
        let mut refs = Refs::default();
        for name in &self.tags {
            let tag = Tag {
                rev: String::new(),
                object: None,
            };
            refs.tags.insert(name.clone(), tag);
        }
        match refs.select(&self.range) {
            Ok(Selected::Tag(name, _)) => Some(name.to_owned()),
            _ => None,
        }
    }
}

#[test]
#[ignore = "needs Bower"]
fn ranges_admit_and_pick_the_same_tags() {
    let mut random = random();
    let cases: Vec<RangeCase> = rounds(6000)
        .map(|_| RangeCase::random(&mut random))
        .collect();
    let questions: Vec<Value> = cases.iter().map(|case| json!(case)).collect();

    let mut differences = Vec::new();
    let mut pairs_compared = 0;
    for (case, theirs) in cases.iter().zip(ask_bower("range", &questions)) {
        let admitted = case.admitted_tags();
        if admitted.is_some() {
            pairs_compared += case.tags.len();
        }
        let ours = json!({"admitted": admitted, "picked": case.picked_tag()});
        if ours != theirs {
            differences.push(format!("{:?}: ours {ours}, Bower's {theirs}", case.range));
        }
    }
    assert_no_differences(&differences);
    assert!(pairs_compared > 100_000, "{pairs_compared}");
}

#[test]
#[ignore = "needs Bower"]
fn endpoints_split_in_the_same_way() {
    const FRAGMENTS: [&str; 15] = [
        "a",
        "1.0",
        "/",
        "#",
        "#",
        " ",
        "@",
        "\\",
        "=",
        "|",
        "*",
        "latest",
        "https://h/r.git",
        "~",
        ":",
    ];
    let mut random = random();
    let mut questions = Vec::new();
    for _ in rounds(5000) {
        let key = pick(&mut random, &["a", " b-c ", "d.js"]);
        let value = string_of(&mut random, &FRAGMENTS, 5);
        questions.push(json!({"key": key, "value": value}));
    }

    let mut differences = Vec::new();
    for (question, theirs) in questions.iter().zip(ask_bower("endpoint", &questions)) {
        let key = question["key"].as_str().unwrap();
        let value = question["value"].as_str().unwrap();
        let ours = match Endpoint::parse(key, value) {
            Ok(want) => json!({"name": want.name, "source": want.source, "target": want.target}),
            Err(_) => Value::Null,
        };
        if ours != theirs {
            differences.push(format!("{question}: ours {ours}, Bower's {theirs}"));
        }
    }
    assert_no_differences(&differences);
}

const FILE_NAMES: [&str; 8] = [
    "a",
    "b",
    "lib",
    "a.js",
    "b.min.js",
    ".x",
    "c.md",
    "bower.json",
];

fn random_ignore_pattern(random: &mut Rng) -> String {
    const WILDCARDS: [&str; 16] = [
        "*",
        "*",
        "**",
        "**",
        "*.js",
        ".*",
        "?",
        "[a-b]*",
        "[!a]",
        "{a,lib}",
        "*.{js,md}",
        "!(a)",
        "@(a|b).*",
        "+(a|l|i|b)",
        "*.!(js)",
        ".",
    ];
    let mut segments = Vec::new();
    for _ in 0..random.usize(1..4) {
        let options: &[&str] = if random.bool() {
            &FILE_NAMES
        } else {
            &WILDCARDS
        };
        segments.push(pick(random, options));
    }
    let prefix = pick(random, &["", "", "", "!", "!", "/", "!/", "#", " "]);
    let suffix = pick(random, &["", "", "", "/"]);
    format!("{prefix}{}{suffix}", segments.join("/"))
}

/// A folder of empty files and subfolders, which sometimes has a `.ignore` file.
fn random_folder(random: &mut Rng, depth: usize) -> Folder {
    let mut folder = Folder::new();
    for _ in 0..random.usize(..6) {
        let node = if depth > 0 && random.bool() {
            Node::Folder(random_folder(random, depth - 1))
        } else {
            Node::File(File::from_bytes(b""))
        };
        folder.insert(pick(random, &FILE_NAMES).into(), node);
    }
    if random.u8(..12) == 0 {
        let rules = [random_ignore_pattern(random), random_ignore_pattern(random)].join("\n");
        folder.insert(
            ".ignore".into(),
            Node::File(File::from_bytes(rules.as_bytes())),
        );
    }
    folder
}

/// The path of every file and folder. The path of a folder ends with a slash.
fn all_paths(folder: &Folder) -> Vec<String> {
    let mut paths = Vec::new();
    for (name, node) in folder {
        let name = name.display();
        match node {
            Node::Folder(subfolder) => {
                paths.push(format!("{name}/"));
                for path in all_paths(subfolder) {
                    paths.push(format!("{name}/{path}"));
                }
            }
            _ => paths.push(name.to_string()),
        }
    }
    paths
}

/// A package with ignore rules. Bower copies it to `copy_path`, and also filters it in place.
struct IgnoreCase {
    files: Folder,
    patterns: Vec<String>,
    main: Vec<String>,
    path: PathBuf,
    copy_path: PathBuf,
}

impl IgnoreCase {
    fn random(random: &mut Rng, scratch: &Path, round: u64) -> Self {
        let files = random_folder(random, 2);
        let patterns = (0..random.usize(1..5))
            .map(|_| random_ignore_pattern(random))
            .collect();

        let mut main = Vec::new();
        if let Some(path) = random.choice(all_paths(&files)) {
            // In every other round, a folder is named without its trailing slash.
            let path = if round.is_multiple_of(2) {
                &path
            } else {
                path.trim_end_matches('/')
            };
            main.push(format!("./{path}"));
        }

        let path = scratch.join(round.to_string());
        Self {
            files,
            patterns,
            main,
            copy_path: path.with_extension("copy"),
            path,
        }
    }

    fn question(&self) -> Value {
        json!({"folder": self.path, "copy": self.copy_path, "ignore": self.patterns, "main": self.main})
    }

    fn has_rules_file(&self) -> bool {
        all_paths(&self.files)
            .iter()
            .any(|path| path.ends_with(".ignore"))
    }

    /// Compares our result with the folder that Bower left on disk.
    fn difference(&self, our_files: &Folder, bower_folder: &Path) -> Option<String> {
        let bower_files = disk::read(bower_folder).unwrap().into_folder().unwrap();
        let ours = all_paths(our_files);
        let theirs = all_paths(&bower_files);
        if ours == theirs {
            return None;
        }
        Some(format!(
            "{}: {:?}, main {:?}, on {:?}\n  ours {ours:?}\n  Bower's {theirs:?}",
            bower_folder.display(),
            self.patterns,
            self.main,
            all_paths(&self.files)
        ))
    }
}

#[test]
#[ignore = "needs Bower"]
fn ignore_rules_leave_the_same_files() {
    let mut random = random();
    let scratch = tempfile::tempdir().unwrap();
    let mut cases = Vec::new();
    for round in rounds(600) {
        let case = IgnoreCase::random(&mut random, scratch.path(), round);
        disk::write(&Node::Folder(case.files.clone()), &case.path).unwrap();
        cases.push(case);
    }
    let questions: Vec<Value> = cases.iter().map(IgnoreCase::question).collect();
    ask_bower("ignore", &questions);

    let mut differences = Vec::new();
    for case in &cases {
        let mut downloaded = case.files.clone();
        ignore::remove_ignored(&mut downloaded, &case.patterns, &case.main).unwrap();
        differences.extend(case.difference(&downloaded, &case.path));

        let mut copied = case.files.clone();
        ignore::keep_copied(&mut copied, &case.patterns).unwrap();
        // This is a documented difference: Bower reads a `.ignore` file after it has begun to copy.
        if !case.has_rules_file() {
            differences.extend(case.difference(&copied, &case.copy_path));
        }
    }
    assert_no_differences(&differences);
}
