//! One pooled HTTP client for the registry, git and downloads.
//!
//! Start at [`Http::fetch`]. It has four layers, each in its own function: retries, redirects, a
//! second try with a login, and the request itself. The caller reads the [`Reply`] in a callback, so
//! that a body that breaks off halfway is retried like any other failure. `credentials.rs` finds
//! logins, `tls.rs` decides which servers to trust, and `spares.rs` opens connections early.

mod client;
mod credentials;
mod netrc;
mod refusals;
mod reply;
mod spares;
mod tls;

pub use netrc::Login;
pub use reply::{Reply, html_instead_of, unreadable};
pub use tls::{added_certificates, certificate_files};

use super::{
    hosts::{HostLimiter, MAX_HTTP_REQUESTS},
    retry::{FailedAttempt, NextStep},
    settings::Network,
    trace,
    wait::Waiter,
};
use crate::{
    error::{Cause, Code, Error, Result, error},
    parallel::locked,
    text::urls,
};
use credentials::{Credentials, Prompt};
use netrc::DefaultEntry;
use reqwest::{Client, Response, StatusCode};
use spares::{ConnectionPurpose, PURPOSE};
use std::{
    collections::HashSet,
    sync::{Arc, Mutex, OnceLock},
    time::{Duration, Instant},
};
use url::{Origin, Url};

const MAX_REDIRECTS: usize = 10;

type AttemptResult<T> = std::result::Result<T, FailedAttempt>;

pub struct Http {
    network: Network,
    /// Built on first use, because many runs need no network and loading certificates takes time.
    client: OnceLock<Result<Client>>,
    credentials: Arc<Credentials>,
    limiter: HostLimiter,
    /// The hosts that have been sent a request.
    contacted: Mutex<HashSet<Origin>>,
    waiter: Waiter,
}

#[derive(Default)]
pub struct HttpRequest<'a> {
    pub url: &'a str,
    pub headers: &'a [(&'a str, &'a str)],
    /// A request with a body is a POST, and any other is a GET.
    pub body: Option<&'a [u8]>,
    pub login: LoginPolicy,
    /// A status that this server uses for temporary failures, besides those in `retry.rs`.
    pub also_temporary: Option<u16>,
    /// Called with each error that is followed by another attempt.
    pub before_retry: Option<&'a dyn Fn(&Error)>,
}

/// Which logins a request may use.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum LoginPolicy {
    /// A login that is already known, or that netrc or a credential helper has stored.
    #[default]
    Stored,
    /// Like `Stored`, but the user may also be asked, as git would ask.
    Prompting,
    Anonymous,
}

impl Http {
    pub fn new(network: Network, waiter: Waiter) -> Self {
        Self {
            network,
            client: OnceLock::new(),
            credentials: Arc::default(),
            limiter: HostLimiter::default(),
            contacted: Mutex::default(),
            waiter,
        }
    }

    /// A client with other settings, which shares this client's logins.
    pub fn with_settings(&self, network: Network) -> Self {
        Self {
            credentials: Arc::clone(&self.credentials),
            ..Self::new(network, self.waiter.clone())
        }
    }

    pub fn settings(&self) -> &Network {
        &self.network
    }

    /// The login that a request for `url` would carry now.
    pub fn known_login(&self, url: &str) -> Option<Login> {
        self.credentials.known_for(&Url::parse(url).ok()?)
    }

    /// Sends a login to `url`'s host from now on, although the host has not asked for one. A login
    /// that is already known comes first, then `offered`, then one that the user has stored.
    /// Returns whether there is a login to send.
    pub fn volunteer_login(&self, url: &str, offered: Option<Login>) -> bool {
        let Ok(url) = Url::parse(url) else {
            return false;
        };
        if self.credentials.known_for(&url).is_some() {
            return true;
        }
        if let Some(login) = offered {
            self.credentials.keep(&url, login);
            return true;
        }
        self.credentials
            .look_up(&url, DefaultEntry::Ignore, Prompt::Never, &self.waiter)
    }

    /// Returns `url` without its user and password, and keeps them for requests to that host.
    pub fn take_credentials(&self, url: &str) -> String {
        self.credentials.take_from(url)
    }

    /// Opens connections, after `delay`, to a host that will soon be needed. See `spares.rs`.
    pub fn connect_early(&self, url: &str, delay: Duration) {
        // A package usually has more than one dependency.
        const SPARES: usize = 2;
        let (Ok(url), Ok(client)) = (Url::parse(url), self.client()) else {
            return;
        };
        // If the pool had a connection to this host, it would really send the placeholder request.
        // The lock is held to the end so that no request can open one in the meantime.
        let contacted = locked(&self.contacted);
        if contacted.contains(&url.origin()) {
            return;
        }
        for _ in 0..SPARES {
            let placeholder = async { client.head(url.clone()).send().await };
            let purpose = ConnectionPurpose::Spare(url.origin(), delay);
            // The placeholder always fails, because the connector stops it.
            let _ = self.waiter.wait(PURPOSE.scope(purpose, placeholder));
        }
    }

    /// Like [`Self::fetch`], for a plain GET request.
    pub fn get<T>(&self, url: &str, read: impl FnMut(&mut Reply) -> Result<T>) -> Result<T> {
        let request = HttpRequest {
            url,
            ..HttpRequest::default()
        };
        self.fetch(&request, read)
    }

