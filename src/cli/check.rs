//! `bower2nix check`

use super::console::Console;
use crate::{
    error::Result,
    report::Report,
    workflow::{Workspace, check},
};

pub fn run(workspace: &Workspace, remote: bool, console: &Console) -> Result<()> {
    let lock = workspace.lock()?;
    check::check(workspace, &lock)?;
    if remote {
        check::check_remote(workspace, &lock)?;
    }
    let scope = if lock.classic.is_empty() { "" } else { ", as far as a classic lock can tell" };
    console.note(&format!("{} is up to date{scope}", workspace.lock_path.display()));
    Ok(())
}
