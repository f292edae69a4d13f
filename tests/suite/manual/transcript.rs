//! Runs the commands of a `console` block, and compares their output with what the block shows.
//!
//! A line that begins with `$ ` is a command, and the lines after it are its standard output and
//! standard error together. A `…` stands for any text within a line, and a line with nothing else
//! stands for any number of lines. A command must fail if the block shows an error, and must
//! succeed otherwise.

use crate::harness::*;
use regex_lite::Regex;
use std::process::Command;

struct Step<'a> {
    command: &'a str,
    shown: Vec<&'a str>,
}

/// Checks each step of `transcript`. `shell` makes a command that runs a Bash script.
#[track_caller]
pub fn check(transcript: &str, shell: impl Fn(&str) -> Command) {
    for Step { command, shown } in steps(transcript) {
        let ran = shell(&format!("exec 2>&1\n{command}")).ran();
        let output = ran.stdout + &ran.stderr;
        assert!(
            is_shown_as(&output, &shown),
            "`{command}` printed:\n{output}\nbut the manual shows:\n{}",
            shown.join("\n")
        );
        let shows_error = shown.iter().any(|line| line.starts_with("error"));
        assert_eq!(ran.status != Some(0), shows_error, "`{command}`:\n{output}");
    }
}

fn steps(transcript: &str) -> Vec<Step<'_>> {
    let mut steps = Vec::new();
    for line in transcript.lines() {
        match line.strip_prefix("$ ") {
            Some(command) => steps.push(Step {
                command,
                shown: Vec::new(),
            }),
            None => steps.last_mut().unwrap().shown.push(line),
        }
    }
    assert!(!steps.is_empty(), "the transcript has no command");
    steps
}

fn is_shown_as(output: &str, shown: &[&str]) -> bool {
    let mut pattern = String::new();
    for &line in shown {
        if line == "…" {
            pattern += r"(.*\n)*";
        } else {
            let literals: Vec<String> = line.split('…').map(regex_lite::escape).collect();
            pattern += &literals.join(".*");
            pattern += r"\n";
        }
    }
    Regex::new(&format!("^{pattern}$"))
        .unwrap()
        .is_match(output)
}

#[test]
fn only_an_ellipsis_lets_the_output_differ() {
    assert!(is_shown_as("a.b\nc\nd\n", &["a…", "…", "d"]));
    assert!(!is_shown_as("axb\n", &["a.b"]));
    assert!(!is_shown_as("a\nb\n", &["a…"]));
    assert!(!is_shown_as("a\nb\n", &["b"]));
    assert!(!is_shown_as("warning\n", &[]));
}
