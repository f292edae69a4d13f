//! HTTP, TLS, proxies, logins, time limits and child processes. Nothing here knows of packages.

pub mod complaints;
pub mod hosts;
pub mod http;
pub mod process;
mod retry;
mod settings;
pub mod trace;
pub mod wait;

pub use settings::Network;

use crate::{
    error::{Result, error},
    parallel::OnceMap,
};
use hosts::Hosts;
use http::Http;
use std::sync::Arc;
use wait::Waiter;

/// One run's ways out.
pub struct Net {
    pub settings: Network,
    pub waiter: Waiter,
    /// For connections that are not HTTP.
    pub streams: Hosts,
    pub is_offline: bool,
    http: Arc<Http>,
    /// For the URLs to which git's configuration gives another proxy, or other certificates.
    variants: OnceMap<Network, Arc<Http>>,
}

impl Net {
    /// Cheap: nothing is opened until it is needed.
    pub fn new(settings: Network, is_offline: bool) -> Self {
        let waiter = Waiter::new(settings.timeout);
        let http = Arc::new(Http::new(settings.clone(), waiter.clone()));
        Self {
            settings,
            waiter,
            streams: Hosts::default(),
            is_offline,
            http,
            variants: OnceMap::default(),
        }
    }

    /// Fails if `url` may not be asked for now.
    pub fn require(&self, url: &str) -> Result<()> {
        if self.is_offline {
            return Err(error!(NoCache, "{url} is not in the cache")
                .naming_url()
                .hint("run once without --offline"));
        }
        self.waiter.check()
    }

    pub fn http(&self, url: &str) -> Result<&Http> {
        self.require(url).map(|()| &*self.http)
    }

    /// As `http`, with other settings but the same logins.
    pub fn http_with(&self, settings: Network, url: &str) -> Result<Arc<Http>> {
        self.require(url)?;
        if settings == self.settings {
            return Ok(Arc::clone(&self.http));
        }
        Ok(self
            .variants
            .get(settings.clone(), || Arc::new(self.http.with(settings))))
    }

    /// Returns `url` without its user and password, which are kept for requests to that host.
    pub fn take_credentials(&self, url: &str) -> String {
        self.http.take_credentials(url)
    }
}
