//! Sets up reqwest's client, and translates its errors into ours.

use super::{refusals, spares::Spares, tls};
use crate::{
    error::{Error, Result, error},
    net::{complaints, hosts::MAX_HTTP_REQUESTS, settings::Network},
};
use reqwest::{Client, Proxy, redirect::Policy};

pub fn build(network: &Network) -> Result<Client> {
    for proxy in network.http_proxy.iter().chain(&network.https_proxy) {
        if Proxy::all(proxy).is_err() {
            // The message leaves out the URL, which may hold a password.
            return Err(error!(Invalid, "the proxy setting is not a URL"));
        }
    }
    let proxy_settings = network.clone();
    let builder = Client::builder()
        .tls_backend_preconfigured(tls::configure(network)?)
        .connector_layer(Spares::default())
        .user_agent(&network.user_agent)
        .pool_max_idle_per_host(MAX_HTTP_REQUESTS)
        // We follow redirects ourselves, so that a POST stays a POST and a login stays with its host.
        .redirect(Policy::none())
        // Node and curl accept these malformed headers, so some servers send them.
        .http1_allow_obsolete_multiline_headers_in_responses(true)
        .http1_allow_spaces_after_header_name_in_responses(true)
        .http1_ignore_invalid_headers_in_responses(true)
        // Our own settings replace reqwest's reading of the proxy variables.
        .no_proxy()
        .proxy(Proxy::custom(move |url| proxy_settings.proxy_for(url)));
    builder
        .build()
        .map_err(|cause| error!(Invalid, "cannot set up HTTP: {}", describe(cause).message))
}

/// Translates a reqwest error. Its own message is general, so ours uses the two innermost causes.
pub fn describe(failure: reqwest::Error) -> Error {
    let failure = failure.without_url();
    let mut messages = Vec::new();
    let mut next: Option<&dyn std::error::Error> = Some(&failure);
    while let Some(error) = next {
        messages.push(error.to_string());
        next = error.source();
    }
    messages.dedup();
    let text = messages[messages.len().saturating_sub(2)..].join(": ");
    refusals::recognise(&text).unwrap_or_else(|| {
        error!(Network, "{text}").caused_by(complaints::from_http_library(&text))
    })
}
