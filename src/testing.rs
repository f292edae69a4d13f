//! What the seeded tests share.

use fastrand::Rng;
use serde_json::Value;
use std::{env, io::Seek, process::Command};

fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |text| text.parse().unwrap())
}

pub fn random() -> Rng {
    Rng::with_seed(setting("BOWER2NIX_TEST_SEED", 1))
}

/// How many cases to try.
pub fn rounds(quick: u64) -> std::ops::Range<u64> {
    0..quick * setting("BOWER2NIX_TEST_SCALE", 1)
}

pub fn pick<'a>(random: &mut Rng, options: &[&'a str]) -> &'a str {
    options[random.usize(..options.len())]
}

/// Up to `most` of `pieces`, end to end.
pub fn string_of(random: &mut Rng, pieces: &[&str], most: usize) -> String {
    (0..random.usize(..=most))
        .map(|_| pick(random, pieces))
        .collect()
}

pub fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
}

/// Bower's answer to each question, from `tests/tools/oracle.js`.
pub fn ask_bower(kind: &str, questions: &[Value]) -> Vec<Value> {
    let mut input = tempfile::tempfile().unwrap();
    serde_json::to_writer(std::io::BufWriter::new(&mut input), questions).unwrap();
    input.rewind().unwrap();
    let oracle = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/tools/oracle.js");
    let answers: Vec<Value> = serde_json::from_str(&output_of(
        Command::new("node").args([oracle, kind]).stdin(input),
    ))
    .unwrap();
    assert_eq!(answers.len(), questions.len());
    answers
}

#[track_caller]
pub fn assert_no_differences(differences: &[String]) {
    assert!(
        differences.is_empty(),
        "{} differ:\n{}",
        differences.len(),
        differences[..differences.len().min(12)].join("\n")
    );
}
