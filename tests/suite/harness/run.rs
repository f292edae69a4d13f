//! Runs a command, and checks its exit status and its output.

use super::Value;
use std::process::Command;

/// The outcome of a command. `status` is `None` if a signal ended the command.
#[derive(Debug)]
pub struct Ran {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    /// Parses standard output as JSON.
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }

    /// Returns the lines of standard output.
    pub fn lines(&self) -> Vec<&str> {
        self.stdout.lines().collect()
    }
}

/// Ways to run a [`Command`] to its end.
pub trait Run {
    /// Accepts any outcome.
    fn ran(&mut self) -> Ran;

    /// Expects any status but 0, and each of `expected` on standard error. This suits Nix, which has
    /// several statuses for failure.
    #[track_caller]
    fn breaks(&mut self, expected: &[&str]) -> Ran {
        let ran = self.ran();
        assert_ne!(ran.status, Some(0), "{}", ran.stderr);
        assert_has(&ran.stderr, expected);
        ran
    }

    /// Expects status 0.
    #[track_caller]
    fn ok(&mut self) -> Ran {
        let ran = self.ran();
        assert_eq!(ran.status, Some(0), "{}{}", ran.stdout, ran.stderr);
        ran
    }

    /// Expects status 1, nothing on standard output, and each of `expected` on standard error.
    #[track_caller]
    fn fails(&mut self, expected: &[&str]) -> Ran {
        let ran = self.ran();
        assert_eq!(
            (ran.status, ran.stdout.as_str()),
            (Some(1), ""),
            "{}",
            ran.stderr
        );
        assert_has(&ran.stderr, expected);
        ran
    }
}

impl Run for Command {
    fn ran(&mut self) -> Ran {
        let output = self
            .output()
            .unwrap_or_else(|cause| panic!("cannot run {:?}: {cause}", self.get_program()));
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Ran {
            status: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }
}

/// Asserts that `text` contains each of `expected`.
#[track_caller]
pub fn assert_has(text: &str, expected: &[&str]) {
    for part in expected {
        assert!(text.contains(part), "no {part:?} in:\n{text}");
    }
}

#[track_caller]
pub fn assert_lacks(text: &str, unexpected: &str) {
    assert!(!text.contains(unexpected), "{unexpected:?} is in:\n{text}");
}
