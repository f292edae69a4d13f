//! Logins from configured URLs, netrc and git's credential helpers. Each login belongs to one
//! scheme, host and port, and is sent nowhere else.

use super::netrc::{self, DefaultEntry, Login};
use crate::{
    net::{process, wait::Waiter},
    parallel::{OnceMap, locked},
    text::urls,
};
use percent_encoding::percent_decode_str;
use std::{collections::HashMap, sync::Mutex};
use url::{Origin, Url};

/// Whether the user may be asked for a login.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Prompt {
    Never,
    /// Through git's askpass program, or on a terminal.
    AsGitDoes,
}

#[derive(Default)]
pub struct Credentials {
    known: Mutex<HashMap<Origin, Login>>,
    /// Whether a search found a login. Each search runs once, so the user is asked at most once.
    looked_up: OnceMap<(Origin, Prompt), bool>,
    /// Answers of `git credential fill` that no server has accepted yet. When one works, it is
    /// passed back to git so that a credential helper can store it.
    unconfirmed: Mutex<HashMap<Origin, String>>,
}

impl Credentials {
    /// Keeps the login in an HTTP URL, and returns the URL without it. Other text is unchanged.
    pub fn take_from(&self, text: &str) -> String {
        let prefix = if text.starts_with("svn+") { "svn+" } else { "" };
        if let Some(url) = urls::parse_http(&text[prefix.len()..])
            && let Some(login) = login_in(&url)
        {
            self.keep(&url, login);
            return format!("{prefix}{}", without_login(url));
        }
        text.to_owned()
    }

    /// The login to send with a request. A login in the URL wins, except that a user name without
    /// a password is completed from the known login of the same user.
    pub fn known_for(&self, url: &Url) -> Option<Login> {
        let known = locked(&self.known).get(&url.origin()).cloned();
        let Some(written) = login_in(url) else {
            return known;
        };
        match known {
            Some(known) if url.password().is_none() && known.user == written.user => Some(known),
            _ => Some(written),
        }
    }

    /// Searches netrc and then asks git for a login. Returns whether one was found and kept.
    pub fn look_up(
        &self,
        url: &Url,
        default_entry: DefaultEntry,
        prompt: Prompt,
        waiter: &Waiter,
    ) -> bool {
        self.looked_up.get((url.origin(), prompt), || {
            let host = url.host_str().unwrap_or_default();
            let found =
                netrc::login_for(host, default_entry).or_else(|| self.ask_git(url, prompt, waiter));
            let Some(login) = found else {
                return false;
            };
            self.keep(url, login);
            true
        })
    }

    /// Uses `login` for all later requests to `url`'s host.
    pub fn keep(&self, url: &Url, login: Login) {
        locked(&self.known).insert(url.origin(), login);
    }

    /// Tells git's credential helpers that the login for `url` worked.
    pub fn confirm(&self, url: &Url, waiter: &Waiter) {
        let Some(answer) = locked(&self.unconfirmed).remove(&url.origin()) else {
            return;
        };
        let mut git = process::git();
        git.args(["credential", "approve"]);
        // Ignore a failure. If no helper stores the login, the user is just asked again next time.
        let _ = process::output(&mut git, answer.as_bytes(), waiter);
    }

    /// Runs `git credential fill`, because only git knows how to call its credential helpers.
    fn ask_git(&self, url: &Url, prompt: Prompt, waiter: &Waiter) -> Option<Login> {
        // Two prompts must not share the terminal.
        static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
        let _guard = locked(&ONE_AT_A_TIME);

        let mut git = process::git();
        if prompt == Prompt::Never {
            process::forbid_prompts(&mut git);
        }
        git.args(["credential", "fill"]);
        let question = format!("url={}\n\n", repository_url(url));
        let answer =
            process::output(&mut git, question.as_bytes(), &waiter.allowing_prompts()).ok()?;
        let field = |prefix: &str| answer.lines().find_map(|line| line.strip_prefix(prefix));
        let login = Login {
            user: field("username=")?.to_owned(),
            password: field("password=")?.to_owned(),
        };
        if prompt == Prompt::AsGitDoes {
            locked(&self.unconfirmed).insert(url.origin(), answer);
        }
        Some(login)
    }
}

/// Removes the part of a URL that git's protocol appends to the repository's URL.
fn repository_url(url: &Url) -> &str {
    let url = url.as_str().trim_end_matches("/git-upload-pack");
    match url.split_once("/info/refs") {
        Some((repository, _)) => repository,
        None => url,
    }
}

/// Copies the login in `previous` to the target of a redirect, if both are on the same host.
pub fn inherit_login(mut target: Url, previous: &Url) -> Url {
    if target.origin() == previous.origin() && login_in(&target).is_none() {
        // These calls fail only for a URL without a host.
        let _ = target.set_username(previous.username());
        let _ = target.set_password(previous.password());
    }
    target
}

pub fn without_login(mut url: Url) -> Url {
    // These calls fail only for a URL without a host, and such a URL has no login.
    let _ = url.set_username("");
    let _ = url.set_password(None);
    url
}

/// The user and password that are written in `url`.
fn login_in(url: &Url) -> Option<Login> {
    let decode = |text: &str| percent_decode_str(text).decode_utf8_lossy().into_owned();
    let login = Login {
        user: decode(url.username()),
        password: decode(url.password().unwrap_or_default()),
    };
    (login != Login::default()).then_some(login)
}
