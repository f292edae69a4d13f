//! HTTP, TLS, proxies, logins, time limits and child processes. Nothing here knows of packages.

pub mod hosts;
pub mod http;
pub mod process;
mod settings;
pub mod wait;

pub use settings::Network;

use crate::error::{Result, error};
use hosts::Hosts;
use http::Http;
use wait::Waiter;

/// One run's ways out.
pub struct Net {
    pub settings: Network,
    pub waiter: Waiter,
    /// For connections that are not HTTP.
    pub streams: Hosts,
    pub is_offline: bool,
    http: Http,
}

impl Net {
    /// Cheap: nothing is opened until it is needed.
    pub fn new(settings: Network, is_offline: bool) -> Self {
        let waiter = Waiter::new(settings.timeout);
        let http = Http::new(settings.clone(), waiter.clone());
        Self { settings, waiter, streams: Hosts::default(), is_offline, http }
    }

    /// Fails if `url` may not be asked for now.
    pub fn require(&self, url: &str) -> Result<()> {
        if self.is_offline {
            return Err(error!(NoCache, "{url} is not in the cache").hint("run once without --offline"));
        }
        self.waiter.check()
    }

    pub fn http(&self, url: &str) -> Result<&Http> {
        self.require(url).map(|()| &self.http)
    }

    /// Returns `url` without its user and password, which are kept for requests to that host.
    pub fn take_credentials(&self, url: &str) -> String {
        self.http.take_credentials(url)
    }
}
