//! How this machine reaches the network.

use std::{net::IpAddr, time::Duration};
use url::Url;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Network {
    pub http_proxy: Option<String>,
    pub https_proxy: Option<String>,
    pub no_proxy: Option<String>,
    /// Each is PEM text or the path of a PEM file.
    pub certificates: Vec<String>,
    pub strict_ssl: bool,
    pub timeout: Duration,
    pub user_agent: String,
}

impl Network {
    /// The proxy through which `url` is reached, as it is written in the settings.
    pub fn proxy_for(&self, url: &Url) -> Option<String> {
        let proxy = if url.scheme() == "https" {
            &self.https_proxy
        } else {
            &self.http_proxy
        }
        .as_ref()?;
        let mut exceptions = self
            .no_proxy
            .iter()
            .flat_map(|list| list.split([',', ' ']))
            .map(str::trim);
        if exceptions.any(|exception| is_excepted(url, &exception.to_ascii_lowercase())) {
            return None;
        }
        Some(if proxy.contains("://") {
            proxy.clone()
        } else {
            format!("http://{proxy}")
        })
    }
}

/// An exception is `*`, a block of addresses, or a host or domain with perhaps a port.
fn is_excepted(url: &Url, exception: &str) -> bool {
    let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
    if let Some((block, bits)) = exception.split_once('/') {
        let number = |text: &str| match text.parse().ok()? {
            IpAddr::V4(address) => Some((u128::from(address.to_bits()), 32_u32)),
            IpAddr::V6(address) => Some((address.to_bits(), 128)),
        };
        let start = |text: &str| {
            let (address, width) = number(text)?;
            Some((
                address.checked_shr(width.checked_sub(bits.parse().ok()?)?),
                width,
            ))
        };
        return start(host).is_some_and(|found| Some(found) == start(block));
    }
    let with_port = exception
        .rsplit_once(':')
        .filter(|_| exception.parse::<IpAddr>().is_err());
    let (name, port) = match with_port.map(|(name, port)| (name, port.parse::<u16>())) {
        Some((name, Ok(port))) => (name, Some(port)),
        _ => (exception, None),
    };
    let domain = name.trim_matches(['[', ']']).trim_start_matches(['*', '.']);
    let is_host = name == "*"
        || !domain.is_empty() && (host == domain || host.ends_with(&format!(".{domain}")));
    is_host && port.is_none_or(|port| url.port_or_known_default() == Some(port))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_exception() {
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
