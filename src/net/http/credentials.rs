//! Logins from configured URLs, netrc and git's credential helpers. Each belongs to one scheme,
//! host and port, and is sent nowhere else.

use crate::{
    net::{process, wait::Waiter},
    parallel::{OnceMap, locked},
    text,
};
use percent_encoding::percent_decode_str;
use std::{collections::HashMap, env, path::PathBuf, process::Command, sync::Mutex};
use url::{Origin, Url};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Login {
    pub user: String,
    pub password: String,
}

#[derive(Default)]
pub struct Credentials {
    known: Mutex<HashMap<Origin, Login>>,
    looked_up: OnceMap<Origin, bool>,
}

impl Credentials {
    pub fn take_from(&self, text: &str) -> String {
        let (prefix, plain) = text.strip_prefix("svn+").map_or(("", text), |plain| ("svn+", plain));
        let Some(url) = Url::parse(plain).ok().filter(|url| url.scheme().starts_with("http")) else {
            return text.to_owned();
        };
        let Some(login) = written_in(&url) else { return text.to_owned() };
        locked(&self.known).insert(url.origin(), login);
        format!("{prefix}{}", without_login(url))
    }

    /// The login to add to a request. One written in the URL wins unless it is only a user name.
    pub fn known_for(&self, url: &Url) -> Option<Login> {
        let known = locked(&self.known).get(&url.origin()).cloned();
        match written_in(url) {
            Some(written) => Some(
                known
                    .filter(|known| url.password().is_none() && known.user == written.user)
                    .unwrap_or(written),
            ),
            None => known,
        }
    }

    /// Called when a server asks for a login; true if there is one to try. netrc's `default`
    /// entry is not for a host that a redirect led to.
    pub fn look_up(&self, url: &Url, asked_by_user: bool, waiter: &Waiter) -> bool {
        self.looked_up.get(url.origin(), || {
            let found = from_netrc(url, asked_by_user).or_else(|| from_helper(url, waiter));
            found.map(|login| locked(&self.known).insert(url.origin(), login)).is_some()
        })
    }
}

pub fn without_login(mut url: Url) -> Url {
    // These fail only for a URL without a host, which has no login.
    let _ = url.set_username("").and(url.set_password(None));
    url
}

fn written_in(url: &Url) -> Option<Login> {
    let decode = |text: &str| percent_decode_str(text).decode_utf8_lossy().into_owned();
    let login = Login { user: decode(url.username()), password: decode(url.password().unwrap_or_default()) };
    (login != Login::default()).then_some(login)
}

fn from_netrc(url: &Url, with_default: bool) -> Option<Login> {
    let path = env::var_os("NETRC").map(PathBuf::from).or_else(|| Some(env::home_dir()?.join(".netrc")))?;
    parse_netrc(&text::read(&path).ok()?, url.host_str()?, with_default)
}

fn parse_netrc(text: &str, host: &str, with_default: bool) -> Option<Login> {
    let lines = text.lines().filter(|line| !line.trim_start().starts_with('#'));
    let mut words = lines.flat_map(str::split_whitespace).map(|word| word.trim_matches('"'));
    let mut found: Option<Login> = None;
    while let Some(word) = words.next() {
        match (word, &mut found) {
            ("machine" | "default", Some(_)) => break,
            ("machine", None) => found = words.next()?.eq_ignore_ascii_case(host).then(Login::default),
            ("default", None) if with_default => found = Some(Login::default()),
            ("login", Some(login)) => login.user = words.next()?.to_owned(),
            ("password", Some(login)) => login.password = words.next()?.to_owned(),
            ("login" | "password" | "account", _) => _ = words.next(),
            _ => {}
        }
    }
    found
}

/// Helpers are git's own, so git is asked. It is told never to prompt.
fn from_helper(url: &Url, waiter: &Waiter) -> Option<Login> {
    let mut git = Command::new("git");
    git.args(["-c", "credential.interactive=false", "credential", "fill"]);
    git.env("GIT_TERMINAL_PROMPT", "0").env("GIT_ASKPASS", "").env("GCM_INTERACTIVE", "never");
    let repository = url.as_str().trim_end_matches("/git-upload-pack").split("/info/refs").next()?;
    let answer = process::output(&mut git, format!("url={repository}\n\n").as_bytes(), waiter).ok()?;
    let field = |name: &str| answer.lines().find_map(|line| line.strip_prefix(name)).map(str::to_owned);
    Some(Login { user: field("username=")?, password: field("password=")? })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn netrc_gives_the_host_its_own_login() {
        let netrc = "# work\nmachine a login x password machine\nmachine b\n login y\n password z\ndefault login d password e";
        let user = |host, with_default| {
            parse_netrc(netrc, host, with_default).map(|login| login.user + &login.password)
        };
        assert_eq!(user("b", true).unwrap(), "yz");
        assert_eq!(user("c", true).unwrap(), "de");
        assert_eq!(user("c", false), None);
    }
}
