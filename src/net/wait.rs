//! Every wait on the outside world goes through here, so that each has a time limit and all of
//! them end as soon as one package has failed.

use crate::error::{Cause, Error, Result, error};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use std::{
    io::{self, IsTerminal, Read},
    os::fd::AsFd,
    sync::LazyLock,
    time::{Duration, Instant},
};
use tokio::{runtime::Runtime, sync::watch};

/// Two threads drive all sockets and handshakes; the threads that wait on them do the unpacking and hashing.
static RUNTIME: LazyLock<io::Result<Runtime>> = LazyLock::new(|| {
    tokio::runtime::Builder::new_multi_thread()
        .worker_threads(2)
        .enable_all()
        .build()
});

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

    /// For a program that may rightly be silent for a while.
    pub fn more_patient(&self, times: u32) -> Self {
        Self {
            timeout: self.timeout.saturating_mul(times),
            ..self.clone()
        }
    }

    /// For a program that may ask the user something.
    pub fn for_a_person(&self) -> Self {
        self.more_patient(if has_terminal() { 10 } else { 1 })
    }

    pub fn cancel(&self) {
        self.cancelled.send_replace(true);
    }

    pub fn check(&self) -> Result<()> {
        if *self.cancelled.borrow() {
            Err(cancelled())
        } else {
            Ok(())
        }
    }

    pub fn wait<T>(&self, future: impl Future<Output = T>) -> Result<T> {
        self.block(async { tokio::time::timeout(self.timeout, future).await })?
            .map_err(|_| self.stalled())
    }

    pub fn sleep(&self, duration: Duration) -> Result<()> {
        self.block(async { tokio::time::sleep(duration).await })
    }

    pub fn reader<R>(&self, inner: R) -> Timed<R> {
        Timed {
            inner,
            waiter: self.clone(),
        }
    }

    fn block<T>(&self, future: impl Future<Output = T>) -> Result<T> {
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

pub fn has_terminal() -> bool {
    io::stdin().is_terminal() && io::stderr().is_terminal()
}

fn cancelled() -> Error {
    error!(Io, "cancelled")
}

/// A pipe or socket whose reads obey a [`Waiter`].
pub struct Timed<R> {
    inner: R,
    waiter: Waiter,
}

impl<R: Read + AsFd> Read for Timed<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        const SLICE: Timespec = Timespec {
            tv_sec: 0,
            tv_nsec: 50_000_000,
        };
        let started = Instant::now();
        while poll(&mut [PollFd::new(&self.inner, PollFlags::IN)], Some(&SLICE))? == 0 {
            self.waiter.check()?;
            if started.elapsed() > self.waiter.timeout {
                return Err(self.waiter.stalled().into());
            }
        }
        self.waiter.check()?;
        self.inner.read(buffer)
    }
}
