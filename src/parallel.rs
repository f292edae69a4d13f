//! Small tools for work that waits on the network in threads.

use crate::error::{Result, error};
use std::{
    collections::HashMap,
    hash::Hash,
    sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError},
    thread,
};

/// Locks a mutex and ignores poisoning, because a panic in another thread ends the run anyway.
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
    /// Returns the value for `key`. The first caller runs `compute`, and other callers with the
    /// same key wait for it. Callers with other keys do not wait.
    pub fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        let cell = Arc::clone(locked(&self.0).entry(key).or_default());
        cell.get_or_init(compute).clone()
    }
}

/// Applies `work` to each item in up to `jobs` threads, and returns the results in the order of
/// `items`. After a failure no more items are started, and `cancel` is called to make the running
/// work return early. The result is then the first error.
pub fn try_map<T: Sync, U: Send>(
    items: &[T],
    jobs: usize,
    cancel: impl Fn() + Sync,
    work: impl Fn(&T) -> Result<U> + Sync,
) -> Result<Vec<U>> {
    let queue = Mutex::new(items.iter().enumerate());
    let results = Mutex::new(Vec::with_capacity(items.len()));
    let first_error = OnceLock::new();
    let work_through_queue = || {
        while first_error.get().is_none() {
            let Some((index, item)) = locked(&queue).next() else {
                break;
            };
            match work(item) {
                Ok(value) => locked(&results).push((index, value)),
                Err(error) => {
                    first_error.get_or_init(|| error);
                    cancel();
                }
            }
        }
    };
    thread::scope(|scope| {
        // This thread works too, so it only costs time if no more threads can be started.
        for _ in 1..jobs.min(items.len()) {
            if thread::Builder::new()
                .spawn_scoped(scope, work_through_queue)
                .is_err()
            {
                break;
            }
        }
        work_through_queue();
    });
    if let Some(error) = first_error.into_inner() {
        return Err(error);
    }
    let mut results = results
        .into_inner()
        .map_err(|_| error!(Io, "a worker thread stopped"))?;
    results.sort_by_key(|(index, _)| *index);
    Ok(results.into_iter().map(|(_, value)| value).collect())
}

/// The number of cores that this process may use. Finding it out reads several files, so it is kept.
pub fn cores() -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    *CORES.get_or_init(|| thread::available_parallelism().map_or(1, usize::from))
}

/// Grows the process's table of open files. Call this before any thread is started. Linux stops
/// every thread for tens of milliseconds each time that a threaded process outgrows the table, but
/// growing it costs nothing while there is only one thread.
pub fn reserve_file_table() {
    // Asking for a high descriptor grows the table. Ignore a failure, which only means that the
    // limit on open files is lower and the table stays small.
    let _ = rustix::io::fcntl_dupfd_cloexec(std::io::stderr(), 255);
}
