//! Runs `ssh`, `svn` and `git` under a time limit. Arguments are never passed through a shell.

use super::{
    complaints, trace,
    wait::{self, TimedReader, Waiter},
};
use crate::{
    error::{Cause, Error, Result, error},
    limits,
};
use std::{
    io::{self, Read, Write},
    process::{Child, ChildStderr, ChildStdin, ChildStdout, Command, ExitStatus, Stdio},
    thread::{self, JoinHandle},
    time::{Duration, Instant},
};

/// How much of a program's standard error is kept for a message.
const STDERR_BYTES_KEPT: u64 = 4096;

/// A command for the user's git. It runs outside any repository, and in English because
/// `complaints.rs` reads its messages.
pub fn git() -> Command {
    let mut git = Command::new("git");
    git.env("GIT_DIR", "/dev/null").env("LANGUAGE", "en");
    for name in [
        "GIT_WORK_TREE",
        "GIT_INDEX_FILE",
        "GIT_OBJECT_DIRECTORY",
        "GIT_COMMON_DIR",
    ] {
        git.env_remove(name);
    }
    if !wait::has_terminal() {
        git.env("GIT_TERMINAL_PROMPT", "0");
    }
    git
}

/// Stops git and its credential helpers from asking the user for a login.
pub fn forbid_prompts(git: &mut Command) {
    git.args(["-c", "credential.interactive=false"]);
    git.env("GIT_TERMINAL_PROMPT", "0")
        .env("GIT_ASKPASS", "")
        .env("GCM_INTERACTIVE", "never");
}

/// Runs a program to its end, with `input` on its standard input, and returns its standard output.
pub fn output(command: &mut Command, input: &[u8], waiter: &Waiter) -> Result<String> {
    let (mut running, mut stdin, stdout) = RunningProgram::start(command, waiter)?;
    stdin
        .write_all(input)
        .map_err(|cause| running.io_failure(&cause))?;
    drop(stdin);
    let (status, text) = running.finish(stdout)?;
    if status.success() {
        return Ok(text);
    }
    let complaint = running.complaint().unwrap_or_else(|| status.to_string());
    Err(failure(&running.name, &complaint))
}

/// Runs a program that prints only its progress. Both output streams are read as one, so that each
/// progress update restarts the time limit.
pub fn run_with_progress(mut command: Command, waiter: &Waiter) -> Result<()> {
    let reader = merge_output(&mut command).map_err(|cause| cannot_run(&command, &cause))?;
    let mut running = RunningProgram::spawn(command.stdin(Stdio::null()))?;
    // The command holds the writing end of the pipe, so the output would never end otherwise.
    drop(command);
    let (status, text) = running.finish(waiter.reader(reader))?;
    if status.success() {
        return Ok(());
    }
    // A line with a carriage return is a progress update.
    let messages: Vec<&str> = text.lines().filter(|line| !line.contains('\r')).collect();
    let last_messages = &messages[messages.len().saturating_sub(4)..];
    Err(failure(&running.name, &last_messages.join(" ")))
}

/// Sends a command's standard output and standard error into one pipe.
fn merge_output(command: &mut Command) -> io::Result<io::PipeReader> {
    let (reader, writer) = io::pipe()?;
    command.stdout(writer.try_clone()?).stderr(writer);
    Ok(reader)
}

/// A child process, which is killed when this value is dropped.
pub struct RunningProgram {
    name: String,
    command_line: String,
    started: Instant,
    child: Child,
    /// The thread that collects standard error.
    stderr_reader: Option<JoinHandle<Vec<u8>>>,
}

impl RunningProgram {
    /// Starts a program, and returns it with its standard input and standard output.
    pub fn start(
        command: &mut Command,
        waiter: &Waiter,
    ) -> Result<(Self, ChildStdin, TimedReader<ChildStdout>)> {
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut running = Self::spawn(command)?;
        let child = &mut running.child;
        let (Some(stdin), Some(stdout), Some(stderr)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            return Err(cannot_run(command, &io::ErrorKind::BrokenPipe.into()));
        };
        let stderr_reader = thread::Builder::new()
            .spawn(move || read_stderr(stderr))
            .map_err(|cause| cannot_run(command, &cause))?;
        running.stderr_reader = Some(stderr_reader);
        Ok((running, stdin, waiter.reader(stdout)))
    }

    fn spawn(command: &mut Command) -> Result<Self> {
        let command_line = command_line(command);
        let started = Instant::now();
        let child = match command.spawn() {
            Ok(child) => child,
            Err(cause) => {
                trace::done(started, &command_line, &cause);
                return Err(cannot_run(command, &cause));
            }
        };
        Ok(Self {
            name: command.get_program().to_string_lossy().into_owned(),
            command_line,
            started,
            child,
            stderr_reader: None,
        })
    }

    /// Reads the program's output to its end, and waits for the program to exit.
    fn finish(&mut self, output: impl Read) -> Result<(ExitStatus, String)> {
        let bytes = limits::read_up_to(output, "a program's output", limits::REF_LIST_BYTES)
            .map_err(|cause| self.io_failure(&cause))?;
        let status = self.child.wait().map_err(|cause| self.io_failure(&cause))?;
        Ok((status, String::from_utf8_lossy(&bytes).into_owned()))
    }

    /// What the program wrote to standard error, as one line. The result is `None` if the program
    /// wrote nothing, or is still running after a quarter of a second.
    pub fn complaint(&mut self) -> Option<String> {
        let stderr_reader = self.stderr_reader.take()?;
        for _ in 0..50 {
            if stderr_reader.is_finished() {
                let bytes = stderr_reader.join().ok()?;
                let text = String::from_utf8_lossy(&bytes);
                let words: Vec<&str> = text.split_whitespace().collect();
                return (!words.is_empty()).then(|| words.join(" "));
            }
            thread::sleep(Duration::from_millis(5));
        }
        None
    }

    fn io_failure(&self, cause: &io::Error) -> Error {
        Error::from_io(cause, |cause| {
            error!(Command, "{} failed: {cause}", self.name)
        })
    }
}

impl Drop for RunningProgram {
    fn drop(&mut self) {
        let outcome = match self.child.try_wait() {
            Ok(Some(status)) => status.to_string(),
            _ => "closed".to_owned(),
        };
        // These two calls fail only if the program has already ended.
        let _ = self.child.kill();
        let _ = self.child.wait();
        trace::done(self.started, &self.command_line, outcome);
    }
}

/// Keeps the start of standard error and discards the rest, so that the program never blocks on it.
fn read_stderr(mut stderr: ChildStderr) -> Vec<u8> {
    let mut kept = Vec::new();
    // Ignore a failed read. What was read before the failure is enough for a message.
    let _ = stderr
        .by_ref()
        .take(STDERR_BYTES_KEPT)
        .read_to_end(&mut kept);
    let _ = io::copy(&mut stderr, &mut io::sink());
    kept
}

/// The program and its arguments, for `--verbose`.
fn command_line(command: &Command) -> String {
    let mut words = vec![command.get_program().to_string_lossy()];
    words.extend(
        command
            .get_args()
            .map(|argument| argument.to_string_lossy()),
    );
    words.join(" ")
}

fn cannot_run(command: &Command, cause: &io::Error) -> Error {
    let program = command.get_program().display();
    error!(Command, "cannot run {program}: {cause}").caused_by(Cause::CannotStart)
}

/// The error for a program that failed and wrote `complaint` to standard error.
pub fn failure(program: &str, complaint: &str) -> Error {
    error!(Command, "{program} failed: {complaint}").caused_by(complaints::from_program(complaint))
}
