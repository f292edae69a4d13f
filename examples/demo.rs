//! Runs a command in a copy of `fixtures/demo/project`, with the demo's registry and repositories
//! on loopback. `scripts/demo` is the way to call it.

#[path = "../tests/support/mod.rs"]
mod support;

use std::process::ExitCode;
use support::world::{World, fixture, read_files, write_file};

fn main() -> std::io::Result<ExitCode> {
    let world = World::with_demo();
    let project = world.root.join("project");
    for (path, content) in read_files(&fixture("demo/project"), "") {
        write_file(&project.join(path), content);
    }
    let mut arguments = std::env::args_os().skip(1);
    let mut command = world.command(arguments.next().unwrap_or("bower2nix".into()));
    command
        .args(arguments)
        .envs(std::env::var_os("TERM").map(|name| ("TERM", name)));
    Ok(if command.current_dir(project).status()?.success() {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}
