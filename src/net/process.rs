//! Runs `ssh`, `svn` and git's credential helpers. Arguments never pass through a shell of ours.

use super::wait::{Timed, Waiter};
use crate::{
    error::{Error, Result, error},
    limits,
};
use std::{
    io::{self, Read, Write},
    process::{Child, ChildStdin, ChildStdout, Command, Stdio},
    thread::{self, JoinHandle},
    time::Duration,
};

/// A program that is killed when dropped.
pub struct Running {
    program: String,
    child: Child,
    complaints: Option<JoinHandle<Vec<u8>>>,
}

impl Running {
    pub fn start(command: &mut Command, waiter: &Waiter) -> Result<(Self, ChildStdin, Timed<ChildStdout>)> {
        let program = command.get_program().to_string_lossy().into_owned();
        let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let cannot_run = |cause: io::Error| error!(Command, "cannot run {program}: {cause}");
        let mut child = piped.spawn().map_err(cannot_run)?;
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
        let complaints = Some(thread::Builder::new().spawn(collect).map_err(cannot_run)?);
        Ok((Self { program, child, complaints }, input, waiter.reader(output)))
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
        // Both fail only if the program is gone already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Runs a program to its end and returns its standard output.
pub fn output(command: &mut Command, input: &[u8], waiter: &Waiter) -> Result<String> {
    let (mut running, mut stdin, stdout) = Running::start(command, waiter)?;
    let program = running.program.clone();
    let failed =
        |cause: io::Error| Error::from_io(&cause, |cause| error!(Command, "{program} failed: {cause}"));
    stdin.write_all(input).map_err(failed)?;
    drop(stdin);
    let bytes = limits::read_up_to(stdout, "a program's output", limits::REF_LIST_BYTES).map_err(failed)?;
    let status = running.child.wait().map_err(failed)?;
    if !status.success() {
        return Err(error!(
            Command,
            "{program} failed: {}",
            running.complaint().unwrap_or_else(|| status.to_string())
        ));
    }
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
