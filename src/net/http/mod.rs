//! One pooled HTTP client for the registry, git and downloads, with retries and redirects.

mod client;
mod credentials;
mod netrc;
mod spares;
mod tls;

pub use netrc::Login;
pub use tls::{added_certificates, certificate_files};

use super::{
    complaints,
    hosts::{HTTP_REQUESTS, Hosts, Turn},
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
use bytes::Bytes;
use credentials::{Credentials, Prompt};
use reqwest::{Client, Response, StatusCode, header};
use spares::{PURPOSE, Purpose};
use std::{
    collections::HashSet,
    io::{self, Read},
    sync::{Arc, Mutex, OnceLock},
    time::{Duration, Instant, SystemTime},
};
use url::{Origin, Url};

const REDIRECTS: usize = 10;

pub struct Http {
    network: Network,
    client: OnceLock<Result<Client>>,
    credentials: Arc<Credentials>,
    hosts: Hosts,
    contacted: Mutex<HashSet<Origin>>,
    waiter: Waiter,
}

#[derive(Default)]
pub struct Request<'a> {
    pub url: &'a str,
    pub headers: &'a [(&'a str, &'a str)],
    /// Makes it a POST.
    pub body: Option<&'a [u8]>,
    pub access: Access,
    /// A status that this server gives for a passing fault, besides the usual ones.
    pub passing_status: Option<u16>,
    /// Told of each failure after which there is another try.
    pub before_retry: Option<&'a dyn Fn(&Error)>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Access {
    /// With a login that is known, or that can be looked up when the server asks.
    #[default]
    Stored,
    /// The same, but the user may be asked, as by git.
    Prompting,
    Anonymous,
}

/// A successful reply, whose body is read as it arrives.
pub struct Reply<'a> {
    /// Where the redirects led.
    pub url: Url,
    response: Response,
    unread: Bytes,
    waiter: &'a Waiter,
    _turn: Turn<'a>,
}

impl Http {
    pub fn new(network: Network, waiter: Waiter) -> Self {
        Self {
            network,
            client: OnceLock::new(),
            credentials: Arc::default(),
            hosts: Hosts::default(),
            contacted: Mutex::default(),
            waiter,
        }
    }

    pub fn with(&self, network: Network) -> Self {
        Self {
            credentials: Arc::clone(&self.credentials),
            ..Self::new(network, self.waiter.clone())
        }
    }

    pub fn settings(&self) -> &Network {
        &self.network
    }

    pub fn known_login(&self, url: &str) -> Option<Login> {
        self.credentials.known_for(&Url::parse(url).ok()?)
    }

    /// Sends a login to `url`'s host from now on, though it has not asked: `given`, else the user's.
    /// False if there is none.
    pub fn volunteer_login(&self, url: &str, given: Option<Login>) -> bool {
        let Ok(url) = Url::parse(url) else {
            return false;
        };
        self.credentials.known_for(&url).is_some()
            || given
                .map(|login| self.credentials.keep(&url, login))
                .is_some()
            || self
                .credentials
                .look_up(&url, false, Prompt::Never, &self.waiter)
    }

    /// Returns `url` without its user and password, which are kept for requests to that host.
    pub fn take_credentials(&self, url: &str) -> String {
        self.credentials.take_from(url)
    }

    /// Opens connections to a host that is about to be needed. Once it has been contacted this
    /// does nothing, because the pool would then send the request that stands in for one.
    pub fn prepare(&self, url: &str, delay: Duration) {
        // Two, as a package's dependencies tend to outnumber it.
        const SPARES: usize = 2;
        let (Ok(url), Ok(client)) = (Url::parse(url), self.client()) else {
            return;
        };
        let contacted = locked(&self.contacted);
        for _ in (0..SPARES).filter(|_| !contacted.contains(&url.origin())) {
            let stand_in = async { client.head(url.clone()).send().await };
            let _ = self
                .waiter
                .wait(PURPOSE.scope(Purpose::Spare(url.origin(), delay), stand_in));
        }
    }

