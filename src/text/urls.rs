//! Reads the text of URLs, without any access to the network or the disk.
//!
//! [`GitUrl`] is the one parser for the address of a repository. It is more lenient than the `url`
//! and `gix-url` crates, because Bower accepts addresses that they refuse, such as
//! `ssh://git@github.com:owner/repo.git`.

use crate::error::{Result, error};
use percent_encoding::percent_decode_str;
use url::Url;

/// A repository's address in one of git's three forms: `scheme://[user@]host[:port]/path`, the
/// scp-like `[user@]host:path`, or a path on this machine.
#[derive(Clone, Copy)]
pub struct GitUrl<'a> {
    text: &'a str,
    /// The text before `://`, as it is written.
    scheme: Option<&'a str>,
    /// The text after `://`, or the whole text if there is no scheme.
    after_scheme: &'a str,
}

/// Where ssh or a `git://` connection goes, and which repository it asks for.
#[derive(Debug, PartialEq)]
pub struct ServerAddress {
    /// `host`, or `user@host`.
    pub destination: String,
    pub port: Option<u16>,
    pub path: String,
}

impl<'a> GitUrl<'a> {
    /// Any text is an address, because git takes whatever it does not recognise for a path.
    pub fn parse(text: &'a str) -> Self {
        let (scheme, after_scheme) = match text.split_once("://") {
            Some((scheme, rest)) => (Some(scheme), rest),
            None => (None, text),
        };
        Self {
            text,
            scheme,
            after_scheme,
        }
    }

    /// The scheme in lower case. A path and the scp-like form have none.
    pub fn scheme(self) -> Option<String> {
        self.scheme.map(str::to_ascii_lowercase)
    }

    /// The address without a `git+` in front of its scheme, which only Bower understands.
    pub fn without_git_prefix(self) -> &'a str {
        let is_letter = |character: char| character.is_ascii_alphabetic();
        let scheme = self.scheme().unwrap_or_default();
        match scheme.strip_prefix("git+") {
            Some(real_scheme) if real_scheme.starts_with(is_letter) => &self.text["git+".len()..],
            _ => self.text,
        }
    }

    /// Whether the address is a path or a `file:` URL.
    pub fn is_local(self) -> bool {
        let Some((before_colon, _)) = self.text.split_once(':') else {
            return true;
        };
        let scheme = before_colon.to_ascii_lowercase();
        before_colon.contains('/') || matches!(scheme.as_str(), "file" | "git+file" | "svn+file")
    }

    /// `owner/repo`, if the address is any spelling of a repository on GitHub.
    pub fn github_repository(self) -> Option<&'a str> {
        let authority = self.after_scheme.split('/').next()?;
        let host_and_path = match authority.rfind('@') {
            Some(end_of_user) => &self.after_scheme[end_of_user + 1..],
            None if self.scheme.is_some() => self.after_scheme,
            // Without a scheme or a user, `github.com/a/b` is the name of a folder.
            None => return None,
        };
        let (host, path) = host_and_path.split_once([':', '/'])?;
        let path = path.trim_end_matches('/');
        let path = path.strip_suffix(".git").unwrap_or(path);
        let (owner, repo) = path.split_once('/')?;
        let is_github = host.eq_ignore_ascii_case("github.com");
        (is_github && is_github_name(owner) && is_github_name(repo)).then_some(path)
    }

    /// The parts that ssh or a git daemon needs. Fails if a part is not safe to pass to ssh.
    pub fn server_address(self) -> Result<ServerAddress> {
        let address = match self.scheme {
            Some(_) => ServerAddress::from_url(self.text)?,
            None => ServerAddress::from_scp_form(self.text),
        };
        let is_safe = address.destination.split('@').all(is_safe_ssh_name)
            && !address.path.starts_with('-')
            && !address.path.contains(char::is_control);
        if !is_safe {
            return Err(error!(
                Unsafe,
                "the host or path could be taken for an option or a command"
            ));
        }
        Ok(address)
    }
}

