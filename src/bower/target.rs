//! Decides which of a repository's tags and branches a target means.

use super::range::{Range, parse_version};
use crate::{
    error::{Error, Result, error},
    refs::{Refs, Tag},
    text,
};
use semver::Version;
use std::cmp::Ordering;

/// The ref that a target means.
pub enum Selected<'a> {
    /// The name of a tag, and the tag.
    Tag(&'a str, &'a Tag),
    /// The name of a branch, and its revision.
    Branch(&'a str, &'a str),
}

impl Refs {
    /// The ref that `target` means: the best version that fits, or else a tag or branch of that name.
    pub fn select(&self, target: &str) -> Result<Selected<'_>> {
        self.newest(target)
            .and_then(|(_, tag_name)| self.tag_named(tag_name))
            .or_else(|| self.by_name(target))
            .ok_or_else(|| self.nothing_fits_error(target))
    }

    /// The version that Bower picks for `target`, with the name of its tag. This is the first item
    /// of [`Self::fitting`].
    pub fn newest(&self, target: &str) -> Option<(Version, &str)> {
        let range = Range::parse(target)?;
        let preference = VersionPreference::for_target(target);
        self.versions_in(&range)
            .min_by(|(left, _), (right, _)| preference.best_first(left, right))
    }

    /// The versions that `target` admits, with the names of their tags, from the best to the worst.
    /// Of two equal versions, the tag whose name sorts first is better.
    pub fn fitting(&self, target: &str) -> Vec<(Version, &str)> {
        let Some(range) = Range::parse(target) else {
            return Vec::new();
        };
        let preference = VersionPreference::for_target(target);
        let mut fitting: Vec<_> = self.versions_in(&range).collect();
        fitting.sort_by(|(left, _), (right, _)| preference.best_first(left, right));
        fitting
    }

    /// The ref that `target` means when no version fits it.
    pub fn by_name(&self, target: &str) -> Option<Selected<'_>> {
        if target == "*" {
            return self
                .tag_or_branch_named("master")
                .or_else(|| self.branch_named(self.default_branch.as_deref()?));
        }
        self.tag_or_branch_named(target)
    }

    pub fn newest_first(&self) -> Vec<Version> {
        let mut versions: Vec<Version> = self.versions().map(|(version, _)| version).collect();
        versions.sort_by(|left, right| right.cmp(left));
        versions
    }

    /// Each tag that is a version, as that version and the tag's name, in the order of the names.
    pub fn versions(&self) -> impl Iterator<Item = (Version, &str)> {
        self.tags
            .keys()
            .filter_map(|tag| Some((parse_version(tag)?, tag.as_str())))
    }

    fn versions_in(&self, range: &Range) -> impl Iterator<Item = (Version, &str)> {
        self.versions().filter(|(version, _)| range.admits(version))
    }

    fn tag_or_branch_named(&self, name: &str) -> Option<Selected<'_>> {
        self.tag_named(name).or_else(|| self.branch_named(name))
    }

    fn tag_named(&self, name: &str) -> Option<Selected<'_>> {
        let (name, tag) = self.tags.get_key_value(name)?;
        Some(Selected::Tag(name, tag))
    }

    fn branch_named(&self, name: &str) -> Option<Selected<'_>> {
        let (name, rev) = self.branches.get_key_value(name)?;
        Some(Selected::Branch(name, rev))
    }

    fn nothing_fits_error(&self, target: &str) -> Error {
        if Range::parse(target).is_some() {
            let hint = list_available("versions", self.newest_first().iter());
            return error!(NoTarget, "no tag satisfies {target}").hint(hint);
        }
        let ref_names = self.tags.keys().chain(self.branches.keys());
        let hint = text::did_you_mean(target, ref_names.map(String::as_str))
            .unwrap_or_else(|| list_available("branches", self.branches.keys()));
        error!(NoTarget, "there is no tag or branch {target}").hint(hint)
    }
}

/// The order in which Bower prefers the versions that fit a target: an exact match, then the
/// releases from the newest down, and then the pre-releases from the newest down.
struct VersionPreference {
    /// The target, if it is a plain version.
    exact: Option<Version>,
}

impl VersionPreference {
    fn for_target(target: &str) -> Self {
        Self {
            exact: Version::parse(target).ok(),
        }
    }

    /// Returns `Less` if `left` is the better version.
    fn best_first(&self, left: &Version, right: &Version) -> Ordering {
        let is_exact = |version: &Version| self.exact.as_ref() == Some(version);
        let is_release = |version: &Version| version.pre.is_empty();
        is_exact(right)
            .cmp(&is_exact(left))
            .then(is_release(right).cmp(&is_release(left)))
            .then_with(|| right.cmp_precedence(left))
    }
}

/// A hint that lists the first few of a repository's versions or branches.
fn list_available(noun: &str, items: impl ExactSizeIterator<Item = impl ToString>) -> String {
    const MAX_SHOWN: usize = 12;
    let count = items.len();
    let shown: Vec<String> = items.take(MAX_SHOWN).map(|item| item.to_string()).collect();
    let shown = shown.join(", ");
    match count {
        0 => format!("the repository has no {noun}"),
        1..=MAX_SHOWN => format!("the repository's {noun} are {shown}"),
        _ => format!(
            "the repository's {noun} are {shown} and {} more",
            count - MAX_SHOWN
        ),
    }
}