    fn client(&self) -> Result<&Client> {
        self.client
            .get_or_init(|| client::build(&self.network))
            .as_ref()
            .map_err(Clone::clone)
    }

    pub fn get<T>(&self, url: &str, read: impl FnMut(&mut Reply) -> Result<T>) -> Result<T> {
        self.fetch(
            &Request {
                url,
                ..Request::default()
            },
            read,
        )
    }

    /// `read` is called again from the start if the body turns out to be broken.
    pub fn fetch<T>(
        &self,
        request: &Request,
        mut read: impl FnMut(&mut Reply) -> Result<T>,
    ) -> Result<T> {
        let mut attempt = 1;
        let error = loop {
            let outcome = self.follow(request).and_then(|mut reply| {
                let value = read(&mut reply)?;
                // The connection goes back to the pool only when its body has been read.
                let _ = io::copy(&mut reply.take(64 * 1024), &mut io::sink());
                Ok(value)
            });
            let failure = match outcome {
                Ok(value) => return Ok(value),
                Err(failure) => failure,
            };
            match failure.next_step(attempt) {
                NextStep::GiveUp(error) => break error,
                NextStep::RetryAfter(pause, error) => {
                    request.before_retry.inspect(|tell| tell(&error));
                    self.waiter.sleep(pause)?;
                }
            }
            attempt += 1;
        };
        Err(self
            .with_proxy_named(error, request.url)
            .about(urls::redact(request.url)))
    }

    fn with_proxy_named(&self, mut error: Error, url: &str) -> Error {
        let proxy = Url::parse(url)
            .ok()
            .and_then(|url| self.network.proxy_for(&url));
        let is_transport = matches!(
            error.code,
            Code::Network | Code::InvalidReply | Code::Unsupported
        );
        // Through a tunnel, a refusal is the server's own.
        let may_be_proxys =
            url.starts_with("http:") && matches!(error.code, Code::Auth | Code::NotFound);
        if let Some(proxy) = proxy.filter(|_| is_transport || may_be_proxys) {
            error.details.push(format!(
                "the request went through the proxy {}",
                urls::redact(&proxy)
            ));
        }
        error
    }

    fn follow(&self, request: &Request) -> std::result::Result<Reply<'_>, FailedAttempt> {
        let first = Url::parse(request.url)
            .map_err(|cause| error!(InvalidEndpoint, "not a URL: {cause}"))?;
        let mut url = first.clone();
        for _ in 0..=REDIRECTS {
            if !matches!(url.scheme(), "http" | "https") {
                return Err(
                    error!(Unsafe, "{}: is not HTTP, and is not followed", url.scheme()).into(),
                );
            }
            let turn = self
                .hosts
                .turn(url.origin().ascii_serialization(), HTTP_REQUESTS);
            let response = self.send_with_login(request, &url, url.origin() == first.origin())?;
            let status = response.status();
            let reply = Reply {
                url: url.clone(),
                response,
                unread: Bytes::new(),
                waiter: &self.waiter,
                _turn: turn,
            };
            match reply
                .header(header::LOCATION.as_str())
                .map(|next| url.join(&next))
            {
                _ if status.is_success() => return Ok(reply),
                Some(Ok(next)) if status.is_redirection() => {
                    url = credentials::inherit_login(next, &url)
                }
                _ => return Err(reply.refusal(request.passing_status)),
            }
        }
        Err(error!(Network, "more than {REDIRECTS} redirects")
            .caused_by(Cause::TooManyRedirects)
            .into())
    }

    fn send_with_login(
        &self,
        request: &Request,
        url: &Url,
        asked_by_user: bool,
    ) -> Result<Response> {
        let response = self.send(request, url)?;
        let prompt = if request.access == Access::Prompting {
            Prompt::AsGitDoes
        } else {
            Prompt::Never
        };
        let needs_login =
            response.status() == StatusCode::UNAUTHORIZED && request.access != Access::Anonymous;
        if !(needs_login
            && self
                .credentials
                .look_up(url, asked_by_user, prompt, &self.waiter))
        {
            return Ok(response);
        }
        let response = self.send(request, url)?;
        if response.status().is_success() {
            self.credentials.confirm(url, &self.waiter);
        }
        Ok(response)
    }

    fn send(&self, request: &Request, url: &Url) -> Result<Response> {
        let client = self.client()?;
        locked(&self.contacted).insert(url.origin());
        let bare = credentials::without_login(url.clone());
        let mut builder = match request.body {
            Some(body) => client.post(bare).body(body.to_vec()),
            None => client.get(bare),
        };
        for (name, value) in request.headers {
            builder = builder.header(*name, *value);
        }
        let login = self
            .credentials
            .known_for(url)
            .filter(|_| request.access != Access::Anonymous);
        let what = format!(
            "{} {url}{}{}",
            if request.body.is_some() {
                "POST"
            } else {
                "GET"
            },
            if login.is_some() { " with a login" } else { "" },
            self.network
                .proxy_for(url)
                .map(|proxy| format!(" through {proxy}"))
                .unwrap_or_default()
        );
        if let Some(login) = login {
            builder = builder.basic_auth(login.user, Some(login.password));
        }
        let started = Instant::now();
        let sending = PURPOSE.scope(Purpose::Request(url.origin()), async {
            builder.send().await
        });
        let outcome = self
            .waiter
            .wait(sending)
            .and_then(|sent| sent.map_err(describe));
        trace::done(
            started,
            what,
            outcome.as_ref().map_or_else(
                |error| error.message.clone(),
                |sent| sent.status().to_string(),
            ),
        );
        outcome
    }
}

