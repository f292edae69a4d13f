//! Reads dates out of a repository that may hold nothing but tags and commits.

use super::objects::Header;
use crate::{
    error::{Result, error},
    refs::Tag,
    text::date::Date,
};
use git2::{Oid, Repository};
use std::iter;

fn header(repository: &Repository, id: &str) -> Option<Header> {
    Header::read(repository, Oid::from_str(id).ok()?)
}

/// The dates of as many of the first `tags` as the repository has, and of at least one.
pub fn of_tags(repository: &Repository, tags: &[&Tag]) -> Result<Vec<Date>> {
    let date = |tag: &&Tag| {
        let own = header(repository, tag.id())?.date();
        // Git takes a commit with no readable date for one of 1970.
        own.or_else(|| Some(header(repository, &tag.rev)?.date().unwrap_or(Date(0))))
    };
    let dates: Vec<Date> = tags.iter().map_while(date).collect();
    match tags.first().filter(|_| dates.is_empty()) {
        Some(tag) => Err(error!(NoTarget, "there is no tag or commit {}", tag.id())),
        None => Ok(dates),
    }
}

/// What a branch has been, newest first. A merged commit was not on it until the merge.
pub fn of_history(repository: &Repository, tip: &str) -> Result<Vec<(String, Date)>> {
    let tip =
        header(repository, tip).ok_or_else(|| error!(NoTarget, "there is no commit {tip}"))?;
    let commits = iter::successors(Some(tip), |commit| {
        Header::read(repository, commit.first_parent()?)
    });
    Ok(commits
        .map(|commit| (commit.id.to_string(), commit.date().unwrap_or(Date(0))))
        .collect())
}
