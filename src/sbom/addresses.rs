//! Makes the address of a source fit to be published.

use crate::text::urls;
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use url::Url;

/// A query parameter whose name contains one of these words is taken for a login.
const SECRET_WORDS: [&str; 8] = [
    "auth",
    "credential",
    "key",
    "pass",
    "pwd",
    "secret",
    "sig",
    "token",
];

/// What the `url` crate leaves in a path or query, although the schema's URL format forbids it.
const FORBIDDEN: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'[')
    .add(b'\\')
    .add(b']')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

/// Removes the login from a URL, whether it stands before the host or in the query.
pub fn without_secrets(address: &str) -> String {
    let address = urls::redact(address).replace("://***@", "://");
    let Some((start, rest)) = address
        .split_once('?')
        .filter(|(start, _)| start.contains("://"))
    else {
        return address;
    };
    let (query, fragment) = rest.split_at(rest.find('#').unwrap_or(rest.len()));
    let kept: Vec<&str> = query
        .split('&')
        .filter(|parameter| !is_secret(parameter))
        .collect();
    if kept.is_empty() {
        format!("{start}{fragment}")
    } else {
        format!("{start}?{}{fragment}", kept.join("&"))
    }
}

fn is_secret(parameter: &str) -> bool {
    let name = parameter
        .split('=')
        .next()
        .unwrap_or_default()
        .to_ascii_lowercase();
    SECRET_WORDS.iter().any(|word| name.contains(word))
}

/// The address as a well-formed URL without secrets, or `None` for a place on this machine.
pub fn public_url(address: &str) -> Option<String> {
    if urls::is_local_url(address) {
        return None;
    }
    let address = without_secrets(address);
    let url = if address.contains("://") {
        Url::parse(&address).ok()?
    } else {
        // Git reads `user@host:path` as an address for ssh.
        let (host, path) = address.split_once(':')?;
        Url::parse(&format!("ssh://{host}/{}", path.trim_start_matches('/'))).ok()?
    };
    let up_to_path = &url[..url::Position::BeforePath];
    let from_path = &url[url::Position::BeforePath..];
    Some(format!(
        "{up_to_path}{}",
        utf8_percent_encode(from_path, FORBIDDEN)
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_becomes_a_url_without_its_login() {
        for (address, expected) in [
            ("https://me:p@ss@host/a.git", Some("https://host/a.git")),
            ("https://token@host/a.git", Some("https://host/a.git")),
            ("svn+ssh://me:pass@host/a", Some("svn+ssh://host/a")),
            ("git@host:team/a.git", Some("ssh://git@host/team/a.git")),
            (
                "https://host/a.zip?private_token=x",
                Some("https://host/a.zip"),
            ),
            (
                "https://host/get?id=3&Password=x&v=1",
                Some("https://host/get?id=3&v=1"),
            ),
            (
                "http://[::1]:8/a b[1]|é.js",
                Some("http://[::1]:8/a%20b%5B1%5D%7C%C3%A9.js"),
            ),
            ("../lib", None),
            ("file:///srv/a.git", None),
        ] {
            assert_eq!(public_url(address).as_deref(), expected, "{address}");
        }
    }
}
