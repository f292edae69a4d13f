//! `bower2nix check`

use super::console::Console;
use crate::{
    error::Result,
    report::Report,
    workflow::{Workspace, check},
};
use serde_json::json;

pub fn run(workspace: &Workspace, remote: bool, as_json: bool, console: &Console) -> Result<()> {
    let lock = workspace.lock()?;
    let problems = check::check(workspace, &lock, remote)?;
    let verdict = problems.verdict();
    if as_json {
        console.print_json(&json!({"ok": verdict.is_ok(), "problems": problems}))?;
    }
    verdict?;
    let scope = if lock.classic.is_empty() {
        ""
    } else {
        ", as far as a classic lock can tell"
    };
    console.note(&format!(
        "{} is up to date{scope}",
        workspace.lock_path.display()
    ));
    Ok(())
}
