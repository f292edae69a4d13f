//! Looks a name up in the configured registries.

use super::cache::Cache;
use crate::{
    bower::{config::PUBLIC_REGISTRY, location::Location},
    error::{Code, Result, error},
    files::sniff,
    limits,
    net::{
        Net,
        http::{self, HttpRequest},
    },
    text::{self, urls},
};
use serde::{Deserialize, Serialize};
use std::time::{Duration, SystemTime};

/// How long a cached lookup is trusted. Bower uses the same time.
const KEPT_FOR: Duration = Duration::from_secs(5 * 24 * 60 * 60);

/// A registry's answer for one package name.
#[derive(Clone, Serialize, Deserialize)]
pub struct Listing {
    /// The registry that answered, without credentials.
    pub registry: String,
    pub url: String,
    /// When the registry answered.
    asked: SystemTime,
}

/// The configured registries, in the order in which they are asked.
pub struct Registries<'a> {
    pub urls: &'a [String],
    pub net: &'a Net,
    pub cache: &'a Cache,
    /// Ask again, whatever the cache remembers.
    pub refresh: bool,
    /// Called before the public registry is asked.
    pub before_public: &'a dyn Fn(),
}

impl Registries<'_> {
    /// The answer of the first registry that knows `name`.
    pub fn look_up(&self, name: &str) -> Result<Listing> {
        let key = ["lookup", &self.urls.join(" "), name];
        if let Some(listing) = self.cache.get(&key)
            && self.may_reuse(&listing)
        {
            return Ok(listing);
        }
        for registry in self.urls {
            let Some(url) = self.ask(registry, name)? else {
                continue;
            };
            let listing = Listing {
                registry: self.net.take_credentials(registry),
                url: self.net.take_credentials(&url),
                asked: SystemTime::now(),
            };
            // Credentials must stay off the disk, so an answer that has any is not cached.
            let had_credentials = listing.url != url;
            if !had_credentials {
                self.cache.put(&key, &listing);
            }
            return Ok(listing);
        }
        let registries = urls::redact(&self.urls.join(" or "));
        Err(
            error!(NotFound, "there is no package {name} in {registries}").hint(
                "check the spelling, or name the package's repository in bower.json, as in \
                 \"owner/repo#version\"",
            ),
        )
    }

    fn may_reuse(&self, listing: &Listing) -> bool {
        let is_fresh = listing.asked.elapsed().is_ok_and(|age| age < KEPT_FOR);
        self.net.is_offline || (is_fresh && !self.refresh)
    }

    /// The URL that one registry has for `name`, or `None` if it does not know the name.
    fn ask(&self, registry: &str, name: &str) -> Result<Option<String>> {
        let is_public = registry == PUBLIC_REGISTRY;
        if is_public {
            (self.before_public)();
        }
        let request = HttpRequest {
            url: &format!("{registry}/packages/{}", text::encode_component(name)),
            headers: &[("Accept", "application/json")],
            ..HttpRequest::default()
        };
        let url = match self.net.http(request.url)?.fetch(&request, read_entry) {
            Ok(Some(url)) => url,
            Ok(None) => return Ok(None),
            Err(error) if error.code == Code::NotFound => return Ok(None),
            Err(error) => return Err(error),
        };
        // Anyone can register a name in the public registry.
        if is_public && Location::of(&url)?.is_local() {
            return Err(error!(
                Unsafe,
                "the registry gives the local path {url} for {name}"
            ));
        }
        Ok(Some(url))
    }
}

/// Reads the `url` of a registry entry. Some registries answer an unknown name with an empty body,
/// or with JSON that has no `url`, and both give `None`.
fn read_entry(reply: &mut http::Reply) -> Result<Option<String>> {
    let body = limits::read_up_to(reply, "the registry's reply", limits::MANIFEST_BYTES)
        .map_err(http::unreadable)?;
    if sniff::is_html(&body) {
        return Err(http::html_instead_of("a registry entry"));
    }
    if body.trim_ascii().is_empty() {
        return Ok(None);
    }
    let not_an_entry = || {
        error!(
            InvalidReply,
            "the reply is not a registry entry with a \"url\""
        )
    };
    let entry = text::parse_json(&text::decode(&body)).map_err(|_| not_an_entry())?;
    match entry.get("url").and_then(|url| url.as_str()) {
        None | Some("") => Ok(None),
        Some(url) if url.starts_with('-') || url.contains(char::is_control) => Err(not_an_entry()),
        Some(url) => Ok(Some(url.to_owned())),
    }
}
