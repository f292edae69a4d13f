//! Limits how many requests one host gets at a time.

use crate::parallel::locked;
use std::{
    collections::HashMap,
    sync::{Condvar, Mutex, PoisonError},
};

pub const HTTP_REQUESTS: usize = 16;
/// sshd starts to drop connections when ten have not yet logged in.
pub const STREAMS: usize = 6;

#[derive(Default)]
pub struct Hosts {
    busy: Mutex<HashMap<String, usize>>,
    freed: Condvar,
}

pub struct Turn<'a> {
    hosts: &'a Hosts,
    host: String,
}

impl Hosts {
    pub fn turn(&self, host: String, limit: usize) -> Turn<'_> {
        let is_full = |busy: &mut HashMap<String, usize>| {
            busy.get(&host).is_some_and(|count| *count >= limit)
        };
        let mut busy = self
            .freed
            .wait_while(locked(&self.busy), is_full)
            .unwrap_or_else(PoisonError::into_inner);
        *busy.entry(host.clone()).or_default() += 1;
        Turn { hosts: self, host }
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        if let Some(count) = locked(&self.hosts.busy).get_mut(&self.host) {
            *count -= 1;
        }
        self.hosts.freed.notify_all();
    }
}
