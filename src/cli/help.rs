//! Shortens each command's help. Every command accepts all the common options, as it did in
//! release 4.0.0, but its help shows only those that have an effect.

use clap::{Arg, Command};

const LOCKING: [&str; 5] = ["lock", "add", "remove", "update", "migrate"];
const ALSO_FETCHING: [&str; 7] = [
    "install", "patch", "prefetch", "export", "vendor", "outdated", "sbom",
];
const ONLY_READING: [&str; 3] = ["check", "tree", "why"];

/// Whether `option` has an effect on `command`, which is a path such as `assets list`.
fn uses(command: &str, option: &str) -> bool {
    let locks = LOCKING.contains(&command);
    let fetches = locks || ALSO_FETCHING.contains(&command);
    let reads_lock = fetches || ONLY_READING.contains(&command);
    let is_assets = command.starts_with("assets");
    match option {
        "bower_json" => reads_lock || is_assets,
        "lock_file" => reads_lock,
        "classic" => locks && command != "migrate",
        "production" => reads_lock && !matches!(command, "export" | "vendor"),
        "force_latest" => locks,
        "before" => locks || command == "outdated",
        "offline" => fetches,
        "jobs" => fetches || command == "check",
        "verbose" => fetches || matches!(command, "check" | "assets inject" | "assets bundle"),
        _ => reads_lock || is_assets || command == "cache clean",
    }
}

/// A definition of the command line that is only fit for showing help.
pub fn trimmed(program: Command) -> Command {
    let common: Vec<Arg> = program
        .get_arguments()
        .filter(|option| option.is_global_set())
        .cloned()
        .collect();
    program.mut_subcommands(|command| hide_unused(command, "", &common))
}

/// clap passes a global option down only to commands that have no option of that name. So each
/// command gets its own copy of the common options, in which the unused ones can be hidden.
fn hide_unused(command: Command, parent_path: &str, common: &[Arg]) -> Command {
    let path = format!("{parent_path} {}", command.get_name())
        .trim()
        .to_owned();
    let copies = common
        .iter()
        .map(|option| option.clone().hide(!uses(&path, option.get_id().as_str())));
    command
        .args(copies)
        .mut_subcommands(|inner| hide_unused(inner, &path, common))
}
