//! `bower2nix tree`

use super::console::Console;
use crate::{
    error::Result,
    workflow::{
        Workspace,
        graph::{Edges, Graph, graph},
    },
};
use serde_json::json;
use std::collections::HashSet;

pub fn run(workspace: &Workspace, as_json: bool, console: &Console) -> Result<()> {
    let graph = graph(workspace)?;
    if as_json {
        console.print_json(&json!(graph))
    } else {
        console.print_lines(draw(&graph))
    }
}

fn draw(graph: &Graph) -> Vec<String> {
    let mut lines = vec![graph.name.clone()];
    let mut drawn = HashSet::new();
    let mut pending = branches(&graph.dependencies, "");
    while let Some(Branch {
        indent,
        is_last,
        name,
        range,
    }) = pending.pop()
    {
        let Some(package) = graph.packages.get(name) else {
            continue;
        };
        let below = package
            .dependencies
            .as_ref()
            .filter(|edges| !edges.is_empty());
        let is_first = drawn.insert(name);
        let (fork, stem) = if is_last {
            ("└── ", "    ")
        } else {
            ("├── ", "│   ")
        };
        let repeat = if below.is_some() && !is_first {
            " (see above)"
        } else {
            ""
        };
        let replaced = package
            .replaced_by
            .iter()
            .map(|source| format!(", replaced by {source}"));
        let replaced: String = replaced.collect();
        lines.push(format!(
            "{indent}{fork}{name} {} ({range}{replaced}){repeat}",
            package.version
        ));
        if let Some(edges) = below.filter(|_| is_first) {
            pending.extend(branches(edges, &format!("{indent}{stem}")));
        }
    }
    // A version that lost, or a classic entry, asks for these.
    let others = graph
        .packages
        .iter()
        .filter(|(name, _)| !drawn.contains(name));
    lines.extend(others.map(|(name, package)| format!("also: {name} {}", package.version)));
    lines
}

struct Branch<'a> {
    indent: String,
    is_last: bool,
    name: &'a String,
    range: &'a String,
}

/// Last first, for a stack.
fn branches<'a>(edges: &'a Edges, indent: &str) -> Vec<Branch<'a>> {
    let branch = |(index, (name, range))| Branch {
        indent: indent.to_owned(),
        is_last: index == 0,
        name,
        range,
    };
    edges.iter().rev().enumerate().map(branch).collect()
}
