//! Builds the HTTP client, once for a run.

use super::{spares::Spares, tls};
use crate::{
    error::{Result, error},
    net::hosts::HTTP_REQUESTS,
    net::settings::Network,
};
use reqwest::{Client, NoProxy, Proxy, redirect::Policy};

pub fn build(network: &Network) -> Result<Client> {
    let mut builder = Client::builder()
        .tls_backend_preconfigured(tls::configure(network)?)
        .connector_layer(Spares::default())
        .user_agent(&network.user_agent)
        .pool_max_idle_per_host(HTTP_REQUESTS)
        // Redirects are followed by hand, to keep a POST a POST and credentials with their host.
        .redirect(Policy::none())
        .no_proxy();
    let proxies =
        [network.http_proxy.as_ref().map(Proxy::http), network.https_proxy.as_ref().map(Proxy::https)];
    for proxy in proxies.into_iter().flatten() {
        // The URL is not shown, as it may hold a password.
        let proxy = proxy.map_err(|_| error!(Invalid, "the proxy setting is not a URL"))?;
        builder = builder.proxy(proxy.no_proxy(network.no_proxy.as_deref().and_then(NoProxy::from_string)));
    }
    builder.build().map_err(|cause| error!(Invalid, "cannot set up HTTP: {}", super::describe(cause).message))
}
