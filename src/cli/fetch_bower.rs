//! The `fetch-bower` program, with the arguments and output that it had in bower2nix 3.

use super::console::Console;
use crate::{
    bower::config::Config,
    classic,
    error::{IoContext, Result},
    report::Report,
    source::{
        self, Sources,
        cache::{self, Cache},
    },
};
use clap::{ArgAction, Parser};
use std::{
    path::{Path, PathBuf},
    process::ExitCode,
};

/// Download one package into a Bower cache, and print its .bower.json
#[derive(Parser)]
#[command(name = "fetch-bower", version, disable_version_flag = true)]
struct Arguments {
    /// The package's name
    name: String,
    /// The range or source, as bower.json would give it
    target: Option<String>,
    /// The version to fetch [default: the newest that TARGET admits]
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
    let arguments = Arguments::parse();
    let console = Console::new(arguments.quiet);
    console.finish(run(arguments, &console))
}

fn run(arguments: Arguments, console: &Console) -> Result<()> {
    let here = Path::new(".");
    let config = Config::load(here)?;
    config
        .notices
        .iter()
        .for_each(|notice| console.warn(notice));
    let sources = Sources::new(
        config,
        here,
        Cache::new(cache::user_folder()),
        source::FetchOptions::default(),
    );
    let material = classic::Material::fetch(
        &sources,
        &arguments.name,
        arguments.target.as_deref(),
        arguments.exact.as_deref(),
    )?;
    let out = match arguments.out {
        Some(out) => out,
        None => tempfile::TempDir::with_prefix("fetch-bower-")
            .cannot("write to", &std::env::temp_dir())?
            .keep(),
    };
    material.add_to(&out)?;
    if arguments.quiet {
        Ok(())
    } else {
        console.print(&material.meta())
    }
}
