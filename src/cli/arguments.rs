//! The command line of `bower2nix`. The help, the man page and the completions come from this.

use super::{assets, help};
use crate::{text::date::Date, workflow::ProjectOptions};
use clap::{
    ArgAction, Args, CommandFactory, Parser, Subcommand, builder::RangedU64ValueParser,
    error::ErrorKind,
};
use std::{
    ffi::OsString,
    path::{Path, PathBuf},
};

/// To release 4.0.0 each of these was the name of a file.
const NEWER_COMMANDS: [&str; 4] = ["add", "export", "remove", "vendor"];

/// Lock a Bower project for Nix
///
/// With no command, resolves bower.json afresh and prints the lock, bower-packages.nix.
#[derive(Parser)]
#[command(
    name = "bower2nix",
    version,
    disable_version_flag = true,
    after_help = "Exit status: 0 for success, 1 for a failure, 2 for a wrong call."
)]
pub struct Arguments {
    /// The manifest to resolve [default: ./bower.json]
    pub input: Option<PathBuf>,
    /// Where to write the lock; - is standard output [default: -]
    pub output: Option<PathBuf>,
    /// Print the version
    #[arg(short = 'v', short_alias = 'V', long, action = ArgAction::Version)]
    version: (),
    #[command(flatten)]
    pub common: Common,
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Args)]
#[command(next_help_heading = "Common options")]
pub struct Common {
    /// The project's manifest [default: the nearest bower.json, here or above]
    #[arg(long, global = true, value_name = "FILE")]
    pub bower_json: Option<PathBuf>,
    /// The lock [default: bower-packages.nix beside the manifest]
    #[arg(long, global = true, value_name = "FILE")]
    pub lock_file: Option<PathBuf>,
    /// Write entries as bower2nix 3 did, for an old nixpkgs
    #[arg(long, global = true)]
    classic: bool,
    /// Leave out devDependencies
    #[arg(short, long, global = true)]
    production: bool,
    /// Settle a conflict with the newest version
    #[arg(short = 'F', long, global = true)]
    force_latest: bool,
    /// Leave out what was published after a day (2018-10-16) or an RFC 3339 time
    #[arg(long, global = true, value_name = "DATE")]
    before: Option<Date>,
    /// Use only the cache
    #[arg(long, global = true)]
    offline: bool,
    /// How many packages to fetch at once
    #[arg(short, long, global = true, value_name = "N", default_value_t = 48, value_parser = RangedU64ValueParser::<usize>::new().range(1..=256))]
    jobs: usize,
    /// Show no progress, notes or warnings
    #[arg(short, long, global = true)]
    pub quiet: bool,
    /// Show each request and each child process, with its outcome and time
    #[arg(long, global = true)]
    pub verbose: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Bring the lock in line with bower.json, moving as little as possible
    Lock {
        #[command(flatten)]
        writing: Writing,
        /// Take the versions that are in the components folder
        #[arg(long)]
        from_installed: bool,
    },
    /// Add packages to bower.json, and lock
    Add {
        /// A name, owner/repo, a URL or a path, with a range, tag, branch or commit
        #[arg(required = true, value_name = "[NAME=]SOURCE[#TARGET]")]
        packages: Vec<String>,
        /// Add them to devDependencies
        #[arg(short = 'D', long)]
        save_dev: bool,
        /// Save the exact version, not a range
        #[arg(short = 'E', long)]
        save_exact: bool,
        /// Bower's users type it, and it is what `add` does.
        #[arg(short = 'S', long, hide = true)]
        save: bool,
        #[command(flatten)]
        preview: Preview,
    },
    /// Remove packages from bower.json, and lock
    Remove {
        /// Packages that bower.json lists
        #[arg(required = true, value_name = "NAME")]
        names: Vec<String>,
        #[command(flatten)]
        preview: Preview,
    },
    /// Move the named packages, or all, to the newest versions that fit
    Update {
        /// The packages to move [default: all]
        #[arg(value_name = "NAME")]
        names: Vec<String>,
        #[command(flatten)]
        writing: Writing,
    },
    /// Fail if the lock is stale
    Check {
        /// Also fail if a tag, a registry entry or a download has changed upstream
        #[arg(long)]
        remote: bool,
        #[command(flatten)]
        format: Format,
    },
    /// Write the components folder from the lock, without Nix
    Install {
        /// In a folder other than bower_components, also remove packages that others installed
        #[arg(long)]
        prune: bool,
        #[command(flatten)]
        habit: BowerHabit,
    },
    /// Write a Nix file that builds the components with stock nixpkgs alone
    Export {
        /// Where to write it; - is standard output [default: bower-components.nix beside the manifest]
        file: Option<PathBuf>,
    },
    /// Keep a copy of every locked source in the project, one compressed file each
    Vendor,
    /// Put every locked source in the Nix store
    Prefetch {
        /// The Nix store to add them to
        #[arg(long, value_name = "URI")]
        store: Option<String>,
        /// Keep them from the garbage collector, with links named LINK, LINK-2 and so on
        #[arg(long, value_name = "LINK")]
        add_root: Option<PathBuf>,
    },
    /// Turn a lock of bower2nix 3 into a pinned one, at the same versions
    Migrate {
        #[command(flatten)]
        writing: Writing,
    },
    /// Show the locked packages as a tree
    Tree {
        #[command(flatten)]
        format: Format,
    },
    /// Show what asks for a package
    Why {
        /// A package in the lock
        name: String,
        #[command(flatten)]
        format: Format,
    },
    /// List the packages that have newer versions
    Outdated {
        #[command(flatten)]
        format: Format,
    },
    /// Use the components' main files
    Assets(Box<assets::Arguments>),
    /// Show or empty the download cache
    #[command(subcommand)]
    Cache(Cache),
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man,
    #[command(hide = true)]
    NixBuilder,
}

