//! Worker threads that fetch what the walk asks for, and prefetch what it will probably ask for next.
//!
//! Prefetching only saves time. The walk looks at a result only when it asks for exactly that want,
//! so a wrong guess never changes the outcome.

use super::{PackageProvider, Requirements};
use crate::{
    bower::{endpoint::Endpoint, location::Location, manifest::Dependencies, package::Package},
    error::{Error, Result, error},
    limits,
    parallel::locked,
};
use std::{
    collections::{HashMap, HashSet, VecDeque},
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{Condvar, Mutex, PoisonError},
    thread,
};

/// A queue of wants to fetch, and the results so far. Each want is fetched at most once.
pub struct FetchPool<'a> {
    requirements: &'a Requirements,
    provider: &'a dyn PackageProvider,
    state: Mutex<PoolState>,
    /// Wakes the workers when a want is queued or the pool is closed.
    work_available: Condvar,
    /// Wakes the walk when a fetch has succeeded or failed.
    fetch_finished: Condvar,
}

#[derive(Default)]
struct PoolState {
    /// The wants that no worker has taken yet.
    queue: VecDeque<Endpoint>,
    /// Every want that has ever been queued.
    started: HashSet<Endpoint>,
    /// The names of those wants, and of the project's own. These names are not prefetched.
    known_names: HashSet<String>,
    fetched: HashMap<Endpoint, Package>,
    /// A failed prefetch does no harm unless the walk comes to need it.
    failed: Vec<FailedFetch>,
    is_closed: bool,
}

#[derive(Clone)]
pub struct FailedFetch {
    pub want: Endpoint,
    pub error: Error,
}

/// Starts the workers, calls `walk`, and stops the workers again.
pub fn run<T>(
    requirements: &Requirements,
    provider: &dyn PackageProvider,
    walk: impl FnOnce(&FetchPool) -> Result<T>,
) -> Result<T> {
    let pool = FetchPool::new(requirements, provider);
    thread::scope(|scope| {
        let _close_on_drop = CloseOnDrop(&pool);
        for workers_started in 0..requirements.jobs.max(1) {
            let worker = thread::Builder::new().spawn_scoped(scope, || pool.run_worker());
            match worker {
                Ok(_) => {}
                Err(_) if workers_started == 0 => return Err(error!(Io, "cannot start a thread")),
                // Having fewer workers only costs time.
                Err(_) => break,
            }
        }
        walk(&pool).inspect_err(|_| provider.cancel())
    })
}

/// Tells the workers to stop, however the walk ends. Otherwise the thread scope would never return.
struct CloseOnDrop<'a>(&'a FetchPool<'a>);

impl Drop for CloseOnDrop<'_> {
    fn drop(&mut self) {
        let Self(pool) = self;
        locked(&pool.state).is_closed = true;
        pool.work_available.notify_all();
    }
}

impl<'a> FetchPool<'a> {
    fn new(requirements: &'a Requirements, provider: &'a dyn PackageProvider) -> Self {
        let project_names = requirements.wants.iter().map(|want| want.name.clone());
        Self {
            requirements,
            provider,
            state: Mutex::new(PoolState {
                known_names: project_names.collect(),
                ..PoolState::default()
            }),
            work_available: Condvar::new(),
            fetch_finished: Condvar::new(),
        }
    }

    /// Queues `want`, unless it has been queued before.
    pub fn start(&self, want: &Endpoint) {
        self.enqueue(&mut locked(&self.state), want);
    }

    /// Blocks until `want` has been fetched. Returns early if any fetch that `is_needed` has failed,
    /// so that a slow download does not delay the error.
    pub fn wait(
        &self,
        want: &Endpoint,
        is_needed: impl Fn(&Endpoint) -> bool,
    ) -> std::result::Result<Package, Box<FailedFetch>> {
        let mut state = locked(&self.state);
        loop {
            if let Some(package) = state.fetched.get(want) {
                return Ok(package.clone());
            }
            if let Some(failure) = state.failed.iter().find(|failure| is_needed(&failure.want)) {
                return Err(Box::new(failure.clone()));
            }
            state = self
                .fetch_finished
                .wait(state)
                .unwrap_or_else(PoisonError::into_inner);
        }
    }

    fn enqueue(&self, state: &mut PoolState, want: &Endpoint) {
        state.known_names.insert(want.name.clone());
        if state.started.insert(want.clone()) {
            state.queue.push_back(want.clone());
            self.work_available.notify_one();
        }
    }

    /// Queues the dependencies of a package before the walk has reached them.
    fn prefetch(&self, dependencies: &Dependencies) {
        let mut state = locked(&self.state);
        for (name, value) in dependencies {
            // The walk reports a malformed line, if it gets that far.
            let Ok(want) = Endpoint::parse(name, value) else {
                continue;
            };
            let want = self.requirements.apply_replacement(want);
            if self.is_worth_prefetching(&state, &want) {
                self.enqueue(&mut state, &want);
            }
        }
    }

    fn is_worth_prefetching(&self, state: &PoolState, want: &Endpoint) -> bool {
        // Only the first range for a name is prefetched, because later ones mostly share its version.
        let is_new_name =
            !state.known_names.contains(&want.name) && !self.requirements.kept.has_name(&want.name);
        let is_ignored = self.requirements.ignored.contains(&want.name);
        // Only the walk knows whether the dependent package may name a local path.
        let is_remote = Location::of(&want.source).is_ok_and(|location| !location.is_local());
        is_new_name && !is_ignored && is_remote && state.started.len() < limits::PACKAGES
    }

    fn run_worker(&self) {
        while let Some(want) = self.next_queued_want() {
            match self.fetch_catching_panics(&want) {
                Ok(package) => {
                    self.prefetch(&package.dependencies);
                    locked(&self.state).fetched.insert(want, package);
                }
                Err(error) => locked(&self.state).failed.push(FailedFetch { want, error }),
            }
            self.fetch_finished.notify_one();
        }
    }

    /// Turns a panic into an error, because the walk would wait for ever on a worker that died.
    fn fetch_catching_panics(&self, want: &Endpoint) -> Result<Package> {
        let on_dependencies = |dependencies: &Dependencies| self.prefetch(dependencies);
        let fetch = AssertUnwindSafe(|| self.provider.fetch(want, &on_dependencies));
        match catch_unwind(fetch) {
            Ok(result) => result,
            Err(_) => Err(error!(Io, "bower2nix has a bug; see the message above")),
        }
    }

    /// Blocks until a want is queued. Returns `None` once the pool is closed.
    fn next_queued_want(&self) -> Option<Endpoint> {
        let is_idle = |state: &mut PoolState| state.queue.is_empty() && !state.is_closed;
        let mut state = self
            .work_available
            .wait_while(locked(&self.state), is_idle)
            .unwrap_or_else(PoisonError::into_inner);
        if state.is_closed {
            return None;
        }
        state.queue.pop_front()
    }
}
