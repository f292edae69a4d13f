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

/// As long as Bower trusts a lookup.
const KEPT_FOR: Duration = Duration::from_secs(5 * 24 * 60 * 60);

#[derive(Clone, Serialize, Deserialize)]
pub struct Listing {
    /// The registry that answered, without credentials.
    pub registry: String,
    pub url: String,
    asked: SystemTime,
}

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
    pub fn look_up(&self, name: &str) -> Result<Listing> {
        let registries = self.urls;
        let key = ["lookup", &registries.join(" "), name];
        let is_fresh = |listing: &Listing| listing.asked.elapsed().is_ok_and(|age| age < KEPT_FOR);
        let usable = |listing: &Listing| self.net.is_offline || !self.refresh && is_fresh(listing);
        if let Some(listing) = self.cache.get(&key).filter(usable) {
            return Ok(listing);
        }
        for registry in registries {
            if registry == PUBLIC_REGISTRY {
                (self.before_public)();
            }
            let url = match ask(self.net, registry, name) {
                Err(error) if error.code == Code::NotFound => continue,
                Ok(None) => continue,
                Ok(Some(url)) => url,
                Err(error) => return Err(error),
            };
            if registry == PUBLIC_REGISTRY && Location::of(&url)?.is_local() {
                return Err(error!(
                    Unsafe,
                    "the registry gives the local path {url} for {name}"
                ));
            }
            let [registry, public_url] = [registry, &url].map(|url| self.net.take_credentials(url));
            let listing = Listing {
                registry,
                url: public_url,
                asked: SystemTime::now(),
            };
            // An answer with credentials is asked for again, so that they stay off the disk.
            if listing.url == url {
                self.cache.put(&key, &listing);
            }
            return Ok(listing);
        }
        Err(error!(
            NotFound,
            "no package {name} in {}",
            urls::redact(&registries.join(" or "))
        )
        .hint("check the spelling, or name its repository: \"owner/repo#version\""))
    }
}

/// `None` if the registry answers, but with no URL.
fn ask(net: &Net, registry: &str, name: &str) -> Result<Option<String>> {
    let url = format!("{registry}/packages/{}", text::encode_component(name));
    let request = HttpRequest {
        url: &url,
        headers: &[("Accept", "application/json")],
        ..HttpRequest::default()
    };
    net.http(&url)?.fetch(&request, |reply| {
        let body = limits::read_up_to(reply, "the registry's reply", limits::MANIFEST_BYTES)
            .map_err(http::unreadable)?;
        if sniff::is_html(&body) {
            return Err(http::html_instead_of("a registry entry"));
        }
        let not_an_entry = || {
            error!(
                InvalidReply,
                "the reply is not a registry entry with a \"url\""
            )
        };
        if body.trim_ascii().is_empty() {
            return Ok(None);
        }
        let entry = text::parse_json(&text::decode(&body)).map_err(|_| not_an_entry())?;
        match entry
            .get("url")
            .and_then(|url| url.as_str())
            .filter(|url| !url.is_empty())
        {
            Some(url) if url.starts_with('-') || url.contains(char::is_control) => {
                Err(not_an_entry())
            }
            url => Ok(url.map(str::to_owned)),
        }
    })
}
