//! Small tools for work that waits on the network in threads.

use crate::error::{Result, error};
use std::{
    collections::HashMap,
    hash::Hash,
    sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError},
    thread,
};

/// A panic in another thread ends the run anyway, so poisoning tells us nothing.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Computes each key's value once, however many threads ask at the same time.
pub struct OnceMap<K, V>(Mutex<HashMap<K, Arc<OnceLock<V>>>>);

impl<K, V> Default for OnceMap<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Eq + Hash, V: Clone> OnceMap<K, V> {
    pub fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        let cell = Arc::clone(locked(&self.0).entry(key).or_default());
        cell.get_or_init(compute).clone()
    }
}

/// Maps `items` in up to `jobs` threads and keeps their order. The first failure calls `cancel`,
/// which should make the work in flight return, and is the result.
pub fn try_map<T: Sync, U: Send>(
    items: &[T],
    jobs: usize,
    cancel: impl Fn() + Sync,
    work: impl Fn(&T) -> Result<U> + Sync,
) -> Result<Vec<U>> {
    let queue = Mutex::new(items.iter().enumerate());
    let done = Mutex::new(Vec::with_capacity(items.len()));
    let failure = OnceLock::new();
    let drain = || {
        while failure.get().is_none() {
            let Some((index, item)) = locked(&queue).next() else {
                break;
            };
            match work(item) {
                Ok(value) => locked(&done).push((index, value)),
                Err(error) => {
                    failure.get_or_init(|| error);
                    cancel();
                }
            }
        }
    };
    thread::scope(|scope| {
        // This thread works too, so being refused more threads only costs time.
        for _ in 1..jobs.min(items.len()) {
            if thread::Builder::new().spawn_scoped(scope, drain).is_err() {
                break;
            }
        }
        drain();
    });
    if let Some(error) = failure.into_inner() {
        return Err(error);
    }
    let mut done = done
        .into_inner()
        .map_err(|_| error!(Io, "a worker thread stopped"))?;
    done.sort_by_key(|(index, _)| *index);
    Ok(done.into_iter().map(|(_, value)| value).collect())
}

pub fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// Linux stops every thread for tens of milliseconds each time a threaded process outgrows its
/// table of open files. Growing it while there is one thread is free.
pub fn reserve_file_table() {
    // Under a lower limit on open files this fails, and the table stays small.
    let _ = rustix::io::fcntl_dupfd_cloexec(std::io::stderr(), 255);
}
