//! Implements `--before`: finds the tag or commit that a target meant on an earlier date.

use super::{cache::Cache, svn::Subversion};
use crate::{
    bower::{
        endpoint::Endpoint,
        pin::{Label, Repository, Revision},
        range::exact_version,
        target::Selected,
    },
    error::{Error, Result, error},
    git::{DatedRevision, Git},
    refs::{Refs, Tag},
    text::{date::Date, urls},
};
use serde_json::Value;
use std::collections::BTreeMap;

/// A repository's refs, seen as they were on the date `before`.
pub struct DatedRefs<'a> {
    pub git: &'a Git,
    pub svn: Subversion<'a>,
    pub cache: &'a Cache,
    pub repository: &'a Repository,
    pub refs: &'a Refs,
    pub before: Date,
}

/// The outcome of a search for a tag or a commit that is old enough.
enum DateSearch<T> {
    Found(T),
    /// Every candidate is too new. This is the oldest one, with its date.
    TooNew(T, Date),
    NoCandidates,
}

impl DatedRefs<'_> {
    /// The revision that the target of `want` meant. Returns `None` if nothing of any date fits it.
    pub fn select(&self, want: &Endpoint) -> Result<Option<Revision>> {
        let tag_search = self.search_tags(&self.tags_for(&want.target))?;
        let search = match (tag_search, self.refs.by_name(&want.target)) {
            (DateSearch::Found(name), _) => DateSearch::Found(self.at_tag(name)),
            // This also covers `*`, which means the main branch until the first release.
            (_, Some(Selected::Branch(name, tip))) => self.search_branch(name, tip)?,
            (DateSearch::TooNew(name, date), _) => DateSearch::TooNew(self.at_tag(name), date),
            (DateSearch::NoCandidates, _) => DateSearch::NoCandidates,
        };
        match search {
            DateSearch::Found(revision) => Ok(Some(revision)),
            DateSearch::NoCandidates => Ok(None),
            DateSearch::TooNew(oldest, date) => Err(self.too_new_error(want, &oldest, date)),
        }
    }

    /// If `target` names one exact tag, and that tag is too new, returns the tag and its date.
    pub fn too_new_exact_tag(&self, target: &str) -> Result<Option<(Revision, Date)>> {
        let tags = self.tags_for(target);
        if exact_version(target).is_none() && tags != [target] {
            return Ok(None);
        }
        match self.search_tags(&tags)? {
            DateSearch::TooNew(name, date) => Ok(Some((self.at_tag(name), date))),
            _ => Ok(None),
        }
    }

    /// The first of these tags that existed on the date.
    pub fn first_existing_tag<'n>(&self, names: &[&'n str]) -> Result<Option<&'n str>> {
        match self.search_tags(names)? {
            DateSearch::Found(name) => Ok(Some(name)),
            _ => Ok(None),
        }
    }

    /// The names of the tags that `target` can mean, from the best to the worst.
    fn tags_for(&self, target: &str) -> Vec<&str> {
        let fitting = self.refs.fitting(target);
        let mut names: Vec<&str> = fitting.into_iter().map(|(_, name)| name).collect();
        if let Some(Selected::Tag(name, _)) = self.refs.by_name(target) {
            names.push(name);
        }
        names
    }

    fn too_new_error(&self, want: &Endpoint, oldest: &Revision, date: Date) -> Error {
        let first = match oldest.tag() {
            Some(tag) => format!("the tag {tag}"),
            None => format!(
                "the first commit on {}",
                oldest.branch().unwrap_or_default()
            ),
        };
        let exact_target = oldest.tag().unwrap_or("TAG_OR_COMMIT");
        let entry = format!(
            "{}: {}",
            Value::from(want.name.as_str()),
            Value::from(format!("{}#{exact_target}", want.source))
        );
        let (target, before) = (&want.target, self.before);
        error!(
            NoTarget,
            "nothing that satisfies {target} existed by {before}; the earliest match is {first}, \
             dated {date}"
        )
        .about(self.url())
        .hint(format!(
            "give --before a later date; or, if the repository's dates are wrong because it was \
             imported or tagged again, name an exact tag in bower.json, which overrides the date: \
             \"bower2nix\": {{ \"replace\": {{ {entry} }} }}"
        ))
    }

    fn search_tags<'n>(&self, names: &[&'n str]) -> Result<DateSearch<&'n str>> {
        let tags: Vec<&Tag> = names.iter().map(|name| &self.refs.tags[*name]).collect();
        let dates = self.dates_up_to_first_old_tag(&tags)?;
        // At most one of these dates is old enough, so it is the earliest.
        Ok(match dates.into_iter().zip(names).min() {
            Some((date, name)) if date <= self.before => DateSearch::Found(name),
            Some((date, name)) => DateSearch::TooNew(name, date),
            None => DateSearch::NoCandidates,
        })
    }

    /// The dates of `tags`, up to and including the first that is old enough. That tag is usually
    /// among the first few, so the server is asked in rounds of growing size.
    fn dates_up_to_first_old_tag(&self, tags: &[&Tag]) -> Result<Vec<Date>> {
        let key = ["dates", self.url()];
        let mut known: BTreeMap<String, Date> = self.cached(&key).unwrap_or_default();
        let mut dates = Vec::new();
        let mut round = 0;
        for (index, tag) in tags.iter().enumerate() {
            if !known.contains_key(tag.id()) {
                known.extend(self.fetch_dates(&tags[index..], round)?);
                self.cache.put(&key, &known);
                round += 1;
            }
            let Some(&date) = known.get(tag.id()) else {
                return Err(error!(InvalidReply, "{} has no date", tag.id()));
            };
            dates.push(date);
            if date <= self.before {
                break;
            }
        }
        Ok(dates)
    }

    /// Fetches the dates of at least the first of `tags`, and returns each with its tag's id.
    fn fetch_dates(&self, tags: &[&Tag], round: u32) -> Result<Vec<DatedRevision>> {
        if let Repository::Svn(_) = self.repository {
            // One log has the date of every revision.
            return self.svn.history(self.url(), "", "HEAD");
        }
        let dates = self
            .git
            .tag_dates(self.url(), tags, round, self.cache.scratch()?)?;
        let ids = tags.iter().map(|tag| tag.id().to_owned());
        Ok(ids.zip(dates).collect())
    }

    fn search_branch(&self, name: &str, tip: &str) -> Result<DateSearch<Revision>> {
        // Most branches have not moved for years, and then their history is not needed.
        let tip_as_tag = Tag {
            rev: tip.to_owned(),
            object: None,
        };
        let tip_date = self.dates_up_to_first_old_tag(&[&tip_as_tag])?.pop();
        if tip_date.is_some_and(|date| date <= self.before) {
            return Ok(DateSearch::Found(self.on_branch(name, tip)));
        }
        let history = self.history(name, tip)?;
        if let Some((rev, _)) = history.iter().find(|(_, date)| *date <= self.before) {
            return Ok(DateSearch::Found(self.on_branch(name, rev)));
        }
        Ok(match history.iter().min_by_key(|(_, date)| *date) {
            Some((rev, date)) => DateSearch::TooNew(self.on_branch(name, rev), *date),
            None => DateSearch::NoCandidates,
        })
    }

    /// The revisions of a branch, newest first.
    fn history(&self, branch: &str, tip: &str) -> Result<Vec<DatedRevision>> {
        let key = ["history", self.url(), branch, tip];
        if let Some(history) = self.cached(&key) {
            return Ok(history);
        }
        let history = match self.repository {
            Repository::Git(_) => self.git.history(self.url(), tip, self.cache.scratch()?)?,
            Repository::Svn(_) => {
                let folder = self.on_branch(branch, tip).subversion_folder();
                self.svn.history(self.url(), &folder, tip)?
            }
        };
        self.cache.put(&key, &history);
        Ok(history)
    }

    fn at_tag(&self, name: &str) -> Revision {
        self.repository.at_tag(name, &self.refs.tags[name])
    }

    fn on_branch(&self, branch: &str, rev: &str) -> Revision {
        self.repository.at(Label::Branch(branch.to_owned()), rev)
    }

    fn cached<T: serde::de::DeserializeOwned>(&self, key: &[&str]) -> Option<T> {
        // The same relative path names a different repository in each project.
        if urls::is_local_url(self.url()) {
            return None;
        }
        self.cache.get(key)
    }

    fn url(&self) -> &str {
        self.repository.place().as_str()
    }
}