/// reqwest's own message is general; the causes under it say what happened.
fn describe(cause: reqwest::Error) -> Error {
    let cause = cause.without_url();
    let chain = std::iter::successors(Some(&cause as &dyn std::error::Error), |error| {
        error.source()
    });
    let mut steps: Vec<String> = chain.map(ToString::to_string).collect();
    steps.dedup();
    let text = steps[steps.len().saturating_sub(2)..].join(": ");
    let error = error!(Network, "{text}");
    match tls::advice(&text) {
        Some(advice) => error.caused_by(Cause::BadCertificate).hint(advice),
        None => error.caused_by(complaints::from_http_library(&text)),
    }
}

impl Reply<'_> {
    /// Bytes that are not UTF-8 are Latin-1, as to Node.
    pub fn header(&self, name: &str) -> Option<String> {
        let bytes = self.response.headers().get(name)?.as_bytes();
        Some(str::from_utf8(bytes).map_or_else(
            |_| bytes.iter().copied().map(char::from).collect(),
            str::to_owned,
        ))
    }

    fn refusal(&self, passing_status: Option<u16>) -> FailedAttempt {
        let status = self.response.status();
        let pause = self
            .header("retry-after")
            .and_then(|text| match text.trim().parse() {
                Ok(seconds) => Some(Duration::from_secs(seconds)),
                Err(_) => httpdate::parse_http_date(&text)
                    .ok()?
                    .duration_since(SystemTime::now())
                    .ok(),
            });
        FailedAttempt::from_status(status, pause, passing_status)
    }
}

impl Read for Reply<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.unread.is_empty() {
            match self.waiter.wait(self.response.chunk())?.map_err(describe)? {
                Some(chunk) => self.unread = chunk,
                None => return Ok(0),
            }
        }
        let count = buffer.len().min(self.unread.len());
        buffer[..count].copy_from_slice(&self.unread.split_to(count));
        Ok(count)
    }
}

/// The error for a body that could not be read or understood.
pub fn unreadable(cause: io::Error) -> Error {
    Error::from_io(&cause, |cause| {
        error!(InvalidReply, "cannot read the reply: {cause}")
    })
}

pub fn html_instead_of(expected: &str) -> Error {
    error!(InvalidReply, "got an HTML page instead of {expected}")
        .hint("check the URL, and whether a proxy or a login page is in the way")
}
