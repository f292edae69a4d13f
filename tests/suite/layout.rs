//! No import runs upward or in a circle.

use crate::harness::*;
use regex_lite::Regex;
use std::{
    collections::{BTreeMap, BTreeSet},
    path::Path,
};

type Graph = BTreeMap<String, BTreeSet<String>>;

/// The first name of each path that `text` has after `root::`.
fn imports(text: &str, root: &str) -> BTreeSet<String> {
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let mut names = BTreeSet::new();
    for rest in code.split(&format!("{root}::")).skip(1) {
        let (mut depth, mut expects_name) = (0, true);
        for token in Regex::new(r"\w+|[{},]")
            .unwrap()
            .find_iter(rest)
            .map(|token| token.as_str())
        {
            match token {
                "{" => depth += 1,
                "}" => depth -= 1,
                "," => expects_name = depth == 1,
                name if std::mem::take(&mut expects_name) => _ = names.insert(name.to_owned()),
                _ => {}
            }
            if depth == 0 {
                break;
            }
        }
    }
    names
}

fn reachable<'a>(graph: &'a Graph, from: &'a str) -> BTreeSet<&'a str> {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![from]);
    while let Some(name) = pending.pop() {
        pending.extend(
            graph
                .get(name)
                .into_iter()
                .flatten()
                .map(String::as_str)
                .filter(|next| seen.insert(*next)),
        );
    }
    seen
}

#[test]
fn imports_run_downward() {
    let (mut folders, mut files) = (Graph::new(), Graph::new());
    for (path, text) in read_files(&Path::new(CHECKOUT).join("src"), "") {
        let Some(module) = path.strip_suffix(".rs") else {
            continue;
        };
        let top = module.split('/').next().unwrap();
        folders.entry(top.into()).or_default().extend(
            imports(&text, "crate")
                .into_iter()
                .filter(|name| name != top),
        );
        if let Some((folder, _)) = module.rsplit_once('/') {
            files.insert(
                module.into(),
                imports(&text, "super")
                    .iter()
                    .map(|name| format!("{folder}/{name}"))
                    .collect(),
            );
        }
    }
    assert!(reachable(&folders, "cli").contains("net"));
    for graph in [&folders, &files] {
        let circular: Vec<&String> = graph
            .keys()
            .filter(|name| reachable(graph, name).contains(name.as_str()))
            .collect();
        assert!(circular.is_empty(), "{circular:?}");
    }
    for (folder, forbidden) in [
        ("net", "git bower source lock"),
        ("git", "bower source lock"),
        ("bower", "git source lock"),
        ("source", "resolve lock link classic"),
        ("lock", "source resolve"),
        ("link", "source resolve classic"),
        ("assets", "commands project source"),
        ("classic", "locking project"),
        ("export", "locking project"),
        ("sbom", "source project"),
        ("locking", "project export"),
        ("project", "commands"),
        ("commands", "cli"),
    ] {
        let reached = reachable(&folders, folder);
        assert!(
            !forbidden.split(' ').any(|name| reached.contains(name)),
            "{folder} reaches {reached:?}"
        );
    }
}
