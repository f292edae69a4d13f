//! Every command accepts the common options, as in release 4.0.0. Its help shows those it uses.

use clap::{Arg, Command};

const LOCKING: [&str; 5] = ["lock", "add", "remove", "update", "migrate"];

/// `command` is the path below `bower2nix`, such as `assets list`.
fn uses(command: &str, option: &str) -> bool {
    let among = |names: &[&str]| names.contains(&command);
    let (locks, is_assets) = (among(&LOCKING), command.starts_with("assets"));
    let fetches = locks || among(&["install", "prefetch", "export", "vendor", "outdated"]);
    let reads_lock = fetches || among(&["check", "tree", "why"]);
    match option {
        "bower_json" => reads_lock || is_assets,
        "lock_file" => reads_lock,
        "classic" => locks && command != "migrate",
        "production" => reads_lock && !among(&["export", "vendor"]),
        "force_latest" => locks,
        "before" => locks || command == "outdated",
        "offline" => fetches,
        "jobs" => fetches || command == "check",
        "verbose" => fetches || among(&["check", "assets inject", "assets bundle"]),
        _ => reads_lock || is_assets || command == "cache clean",
    }
}

/// The definition for showing help, and for nothing else.
pub fn trimmed(program: Command) -> Command {
    let common: Vec<Arg> = program
        .get_arguments()
        .filter(|option| option.is_global_set())
        .cloned()
        .collect();
    program.mut_subcommands(|command| with_own_copies(command, "", &common))
}

/// clap hands a common option down only to a command that has none of that name.
fn with_own_copies(command: Command, above: &str, common: &[Arg]) -> Command {
    let path = format!("{above} {}", command.get_name()).trim().to_owned();
    let copy = |option: &Arg| option.clone().hide(!uses(&path, option.get_id().as_str()));
    command
        .args(common.iter().map(copy))
        .mut_subcommands(|inner| with_own_copies(inner, &path, common))
}
