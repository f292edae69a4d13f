//! Treats a home folder that cannot be entered as if `HOME` were not set.
//!
//! A container that drops root's rights often keeps `HOME=/root`. Git goes on without its settings
//! there, but libgit2 then refuses to open or create any repository. libgit2 reads `HOME` itself, and
//! safe Rust can change neither its search path nor the environment of a running program. So the
//! program starts again without the variable. Nothing is lost, since no file under it can be read.

use std::{env, io::ErrorKind, os::unix::process::CommandExt, path::Path, process::Command};

/// Does not return if the home folder cannot be entered. Call this before reading any input.
pub fn restart_if_unreadable() {
    let Some(home) = env::var_os("HOME") else {
        return;
    };
    // Looking up `.` in a folder needs the same permission as looking up any other name.
    let is_unreadable = Path::new(&home)
        .join(".")
        .metadata()
        .is_err_and(|cause| cause.kind() == ErrorKind::PermissionDenied);
    if !is_unreadable {
        return;
    }
    let mut arguments = env::args_os();
    if let (Ok(program), Some(name)) = (env::current_exe(), arguments.next()) {
        // If this fails, go on. Everything but libgit2 copes with such a home folder.
        let _ = Command::new(program)
            .arg0(name)
            .args(arguments)
            .env_remove("HOME")
            .exec();
    }
}
