//! Reads the command line, and applies the rules that clap cannot express.

use super::{
    arguments::{Arguments, Command, LockingFlags},
    help, overview,
};
use crate::{
    bower::manifest::Scope,
    locking::LockingOptions,
    project::{Access, ProjectOptions},
};
use clap::{CommandFactory, Parser, error::ErrorKind};
use std::{ffi::OsString, path::Path};

/// The commands that release 4.0.0 lacked. It took each of these words for the name of a file.
const NEWER_COMMANDS: [&str; 6] = ["add", "export", "patch", "remove", "sbom", "vendor"];

impl Arguments {
    /// Parses the command line. On a wrong call or a request for help, this ends the process.
    pub fn read() -> Self {
        let words: Vec<OsString> = std::env::args_os().collect();
        for (index, word) in words.iter().enumerate().skip(1) {
            if NEWER_COMMANDS.iter().any(|name| word == name)
                && let Some(arguments) = Self::with_file_at(&words, index)
            {
                return Self {
                    command_word_as_file: Some(word.to_string_lossy().into_owned()),
                    ..arguments
                };
            }
        }
        Self::try_parse_from(&words).unwrap_or_else(|error| Self::exit(error, &words))
    }

    /// Reads the call with the word at `index` as INPUT or OUTPUT, if that gives a call that works.
    fn with_file_at(words: &[OsString], index: usize) -> Option<Self> {
        let path = Path::new(".").join(&words[index]);
        let mut words = words.to_vec();
        words[index] = path.clone().into();
        let arguments = Self::try_parse_from(words).ok()?;
        let input = arguments.input.as_ref()?;
        let is_valid = arguments.command.is_none() && arguments.contradiction().is_none();
        // An empty file is what the shell makes for `bower2nix sbom > sbom`.
        let is_empty = input.metadata().is_ok_and(|found| found.len() == 0);
        let has_manifest = (input.is_file() && !is_empty) || input.join("bower.json").is_file();
        let names_the_file = *input == path || arguments.output.as_ref() == Some(&path);
        (is_valid && has_manifest && names_the_file).then_some(arguments)
    }

    fn exit(error: clap::Error, words: &[OsString]) -> ! {
        let asks_for_help = matches!(
            error.kind(),
            ErrorKind::DisplayHelp | ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand
        );
        if asks_for_help
            && let Err(shorter_help) =
                overview::with_groups(help::trimmed(Self::command())).try_get_matches_from(words)
        {
            shorter_help.exit();
        }
        error.exit()
    }

    /// What is wrong with a call that clap accepts. clap cannot relate an option of a command to a
    /// global option.
    pub fn contradiction(&self) -> Option<&'static str> {
        let common = &self.common;
        match &self.command {
            Some(_) if self.input.is_some() => {
                Some("INPUT cannot be used with a command; name the manifest with --bower-json")
            }
            None if self.input.is_some() && common.bower_json.is_some() => {
                Some("INPUT and --bower-json both name the manifest; use only one of them")
            }
            Some(Command::Check { remote: true, .. }) if common.offline => {
                Some("--remote cannot be used with --offline")
            }
            Some(Command::Export { .. }) if common.production => Some(
                "`export` always writes the whole lock; to leave out devDependencies, pass \
                 `production = true` to the export in Nix",
            ),
            Some(Command::Install { bower_style, .. }) if bower_style.is_used() => Some(
                "`install` installs the packages in the lock, and takes no package names; run \
                 `bower2nix add NAME` first",
            ),
            Some(Command::Vendor { .. }) if common.production => Some(
                "`vendor` always copies every package in the lock; to leave out devDependencies, \
                 run `bower2nix lock --production` first",
            ),
            Some(command) if common.before.is_some() && !command.chooses_versions() => {
                Some("--before cannot be used with this command, which does not choose versions")
            }
            _ if common.production && self.asks_for_dev() => {
                Some("--dev cannot be used with --production")
            }
            _ => None,
        }
    }

    pub fn project_options(&self) -> ProjectOptions {
        let common = &self.common;
        let scope = if common.production {
            Some(Scope::Production)
        } else {
            self.asks_for_dev().then_some(Scope::All)
        };
        ProjectOptions {
            manifest: self.input.clone().or_else(|| common.bower_json.clone()),
            lock: common.lock_file.clone(),
            // With `bower2nix > bower-packages.nix`, the shell would put the lock in the wrong folder.
            search_upwards: self.command.is_some(),
            may_create: matches!(self.command, Some(Command::Add { .. })),
            access: self.access(),
            offline: common.offline,
            locking: LockingOptions {
                classic: common.classic,
                scope,
                force_latest: common.force_latest,
                before: common.before,
                jobs: common.jobs,
            },
        }
    }

    fn access(&self) -> Access {
        match &self.command {
            // `install` waits for the components folder separately.
            Some(Command::Install { .. }) => Access::ReadOnce,
            // The tools that `assets` runs may run bower2nix themselves.
            Some(Command::Assets(_)) => Access::Unguarded,
            Some(
                Command::Check { .. }
                | Command::Tree { .. }
                | Command::Why { .. }
                | Command::Outdated { .. }
                | Command::Sbom { .. }
                | Command::Prefetch { .. },
            ) => Access::Read,
            _ => Access::Write,
        }
    }

    fn asks_for_dev(&self) -> bool {
        let flags = self.command.as_ref().and_then(Command::locking_flags);
        flags.is_some_and(|flags| flags.dev)
    }
}

impl Command {
    fn locking_flags(&self) -> Option<&LockingFlags> {
        match self {
            Self::Lock { locking, .. }
            | Self::Update { locking, .. }
            | Self::Migrate { locking } => Some(locking),
            _ => None,
        }
    }

    fn chooses_versions(&self) -> bool {
        self.locking_flags().is_some()
            || matches!(
                self,
                Self::Add { .. } | Self::Remove { .. } | Self::Outdated { .. }
            )
    }
}
