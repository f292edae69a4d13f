//! Random cases, answered by us and by Bower's own modules.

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

fn version(random: &mut Rng, numbers: &[&str], parts: usize) -> String {
    let core: Vec<&str> = (0..parts).map(|_| pick(random, numbers)).collect();
    let suffixes = [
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
    let suffix = if random.u8(..4) == 0 {
        pick(random, &suffixes)
    } else {
        ""
    };
    format!(
        "{}{}{suffix}",
        pick(random, &["", "", "", "", "", "v"]),
        core.join(".")
    )
}

fn range(random: &mut Rng) -> String {
    let partial = |random: &mut Rng| {
        let parts = [1, 2, 2, 3, 3, 3][random.usize(..6)];
        version(
            random,
            &[
                "0", "0", "0", "1", "1", "1", "2", "2", "2", "10", "x", "X", "*",
            ],
            parts,
        )
    };
    let term = |random: &mut Rng| {
        let operator = pick(
            random,
            &[
                "", "", "~", "~", "^", "^", "~>", ">", ">=", "<", "<=", "=", "~=", "==",
            ],
        );
        format!(
            "{operator}{}{}",
            pick(random, &["", "", "", " "]),
            partial(random)
        )
    };
    match random.u8(..10) {
        0 => format!("{} - {}", partial(random), partial(random)),
        1 | 2 => format!("{} {}", term(random), term(random)),
        3 => format!(
            "{}{}{}",
            range(random),
            pick(random, &["||", " || "]),
            range(random)
        ),
        4 => string_of(
            random,
            &[
                "1", "0", ".", ".", "x", "*", "v", " ", "-", "~", "^", ">", "<", "=", "||",
                "1.2.0", "a",
            ],
            5,
        ),
        _ => term(random),
    }
}

#[test]
#[ignore = "needs Bower"]
fn ranges_admit_and_pick_the_same_tags() {
    let mut random = random();
    let mut question = |_| {
        let mut tags: Vec<String> = (0..30)
            .map(|_| version(&mut random, &["0", "1", "2", "3"], 3))
            .collect();
        tags.sort();
        tags.dedup();
        let range = range(&mut random).trim().to_owned();
        json!({"range": if range.is_empty() { "*" } else { &range }, "tags": tags})
    };
    let questions: Vec<Value> = rounds(6000).map(&mut question).collect();
    let (mut differences, mut pairs) = (Vec::new(), 0);
    for (question, theirs) in questions.iter().zip(ask_bower("range", &questions)) {
        let text = question["range"].as_str().unwrap();
        let tags: Vec<String> = serde_json::from_value(question["tags"].clone()).unwrap();
        let admitted = Range::parse(text).map(|range| {
            pairs += tags.len();
            tags.iter()
                .filter(|tag| parse_version(tag).is_some_and(|version| range.admits(&version)))
                .collect::<Vec<_>>()
        });
        let tag = Tag {
            rev: String::new(),
            object: None,
        };
        let refs = Refs {
            tags: tags
                .iter()
                .map(|name| (name.clone(), tag.clone()))
                .collect(),
            ..Refs::default()
        };
        let picked = if let Ok(Selected::Tag(name, _)) = refs.select(text) {
            Some(name)
        } else {
            None
        };
        let ours = json!({"admitted": admitted, "picked": picked});
        differences
            .extend((ours != theirs).then(|| format!("{text:?}: ours {ours}, Bower's {theirs}")));
    }
    assert_no_differences(&differences);
    assert!(pairs > 100_000, "{pairs}");
}

#[test]
#[ignore = "needs Bower"]
fn endpoints_split_in_the_same_way() {
    let mut random = random();
    let pieces = [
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
    let questions: Vec<Value> = rounds(5000).map(|_| json!({"key": pick(&mut random, &["a", " b-c ", "d.js"]), "value": string_of(&mut random, &pieces, 5)})).collect();
    let differs = |(question, theirs): (&Value, Value)| {
        let ours = Endpoint::parse(
            question["key"].as_str().unwrap(),
            question["value"].as_str().unwrap(),
        )
        .ok();
        let ours =
            json!(ours.map(
                |ours| json!({"name": ours.name, "source": ours.source, "target": ours.target})
            ));
        (ours != theirs).then(|| format!("{question}: ours {ours}, Bower's {theirs}"))
    };
    assert_no_differences(&Vec::from_iter(
        questions
            .iter()
            .zip(ask_bower("endpoint", &questions))
            .filter_map(differs),
    ));
}

const NAMES: [&str; 8] = [
    "a",
    "b",
    "lib",
    "a.js",
    "b.min.js",
    ".x",
    "c.md",
    "bower.json",
];

fn pattern(random: &mut Rng) -> String {
    let wild = [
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
    let names: Vec<&str> = (0..random.usize(1..4))
        .map(|_| {
            if random.bool() {
                pick(random, &NAMES)
            } else {
                pick(random, &wild)
            }
        })
        .collect();
    [
        pick(random, &["", "", "", "!", "!", "/", "!/", "#", " "]),
        &names.join("/"),
        pick(random, &["", "", "", "/"]),
    ]
    .concat()
}

fn folder(random: &mut Rng, depth: usize) -> Folder {
    let mut entries = Folder::new();
    for _ in 0..random.usize(..6) {
        let node = if depth > 0 && random.bool() {
            Node::Folder(folder(random, depth - 1))
        } else {
            Node::File(File::from_bytes(b""))
        };
        entries.insert(pick(random, &NAMES).into(), node);
    }
    if random.u8(..12) == 0 {
        entries.insert(
            ".ignore".into(),
            Node::File(File::from_bytes(
                format!("{}\n{}", pattern(random), pattern(random)).as_bytes(),
            )),
        );
    }
    entries
}

fn paths(folder: &Folder) -> Vec<String> {
    let below = |(name, node): (&std::ffi::OsString, &Node)| match node {
        Node::Folder(inner) => [String::new()]
            .into_iter()
            .chain(paths(inner))
            .map(|path| format!("{}/{path}", name.display()))
            .collect(),
        _ => vec![name.display().to_string()],
    };
    folder.iter().flat_map(below).collect()
}

#[test]
#[ignore = "needs Bower"]
fn ignore_rules_leave_the_same_files() {
    let (mut random, scratch) = (random(), tempfile::tempdir().unwrap());
    let (mut questions, mut trees) = (Vec::new(), Vec::new());
    for round in rounds(600) {
        let (tree, place) = (
            folder(&mut random, 2),
            scratch.path().join(round.to_string()),
        );
        disk::write(&Node::Folder(tree.clone()), &place).unwrap();
        let patterns: Vec<String> = (0..random.usize(1..5))
            .map(|_| pattern(&mut random))
            .collect();
        let main: Vec<String> = random
            .choice(paths(&tree))
            .map(|path| {
                format!(
                    "./{}",
                    if round % 2 == 0 {
                        &path
                    } else {
                        path.trim_end_matches('/')
                    }
                )
            })
            .into_iter()
            .collect();
        questions.push(
            json!({"folder": place, "copy": place.with_extension("copy"), "ignore": patterns, "main": main}),
        );
        trees.push((tree, patterns, main));
    }
    ask_bower("ignore", &questions);
    let mut differences = Vec::new();
    for (question, (tree, patterns, main)) in questions.iter().zip(trees) {
        let (mut removed, mut copied) = (tree.clone(), tree.clone());
        ignore::remove_ignored(&mut removed, &patterns, &main).unwrap();
        ignore::keep_copied(&mut copied, &patterns).unwrap();
        // A listed difference: while copying, Bower reads a `.ignore` file after it has begun.
        let has_rules_file = paths(&tree).iter().any(|path| path.ends_with(".ignore"));
        let copy = (!has_rules_file).then(|| ("copy", paths(&copied)));
        for (key, ours) in [("folder", paths(&removed))].into_iter().chain(copy) {
            let theirs = paths(
                &disk::read(question[key].as_str().unwrap().as_ref())
                    .unwrap()
                    .into_folder()
                    .unwrap(),
            );
            differences.extend((ours != theirs).then(|| {
                format!(
                    "{key} {patterns:?}, main {main:?}, on {:?}\n  ours {ours:?}\n  Bower's {theirs:?}",
                    paths(&tree)
                )
            }));
        }
    }
    assert_no_differences(&differences);
}
