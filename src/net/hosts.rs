//! Limits how many requests or connections one host gets at a time.

use crate::parallel::locked;
use std::{
    collections::HashMap,
    sync::{Condvar, Mutex, PoisonError},
};

pub const MAX_HTTP_REQUESTS: usize = 16;
/// The limit for ssh, `git://` and the `git` program. sshd starts to drop connections when ten are
/// waiting to log in.
pub const MAX_STREAMS: usize = 6;

#[derive(Default)]
pub struct HostLimiter {
    slots_in_use: Mutex<HashMap<String, usize>>,
    slot_freed: Condvar,
}

/// Permission for one request or connection to a host. Dropping the slot frees it.
pub struct HostSlot<'a> {
    limiter: &'a HostLimiter,
    host: String,
}

impl HostLimiter {
    /// Waits until `host` has fewer than `limit` slots in use, and takes one.
    pub fn acquire(&self, host: String, limit: usize) -> HostSlot<'_> {
        let mut in_use = locked(&self.slots_in_use);
        while in_use.get(&host).is_some_and(|count| *count >= limit) {
            in_use = self
                .slot_freed
                .wait(in_use)
                .unwrap_or_else(PoisonError::into_inner);
        }
        *in_use.entry(host.clone()).or_default() += 1;
        HostSlot {
            limiter: self,
            host,
        }
    }
}

impl Drop for HostSlot<'_> {
    fn drop(&mut self) {
        if let Some(count) = locked(&self.limiter.slots_in_use).get_mut(&self.host) {
            *count -= 1;
        }
        self.limiter.slot_freed.notify_all();
    }
}