#[derive(Args)]
pub struct Preview {
    /// Show what would move, and write nothing
    #[arg(long)]
    pub dry_run: bool,
}

/// What `bower install NAME` takes. It is read only to point to `add`.
#[derive(Args)]
#[command(about = None, long_about = None)]
pub struct BowerHabit {
    #[arg(hide = true)]
    packages: Vec<String>,
    #[arg(short = 'S', long, short_aliases = ['D', 'E'], aliases = ["save-dev", "save-exact"], hide = true, action = ArgAction::Count)]
    save: u8,
}

#[derive(Args)]
pub struct Writing {
    #[command(flatten)]
    pub preview: Preview,
    /// Take devDependencies back into a lock that was made with --production
    #[arg(long)]
    dev: bool,
}

#[derive(Args)]
pub struct Format {
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Subcommand)]
pub enum Cache {
    /// Print the cache's folder
    Dir,
    /// Delete everything in the cache
    Clean,
}

impl Command {
    fn writing(&self) -> Option<&Writing> {
        match self {
            Self::Lock { writing, .. }
            | Self::Update { writing, .. }
            | Self::Migrate { writing } => Some(writing),
            _ => None,
        }
    }

    fn chooses_versions(&self) -> bool {
        self.writing().is_some()
            || matches!(
                self,
                Self::Add { .. } | Self::Remove { .. } | Self::Outdated { .. }
            )
    }
}

impl Arguments {
    pub fn read() -> Self {
        let words: Vec<OsString> = std::env::args_os().collect();
        let newer = (1..words.len())
            .filter(|&index| NEWER_COMMANDS.iter().any(|name| words[index] == *name));
        newer
            .filter_map(|index| Self::with_file_at(&words, index))
            .next()
            .unwrap_or_else(|| {
                Self::try_parse_from(&words).unwrap_or_else(|error| Self::exit(&error, &words))
            })
    }

    fn exit(error: &clap::Error, words: &[OsString]) -> ! {
        let is_help = matches!(
            error.kind(),
            ErrorKind::DisplayHelp | ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand
        );
        let trimmed = is_help.then(|| {
            help::trimmed(Self::command())
                .try_get_matches_from(words)
                .err()
        });
        trimmed.flatten().as_ref().unwrap_or(error).exit()
    }

    /// The call with one word taken for INPUT or OUTPUT, if it worked so in release 4.0.0.
    fn with_file_at(words: &[OsString], index: usize) -> Option<Self> {
        let path = Path::new(".").join(&words[index]);
        let mut words = words.to_vec();
        words[index] = path.clone().into();
        let old = Self::try_parse_from(words)
            .ok()
            .filter(|old| old.command.is_none() && old.contradiction().is_none())?;
        let input = old
            .input
            .as_ref()
            .filter(|input| input.is_file() || input.join("bower.json").is_file())?;
        (*input == path || old.output.as_ref() == Some(&path)).then_some(old)
    }
    /// What is wrong with a call that clap accepts. It cannot relate a command's option to a
    /// global one.
    pub fn contradiction(&self) -> Option<&'static str> {
        let Common {
            production,
            offline,
            ref bower_json,
            ..
        } = self.common;
        match self.command {
            Some(_) if self.input.is_some() => Some("a command takes no INPUT; use --bower-json"),
            None if self.input.is_some() && bower_json.is_some() => {
                Some("INPUT and --bower-json both name the manifest")
            }
            Some(Command::Check { remote: true, .. }) if offline => {
                Some("--remote cannot be used with --offline")
            }
            Some(Command::Export { .. }) if production => {
                Some("an export holds the whole lock; pass `production = true` to it in Nix")
            }
            Some(Command::Install { ref habit, .. })
                if !habit.packages.is_empty() || habit.save > 0 =>
            {
                Some(
                    "`install` takes no package, as it installs what is locked; use `bower2nix add NAME` first",
                )
            }
            Some(Command::Vendor) if production => {
                Some("the vendor folder holds the whole lock; make that with `lock --production`")
            }
            Some(ref command) if self.common.before.is_some() && !command.chooses_versions() => {
                Some("this command chooses no versions, so it takes no --before")
            }
            _ if production && self.asks_for_dev() => {
                Some("--dev cannot be used with --production")
            }
            _ => None,
        }
    }

    pub fn options(&self) -> ProjectOptions {
        let Common {
            classic,
            production,
            force_latest,
            before,
            offline,
            jobs,
            ..
        } = self.common;
        ProjectOptions {
            manifest: self
                .input
                .clone()
                .or_else(|| self.common.bower_json.clone()),
            lock: self.common.lock_file.clone(),
            // The shell would put the bare command's lock in the wrong folder.
            search_upwards: self.command.is_some(),
            may_create: matches!(self.command, Some(Command::Add { .. })),
            production: (production || self.asks_for_dev()).then_some(production),
            classic,
            force_latest,
            before,
            offline,
            jobs,
        }
    }

    fn asks_for_dev(&self) -> bool {
        self.command
            .as_ref()
            .and_then(Command::writing)
            .is_some_and(|writing| writing.dev)
    }
}
