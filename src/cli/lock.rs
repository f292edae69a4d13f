//! `bower2nix lock`, `update` and `migrate`

use super::{arguments::Writing, console::Console};
use crate::{
    error::Result,
    report::Report,
    workflow::{
        Goal, Workspace,
        relock::{Relocked, relock},
    },
};

pub fn run(workspace: &Workspace, goal: &Goal, writing: &Writing, console: &Console) -> Result<()> {
    let Relocked { pending, changes } = relock(workspace, goal)?;
    if !writing.dry_run {
        pending.save(workspace)?;
    }
    console.print_lines(&changes)?;
    let paths = pending.paths(workspace);
    if paths.is_empty() {
        console.note(&format!("{} needs no change", workspace.lock_path.display()));
    }
    for path in paths.iter().map(|path| path.display()) {
        console.note(&if writing.dry_run { format!("{path} would change") } else { format!("wrote {path}") });
    }
    Ok(())
}
