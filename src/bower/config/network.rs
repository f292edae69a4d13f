//! Reads the settings for proxies, certificates and timeouts.

use super::{
    layers::{self, Environment},
    values::{ConfigValues, lenient_strings, strict_strings},
};
use crate::{error::Result, net::Network};
use serde_json::Value;
use std::{path::Path, time::Duration};

/// Some git hosts only answer a user agent that begins as git's does.
const USER_AGENT: &str = concat!("git/2.0 (bower2nix ", env!("CARGO_PKG_VERSION"), ")");
const DEFAULT_TIMEOUT_MILLISECONDS: u32 = 30_000;

/// The paths of certificates are relative to `folder`.
pub fn read(values: &ConfigValues, environment: &Environment, folder: &Path) -> Result<Network> {
    let http_proxy = proxy(values, "proxy", proxy_variable(environment, "http_proxy"))?
        .or_else(|| proxy_variable(environment, "all_proxy"));
    let certificates = certificates(values, folder)?;
    let https_proxy = proxy(
        values,
        "https-proxy",
        proxy_variable(environment, "https_proxy"),
    )?
    .or_else(|| http_proxy.clone());
    Ok(Network {
        http_proxy,
        https_proxy,
        no_proxy: hosts_without_proxy(values, environment),
        certificates,
        strict_ssl: values.switch("strict-ssl").unwrap_or(true),
        timeout: timeout(values),
        user_agent: values
            .string("user-agent")?
            .unwrap_or(USER_AGENT)
            .to_owned(),
    })
}

/// A setting overrides the variable. If the setting is empty or false, it turns the variable off.
fn proxy(values: &ConfigValues, key: &str, variable: Option<String>) -> Result<Option<String>> {
    if values.get(key).is_none() {
        return Ok(variable);
    }
    Ok(values.string(key)?.map(str::to_owned))
}

/// Reads one of the usual proxy variables, in lower case or else in upper case.
fn proxy_variable(environment: &Environment, name: &str) -> Option<String> {
    layers::variable(environment, name)
        .or_else(|| layers::variable(environment, &name.to_ascii_uppercase()))
        .map(str::to_owned)
}

/// The hosts that are reached directly, separated by commas.
fn hosts_without_proxy(values: &ConfigValues, environment: &Environment) -> Option<String> {
    let Some(setting) = values.get("no-proxy") else {
        return proxy_variable(environment, "no_proxy");
    };
    let hosts = lenient_strings(setting);
    (!hosts.is_empty()).then(|| hosts.join(","))
}

/// The extra certificate authorities. Each item is either PEM text or the path of a file.
fn certificates(values: &ConfigValues, folder: &Path) -> Result<Vec<String>> {
    // Bower allows one value for each use of the registry, such as `search`. We trust all of them.
    let settings: Vec<&Value> = match values.get("ca") {
        Some(Value::Object(by_use)) => by_use.values().collect(),
        Some(setting) => vec![setting],
        None => Vec::new(),
    };
    let mut certificates = Vec::new();
    for setting in settings {
        for item in strict_strings(setting, "ca")? {
            let is_pem_text = item.contains("-----");
            if is_pem_text {
                certificates.push(item);
            } else {
                certificates.push(folder.join(item).to_string_lossy().into_owned());
            }
        }
    }
    Ok(certificates)
}

fn timeout(values: &ConfigValues) -> Duration {
    let milliseconds = match values.number("timeout").map(|number| number as u32) {
        None => DEFAULT_TIMEOUT_MILLISECONDS,
        // To Bower, 0 means no timeout.
        Some(0) => u32::MAX,
        Some(milliseconds) => milliseconds,
    };
    Duration::from_millis(milliseconds.into())
}
