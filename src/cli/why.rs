//! The output of `bower2nix why NAME`.

use super::console::{Console, OutputFormat};
use crate::{
    commands::why::{self, Reason},
    error::Result,
    project::Project,
};
use serde_json::json;

pub fn run(project: &Project, name: &str, format: OutputFormat, console: &Console) -> Result<()> {
    let reasons = why::run(project, name)?;
    if format == OutputFormat::Json {
        return console.print_json(&json!(reasons));
    }
    let mut heading = format!("{name} {}", reasons.version);
    if let Some(source) = &reasons.replaced_by {
        heading += &format!(", replaced by {source}");
    }
    if let Some(path) = &reasons.patch {
        heading += &format!(", patched by {path}");
    }
    let mut lines = vec![heading];
    lines.extend(reasons.wanted_by.iter().map(describe));
    console.print_lines(lines)
}

fn describe(reason: &Reason) -> String {
    let mut line = "  bower.json".to_owned();
    for step in &reason.path {
        line += &format!(" → {} {}", step.name, step.version);
        if !step.installed {
            line += " (not installed)";
        }
    }
    line += &format!(" wants {}", reason.range);
    if !reason.satisfied {
        line += " (overruled)";
    }
    line
}
