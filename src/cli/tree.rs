//! The output of `bower2nix tree`.

use super::console::{Console, OutputFormat};
use crate::{
    commands::tree::{self, Edges, Graph},
    error::Result,
    project::Project,
};
use serde_json::json;
use std::collections::HashSet;

pub fn run(project: &Project, format: OutputFormat, console: &Console) -> Result<()> {
    let graph = tree::run(project)?;
    match format {
        OutputFormat::Json => console.print_json(&json!(graph)),
        OutputFormat::Text => console.print_lines(draw(&graph)),
    }
}

/// A line of the tree that has yet to be drawn.
struct PendingLine<'a> {
    indent: String,
    /// No sibling comes after this line.
    is_last: bool,
    name: &'a str,
    range: &'a str,
}

/// This uses a stack instead of recursion, since a chain of dependencies can be very long.
fn draw(graph: &Graph) -> Vec<String> {
    let mut lines = vec![graph.name.clone()];
    let mut drawn = HashSet::new();
    let mut stack = pending_lines(&graph.dependencies, "");
    while let Some(PendingLine {
        indent,
        is_last,
        name,
        range,
    }) = stack.pop()
    {
        let Some(package) = graph.packages.get(name) else {
            continue;
        };
        let (fork, stem) = if is_last {
            ("└── ", "    ")
        } else {
            ("├── ", "│   ")
        };
        let mut line = format!("{indent}{fork}{name} {} ({range}", package.version);
        if let Some(source) = &package.replaced_by {
            line += &format!(", replaced by {source}");
        }
        if package.patch.is_some() {
            line += ", patched";
        }
        line += ")";
        let is_first_mention = drawn.insert(name);
        match &package.dependencies {
            Some(edges) if is_first_mention => {
                stack.extend(pending_lines(edges, &format!("{indent}{stem}")))
            }
            Some(edges) if !edges.is_empty() => line += " (see above)",
            _ => {}
        }
        lines.push(line);
    }
    // Only a version that lost, or one whose dependencies are unknown, asks for these packages.
    for (name, package) in &graph.packages {
        if !drawn.contains(name.as_str()) {
            lines.push(format!("also: {name} {}", package.version));
        }
    }
    lines
}

/// The lines for `edges` in reverse order, so that a stack gives them back in the right one.
fn pending_lines<'a>(edges: &'a Edges, indent: &str) -> Vec<PendingLine<'a>> {
    edges
        .iter()
        .rev()
        .enumerate()
        .map(|(index, (name, range))| PendingLine {
            indent: indent.to_owned(),
            is_last: index == 0,
            name,
            range,
        })
        .collect()
}
