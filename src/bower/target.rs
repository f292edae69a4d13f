//! Which of a repository's tags and branches a target means.

use super::range::{Range, parse_version};
use crate::{
    error::{Error, Result, error},
    refs::{Refs, Tag},
    text,
};
use semver::Version;

pub enum Selected<'a> {
    Tag(&'a str, &'a Tag),
    Branch(&'a str, &'a str),
}

impl Refs {
    /// The version that `target` picks: an exact match, else the newest release that fits, else
    /// the newest pre-release.
    pub fn newest(&self, target: &str) -> Option<(Version, &str)> {
        let range = Range::parse(target)?;
        let exact = Version::parse(target).ok();
        let fitting = self.versions().filter(|(version, _)| range.admits(version));
        let rank = |version: &Version| (Some(version) == exact.as_ref(), version.pre.is_empty());
        // Of equal versions the first tag by name wins, and `max_by` keeps the last.
        fitting.rev().max_by(|(a, _), (b, _)| rank(a).cmp(&rank(b)).then_with(|| a.cmp_precedence(b)))
    }

    pub fn select(&self, target: &str) -> Result<Selected<'_>> {
        let tag = |name: &str| self.tags.get_key_value(name).map(|(name, tag)| Selected::Tag(name, tag));
        let branch =
            |name: &str| self.branches.get_key_value(name).map(|(name, rev)| Selected::Branch(name, rev));
        let selected = match self.newest(target) {
            Some((_, name)) => tag(name),
            None if target == "*" => {
                tag("master").or_else(|| branch("master")).or_else(|| branch(self.default_branch.as_deref()?))
            }
            None => tag(target).or_else(|| branch(target)),
        };
        selected.ok_or_else(|| self.nothing_fits(target))
    }

    pub fn newest_first(&self) -> Vec<Version> {
        let mut versions: Vec<Version> = self.versions().map(|(version, _)| version).collect();
        versions.sort_by(|a, b| b.cmp(a));
        versions
    }

    fn versions(&self) -> impl DoubleEndedIterator<Item = (Version, &str)> {
        self.tags.keys().filter_map(|tag| Some((parse_version(tag)?, tag.as_str())))
    }

    fn nothing_fits(&self, target: &str) -> Error {
        if Range::parse(target).is_some() {
            let versions = self.newest_first();
            return error!(NoTarget, "no tag satisfies {target}").hint(listing("versions", versions.iter()));
        }
        let names = self.tags.keys().chain(self.branches.keys()).map(String::as_str);
        let hint = text::did_you_mean(target, names);
        error!(NoTarget, "there is no tag or branch {target}")
            .hint(hint.unwrap_or_else(|| listing("branches", self.branches.keys())))
    }
}

fn listing(what: &str, items: impl ExactSizeIterator<Item = impl ToString>) -> String {
    const SHOWN: usize = 12;
    let count = items.len();
    let shown = items.take(SHOWN).map(|item| item.to_string()).collect::<Vec<_>>().join(", ");
    match count {
        0 => format!("the repository has no {what}"),
        1..=SHOWN => format!("its {what} are {shown}"),
        _ => format!("its {what} are {shown} and {} more", count - SHOWN),
    }
}
