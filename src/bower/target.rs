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
    /// The versions that `target` admits, with their tags, in the order in which it picks: an exact
    /// match, then the releases from the newest down, then the pre-releases.
    pub fn fitting(&self, target: &str) -> Vec<(Version, &str)> {
        let Some(range) = Range::parse(target) else {
            return Vec::new();
        };
        let exact = Version::parse(target).ok();
        let mut fitting: Vec<_> = self
            .versions()
            .filter(|(version, _)| range.admits(version))
            .collect();
        let rank = |version: &Version| (Some(version) == exact.as_ref(), version.pre.is_empty());
        // Of equal versions the first tag by name stays first.
        fitting.sort_by(|(a, _), (b, _)| rank(b).cmp(&rank(a)).then_with(|| b.cmp_precedence(a)));
        fitting
    }

    pub fn newest(&self, target: &str) -> Option<(Version, &str)> {
        self.fitting(target).into_iter().next()
    }

    pub fn select(&self, target: &str) -> Result<Selected<'_>> {
        let name = self.newest(target).map(|(_, name)| name);
        let version = name.and_then(|name| Some(Selected::Tag(name, self.tags.get(name)?)));
        version
            .or_else(|| self.by_name(target))
            .ok_or_else(|| self.nothing_fits(target))
    }

    /// What `target` means where no version fits it.
    pub fn by_name(&self, target: &str) -> Option<Selected<'_>> {
        let tag = |name: &str| {
            self.tags
                .get_key_value(name)
                .map(|(name, tag)| Selected::Tag(name, tag))
        };
        let branch = |name: &str| {
            self.branches
                .get_key_value(name)
                .map(|(name, rev)| Selected::Branch(name, rev))
        };
        if target == "*" {
            tag("master")
                .or_else(|| branch("master"))
                .or_else(|| branch(self.default_branch.as_deref()?))
        } else {
            tag(target).or_else(|| branch(target))
        }
    }

    pub fn newest_first(&self) -> Vec<Version> {
        let mut versions: Vec<Version> = self.versions().map(|(version, _)| version).collect();
        versions.sort_by(|a, b| b.cmp(a));
        versions
    }

    pub fn versions(&self) -> impl Iterator<Item = (Version, &str)> {
        self.tags
            .keys()
            .filter_map(|tag| Some((parse_version(tag)?, tag.as_str())))
    }

    fn nothing_fits(&self, target: &str) -> Error {
        if Range::parse(target).is_some() {
            let versions = self.newest_first();
            return error!(NoTarget, "no tag satisfies {target}")
                .hint(listing("versions", versions.iter()));
        }
        let names = self
            .tags
            .keys()
            .chain(self.branches.keys())
            .map(String::as_str);
        let hint = text::did_you_mean(target, names);
        error!(NoTarget, "there is no tag or branch {target}")
            .hint(hint.unwrap_or_else(|| listing("branches", self.branches.keys())))
    }
}

fn listing(what: &str, items: impl ExactSizeIterator<Item = impl ToString>) -> String {
    const SHOWN: usize = 12;
    let count = items.len();
    let shown = items
        .take(SHOWN)
        .map(|item| item.to_string())
        .collect::<Vec<_>>()
        .join(", ");
    match count {
        0 => format!("the repository has no {what}"),
        1..=SHOWN => format!("its {what} are {shown}"),
        _ => format!("its {what} are {shown} and {} more", count - SHOWN),
    }
}
