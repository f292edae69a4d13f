//! A remote repository, and the ways to say what to fetch from it.

use crate::{
    error::{Cause, Error},
    net::{
        Net,
        http::{Http, Login},
    },
    refs::Tag,
    text::urls,
};
use std::{env, path::Path, sync::Arc};

/// One remote repository, with everything that is needed to reach it.
pub struct Remote<'a> {
    pub net: &'a Net,
    /// The HTTP client that has git's settings for this URL.
    pub http: Arc<Http>,
    pub ssh_command: Option<String>,
    /// The URL as the manifest has it.
    pub written_url: &'a str,
    /// The URL after git's `insteadOf` settings have been applied.
    pub url: String,
    /// A folder for temporary files.
    pub scratch: &'a Path,
}

impl Remote<'_> {
    /// Starts to send a login if `error` shows that GitHub is slowing down anonymous requests.
    /// GitHub never asks for the login that would help. Returns whether a login will be sent.
    pub fn log_in_if_throttled(&self, error: &Error) -> bool {
        let is_throttled = matches!(error.cause, Cause::Throttled | Cause::HttpStatus(403 | 429));
        let is_github =
            self.url.starts_with("https://") && urls::github_repository(&self.url).is_some();
        is_throttled && is_github && self.http.volunteer_login(&self.url, github_token_login())
    }
}

fn github_token_login() -> Option<Login> {
    for name in ["GITHUB_TOKEN", "GH_TOKEN"] {
        if let Ok(token) = env::var(name)
            && !token.is_empty()
        {
            return Some(Login {
                user: "x-access-token".to_owned(),
                password: token,
            });
        }
    }
    None
}

/// Which objects to fetch.
#[derive(Clone, Copy)]
pub enum FetchScope<'a> {
    /// One commit, given by its full id, with its files.
    Commit(&'a str),
    /// Every branch and tag with its history, in order to find this full or short id.
    Everything(&'a str),
    /// The objects that hold the dates of the first few of these tags, without files if the server
    /// can leave them out. Each round asks about more tags.
    Dates { tags: &'a [&'a Tag], round: u32 },
    /// The commits that lead to this tip, without files if the server can leave them out.
    History(&'a str),
}

/// Whether a server can leave the files out of what it sends.
#[derive(Clone, Copy, PartialEq)]
pub enum Filtering {
    Available,
    Unavailable,
}

/// The first of `tags`, as many as one request for dates should cover in this round.
pub fn tags_for_round<'a>(tags: &'a [&'a Tag], round: u32, filtering: Filtering) -> &'a [&'a Tag] {
    const MAX_TAGS: usize = 4096;
    let count = 8usize.saturating_pow(round + 2).min(MAX_TAGS);
    let tags = &tags[..count.min(tags.len())];
    if filtering == Filtering::Available {
        return tags;
    }
    // Without a filter, each tag that is not annotated costs a whole snapshot of the files.
    let mut snapshots = 0;
    for (index, tag) in tags.iter().enumerate() {
        if tag.object.is_none() {
            snapshots += 1;
        }
        if snapshots > max_costly_tags(round) {
            return &tags[..index];
        }
    }
    tags
}

/// How many tags a round may ask about when each one costs a snapshot or a request of its own.
pub fn max_costly_tags(round: u32) -> usize {
    4usize.saturating_pow(round)
}
