//! Every wait for a server or a program goes through a [`Waiter`]. This gives each wait a time
//! limit, and lets all waits end as soon as one package has failed.

use crate::error::{Cause, Error, Result, error};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use std::{
    io::{self, IsTerminal, Read},
    os::fd::AsFd,
    sync::LazyLock,
    time::{Duration, Instant},
};
use tokio::{runtime::Runtime, sync::watch};

/// Two threads drive all sockets and handshakes. The callers' own threads unpack and hash.
static RUNTIME: LazyLock<io::Result<Runtime>> = LazyLock::new(|| {
    tokio::runtime::Builder::new_multi_thread()
        .worker_threads(2)
        .enable_all()
        .build()
});

/// A time limit and a cancellation flag. Clones share the flag.
#[derive(Clone)]
pub struct Waiter {
    cancelled: watch::Sender<bool>,
    timeout: Duration,
}

impl Waiter {
    pub fn new(timeout: Duration) -> Self {
        Self {
            cancelled: watch::Sender::new(false),
            timeout,
        }
    }

    /// A waiter with a longer limit, for a program that is often silent while it works.
    pub fn with_timeout_times(&self, factor: u32) -> Self {
        Self {
            timeout: self.timeout.saturating_mul(factor),
            ..self.clone()
        }
    }

    /// A waiter for a program that may ask the user a question, and so needs time for the answer.
    pub fn allowing_prompts(&self) -> Self {
        self.with_timeout_times(if has_terminal() { 10 } else { 1 })
    }

    /// Makes every current and future wait fail at once.
    pub fn cancel(&self) {
        self.cancelled.send_replace(true);
    }

    pub fn check_not_cancelled(&self) -> Result<()> {
        if *self.cancelled.borrow() {
            return Err(cancelled());
        }
        Ok(())
    }

    /// Blocks until `future` is ready, the time limit passes, or the run is cancelled.
    pub fn wait<T>(&self, future: impl Future<Output = T>) -> Result<T> {
        // Tokio's timers can only be created inside the runtime, hence the `async` block.
        let in_time =
            self.block_until_cancelled(async { tokio::time::timeout(self.timeout, future).await })?;
        in_time.map_err(|_| self.stalled())
    }

    pub fn sleep(&self, duration: Duration) -> Result<()> {
        self.block_until_cancelled(async { tokio::time::sleep(duration).await })
    }

    pub fn reader<R>(&self, inner: R) -> TimedReader<R> {
        TimedReader {
            inner,
            waiter: self.clone(),
        }
    }

    fn block_until_cancelled<T>(&self, future: impl Future<Output = T>) -> Result<T> {
        let runtime = RUNTIME
            .as_ref()
            .map_err(|cause| error!(Io, "cannot start a thread: {cause}"))?;
        let mut signal = self.cancelled.subscribe();
        runtime.block_on(async {
            tokio::select! {
                biased;
                _ = signal.wait_for(|cancelled| *cancelled) => Err(cancelled()),
                output = future => Ok(output),
            }
        })
    }

    fn stalled(&self) -> Error {
        error!(Network, "timed out after {:?} of silence", self.timeout).caused_by(Cause::Stalled)
    }
}

/// Whether a user is there to answer a prompt.
pub fn has_terminal() -> bool {
    io::stdin().is_terminal() && io::stderr().is_terminal()
}

fn cancelled() -> Error {
    error!(Io, "cancelled")
}

/// A pipe or socket whose reads obey a [`Waiter`].
pub struct TimedReader<R> {
    inner: R,
    waiter: Waiter,
}

impl<R: Read + AsFd> Read for TimedReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // `poll` cannot watch the cancellation flag, so it wakes up regularly to check it.
        const POLL_INTERVAL: Timespec = Timespec {
            tv_sec: 0,
            tv_nsec: 50_000_000,
        };
        let started = Instant::now();
        while poll(
            &mut [PollFd::new(&self.inner, PollFlags::IN)],
            Some(&POLL_INTERVAL),
        )? == 0
        {
            self.waiter.check_not_cancelled()?;
            if started.elapsed() > self.waiter.timeout {
                return Err(self.waiter.stalled().into());
            }
        }
        self.waiter.check_not_cancelled()?;
        self.inner.read(buffer)
    }
}
