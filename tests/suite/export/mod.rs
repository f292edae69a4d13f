//! The export of format 2. `nix/export.rs` tests the command, and `network/sources.rs` builds an
//! export for each kind of source.

mod builtin_fetchers;
mod copying;
mod downloads;
mod file;
mod function;
mod local_folders;
mod lock_comparison;

use crate::harness::*;

const EXPORT: &str = "bower-components.nix";

/// A project that wants these dependencies, with its lock and its export.
fn exported_project(world: &World, dependencies: Value) -> Project<'_> {
    let project = Project::wanting(world, dependencies);
    project.ok("lock");
    project.ok("export");
    project
}

/// Runs git commands, and other shell commands, in the project. `$0` is bower2nix.
#[track_caller]
fn run_with_git(project: &Project, script: &str) {
    project
        .shell(&format!(
            "set -e; git() {{ command {GIT} \"$@\"; }}; {script}"
        ))
        .ok();
}
