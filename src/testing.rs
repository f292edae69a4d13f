//! Support for the unit tests that try seeded random cases.
//!
//! `BOWER2NIX_TEST_SEED` chooses other cases, and `BOWER2NIX_TEST_SCALE` multiplies their number.

use fastrand::Rng;
use serde_json::Value;
use std::{env, io::Seek, process::Command};

fn number_from_environment(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |text| text.parse().unwrap())
}

/// A generator that gives the same numbers on every run.
pub fn random() -> Rng {
    Rng::with_seed(number_from_environment("BOWER2NIX_TEST_SEED", 1))
}

/// One item for each case to try. `default_count` is the number in an ordinary run.
pub fn rounds(default_count: u64) -> std::ops::Range<u64> {
    0..default_count * number_from_environment("BOWER2NIX_TEST_SCALE", 1)
}

pub fn pick<'a>(random: &mut Rng, options: &[&'a str]) -> &'a str {
    options[random.usize(..options.len())]
}

/// Joins up to `max_count` randomly chosen `fragments`.
pub fn string_of(random: &mut Rng, fragments: &[&str], max_count: usize) -> String {
    (0..random.usize(..=max_count))
        .map(|_| pick(random, fragments))
        .collect()
}

/// Runs a command that has to succeed, and returns its standard output.
pub fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
}

/// Bower's answer to each question. `topic` selects the part of `tests/tools/oracle.js` that
/// answers.
pub fn ask_bower(topic: &str, questions: &[Value]) -> Vec<Value> {
    let mut input = tempfile::tempfile().unwrap();
    serde_json::to_writer(std::io::BufWriter::new(&mut input), questions).unwrap();
    input.rewind().unwrap();
    let oracle = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/tools/oracle.js");
    let output = output_of(Command::new("node").args([oracle, topic]).stdin(input));
    let answers: Vec<Value> = serde_json::from_str(&output).unwrap();
    assert_eq!(answers.len(), questions.len());
    answers
}

/// Fails if there are any differences, and shows the first few.
#[track_caller]
pub fn assert_no_differences(differences: &[String]) {
    assert!(
        differences.is_empty(),
        "{} differ:\n{}",
        differences.len(),
        differences[..differences.len().min(12)].join("\n")
    );
}