    /// Sends a request and passes the successful reply to `read`. If the body turns out to be
    /// broken, the request is sent again and `read` starts over.
    pub fn fetch<T>(
        &self,
        request: &HttpRequest,
        mut read: impl FnMut(&mut Reply) -> Result<T>,
    ) -> Result<T> {
        let mut attempt = 1;
        loop {
            let failure = match self.fetch_once(request, &mut read) {
                Ok(value) => return Ok(value),
                Err(failure) => failure,
            };
            match failure.next_step(attempt) {
                NextStep::GiveUp(error) => {
                    let error = self.mention_proxy(error, request.url);
                    return Err(error.about(urls::redact(request.url)));
                }
                NextStep::RetryAfter(pause, error) => {
                    if let Some(before_retry) = request.before_retry {
                        before_retry(&error);
                    }
                    self.waiter.sleep(pause)?;
                }
            }
            attempt += 1;
        }
    }

    fn fetch_once<T>(
        &self,
        request: &HttpRequest,
        read: impl FnOnce(&mut Reply) -> Result<T>,
    ) -> AttemptResult<T> {
        let mut reply = self.follow_redirects(request)?;
        let value = read(&mut reply)?;
        reply.release_connection();
        Ok(value)
    }

    fn follow_redirects(&self, request: &HttpRequest) -> AttemptResult<Reply<'_>> {
        let mut url = Url::parse(request.url)
            .map_err(|cause| error!(InvalidEndpoint, "not a URL: {cause}"))?;
        let first_origin = url.origin();
        for _ in 0..=MAX_REDIRECTS {
            let scheme = url.scheme();
            if !matches!(scheme, "http" | "https") {
                return Err(error!(
                    Unsafe,
                    "the URL begins with {scheme}:, and only http and https URLs are followed"
                )
                .into());
            }
            // A redirect must not be able to send the user's default login to another host.
            let default_entry = if url.origin() == first_origin {
                DefaultEntry::Use
            } else {
                DefaultEntry::Ignore
            };
            let host = url.origin().ascii_serialization();
            let slot = self.limiter.acquire(host, MAX_HTTP_REQUESTS);
            let response = self.send_with_login(request, &url, default_entry)?;
            let reply = Reply::new(url.clone(), response, &self.waiter, slot);
            if reply.is_success() {
                return Ok(reply);
            }
            let Some(target) = reply.redirect_target() else {
                return Err(reply.failure(request.also_temporary));
            };
            url = credentials::inherit_login(target, &url);
        }
        let error = error!(
            Network,
            "the server sent more than {MAX_REDIRECTS} redirects"
        );
        Err(error.caused_by(Cause::TooManyRedirects).into())
    }

    /// Sends the request. If the server asks for a login and one can be found, sends it again.
    fn send_with_login(
        &self,
        request: &HttpRequest,
        url: &Url,
        default_entry: DefaultEntry,
    ) -> Result<Response> {
        let response = self.send(request, url)?;
        if response.status() != StatusCode::UNAUTHORIZED {
            return Ok(response);
        }
        let prompt = match request.login {
            LoginPolicy::Anonymous => return Ok(response),
            LoginPolicy::Stored => Prompt::Never,
            LoginPolicy::Prompting => Prompt::AsGitDoes,
        };
        if !self
            .credentials
            .look_up(url, default_entry, prompt, &self.waiter)
        {
            return Ok(response);
        }
        let response = self.send(request, url)?;
        if response.status().is_success() {
            self.credentials.confirm(url, &self.waiter);
        }
        Ok(response)
    }

    /// Sends one request to `url`, which is the request's own URL or the target of a redirect.
    fn send(&self, request: &HttpRequest, url: &Url) -> Result<Response> {
        let client = self.client()?;
        locked(&self.contacted).insert(url.origin());
        let bare_url = credentials::without_login(url.clone());
        let (method, mut builder) = match request.body {
            Some(body) => ("POST", client.post(bare_url).body(body.to_vec())),
            None => ("GET", client.get(bare_url)),
        };
        for (name, value) in request.headers {
            builder = builder.header(*name, *value);
        }
        let mut description = format!("{method} {url}");
        if request.login != LoginPolicy::Anonymous
            && let Some(login) = self.credentials.known_for(url)
        {
            builder = builder.basic_auth(login.user, Some(login.password));
            description.push_str(" with a login");
        }
        if let Some(proxy) = self.network.proxy_for(url) {
            description.push_str(&format!(" through {proxy}"));
        }

        let started = Instant::now();
        let purpose = ConnectionPurpose::Request(url.origin());
        let sending = PURPOSE.scope(purpose, async {
            builder.send().await.map_err(client::describe)
        });
        let outcome = self.waiter.wait(sending).and_then(|sent| sent);
        match &outcome {
            Ok(response) => trace::done(started, description, response.status()),
            Err(error) => trace::done(started, description, &error.message),
        }
        outcome
    }

    /// Names the proxy in an error that the proxy may have caused.
    fn mention_proxy(&self, error: Error, url: &str) -> Error {
        let may_be_proxys_fault = match error.code {
            Code::Network | Code::InvalidReply | Code::Unsupported => true,
            // HTTPS goes through a tunnel, so there a refusal can only come from the server.
            Code::Auth | Code::NotFound => url.starts_with("http:"),
            _ => false,
        };
        if may_be_proxys_fault
            && let Ok(url) = Url::parse(url)
            && let Some(proxy) = self.network.proxy_for(&url)
        {
            let proxy = urls::redact(&proxy);
            return error.details([format!("the request went through the proxy {proxy}")]);
        }
        error
    }

    fn client(&self) -> Result<&Client> {
        let built = self.client.get_or_init(|| client::build(&self.network));
        built.as_ref().map_err(Error::clone)
    }
}
