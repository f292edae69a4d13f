//! Arguments in, messages out. What a command does is in `workflow` and `assets`.

mod arguments;
mod assets;
mod cache;
mod check;
mod console;
mod export;
mod fetch_bower;
mod generate;
mod help;
mod install;
mod lock;
mod man;
mod outdated;
mod tree;
mod why;

pub use fetch_bower::run_fetch_bower;

use crate::{
    error::{Result, error},
    parallel,
    store::Store,
    workflow::{
        Goal, Workspace, builder,
        edit::{self, Saving},
        prefetch, relock,
    },
};
use arguments::{Arguments, Command, Writing};
use clap::{CommandFactory, error::ErrorKind};
use console::Console;
use std::process::ExitCode;

/// The `bower2nix` program.
pub fn run_bower2nix() -> ExitCode {
    let arguments = Arguments::read();
    if let Some(message) = arguments.contradiction() {
        Arguments::command()
            .error(ErrorKind::ArgumentConflict, message)
            .exit();
    }
    parallel::reserve_file_table();
    let mut console = Console::new(arguments.common.quiet);
    if arguments.common.verbose {
        console.trace();
    }
    console.finish(dispatch(&arguments, &console))
}

fn dispatch(arguments: &Arguments, console: &Console) -> Result<()> {
    let open = || Workspace::open(arguments.options(), console);
    let Some(command) = &arguments.command else {
        return generate::run(arguments, console);
    };
    let relock = |goal: Goal, writing: &Writing| {
        let workspace = open()?;
        lock::finish(
            &workspace,
            relock::relock(&workspace, &goal)?,
            writing.preview.dry_run,
            console,
        )
    };
    match command {
        Command::Lock {
            writing,
            from_installed: false,
        } => relock(Goal::Keep, writing),
        Command::Lock { writing, .. } => relock(Goal::FromInstalled, writing),
        Command::Update { names, writing } => relock(Goal::Update(names), writing),
        Command::Migrate { writing } => relock(Goal::Migrate, writing),
        Command::Add {
            packages,
            save_dev,
            save_exact,
            preview,
            ..
        } => {
            let mut workspace = open()?;
            let relocked = edit::add(
                &mut workspace,
                packages,
                Saving {
                    dev: *save_dev,
                    exact: *save_exact,
                },
            )?;
            lock::finish(&workspace, relocked, preview.dry_run, console)
        }
        Command::Remove { names, preview } => {
            let mut workspace = open()?;
            let relocked = edit::remove(&mut workspace, names)?;
            lock::finish(&workspace, relocked, preview.dry_run, console)
        }
        Command::Check { remote, format } => check::run(&open()?, *remote, format.json, console),
        Command::Vendor => lock::vendor(&mut open()?, console),
        Command::Install { prune, .. } => install::run(&open()?, *prune, console),
        Command::Prefetch { store, add_root } => console.print_lines(prefetch::prefetch(
            &open()?,
            Store(store.as_deref()),
            add_root.as_deref(),
        )?),
        Command::Export { file } => export::run(&open()?, file.as_deref(), console),
        Command::Tree { format } => tree::run(&open()?, format.json, console),
        Command::Why { name, format } => why::run(&open()?, name, format.json, console),
        Command::Outdated { format } => outdated::run(&open()?, format.json, console),
        Command::Assets(assets) => assets::run(&open()?, assets, console),
        Command::Cache(action) => cache::run(action, console),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "bower2nix", &mut script);
            console.print(&String::from_utf8_lossy(&script))
        }
        Command::Man => console
            .print(&man::page().map_err(|cause| error!(Io, "cannot write the man page: {cause}"))?),
        Command::NixBuilder => builder::run(console),
    }
}
