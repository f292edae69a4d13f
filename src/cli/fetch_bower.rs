//! The `fetch-bower` program, with the arguments and output that it had in bower2nix 3.

use super::console::{Console, Verbosity};
use crate::{
    commands::fetch_bower::{self, FetchBowerCall},
    error::Result,
};
use clap::{ArgAction, Parser};
use std::{path::PathBuf, process::ExitCode};

/// Download one package into a Bower cache, and print its .bower.json
#[derive(Parser)]
#[command(name = "fetch-bower", version, disable_version_flag = true)]
struct FetchBowerArguments {
    /// The package's name
    name: String,
    /// The range or source, as bower.json would give it
    target: Option<String>,
    /// The version to fetch [default: the newest that TARGET allows]
    #[arg(value_name = "VERSION")]
    exact: Option<String>,
    /// The cache folder to fill [default: a new temporary folder]
    #[arg(short, long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print nothing
    #[arg(short, long)]
    quiet: bool,
    /// Print the version
    #[arg(short = 'v', long, action = ArgAction::Version)]
    version: (),
}

/// The `fetch-bower` program.
pub fn run_fetch_bower() -> ExitCode {
    super::home::restart_if_unreadable();
    let arguments = FetchBowerArguments::parse();
    let verbosity = if arguments.quiet {
        Verbosity::Quiet
    } else {
        Verbosity::Normal
    };
    let console = Console::new(verbosity);
    console.finish(run(&arguments, &console))
}

fn run(arguments: &FetchBowerArguments, console: &Console) -> Result<()> {
    let call = FetchBowerCall {
        name: &arguments.name,
        target: arguments.target.as_deref(),
        version: arguments.exact.as_deref(),
        out: arguments.out.as_deref(),
    };
    let meta = fetch_bower::run(&call, console)?;
    if arguments.quiet {
        Ok(())
    } else {
        console.print(&meta)
    }
}
