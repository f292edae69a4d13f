//! One pooled HTTP client for the registry, git and downloads, with retries and redirects.

mod client;
mod credentials;
mod spares;
mod tls;

pub use tls::certificate_files;

use super::{
    hosts::{HTTP_REQUESTS, Hosts, Turn},
    settings::Network,
    wait::Waiter,
};
use crate::{
    error::{Code, Error, Result, error},
    parallel::locked,
    urls,
};
use bytes::Bytes;
use credentials::Credentials;
use reqwest::{Client, Response, StatusCode, header};
use spares::{PURPOSE, Purpose};
use std::{
    collections::HashSet,
    io::{self, Read},
    sync::{Mutex, OnceLock},
    time::{Duration, SystemTime},
};
use url::{Origin, Url};

const ATTEMPTS: u32 = 4;
const FIRST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(60);
const REDIRECTS: usize = 10;

pub struct Http {
    network: Network,
    client: OnceLock<Result<Client>>,
    credentials: Credentials,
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
}

/// A successful reply, whose body is read as it arrives.
pub struct Reply<'a> {
    response: Response,
    unread: Bytes,
    waiter: &'a Waiter,
    _turn: Turn<'a>,
}

enum Failure {
    Lasting(Error),
    /// Worth another try, after the pause that the server asked for, if any.
    Passing(Error, Option<Duration>),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        // A proxy's error page or a cut-off body shows up as a reply that does not parse.
        match error.code {
            Code::Network | Code::InvalidReply | Code::NotArchive => Self::Passing(error, None),
            _ => Self::Lasting(error),
        }
    }
}

impl Http {
    pub fn new(network: Network, waiter: Waiter) -> Self {
        Self {
            network,
            client: OnceLock::new(),
            credentials: Credentials::default(),
            hosts: Hosts::default(),
            contacted: Mutex::default(),
            waiter,
        }
    }

    /// Returns `url` without its user and password, which are kept for requests to that host.
    pub fn take_credentials(&self, url: &str) -> String {
        self.credentials.take_from(url)
    }

    /// Opens connections to a host that is about to be needed. Once it has been contacted this
    /// does nothing, because the pool would then send the request that stands in for one.
    pub fn prepare(&self, url: &str) {
        // Two, as a package's dependencies tend to outnumber it.
        const SPARES: usize = 2;
        let (Ok(url), Ok(client)) = (Url::parse(url), self.client()) else { return };
        let contacted = locked(&self.contacted);
        for _ in (0..SPARES).filter(|_| !contacted.contains(&url.origin())) {
            let stand_in = async { client.head(url.clone()).send().await };
            let _ = self.waiter.wait(PURPOSE.scope(Purpose::Spare(url.origin()), stand_in));
        }
    }

    fn client(&self) -> Result<&Client> {
        self.client.get_or_init(|| client::build(&self.network)).as_ref().map_err(Clone::clone)
    }

    pub fn get<T>(&self, url: &str, read: impl FnMut(&mut Reply) -> Result<T>) -> Result<T> {
        self.fetch(&Request { url, ..Request::default() }, read)
    }

    /// `read` is called again from the start if the body turns out to be broken.
    pub fn fetch<T>(&self, request: &Request, mut read: impl FnMut(&mut Reply) -> Result<T>) -> Result<T> {
        let mut attempt = 1;
        let error = loop {
            let outcome = self.follow(request).and_then(|mut reply| {
                let value = read(&mut reply)?;
                // The connection goes back to the pool only when its body has been read.
                let _ = io::copy(&mut reply.take(64 * 1024), &mut io::sink());
                Ok(value)
            });
            match outcome {
                Ok(value) => return Ok(value),
                Err(Failure::Lasting(error)) => break error,
                Err(Failure::Passing(error, Some(pause))) if pause > LONGEST_PAUSE => {
                    break error.hint(format!(
                        "the server asks for a pause of {} s; try again then",
                        pause.as_secs()
                    ));
                }
                Err(Failure::Passing(mut error, _)) if attempt == ATTEMPTS => {
                    error.message = format!("{} (tried {ATTEMPTS} times)", error.message);
                    break error;
                }
                Err(Failure::Passing(_, asked)) => {
                    self.waiter.sleep(asked.unwrap_or_default().max(FIRST_PAUSE * (1 << (attempt - 1))))?;
                }
            }
            attempt += 1;
        };
        Err(error.about(urls::redact(request.url)))
    }

