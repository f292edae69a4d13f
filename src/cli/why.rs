//! `bower2nix why NAME`

use super::console::Console;
use crate::{
    error::Result,
    workflow::{
        Workspace,
        graph::{Reason, Step, reasons},
    },
};
use serde_json::json;

pub fn run(workspace: &Workspace, name: &str, as_json: bool, console: &Console) -> Result<()> {
    let reasons = reasons(workspace, name)?;
    if as_json {
        return console.print_json(&json!(reasons));
    }
    let step = |step: &Step| {
        format!(
            " → {} {}{}",
            step.name,
            step.version,
            if step.installed {
                ""
            } else {
                " (not installed)"
            }
        )
    };
    let line = |reason: &Reason| {
        let path: String = reason.path.iter().map(step).collect();
        format!(
            "  bower.json{path} wants {}{}",
            reason.range,
            if reason.satisfied { "" } else { " (overruled)" }
        )
    };
    let replaced: String = reasons
        .replaced_by
        .iter()
        .map(|source| format!(", replaced by {source}"))
        .collect();
    console.print_lines(
        [format!("{name} {}{replaced}", reasons.version)]
            .into_iter()
            .chain(reasons.wanted_by.iter().map(line)),
    )
}
