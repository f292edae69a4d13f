//! All output. The result goes to standard output, and everything else to standard error.

use super::named_lock;
use crate::{
    error::{Result, error},
    parallel::locked,
    report::Report,
    text::urls::redact,
};
use anstyle::{AnsiColor, Style};
use std::{
    collections::HashSet,
    fs::{File, Metadata},
    io::{self, IsTerminal, Write},
    os::fd::AsFd,
    path::PathBuf,
    process::ExitCode,
    sync::Mutex,
};

const RED: Style = AnsiColor::Red.on_default().bold();
const YELLOW: Style = AnsiColor::Yellow.on_default().bold();
const BOLD: Style = Style::new().bold();
const CLEAR_LINE: &str = "\r\x1b[K";

#[derive(Clone, Copy, PartialEq)]
pub enum Verbosity {
    Normal,
    /// Show only results and errors.
    Quiet,
}

#[derive(Clone, Copy, PartialEq)]
pub enum OutputFormat {
    Text,
    Json,
}

pub struct Console {
    /// The value of `--lock-file`, which any command that a message suggests needs too.
    pub named_lock: Option<PathBuf>,
    quiet: bool,
    shows_progress: bool,
    /// The packages in the progress line's count. Empty when the line is not on the screen.
    started: Mutex<HashSet<String>>,
    /// The warnings shown so far. Each is shown only once.
    warned: Mutex<HashSet<String>>,
}

impl Console {
    pub fn new(verbosity: Verbosity) -> Self {
        let quiet = verbosity == Verbosity::Quiet;
        let shows_progress = !quiet
            && io::stderr().is_terminal()
            && std::env::var_os("TERM").is_none_or(|name| name != "dumb");
        Self {
            named_lock: None,
            quiet,
            shows_progress,
            started: Mutex::default(),
            warned: Mutex::default(),
        }
    }

    /// The text to show for a message that may suggest a command.
    fn advice(&self, message: &str) -> String {
        match &self.named_lock {
            Some(lock_path) => harmless(&named_lock::adapt_advice(message, lock_path)),
            None => harmless(message),
        }
    }

    /// Shows each request and child process, in the place of the progress line.
    pub fn trace(&mut self) {
        self.shows_progress = false;
        // Each line is written with one call, because the lines come from many threads.
        crate::net::trace::listen(|line| {
            _ = io::stderr().write_all((harmless(line) + "\n").as_bytes())
        });
    }

    /// Prints a file's content, untouched.
    pub fn print(&self, text: &str) -> Result<()> {
        self.clear_progress();
        let mut out = io::stdout().lock();
        match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
            // The reader has all that it wants, as with `| head`.
            Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
                Err(error!(Io, "cannot write to standard output: {cause}"))
            }
            _ => Ok(()),
        }
    }

    /// Describes the file, pipe or terminal that standard output goes to.
    pub fn standard_output(&self) -> Option<Metadata> {
        let handle = io::stdout().as_fd().try_clone_to_owned().ok()?;
        File::from(handle).metadata().ok()
    }

    pub fn print_lines(&self, lines: impl IntoIterator<Item = impl AsRef<str>>) -> Result<()> {
        self.print(
            &lines
                .into_iter()
                .map(|line| harmless(line.as_ref()) + "\n")
                .collect::<String>(),
        )
    }

    pub fn print_json(&self, value: &serde_json::Value) -> Result<()> {
        self.print(&format!("{value:#}\n"))
    }

    /// Prints the error, if there is one, and returns the exit status.
    pub fn finish(&self, outcome: Result<()>) -> ExitCode {
        self.clear_progress();
        let Err(error) = outcome else {
            return ExitCode::SUCCESS;
        };
        self.say(&format!(
            "{RED}error {}{RED:#}: {}",
            error.code.name(),
            harmless(&error.message)
        ));
        for line in &error.details {
            self.say(&format!("  {}", harmless(line)));
        }
        if let Some(hint) = &error.hint {
            self.say(&format!("{BOLD}hint{BOLD:#}: {}", self.advice(hint)));
        }
        ExitCode::FAILURE
    }

    /// anstream drops the colour where there is no terminal, or `NO_COLOR` is set.
    fn say(&self, line: &str) {
        self.clear_progress();
        // There is nowhere left to report a broken standard error.
        let _ = writeln!(anstream::stderr(), "{line}");
    }

    fn clear_progress(&self) {
        if !std::mem::take(&mut *locked(&self.started)).is_empty() {
            let _ = write!(io::stderr(), "{CLEAR_LINE}");
        }
    }
}

impl Report for Console {
    fn note(&self, message: &str) {
        if !self.quiet {
            self.say(&self.advice(message));
        }
    }
    fn warn(&self, message: &str) {
        if !self.quiet && locked(&self.warned).insert(message.to_owned()) {
            self.say(&format!(
                "{YELLOW}warning{YELLOW:#}: {}",
                self.advice(message)
            ));
        }
    }

    fn working_on(&self, name: &str) {
        if self.shows_progress {
            let mut started = locked(&self.started);
            started.insert(name.to_owned());
            let _ = write!(
                io::stderr(),
                "{CLEAR_LINE}fetching package {}: {:.50}",
                started.len(),
                harmless(name)
            );
        }
    }
}

/// Hides passwords and escapes control characters, so that text from a manifest or a server can
/// neither steer the terminal nor fake a line of output.
fn harmless(text: &str) -> String {
    let is_steering = |character: char| {
        character.is_control()
            || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    let shown = |character: char| {
        if is_steering(character) {
            character.escape_default().to_string()
        } else {
            character.to_string()
        }
    };
    redact(text).chars().map(shown).collect()
}
