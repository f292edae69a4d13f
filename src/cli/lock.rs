//! `bower2nix lock`, `update` and `migrate`

use super::{arguments::Writing, console::Console};
use crate::{
    error::Result,
    workflow::{Goal, Report, Workspace, relock::relock},
};

pub fn run(workspace: &Workspace, goal: &Goal, writing: &Writing, console: &Console) -> Result<()> {
    let relocked = relock(workspace, goal)?;
    if !writing.dry_run {
        relocked.save(workspace)?;
    }
    console.print_lines(&relocked.changes)?;
    let path = workspace.lock_path.display();
    console.note(&match (relocked.is_needed(), writing.dry_run) {
        (false, _) => format!("{path} needs no change"),
        (true, true) => format!("{path} would change"),
        (true, false) => format!("wrote {path}"),
    });
    Ok(())
}
