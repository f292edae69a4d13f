//! The commands that write the lock or what follows it.

use super::console::Console;
use crate::{
    error::Result,
    report::Report,
    workflow::{
        Workspace,
        relock::{self, Relocked},
        save::Pending,
    },
};

pub fn finish(
    workspace: &Workspace,
    relocked: Relocked,
    dry_run: bool,
    console: &Console,
) -> Result<()> {
    let Relocked { pending, changes } = relocked;
    if !dry_run {
        pending.save(workspace)?;
    }
    console.print_lines(&changes)?;
    if !tell(workspace, &pending, dry_run, console) {
        console.note(&format!(
            "{} needs no change",
            workspace.lock_path.display()
        ));
    }
    Ok(())
}

pub fn vendor(workspace: &mut Workspace, console: &Console) -> Result<()> {
    let pending = relock::vendor(workspace)?;
    pending.save(workspace)?;
    if !tell(workspace, &pending, false, console) {
        console.note(&format!(
            "{} needs no change",
            workspace.vendor_place().display()
        ));
    }
    Ok(())
}

/// False if there is nothing to tell of.
fn tell(workspace: &Workspace, pending: &Pending, dry_run: bool, console: &Console) -> bool {
    let paths = pending.paths(workspace);
    for path in paths.iter().map(|path| path.display()) {
        console.note(&if dry_run {
            format!("{path} would change")
        } else {
            format!("wrote {path}")
        });
    }
    let (added, removed) = (pending.vendor.lacking.len(), pending.vendor.leftover.len());
    if added + removed > 0 {
        let (folder, plural) = (workspace.vendor_place(), if added == 1 { "" } else { "s" });
        let (write, remove) = if dry_run {
            ("would write", "remove")
        } else {
            ("wrote", "removed")
        };
        console.note(&format!(
            "{write} {added} file{plural} in {}, and {remove} {removed}",
            folder.display()
        ));
    }
    paths.len() + added + removed > 0
}
