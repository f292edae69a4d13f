//! Exchanges messages with a server's `git-upload-pack`, over HTTP or over a stream.

use super::{
    protocol::{self, EncodedRequest, Greeting, ProtocolVersion},
    remote::Remote,
    stream::Stream,
};
use crate::{
    error::{Error, Result, error},
    files::sniff,
    net::http::{self, HttpRequest, LoginPolicy, Reply},
    text::urls::GitUrl,
};
use std::{
    env,
    io::{BufReader, Read},
};

const VERSION_2_HEADER: (&str, &str) = ("Git-Protocol", "version=2");

pub enum Connection<'a> {
    Http(HttpConnection<'a>),
    /// ssh or `git://`.
    Stream(Box<Stream<'a>>),
}

pub struct HttpConnection<'a> {
    remote: &'a Remote<'a>,
    /// The remote's URL, or the URL that the greeting was redirected to.
    base_url: String,
}

impl<'a> Connection<'a> {
    pub fn open(remote: &'a Remote<'a>) -> Result<Self> {
        let url = &remote.url;
        // An address without a scheme is `host:path`, which means ssh.
        let scheme = GitUrl::parse(url).scheme().unwrap_or("ssh".to_owned());
        let stream = match scheme.as_str() {
            _ if !is_allowed(&scheme) => Err(error!(
                Unsupported,
                "GIT_ALLOW_PROTOCOL does not allow {scheme}"
            )),
            "http" | "https" => {
                return Ok(Self::Http(HttpConnection {
                    remote,
                    base_url: url.clone(),
                }));
            }
            "git" => Stream::to_daemon(remote),
            "ssh" => Stream::through_ssh(remote),
            _ => Err(error!(Unsupported, "git over {scheme} is not supported")),
        };
        let stream = stream.map_err(|error| error.about(url))?;
        Ok(Self::Stream(Box::new(stream)))
    }

    pub fn is_http(&self) -> bool {
        matches!(self, Self::Http(_))
    }

    /// Reads the server's first message. `version_over_http` is the version to ask an HTTP server
    /// for. A stream always asks for version 2, and any server may answer with version 0.
    pub fn greet(&mut self, version_over_http: ProtocolVersion) -> Result<Greeting> {
        match self {
            Self::Http(http) => http.greet(version_over_http),
            Self::Stream(stream) => stream.exchange("", protocol::read_greeting),
        }
    }

    /// Sends a request, and passes the answer to `read`.
    pub fn send<T>(
        &mut self,
        request: &EncodedRequest,
        read: impl FnMut(&mut dyn Read) -> Result<T>,
    ) -> Result<T> {
        match self {
            Self::Http(http) => http.post(request, read),
            Self::Stream(stream) => stream.exchange(&request.text, read),
        }
    }

    /// Downloads one of the repository's own files from a dumb server.
    pub fn download<T>(
        &self,
        path: &str,
        mut read: impl FnMut(&mut dyn Read) -> Result<T>,
    ) -> Result<T> {
        match self {
            Self::Http(http) => http.request(path, &[], None, |reply| read(reply)),
            Self::Stream(_) => Err(error!(Unsupported, "only a web server has files")),
        }
    }
}

impl HttpConnection<'_> {
    fn greet(&mut self, version: ProtocolVersion) -> Result<Greeting> {
        let headers: &[_] = match version {
            ProtocolVersion::V0 => &[],
            ProtocolVersion::V2 => &[VERSION_2_HEADER],
        };
        let path = "info/refs?service=git-upload-pack";
        let (greeting, final_url) = self.request(path, headers, None, |reply| {
            Ok((protocol::read_http_greeting(reply)?, reply.url.clone()))
        })?;
        // For a URL without `.git`, GitLab redirects this request but not the later ones.
        if let Some((base_url, _)) = final_url.as_str().rsplit_once("/info/refs") {
            self.base_url = base_url.to_owned();
        }
        Ok(greeting)
    }

    fn post<T>(
        &self,
        request: &EncodedRequest,
        mut read: impl FnMut(&mut dyn Read) -> Result<T>,
    ) -> Result<T> {
        let mut headers = vec![
            ("Content-Type", "application/x-git-upload-pack-request"),
            ("Accept", "application/x-git-upload-pack-result"),
        ];
        if request.version == ProtocolVersion::V2 {
            headers.push(VERSION_2_HEADER);
        }
        let body = Some(request.text.as_bytes());
        self.request("git-upload-pack", &headers, body, |reply| {
            let (start, reply) = sniff::peek(reply).map_err(http::unreadable)?;
            if sniff::is_html(&start) {
                return Err(http::html_instead_of("git's protocol"));
            }
            read(&mut BufReader::new(reply))
        })
    }

    /// Requests `path` under the repository's URL.
    fn request<T>(
        &self,
        path: &str,
        headers: &[(&str, &str)],
        body: Option<&[u8]>,
        read: impl FnMut(&mut Reply) -> Result<T>,
    ) -> Result<T> {
        let log_in_if_throttled = |error: &Error| {
            self.remote.log_in_if_throttled(error);
        };
        let request = HttpRequest {
            url: &format!("{}/{path}", self.base_url),
            headers,
            body,
            login: LoginPolicy::Prompting,
            also_temporary: None,
            before_retry: Some(&log_in_if_throttled),
        };
        self.remote.http.fetch(&request, read)
    }
}

fn is_allowed(scheme: &str) -> bool {
    match env::var("GIT_ALLOW_PROTOCOL") {
        Ok(allowed) => allowed.split(':').any(|name| name == scheme),
        Err(_) => true,
    }
}
