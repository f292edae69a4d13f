//! Threads that fetch what the walk asks for, and guess what it will ask for next.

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

pub struct Pool<'a> {
    request: &'a Requirements,
    provider: &'a dyn PackageProvider,
    state: Mutex<State>,
    queued: Condvar,
    finished: Condvar,
}

#[derive(Default)]
struct State {
    queue: VecDeque<Endpoint>,
    started: HashSet<Endpoint>,
    names: HashSet<String>,
    fetched: HashMap<Endpoint, Package>,
    /// A failed guess harms nothing unless the walk comes to ask for it.
    failed: Vec<(Endpoint, Error)>,
    closed: bool,
}

pub fn run<T>(
    request: &Requirements,
    provider: &dyn PackageProvider,
    walk: impl FnOnce(&Pool) -> Result<T>,
) -> Result<T> {
    // No guess may take a name that the project itself asks for.
    let names = request.wants.iter().map(|want| want.name.clone()).collect();
    let state = Mutex::new(State {
        names,
        ..State::default()
    });
    let pool = Pool {
        request,
        provider,
        state,
        queued: Condvar::new(),
        finished: Condvar::new(),
    };
    thread::scope(|scope| {
        let _closing = Closing(&pool);
        let spawned = (0..request.jobs.max(1)).map_while(|_| {
            thread::Builder::new()
                .spawn_scoped(scope, || pool.work())
                .ok()
        });
        if spawned.count() == 0 {
            return Err(error!(Io, "cannot start a thread"));
        }
        walk(&pool).inspect_err(|_| provider.cancel())
    })
}

/// Lets the workers go however the walk ends.
struct Closing<'a>(&'a Pool<'a>);

impl Drop for Closing<'_> {
    fn drop(&mut self) {
        locked(&self.0.state).closed = true;
        self.0.queued.notify_all();
    }
}

impl Pool<'_> {
    pub fn start(&self, want: &Endpoint) {
        self.enqueue(&mut locked(&self.state), want);
    }

    /// Waits for `want`, or for the failure of anything that is `needed`.
    pub fn wait(
        &self,
        want: &Endpoint,
        needed: impl Fn(&Endpoint) -> bool,
    ) -> std::result::Result<Package, Box<(Endpoint, Error)>> {
        let mut state = locked(&self.state);
        loop {
            if let Some(package) = state.fetched.get(want) {
                return Ok(package.clone());
            }
            if let Some(failure) = state.failed.iter().find(|(failed, _)| needed(failed)) {
                return Err(Box::new(failure.clone()));
            }
            state = self
                .finished
                .wait(state)
                .unwrap_or_else(PoisonError::into_inner);
        }
    }

    fn enqueue(&self, state: &mut State, want: &Endpoint) {
        state.names.insert(want.name.clone());
        if state.started.insert(want.clone()) {
            state.queue.push_back(want.clone());
            self.queued.notify_one();
        }
    }

    /// Only the first range seen for a name is worth a guess: later ones mostly share its version.
    fn guess(&self, dependencies: &Dependencies) {
        let mut state = locked(&self.state);
        for want in dependencies
            .iter()
            .filter_map(|(name, value)| Endpoint::parse(name, value).ok())
        {
            let want = self.request.replaced(want);
            let is_known = state.names.contains(&want.name) || self.request.kept.has(&want.name);
            let is_remote = Location::of(&want.source).is_ok_and(|location| !location.is_local());
            if !is_known
                && is_remote
                && !self.request.ignored.contains(&want.name)
                && state.started.len() < limits::PACKAGES
            {
                self.enqueue(&mut state, &want);
            }
        }
    }

    fn work(&self) {
        while let Some(want) = self.next() {
            let fetch = || {
                self.provider
                    .fetch(&want, &|dependencies| self.guess(dependencies))
            };
            // The walk would wait for ever on a worker that died.
            let outcome = catch_unwind(AssertUnwindSafe(fetch))
                .unwrap_or_else(|_| Err(error!(Io, "bower2nix has a bug; see the message above")));
            match outcome {
                Ok(package) => {
                    self.guess(&package.dependencies);
                    locked(&self.state).fetched.insert(want, package);
                }
                Err(error) => locked(&self.state).failed.push((want, error)),
            }
            self.finished.notify_one();
        }
    }

    fn next(&self) -> Option<Endpoint> {
        let idle = |state: &mut State| state.queue.is_empty() && !state.closed;
        let mut state = self
            .queued
            .wait_while(locked(&self.state), idle)
            .unwrap_or_else(PoisonError::into_inner);
        if state.closed {
            None
        } else {
            state.queue.pop_front()
        }
    }
}
