//! One remote repository, with all that is needed to reach it.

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

pub struct Remote<'a> {
    pub net: &'a Net,
    /// With git's settings for this URL.
    pub http: Arc<Http>,
    pub ssh_command: Option<String>,
    /// As the manifest has it.
    pub written: &'a str,
    /// After `insteadOf`.
    pub url: String,
    /// A folder for temporary files.
    pub scratch: &'a Path,
}

/// What to fetch.
#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    /// One commit, by its whole id, with its files.
    Commit(&'a str),
    /// Every branch and tag with its history, in which to find this id or the start of one.
    Everything(&'a str),
    /// The objects that hold the dates of the first few of these tags, and none of their files
    /// where the server can leave those out. Each round asks for more.
    Dates { tags: &'a [&'a Tag], round: u32 },
    /// The commits that lead to this tip, again without files where that can be had.
    History(&'a str),
}

/// The start of `tags` that is worth one request. Where files cannot be left out, a tag that is
/// not annotated costs a whole snapshot.
pub fn batch<'a>(tags: &'a [&'a Tag], round: u32, can_filter: bool) -> &'a [&'a Tag] {
    const MOST: usize = 4096;
    let size = 8usize.saturating_pow(round + 2).min(MOST);
    let costly = tags
        .iter()
        .enumerate()
        .filter(|(_, tag)| !can_filter && tag.object.is_none());
    let first_too_many = costly
        .map(|(index, _)| index)
        .nth(most_costly_tags(round))
        .unwrap_or(tags.len());
    &tags[..first_too_many.min(size)]
}

/// How many tags a round may ask about, where each is a snapshot or a request of its own.
pub fn most_costly_tags(round: u32) -> usize {
    4usize.saturating_pow(round)
}

impl Remote<'_> {
    /// GitHub slows down anonymous git, and never asks for the login that would help. True if
    /// `error` is that, and there is a login to send from now on.
    pub fn log_in_if_throttled(&self, error: &Error) -> bool {
        let is_slowed = matches!(error.cause, Cause::Throttled | Cause::HttpStatus(403 | 429));
        let token = ["GITHUB_TOKEN", "GH_TOKEN"]
            .iter()
            .find_map(|name| env::var(name).ok().filter(|token| !token.is_empty()));
        let login = token.map(|password| Login {
            user: "x-access-token".to_owned(),
            password,
        });
        let is_github =
            self.url.starts_with("https://") && urls::github_repository(&self.url).is_some();
        is_slowed && is_github && self.http.volunteer_login(&self.url, login)
    }
}
