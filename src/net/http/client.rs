//! Builds the HTTP client, once for a run.

use super::{spares::Spares, tls};
use crate::{
    error::{Result, error},
    net::hosts::HTTP_REQUESTS,
    net::settings::Network,
};
use reqwest::{Client, Proxy, redirect::Policy};

pub fn build(network: &Network) -> Result<Client> {
    // The URL is not shown, as it may hold a password.
    let is_usable = |proxy: &String| Proxy::all(proxy).is_ok();
    if !network
        .http_proxy
        .iter()
        .chain(&network.https_proxy)
        .all(is_usable)
    {
        return Err(error!(Invalid, "the proxy setting is not a URL"));
    }
    let routes = network.clone();
    let builder = Client::builder()
        .tls_backend_preconfigured(tls::configure(network)?)
        .connector_layer(Spares::default())
        .user_agent(&network.user_agent)
        .pool_max_idle_per_host(HTTP_REQUESTS)
        // Redirects are followed by hand, to keep a POST a POST and credentials with their host.
        .redirect(Policy::none())
        // Node and curl bear these, so servers get away with them.
        .http1_allow_obsolete_multiline_headers_in_responses(true)
        .http1_allow_spaces_after_header_name_in_responses(true)
        .http1_ignore_invalid_headers_in_responses(true)
        .no_proxy()
        .proxy(Proxy::custom(move |url| routes.proxy_for(url)));
    builder.build().map_err(|cause| {
        error!(
            Invalid,
            "cannot set up HTTP: {}",
            super::describe(cause).message
        )
    })
}
