//! The output of `bower2nix check`.

use super::console::{Console, OutputFormat};
use crate::{
    commands::check::{self, Reach},
    error::Result,
    project::Project,
    report::Report,
};
use serde_json::json;

pub fn run(project: &Project, reach: Reach, format: OutputFormat, console: &Console) -> Result<()> {
    let problems = check::run(project, reach)?;
    let verdict = problems.verdict();
    if format == OutputFormat::Json {
        console.print_json(&json!({"ok": verdict.is_ok(), "problems": problems}))?;
    }
    verdict?;
    let caveat = if problems.may_be_incomplete {
        ", but a classic lock does not record what its packages depend on, so their dependencies \
         were not checked"
    } else {
        ""
    };
    console.note(&format!(
        "{} is up to date{caveat}",
        project.lock_path.display()
    ));
    Ok(())
}
