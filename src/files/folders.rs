//! Puts one folder in the place of another.

use rustix::fs::{CWD, RenameFlags, renameat_with};
use std::{fs, io, path::Path};

/// Moves `replacement` to `current`. The old content ends up at `replacement`, or at `aside` on a
/// file system that cannot exchange two names.
pub fn swap(replacement: &Path, current: &Path, aside: &Path) -> io::Result<()> {
    if !current.exists() {
        return fs::rename(replacement, current);
    }
    if exchange(replacement, current).is_ok() {
        return Ok(());
    }
    fs::rename(current, aside)?;
    if let Err(cause) = fs::rename(replacement, current) {
        // Put the old content back.
        fs::rename(aside, current)?;
        return Err(cause);
    }
    Ok(())
}

/// Exchanges two paths in one step. Not every file system can do this.
pub fn exchange(first: &Path, second: &Path) -> io::Result<()> {
    Ok(renameat_with(
        CWD,
        first,
        CWD,
        second,
        RenameFlags::EXCHANGE,
    )?)
}
