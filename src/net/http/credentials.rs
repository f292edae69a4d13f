//! Logins from configured URLs, netrc and git's credential helpers. Each belongs to one scheme,
//! host and port, and is sent nowhere else.

use super::netrc::{self, Login};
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
    looked_up: OnceMap<(Origin, Prompt), bool>,
    /// What git's helpers are to be told once a login has worked, so that they can keep it.
    unconfirmed: Mutex<HashMap<Origin, String>>,
}

impl Credentials {
    pub fn take_from(&self, text: &str) -> String {
        let (prefix, plain) = text
            .strip_prefix("svn+")
            .map_or(("", text), |plain| ("svn+", plain));
        let Some(url) = urls::parse_http(plain) else {
            return text.to_owned();
        };
        let Some(login) = written_in(&url) else {
            return text.to_owned();
        };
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
    pub fn look_up(&self, url: &Url, asked_by_user: bool, prompt: Prompt, waiter: &Waiter) -> bool {
        self.looked_up.get((url.origin(), prompt), || {
            let found = netrc::login_for(url.host_str().unwrap_or_default(), asked_by_user);
            found
                .or_else(|| self.ask_git(url, prompt, waiter))
                .map(|login| self.keep(url, login))
                .is_some()
        })
    }

    pub fn keep(&self, url: &Url, login: Login) {
        locked(&self.known).insert(url.origin(), login);
    }

    pub fn confirm(&self, url: &Url, waiter: &Waiter) {
        let Some(answer) = locked(&self.unconfirmed).remove(&url.origin()) else {
            return;
        };
        // A helper that cannot keep it only means another prompt.
        let _ = process::output(
            process::git().args(["credential", "approve"]),
            answer.as_bytes(),
            waiter,
        );
    }

    /// Helpers are git's own, so git is asked.
    fn ask_git(&self, url: &Url, prompt: Prompt, waiter: &Waiter) -> Option<Login> {
        static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
        let _turn = locked(&ONE_AT_A_TIME);
        let mut git = process::git();
        if prompt == Prompt::Never {
            process::forbid_prompts(&mut git);
        }
        let repository = url
            .as_str()
            .trim_end_matches("/git-upload-pack")
            .split("/info/refs")
            .next()?;
        let question = format!("url={repository}\n\n");
        let answer = process::output(
            git.args(["credential", "fill"]),
            question.as_bytes(),
            &waiter.for_a_person(),
        )
        .ok()?;
        let field = |name: &str| {
            answer
                .lines()
                .find_map(|line| line.strip_prefix(name))
                .map(str::to_owned)
        };
        let login = Login {
            user: field("username=")?,
            password: field("password=")?,
        };
        if prompt == Prompt::AsGitDoes {
            locked(&self.unconfirmed).insert(url.origin(), answer);
        }
        Some(login)
    }
}

/// A login written in a URL holds through a redirect within its host.
pub fn inherit_login(mut next: Url, from: &Url) -> Url {
    if next.origin() == from.origin() && written_in(&next).is_none() {
        // These fail only for a URL without a host.
        let _ = next
            .set_username(from.username())
            .and(next.set_password(from.password()));
    }
    next
}

pub fn without_login(mut url: Url) -> Url {
    // These fail only for a URL without a host, which has no login.
    let _ = url.set_username("").and(url.set_password(None));
    url
}

fn written_in(url: &Url) -> Option<Login> {
    let decode = |text: &str| percent_decode_str(text).decode_utf8_lossy().into_owned();
    let login = Login {
        user: decode(url.username()),
        password: decode(url.password().unwrap_or_default()),
    };
    (login != Login::default()).then_some(login)
}
