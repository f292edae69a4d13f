//! The output of `bower2nix sbom`.

use super::console::Console;
use crate::{
    commands,
    error::Result,
    project::Project,
    report::Report,
    sbom::{Component, GivenName},
};

pub fn run(project: &Project, given_names: &[GivenName], console: &Console) -> Result<()> {
    let inventory = commands::sbom::run(project, given_names)?;
    console.print_json(&inventory.to_cyclonedx())?;
    warn_of_partial_entries(&inventory.components, console);
    warn_of_missing_identities(&inventory.components, console);
    Ok(())
}

fn warn_of_partial_entries(components: &[Component], console: &Console) {
    let partial: Vec<String> = components
        .iter()
        .filter(|component| component.upstream.is_partial)
        .map(Component::label)
        .collect();
    if !partial.is_empty() {
        console.warn(&format!(
            "the sources of these classic entries are not available, so their package.json and commit \
             may be unknown: {}; `bower2nix migrate` records their sources in the lock",
            partial.join(", ")
        ));
    }
}

/// A scanner says nothing about a package that it does not know, which looks like a clean result.
fn warn_of_missing_identities(components: &[Component], console: &Console) {
    let mut lines = Vec::new();
    for component in components {
        if let Some(obstacle) = component.identity.obstacle() {
            lines.push(format!("  {}: {obstacle}", component.label()));
        }
    }
    if lines.is_empty() {
        return;
    }
    console.warn(&format!(
        "no matching npm package was found for {} of {} packages, so a scanner will probably miss \
         their advisories:",
        lines.len(),
        components.len()
    ));
    for line in &lines {
        console.note(line);
    }
    console.note(
        "if a package is on npm, name it with `--npm NAME=PACKAGE` or `--npm NAME=PACKAGE@VERSION`",
    );
}