    fn follow(&self, request: &Request) -> std::result::Result<Reply<'_>, Failure> {
        let first = Url::parse(request.url).map_err(|cause| error!(InvalidEndpoint, "not a URL: {cause}"))?;
        let mut url = first.clone();
        for _ in 0..=REDIRECTS {
            if !matches!(url.scheme(), "http" | "https") {
                return Err(error!(Unsafe, "{}: is not HTTP, and is not followed", url.scheme()).into());
            }
            let turn = self.hosts.turn(url.origin().ascii_serialization(), HTTP_REQUESTS);
            let mut response = self.send(request, &url)?;
            if response.status() == StatusCode::UNAUTHORIZED
                && self.credentials.look_up(&url, url.origin() == first.origin(), &self.waiter)
            {
                response = self.send(request, &url)?;
            }
            let status = response.status();
            let reply = Reply { response, unread: Bytes::new(), waiter: &self.waiter, _turn: turn };
            match reply.header(header::LOCATION.as_str()).map(|next| url.join(next)) {
                _ if status.is_success() => return Ok(reply),
                Some(Ok(next)) if status.is_redirection() => url = next,
                _ => return Err(reply.refusal()),
            }
        }
        Err(Failure::Lasting(error!(Network, "more than {REDIRECTS} redirects")))
    }

    fn send(&self, request: &Request, url: &Url) -> std::result::Result<Response, Failure> {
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
        if let Some(login) = self.credentials.known_for(url) {
            builder = builder.basic_auth(login.user, Some(login.password));
        }
        let sending = PURPOSE.scope(Purpose::Request(url.origin()), async { builder.send().await });
        self.waiter.wait(sending)?.map_err(|cause| {
            let error = describe(cause);
            if error.message.contains("invalid peer certificate") {
                Failure::Lasting(
                    error.hint("name the issuer's certificate in SSL_CERT_FILE, or as \"ca\" in .bowerrc"),
                )
            } else {
                Failure::Passing(error, None)
            }
        })
    }
}

/// reqwest's own message is general; the causes under it say what happened.
fn describe(cause: reqwest::Error) -> Error {
    let cause = cause.without_url();
    let chain = std::iter::successors(Some(&cause as &dyn std::error::Error), |error| error.source());
    let mut steps: Vec<String> = chain.map(ToString::to_string).collect();
    steps.dedup();
    error!(Network, "{}", steps[steps.len().saturating_sub(2)..].join(": "))
}

impl Reply<'_> {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.response.headers().get(name)?.to_str().ok()
    }

    fn refusal(&self) -> Failure {
        let status = self.response.status();
        let error = |code: Code| Error::new(code, format!("the server answered {status}"));
        let pause = self.header("retry-after").and_then(|text| match text.trim().parse() {
            Ok(seconds) => Some(Duration::from_secs(seconds)),
            Err(_) => httpdate::parse_http_date(text).ok()?.duration_since(SystemTime::now()).ok(),
        });
        match status.as_u16() {
            // GitHub's rate limit is a 403 that asks for a pause.
            403 if pause.is_some() => Failure::Passing(error(Code::Network), pause),
            401 | 403 => Failure::Lasting(error(Code::Auth)),
            404 | 410 => Failure::Lasting(error(Code::NotFound)),
            408 | 429 | 500.. => Failure::Passing(error(Code::Network), pause),
            _ => Failure::Lasting(error(Code::Unsupported)),
        }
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
    Error::from_io(&cause, |cause| error!(InvalidReply, "cannot read the reply: {cause}"))
}

pub fn html_instead_of(expected: &str) -> Error {
    error!(InvalidReply, "got an HTML page instead of {expected}")
        .hint("check the URL, and whether a proxy or a login page is in the way")
}