impl ServerAddress {
    fn from_url(text: &str) -> Result<Self> {
        let url =
            Url::parse(text).map_err(|cause| error!(InvalidEndpoint, "not a URL: {cause}"))?;
        let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
        let destination = match url.username() {
            "" => host.to_owned(),
            user => format!("{user}@{host}"),
        };
        let mut path = percent_decode_str(url.path())
            .decode_utf8_lossy()
            .into_owned();
        // `/~user/repo` is relative to a home folder, and the server expects `~user/repo`.
        if path.starts_with("/~") {
            path.remove(0);
        }
        Ok(Self {
            destination,
            port: url.port(),
            path,
        })
    }

    fn from_scp_form(text: &str) -> Self {
        let (destination, path) = text.split_once(':').unwrap_or((text, ""));
        Self {
            destination: destination.to_owned(),
            port: None,
            path: path.to_owned(),
        }
    }
}

/// Short for [`GitUrl::is_local`].
pub fn is_local_url(url: &str) -> bool {
    GitUrl::parse(url).is_local()
}

/// Short for [`GitUrl::github_repository`].
pub fn github_repository(url: &str) -> Option<&str> {
    GitUrl::parse(url).github_repository()
}

/// Parses an HTTP or HTTPS URL. Any other address gives `None`.
pub fn parse_http(text: &str) -> Option<Url> {
    Url::parse(text)
        .ok()
        .filter(|url| url.scheme().starts_with("http"))
}

fn is_github_name(name: &str) -> bool {
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte);
    !matches!(name, "" | "." | "..") && name.bytes().all(is_allowed)
}

/// Whether a host or user name can be given to ssh, which reads a leading `-` as an option and may
/// put the name into a shell command.
pub fn is_safe_ssh_name(name: &str) -> bool {
    let is_allowed =
        |character: char| character.is_ascii_alphanumeric() || "-._:[]".contains(character);
    !name.is_empty() && !name.starts_with('-') && name.chars().all(is_allowed)
}

/// Hides the user and password of every URL in `text`. An ssh user name is not secret, so it stays.
pub fn redact(text: &str) -> String {
    let mut segments = text.split("://");
    let mut redacted = segments.next().unwrap_or_default().to_owned();
    for after_scheme in segments {
        let is_ssh = redacted.ends_with("ssh");
        redacted.push_str("://");
        match user_info(after_scheme) {
            Some(login) if !is_ssh || login.contains(':') => {
                redacted.push_str("***");
                redacted.push_str(&after_scheme[login.len()..]);
            }
            _ => redacted.push_str(after_scheme),
        }
    }
    redacted
}

/// The `user` or `user:password` at the start of the text that follows a `://`.
fn user_info(after_scheme: &str) -> Option<&str> {
    let ends_authority = |character: char| character == '/' || character.is_whitespace();
    let authority = after_scheme.split(ends_authority).next()?;
    let (login, _host) = authority.rsplit_once('@')?;
    Some(login)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn secrets_in_urls_are_hidden() {
        let text = "https://me:p@ss@host/a@b and ssh://git@host/c and http://token@host";
        assert_eq!(
            redact(text),
            "https://***@host/a@b and ssh://git@host/c and http://***@host"
        );
    }

    #[test]
    fn github_is_recognised_by_its_host_alone() {
        for url in [
            "git@github.com:a/b.git",
            "https://user@GitHub.com/a/b/",
            "ssh://git@github.com/a/b",
            "ssh://git@github.com:a/b.git",
        ] {
            assert_eq!(github_repository(url), Some("a/b"), "{url}");
        }
        for url in [
            "https://example.org/@github.com/a/b.git",
            "https://github.com/a/b/c.git",
            "github.com/a/b.git",
        ] {
            assert_eq!(github_repository(url), None, "{url}");
        }
    }

    #[test]
    fn both_remote_forms_give_a_server_address() {
        for (url, destination, port, path) in [
            ("git@host:a/b.git", "git@host", None, "a/b.git"),
            (
                "ssh://git@host:22/~me/a%20b.git",
                "git@host",
                Some(22),
                "~me/a b.git",
            ),
            ("git://[::1]/a.git", "::1", None, "/a.git"),
        ] {
            let expected = ServerAddress {
                destination: destination.into(),
                port,
                path: path.into(),
            };
            assert_eq!(GitUrl::parse(url).server_address().unwrap(), expected);
        }
    }
}
