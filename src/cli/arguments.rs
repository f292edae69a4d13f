//! The command line of `bower2nix`. The help, the man page and the completions come from this.

use super::{assets, console::OutputFormat};
use crate::{project::WriteMode, sbom::GivenName, text::date::Date};
use clap::{ArgAction, Args, Parser, Subcommand, builder::RangedU64ValueParser};
use std::path::PathBuf;

/// Lock a Bower project for Nix
///
/// bower2nix pins every package that bower.json needs in a lock, bower-packages.nix, from which Nix
/// builds bower_components. Without a command, it chooses all versions again and prints the lock.
#[derive(Parser)]
#[command(
    name = "bower2nix",
    version,
    disable_version_flag = true,
    after_help = "Run `bower2nix COMMAND --help` for the options of a command.\n\
                  The exit status is 0 for success, 1 for a failure, and 2 for a usage error."
)]
pub struct Arguments {
    /// The manifest to resolve [default: ./bower.json]
    pub input: Option<PathBuf>,
    /// Where to write the lock; - is standard output [default: -]
    pub output: Option<PathBuf>,
    /// Print the version
    #[arg(short = 'v', short_alias = 'V', long, action = ArgAction::Version)]
    pub version: (),
    #[command(flatten)]
    pub common: Common,
    #[command(subcommand)]
    pub command: Option<Command>,
    /// The name of a command, if it has been taken for the name of a file in this call.
    #[arg(skip)]
    pub command_word_as_file: Option<String>,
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
    /// Write the lock in the format of bower2nix 3, for an old nixpkgs
    #[arg(long, global = true)]
    pub classic: bool,
    /// Leave out devDependencies
    #[arg(short, long, global = true)]
    pub production: bool,
    /// Choose the newest version when ranges conflict
    #[arg(short = 'F', long, global = true)]
    pub force_latest: bool,
    /// Ignore releases published after a day (2018-10-16) or an RFC 3339 time
    #[arg(long, global = true, value_name = "DATE")]
    pub before: Option<Date>,
    /// Use only the cache and vendored files, and never the network
    #[arg(long, global = true)]
    pub offline: bool,
    /// How many packages to fetch at once
    #[arg(short, long, global = true, value_name = "N", default_value_t = 48, value_parser = RangedU64ValueParser::<usize>::new().range(1..=256))]
    pub jobs: usize,
    /// Show no progress, notes or warnings
    #[arg(short, long, global = true)]
    pub quiet: bool,
    /// Show each request and each child process, with its outcome and time
    #[arg(long, global = true)]
    pub verbose: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Pin what bower.json needs, keeping locked versions that satisfy it
    Lock {
        #[command(flatten)]
        locking: LockingFlags,
        /// Lock the versions that are in the components folder, and save hand edits as patches
        #[arg(long)]
        from_installed: bool,
        /// With --from-installed, only warn about hand edits
        #[arg(long, requires = "from_installed")]
        no_patches: bool,
    },
    /// Add packages to bower.json, and lock
    Add {
        /// A name, owner/repo, a URL or a path, with a range, tag, branch or commit
        #[arg(required = true, value_name = "[NAME=]SOURCE[#TARGET]")]
        packages: Vec<String>,
        /// Add the packages to devDependencies
        #[arg(short = 'D', long)]
        save_dev: bool,
        /// Save the exact version, not a range
        #[arg(short = 'E', long)]
        save_exact: bool,
        /// Accepted because Bower's users are used to typing it. `add` always saves.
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
    /// Update packages to the newest versions that bower.json allows
    Update {
        /// The packages to update [default: all]
        #[arg(value_name = "NAME")]
        names: Vec<String>,
        /// Move past the ranges in bower.json to the latest releases, and rewrite the ranges
        #[arg(long)]
        latest: bool,
        #[command(flatten)]
        locking: LockingFlags,
    },
    /// Save hand edits in the components folder as patches, and lock
    Patch {
        /// The packages whose edits to save [default: all]
        #[arg(value_name = "NAME")]
        names: Vec<String>,
        #[command(flatten)]
        preview: Preview,
    },
    /// Fail if the lock, the export or the vendor folder is out of date
    Check {
        /// Also fail if a tag, a registry entry or a download has changed upstream
        #[arg(long)]
        remote: bool,
        #[command(flatten)]
        output: OutputFlags,
    },
    /// Write the components folder from the lock, without Nix
    Install {
        /// In a folder other than bower_components, also remove packages that bower2nix did not install
        #[arg(long)]
        prune: bool,
        #[command(flatten)]
        bower_style: BowerStyleArguments,
    },
    /// Write bower-components.nix, which builds with stock nixpkgs
    Export {
        /// Where to write the export; - is standard output [default: bower-components.nix beside the manifest]
        file: Option<PathBuf>,
    },
    /// Keep a copy of every locked source in the project
    Vendor {
        /// Also remove the vendored files that the lock does not need
        #[arg(long)]
        prune: bool,
    },
    /// Put every locked source in the Nix store
    Prefetch {
        /// The Nix store to add the sources to
        #[arg(long, value_name = "URI")]
        store: Option<String>,
        /// Protect the sources from garbage collection, with links named LINK, LINK-2 and so on
        #[arg(long, value_name = "LINK")]
        add_root: Option<PathBuf>,
    },
    /// Convert a lock of bower2nix 3, keeping its versions
    Migrate {
        #[command(flatten)]
        locking: LockingFlags,
    },
    /// Show the locked packages as a tree
    Tree {
        #[command(flatten)]
        output: OutputFlags,
    },
    /// Show which packages ask for a package
    Why {
        /// A package in the lock
        name: String,
        #[command(flatten)]
        output: OutputFlags,
    },
    /// List the packages that have newer versions
    Outdated {
        #[command(flatten)]
        output: OutputFlags,
    },
    /// Print a CycloneDX bill of materials, for vulnerability scanners
    Sbom {
        /// Give the npm name of a Bower package; repeat the option for each package
        #[arg(long, value_name = "NAME=PACKAGE[@VERSION]")]
        npm: Vec<GivenName>,
    },
    /// List, copy, inject or bundle the packages' main files
    Assets(Box<assets::AssetsArguments>),
    /// Show or empty the download cache
    #[command(subcommand)]
    Cache(CacheAction),
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man,
    #[command(hide = true)]
    NixBuilder,
}

#[derive(Args)]
pub struct Preview {
    /// Show what would change, and write nothing
    #[arg(long)]
    dry_run: bool,
}

/// The arguments of `bower install NAME`. They are accepted only so that the error can suggest `add`.
#[derive(Args)]
#[command(about = None, long_about = None)]
pub struct BowerStyleArguments {
    #[arg(hide = true)]
    packages: Vec<String>,
    #[arg(short = 'S', long, short_aliases = ['D', 'E'], aliases = ["save-dev", "save-exact"], hide = true, action = ArgAction::Count)]
    save: u8,
}

#[derive(Args)]
pub struct LockingFlags {
    #[command(flatten)]
    pub preview: Preview,
    /// Include devDependencies again in a lock that was made with --production
    #[arg(long)]
    pub dev: bool,
}

#[derive(Args)]
pub struct OutputFlags {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Subcommand)]
pub enum CacheAction {
    /// Print the cache's folder
    Dir,
    /// Delete everything in the cache
    Clean,
}

impl Preview {
    pub fn mode(&self) -> WriteMode {
        if self.dry_run {
            WriteMode::DryRun
        } else {
            WriteMode::Write
        }
    }
}

impl BowerStyleArguments {
    pub fn is_used(&self) -> bool {
        !self.packages.is_empty() || self.save > 0
    }
}

impl OutputFlags {
    pub fn format(&self) -> OutputFormat {
        if self.json {
            OutputFormat::Json
        } else {
            OutputFormat::Text
        }
    }
}
