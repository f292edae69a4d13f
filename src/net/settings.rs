//! How this machine reaches the network.

use std::{net::IpAddr, time::Duration};
use url::Url;

/// The network settings from `.bowerrc` and the environment.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Network {
    pub http_proxy: Option<String>,
    pub https_proxy: Option<String>,
    /// Hosts that are reached directly, separated by commas or spaces.
    pub no_proxy: Option<String>,
    /// Extra certificates to trust. Each item is PEM text or the path of a PEM file.
    pub certificates: Vec<String>,
    pub strict_ssl: bool,
    /// How long a server or a program may stay silent.
    pub timeout: Duration,
    pub user_agent: String,
}

impl Network {
    /// The URL of the proxy through which `url` is reached, or `None` for a direct connection.
    pub fn proxy_for(&self, url: &Url) -> Option<String> {
        let proxy = self.proxy_for_scheme(url.scheme())?;
        let no_proxy = self.no_proxy.as_deref().unwrap_or_default();
        for exception in no_proxy.split([',', ' ']) {
            if is_excepted(url, &exception.trim().to_ascii_lowercase()) {
                return None;
            }
        }
        if proxy.contains("://") {
            Some(proxy.to_owned())
        } else {
            Some(format!("http://{proxy}"))
        }
    }

    /// The proxy setting for a scheme as it is written, without regard to `no_proxy`.
    pub fn proxy_for_scheme(&self, scheme: &str) -> Option<&str> {
        match scheme {
            "https" => self.https_proxy.as_deref(),
            _ => self.http_proxy.as_deref(),
        }
    }
}

/// Whether an item of [`Network::certificates`] is PEM text, and not the path of a file.
pub fn is_pem_text(setting: &str) -> bool {
    setting.contains("-----")
}

/// Whether one item of `no_proxy` covers `url`. An item is `*`, a block of addresses such as
/// `10.0.0.0/8`, or a host or domain with an optional port.
fn is_excepted(url: &Url, exception: &str) -> bool {
    let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
    if let Some((block, prefix_length)) = exception.split_once('/') {
        return is_in_block(host, block, prefix_length);
    }
    let (name, port) = split_port(exception);
    if port.is_some() && port != url.port_or_known_default() {
        return false;
    }
    if name == "*" {
        return true;
    }
    let domain = name.trim_matches(['[', ']']).trim_start_matches(['*', '.']);
    !domain.is_empty() && (host == domain || host.ends_with(&format!(".{domain}")))
}

/// Whether `host` is an IP address whose first `prefix_length` bits are those of `block`.
fn is_in_block(host: &str, block: &str, prefix_length: &str) -> bool {
    let Ok(prefix_length) = prefix_length.parse::<u32>() else {
        return false;
    };
    let (differing_bits, width) = match (host.parse(), block.parse()) {
        (Ok(IpAddr::V4(host)), Ok(IpAddr::V4(block))) => {
            (u128::from(host.to_bits() ^ block.to_bits()), 32)
        }
        (Ok(IpAddr::V6(host)), Ok(IpAddr::V6(block))) => (host.to_bits() ^ block.to_bits(), 128),
        _ => return false,
    };
    prefix_length <= width && differing_bits.unbounded_shr(width - prefix_length) == 0
}

/// Splits `name:port`. The colons of a bare IPv6 address do not start a port.
fn split_port(exception: &str) -> (&str, Option<u16>) {
    if exception.parse::<IpAddr>().is_err()
        && let Some((name, port)) = exception.rsplit_once(':')
        && let Ok(port) = port.parse()
    {
        return (name, Some(port));
    }
    (exception, None)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_proxy_takes_domains_ports_addresses_and_blocks() {
        for (exception, direct, proxied) in [
            (
                "example.org",
                "http://a.example.org",
                "http://anexample.org",
            ),
            (
                "*.example.org:443",
                "https://a.example.org",
                "http://a.example.org",
            ),
            ("127.0.0.1:81", "http://127.0.0.1:81", "http://127.0.0.1:82"),
            ("127.1.0.0/16", "http://127.1.2.3", "http://127.2.0.1"),
            ("::1", "http://[::1]:8", "http://[::2]"),
            ("[::1]:8", "http://[::1]:8", "http://[::1]:9"),
            ("*:8", "http://127.0.0.1:8", "http://127.0.0.1"),
        ] {
            let is_direct = |url: &str| is_excepted(&url.parse().unwrap(), exception);
            assert!(is_direct(direct) && !is_direct(proxied), "{exception}");
        }
    }
}
