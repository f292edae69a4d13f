//! Runs a command in a sample project, with a registry and repositories on loopback. Start it with
//! `scripts/demo`. The project is a copy of `fixtures/demo/project`, or with `--tutorial` the
//! application of `docs/tutorial.md`.

#[path = "../tests/support/mod.rs"]
mod support;

use std::{
    env::ArgsOs,
    io,
    iter::Peekable,
    process::{Command, ExitCode},
};
use support::{
    tutorial::Tutorial,
    world::{World, fixture, read_files, write_file},
};

type Arguments = Peekable<ArgsOs>;

fn main() -> io::Result<ExitCode> {
    let mut arguments = std::env::args_os().peekable();
    let _own_name = arguments.next();
    if arguments.next_if_eq("--tutorial").is_some() {
        run_in_tutorial(arguments)
    } else {
        run_in_demo(arguments)
    }
}

fn run_in_demo(mut arguments: Arguments) -> io::Result<ExitCode> {
    let world = World::with_demo();
    let project = world.root.join("project");
    for (path, content) in read_files(&fixture("demo/project"), "") {
        write_file(&project.join(path), content);
    }
    let program = arguments.next().unwrap_or("bower2nix".into());
    run(world.command(program).args(arguments).current_dir(project))
}

fn run_in_tutorial(mut arguments: Arguments) -> io::Result<ExitCode> {
    let tutorial = Tutorial::start();
    if arguments.peek().is_none() {
        eprintln!("Follow docs/tutorial.md in this shell. `exit` deletes the sample application.");
    }
    let program = arguments.next().unwrap_or("bash".into());
    run(tutorial.command(program).args(arguments))
}

fn run(command: &mut Command) -> io::Result<ExitCode> {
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
