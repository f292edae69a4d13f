//! HTTP, TLS, proxies, logins, time limits and child processes. Nothing here knows about packages.
//!
//! A run has one [`Net`], which holds the settings and the HTTP client and enforces `--offline`.
//! Callers are ordinary threads that block. Every wait goes through a [`Waiter`], which applies the
//! time limit and can cancel all waits at once. Start with `http/mod.rs` to follow a request.
//! `retry.rs` says which errors are retried, and `complaints.rs` classifies other programs' errors.

pub mod complaints;
pub mod hosts;
pub mod http;
pub mod process;
mod retry;
mod settings;
pub mod trace;
pub mod wait;

pub use settings::{Network, is_pem_text};

use crate::{
    error::{Result, error},
    parallel::OnceMap,
};
use hosts::HostLimiter;
use http::Http;
use std::sync::Arc;
use wait::Waiter;

/// Everything that one run needs to reach the network.
pub struct Net {
    pub settings: Network,
    pub waiter: Waiter,
    /// Limits the connections that do not use our HTTP client.
    pub streams: HostLimiter,
    pub is_offline: bool,
    http: Arc<Http>,
    /// Clients for the URLs to which git's configuration gives another proxy or other certificates.
    other_clients: OnceMap<Network, Arc<Http>>,
}

impl Net {
    /// This is cheap, because nothing is opened until it is needed.
    pub fn new(settings: Network) -> Self {
        let waiter = Waiter::new(settings.timeout);
        let http = Arc::new(Http::new(settings.clone(), waiter.clone()));
        Self {
            settings,
            waiter,
            streams: HostLimiter::default(),
            is_offline: false,
            http,
            other_clients: OnceMap::default(),
        }
    }

    /// A `Net` that refuses every request.
    pub fn offline(settings: Network) -> Self {
        Self {
            is_offline: true,
            ..Self::new(settings)
        }
    }

    /// Fails if the run is offline or has been cancelled. `url` is only used in the message.
    pub fn check_online(&self, url: &str) -> Result<()> {
        if self.is_offline {
            let error = error!(NoCache, "{url} is not in the cache").naming_url();
            return Err(error.hint("run the command once without --offline"));
        }
        self.waiter.check_not_cancelled()
    }

    /// The HTTP client, if `url` may be requested now.
    pub fn http(&self, url: &str) -> Result<&Http> {
        self.check_online(url)?;
        Ok(&self.http)
    }

    /// Like [`Self::http`], but with other settings. All clients share their logins.
    pub fn http_with(&self, settings: Network, url: &str) -> Result<Arc<Http>> {
        self.check_online(url)?;
        if settings == self.settings {
            return Ok(Arc::clone(&self.http));
        }
        let new_client = || Arc::new(self.http.with_settings(settings.clone()));
        Ok(self.other_clients.get(settings.clone(), new_client))
    }

    /// Returns `url` without its user and password, and keeps them for requests to that host.
    pub fn take_credentials(&self, url: &str) -> String {
        self.http.take_credentials(url)
    }
}
