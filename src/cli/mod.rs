//! Arguments and output. What a command does is in `commands/` and `assets/`.
//!
//! `arguments.rs` defines the command line, and `invocation.rs` reads it. Begin with `dispatch` below,
//! which calls the command and hands its result to the file that prints it. All output goes through
//! `console.rs`.

mod arguments;
mod assets;
mod cache;
mod check;
mod console;
mod fetch_bower;
mod generate;
mod help;
mod home;
mod install;
mod invocation;
mod man;
mod named_lock;
mod outdated;
mod overview;
mod sbom;
mod summary;
mod tree;
mod why;

pub use fetch_bower::run_fetch_bower;

use crate::{
    commands::{
        self, add::SaveOptions, check::Reach, install::InstallOptions,
        patch::inherited::FoundEdits, vendor::VendorOptions,
    },
    error::{Result, error},
    parallel,
    project::{Project, Summary, WriteMode},
    store::Store,
};
use arguments::{Arguments, Command, Preview};
use clap::{CommandFactory, error::ErrorKind};
use console::{Console, Verbosity};
use std::{path::Path, process::ExitCode};

/// The `bower2nix` program.
pub fn run_bower2nix() -> ExitCode {
    home::restart_if_unreadable();
    let arguments = Arguments::read();
    if let Some(message) = arguments.contradiction() {
        Arguments::command()
            .error(ErrorKind::ArgumentConflict, message)
            .exit();
    }
    parallel::reserve_file_table();
    let verbosity = if arguments.common.quiet {
        Verbosity::Quiet
    } else {
        Verbosity::Normal
    };
    let mut console = Console::new(verbosity);
    if arguments.common.verbose {
        console.trace();
    }
    console.named_lock = arguments.common.lock_file.clone();
    console.finish(dispatch(&arguments, &console))
}

fn dispatch(arguments: &Arguments, console: &Console) -> Result<()> {
    let Some(command) = &arguments.command else {
        return generate::run(arguments, console);
    };
    let open = || Project::open(arguments.project_options(), console);
    match command {
        Command::Lock {
            locking,
            from_installed: false,
            ..
        } => run_locking(open()?, &locking.preview, console, |project, mode| {
            commands::lock::run(project, mode)
        }),
        Command::Lock {
            locking,
            from_installed: true,
            no_patches,
        } => {
            let edits = if *no_patches {
                FoundEdits::OnlyWarn
            } else {
                FoundEdits::Save
            };
            run_locking(open()?, &locking.preview, console, |project, mode| {
                commands::lock::run_from_installed(project, edits, mode)
            })
        }
        Command::Patch { names, preview } => {
            run_locking(open()?, preview, console, |project, mode| {
                commands::patch::run(project, names, mode)
            })
        }
        Command::Update {
            names,
            latest: true,
            locking,
        } => run_locking(open()?, &locking.preview, console, |project, mode| {
            commands::update::run_latest(project, names, mode)
        }),
        Command::Update {
            names,
            latest: false,
            locking,
        } => run_locking(open()?, &locking.preview, console, |project, mode| {
            commands::update::run(project, names, mode)
        }),
        Command::Migrate { locking } => {
            run_locking(open()?, &locking.preview, console, |project, mode| {
                commands::migrate::run(project, mode)
            })
        }
        Command::Add {
            packages,
            save_dev,
            save_exact,
            preview,
            ..
        } => {
            let options = SaveOptions {
                dev: *save_dev,
                exact: *save_exact,
            };
            run_locking(open()?, preview, console, |project, mode| {
                commands::add::run(project, packages, options, mode)
            })
        }
        Command::Remove { names, preview } => {
            run_locking(open()?, preview, console, |project, mode| {
                commands::remove::run(project, names, mode)
            })
        }
        Command::Check { remote, output } => {
            let reach = if *remote { Reach::Remote } else { Reach::Local };
            check::run(&open()?, reach, output.format(), console)
        }
        Command::Vendor { prune } => {
            let mut project = open()?;
            let summary = commands::vendor::run(&mut project, VendorOptions { prune: *prune })?;
            summary::print(
                &project,
                &summary,
                WriteMode::Write,
                &project.vendor_place(),
                console,
            )
        }
        Command::Install { prune, .. } => {
            install::run(&open()?, InstallOptions { prune: *prune }, console)
        }
        Command::Prefetch { store, add_root } => console.print_lines(commands::prefetch::run(
            &open()?,
            Store(store.as_deref()),
            add_root.as_deref(),
        )?),
        Command::Export { file } if file.as_deref() == Some(Path::new("-")) => {
            console.print(&commands::export::to_text(&open()?)?)
        }
        Command::Export { file } => {
            let project = open()?;
            let summary = commands::export::to_file(&project, file.as_deref())?;
            let subject = file
                .clone()
                .unwrap_or_else(|| project.default_export_path());
            summary::print(&project, &summary, WriteMode::Write, &subject, console)
        }
        Command::Tree { output } => tree::run(&open()?, output.format(), console),
        Command::Why { name, output } => why::run(&open()?, name, output.format(), console),
        Command::Outdated { output } => outdated::run(&open()?, output.format(), console),
        Command::Sbom { npm } => sbom::run(&open()?, npm, console),
        Command::Assets(assets) => assets::run(&open()?, assets, console),
        Command::Cache(action) => cache::run(action, console),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "bower2nix", &mut script);
            console.print(&String::from_utf8_lossy(&script))
        }
        Command::Man => console
            .print(&man::page().map_err(|cause| error!(Io, "cannot write the man page: {cause}"))?),
        Command::NixBuilder => commands::nix_builder::run(console),
    }
}

/// Runs a command that may change the lock, and prints what it changed.
fn run_locking(
    mut project: Project,
    preview: &Preview,
    console: &Console,
    command: impl FnOnce(&mut Project, WriteMode) -> Result<Summary>,
) -> Result<()> {
    let mode = preview.mode();
    let summary = command(&mut project, mode)?;
    summary::of_locking(&project, &summary, mode, console)
}
