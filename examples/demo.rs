//! Runs a command in a copy of `fixtures/demo/project`, with the demo's registry and repositories
//! on loopback. Start it with `scripts/demo`.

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
    let program = arguments.next().unwrap_or("bower2nix".into());
    let mut command = world.command(program);
    command.args(arguments).current_dir(project);
    // The world clears the environment, but colours and an interactive shell need TERM.
    if let Some(terminal) = std::env::var_os("TERM") {
        command.env("TERM", terminal);
    }

    if command.status()?.success() {
        Ok(ExitCode::SUCCESS)
    } else {
        Ok(ExitCode::FAILURE)
    }
}
