//! Reads dates out of a repository that may hold nothing but tags and commits.

use super::objects::ObjectHeader;
use crate::{
    error::{Result, error},
    refs::Tag,
    text::date::Date,
};
use git2::{Oid, Repository};

/// A commit or a Subversion revision, with its date. The cache stores it in this form.
pub type DatedRevision = (String, Date);

/// Git treats a commit without a readable date as one from 1970.
const UNKNOWN_DATE: Date = Date(0);

/// The dates of `tags`, up to the first tag that the repository lacks. Fails if it lacks the first.
pub fn of_tags(repository: &Repository, tags: &[&Tag]) -> Result<Vec<Date>> {
    let mut dates = Vec::new();
    for tag in tags {
        match tag_date(repository, tag) {
            Some(date) => dates.push(date),
            None if dates.is_empty() => {
                return Err(error!(NoTarget, "there is no tag or commit {}", tag.id()));
            }
            None => break,
        }
    }
    Ok(dates)
}

/// The commits that a branch has pointed to, newest first. Only first parents count, because a
/// merged commit was not on the branch until the merge.
pub fn of_history(repository: &Repository, tip: &str) -> Result<Vec<DatedRevision>> {
    let mut next = read_header(repository, tip);
    if next.is_none() {
        return Err(error!(NoTarget, "there is no commit {tip}"));
    }
    let mut history = Vec::new();
    while let Some(commit) = next {
        history.push((commit.id.to_string(), commit.date().unwrap_or(UNKNOWN_DATE)));
        next = commit
            .first_parent()
            .and_then(|parent| ObjectHeader::read(repository, parent));
    }
    Ok(history)
}

/// The tag's own date, or else the date of its commit.
fn tag_date(repository: &Repository, tag: &Tag) -> Option<Date> {
    if let Some(date) = read_header(repository, tag.id())?.date() {
        return Some(date);
    }
    let commit = read_header(repository, &tag.rev)?;
    Some(commit.date().unwrap_or(UNKNOWN_DATE))
}

fn read_header(repository: &Repository, id: &str) -> Option<ObjectHeader> {
    ObjectHeader::read(repository, Oid::from_str(id).ok()?)
}
