//! Runs `ssh`, `svn` and `git`. Arguments never pass through a shell of ours.

use super::{
    complaints, trace,
    wait::{self, Timed, Waiter},
};
use crate::{
    error::{Cause, Error, Result, error},
    limits,
};
use std::{
    io::{self, Read, Write},
    process::{Child, ChildStdin, ChildStdout, Command, Stdio},
    thread::{self, JoinHandle},
    time::{Duration, Instant},
};

/// The user's git, outside any repository, and in English because its messages are read.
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

pub fn forbid_prompts(git: &mut Command) {
    git.args(["-c", "credential.interactive=false"]);
    git.env("GIT_TERMINAL_PROMPT", "0")
        .env("GIT_ASKPASS", "")
        .env("GCM_INTERACTIVE", "never");
}

/// The program and its arguments.
pub fn line(command: &Command) -> String {
    let words = [command.get_program()]
        .into_iter()
        .chain(command.get_args());
    words
        .map(|word| word.to_string_lossy())
        .collect::<Vec<_>>()
        .join(" ")
}

/// A program that is killed when dropped.
pub struct Running {
    program: String,
    line: String,
    started: Instant,
    child: Child,
    complaints: Option<JoinHandle<Vec<u8>>>,
}

impl Running {
    pub fn start(
        command: &mut Command,
        waiter: &Waiter,
    ) -> Result<(Self, ChildStdin, Timed<ChildStdout>)> {
        let mut running = Self::spawn(
            command
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .stderr(Stdio::piped()),
        )?;
        let cannot_run = |cause: io::Error| cannot_run(command, &cause);
        let child = &mut running.child;
        let (Some(input), Some(output), Some(mut errors)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            return Err(cannot_run(io::ErrorKind::BrokenPipe.into()));
        };
        let collect = move || {
            let mut kept = Vec::new();
            // What was read so far is all that a message needs.
            let _ = errors
                .by_ref()
                .take(4096)
                .read_to_end(&mut kept)
                .and_then(|_| io::copy(&mut errors, &mut io::sink()));
            kept
        };
        running.complaints = Some(thread::Builder::new().spawn(collect).map_err(cannot_run)?);
        Ok((running, input, waiter.reader(output)))
    }

    fn spawn(command: &mut Command) -> Result<Self> {
        let (line, started) = (line(command), Instant::now());
        let child = command
            .spawn()
            .inspect_err(|cause| trace::done(started, &line, cause));
        let program = command.get_program().to_string_lossy().into_owned();
        Ok(Self {
            program,
            line,
            started,
            child: child.map_err(|cause| cannot_run(command, &cause))?,
            complaints: None,
        })
    }

    /// What the program wrote to standard error, if it has ended or does so in a moment.
    pub fn complaint(&mut self) -> Option<String> {
        let collector = self.complaints.take()?;
        for _ in 0..50 {
            if collector.is_finished() {
                let text = String::from_utf8_lossy(&collector.join().ok()?).into_owned();
                return Some(text.split_whitespace().collect::<Vec<_>>().join(" "))
                    .filter(|text| !text.is_empty());
            }
            thread::sleep(Duration::from_millis(5));
        }
        None
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let outcome = self
            .child
            .try_wait()
            .ok()
            .flatten()
            .map_or("closed".to_owned(), |status| status.to_string());
        // Both fail only if the program is gone already.
        let _ = self.child.kill();
        let _ = self.child.wait();
        trace::done(self.started, &self.line, outcome);
    }
}

fn cannot_run(command: &Command, cause: &io::Error) -> Error {
    error!(
        Command,
        "cannot run {}: {cause}",
        command.get_program().display()
    )
    .caused_by(Cause::CannotStart)
}

/// The error for a program that failed and wrote `complaint` to standard error.
pub fn failure(program: &str, complaint: &str) -> Error {
    error!(Command, "{program} failed: {complaint}").caused_by(complaints::from_program(complaint))
}

/// Runs a program whose only output is its progress, which keeps the time limit from running out.
pub fn with_progress(mut command: Command, waiter: &Waiter) -> Result<()> {
    let piped = io::pipe().and_then(|(reader, writer)| Ok((reader, writer.try_clone()?, writer)));
    let (reader, output, errors) = piped.map_err(|cause| cannot_run(&command, &cause))?;
    let mut running = Running::spawn(command.stdin(Stdio::null()).stdout(output).stderr(errors))?;
    // It holds the pipe open.
    drop(command);
    let program = running.program.clone();
    let failed = |cause: io::Error| {
        Error::from_io(&cause, |cause| error!(Command, "{program} failed: {cause}"))
    };
    let said = limits::read_up_to(
        waiter.reader(reader),
        "a program's output",
        limits::REF_LIST_BYTES,
    )
    .map_err(failed)?;
    if running.child.wait().map_err(failed)?.success() {
        return Ok(());
    }
    let said = String::from_utf8_lossy(&said);
    let complaints: Vec<&str> = said.lines().filter(|line| !line.contains('\r')).collect();
    Err(failure(
        &program,
        &complaints[complaints.len().saturating_sub(4)..].join(" "),
    ))
}

/// Runs a program to its end and returns its standard output.
pub fn output(command: &mut Command, input: &[u8], waiter: &Waiter) -> Result<String> {
    let (mut running, mut stdin, stdout) = Running::start(command, waiter)?;
    let program = running.program.clone();
    let failed = |cause: io::Error| {
        Error::from_io(&cause, |cause| error!(Command, "{program} failed: {cause}"))
    };
    stdin.write_all(input).map_err(failed)?;
    drop(stdin);
    let bytes =
        limits::read_up_to(stdout, "a program's output", limits::REF_LIST_BYTES).map_err(failed)?;
    let status = running.child.wait().map_err(failed)?;
    if !status.success() {
        return Err(failure(
            &program,
            &running.complaint().unwrap_or_else(|| status.to_string()),
        ));
    }
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
