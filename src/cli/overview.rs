//! The text of `bower2nix --help`: the commands grouped by purpose, and examples.
//!
//! clap can only list commands in one flat list, so the groups are written into its template. Each
//! description still comes from the command's definition in `arguments.rs`.

use anstyle::Style;
use clap::Command;

const HEADING: Style = Style::new().bold().underline();
const LITERAL: Style = Style::new().bold();

struct CommandGroup {
    heading: &'static str,
    commands: &'static [&'static str],
}

const GROUPS: [CommandGroup; 5] = [
    CommandGroup {
        heading: "Choose versions",
        commands: &["lock", "add", "remove", "update"],
    },
    CommandGroup {
        heading: "Build and check",
        commands: &["export", "install", "check", "prefetch"],
    },
    CommandGroup {
        heading: "Take over an old project",
        commands: &["migrate", "vendor", "patch"],
    },
    CommandGroup {
        heading: "Inspect the lock",
        commands: &["tree", "why", "outdated", "sbom"],
    },
    CommandGroup {
        heading: "Other commands",
        commands: &["assets", "cache", "completions", "man"],
    },
];

/// Pairs of a command line and what it does.
const EXAMPLES: [(&str, &str); 6] = [
    ("bower2nix lock", "Pin every package in bower.json"),
    (
        "bower2nix export",
        "Write a Nix file that builds the packages",
    ),
    ("bower2nix add jquery#~2.2", "Add a package, and lock it"),
    (
        "bower2nix update jquery",
        "Update jquery to the newest 2.2.x",
    ),
    (
        "bower2nix lock --from-installed",
        "Pin the versions in bower_components",
    ),
    (
        "bower2nix > bower-packages.nix",
        "Choose every version again",
    ),
];

/// Gives the program its grouped help.
pub fn with_groups(program: Command) -> Command {
    let mut template = "{about-with-newline}\n{usage-heading} {usage}\n".to_owned();
    for group in &GROUPS {
        template += &heading(group.heading);
        for command in group
            .commands
            .iter()
            .filter_map(|name| program.find_subcommand(name))
        {
            let about = command
                .get_about()
                .map(ToString::to_string)
                .unwrap_or_default();
            template += &format!("  {LITERAL}{:13}{LITERAL:#}{about}\n", command.get_name());
        }
    }
    template += &heading("Examples");
    for (line, effect) in EXAMPLES {
        template += &format!("  {line:33}{effect}\n");
    }
    template += &heading("Arguments, when there is no command");
    template += "{positionals}\n";
    template += &heading("Options");
    template += "{options}{after-help}";
    program
        .override_usage("bower2nix COMMAND [OPTIONS]\n       bower2nix [OPTIONS] [INPUT] [OUTPUT]")
        .help_template(template)
}

fn heading(text: &str) -> String {
    format!("\n{HEADING}{text}:{HEADING:#}\n")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::arguments::Arguments;
    use clap::{CommandFactory, Parser};
    use std::collections::BTreeSet;

    #[test]
    fn every_command_is_in_a_group() {
        let program = Arguments::command();
        let visible = program
            .get_subcommands()
            .filter(|command| !command.is_hide_set());
        let defined: BTreeSet<&str> = visible.map(Command::get_name).collect();
        let grouped: BTreeSet<&str> = GROUPS
            .iter()
            .flat_map(|group| group.commands)
            .copied()
            .collect();
        assert_eq!(grouped, defined);
    }

    #[test]
    fn every_example_is_a_valid_call() {
        for (line, _) in EXAMPLES {
            let words = line.split(' ').take_while(|word| *word != ">");
            let arguments = Arguments::try_parse_from(words).unwrap();
            assert_eq!(
                (arguments.contradiction(), &arguments.input),
                (None, &None),
                "{line}"
            );
        }
    }
}
