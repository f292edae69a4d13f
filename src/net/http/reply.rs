//! A server's reply, whose body is read as it arrives.

use super::client;
use crate::{
    error::{Error, error},
    net::{hosts::HostSlot, retry::FailedAttempt, wait::Waiter},
};
use bytes::Bytes;
use reqwest::Response;
use std::{
    io::{self, Read},
    time::{Duration, SystemTime},
};
use url::Url;

pub struct Reply<'a> {
    /// The URL that answered, after any redirects.
    pub url: Url,
    response: Response,
    /// The rest of the last chunk that arrived.
    unread: Bytes,
    waiter: &'a Waiter,
    /// The request counts against its host's limit until the reply is dropped.
    _slot: HostSlot<'a>,
}

impl<'a> Reply<'a> {
    pub(super) fn new(
        url: Url,
        response: Response,
        waiter: &'a Waiter,
        slot: HostSlot<'a>,
    ) -> Self {
        Self {
            url,
            response,
            unread: Bytes::new(),
            waiter,
            _slot: slot,
        }
    }

    /// A header's value. Bytes that are not UTF-8 are read as Latin-1, as Node reads them.
    pub fn header(&self, name: &str) -> Option<String> {
        let bytes = self.response.headers().get(name)?.as_bytes();
        match str::from_utf8(bytes) {
            Ok(text) => Some(text.to_owned()),
            Err(_) => Some(bytes.iter().copied().map(char::from).collect()),
        }
    }

    pub(super) fn is_success(&self) -> bool {
        self.response.status().is_success()
    }

    pub(super) fn redirect_target(&self) -> Option<Url> {
        if !self.response.status().is_redirection() {
            return None;
        }
        self.url.join(&self.header("location")?).ok()
    }

    /// Describes a reply that is neither a success nor a redirect.
    pub(super) fn failure(&self, also_temporary: Option<u16>) -> FailedAttempt {
        FailedAttempt::from_status(self.response.status(), self.retry_after(), also_temporary)
    }

    /// The `Retry-After` header, which holds a number of seconds or a date.
    fn retry_after(&self) -> Option<Duration> {
        let text = self.header("retry-after")?;
        if let Ok(seconds) = text.trim().parse() {
            return Some(Duration::from_secs(seconds));
        }
        let date = httpdate::parse_http_date(&text).ok()?;
        date.duration_since(SystemTime::now()).ok()
    }

    /// Reads what is left of the body, unless that is a lot. A connection returns to the pool only
    /// when its body has been read to the end.
    pub(super) fn release_connection(self) {
        // A failure here only means that the connection is not reused.
        let _ = io::copy(&mut self.take(64 * 1024), &mut io::sink());
    }
}

impl Read for Reply<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.unread.is_empty() {
            let received = self.waiter.wait(self.response.chunk())?;
            match received.map_err(client::describe)? {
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

/// The error for a web page that arrived in place of `expected`.
pub fn html_instead_of(expected: &str) -> Error {
    error!(
        InvalidReply,
        "the server sent an HTML page instead of {expected}"
    )
    .hint("check the URL, and whether a proxy or a login page is in the way")
}
