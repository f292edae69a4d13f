//! `--before`: what a target meant on an earlier day.

use super::{cache::Cache, svn::Subversion};
use crate::{
    bower::{
        pin::{Label, Repository, Revision},
        target::Selected,
    },
    error::{Result, error},
    git::Git,
    refs::{Refs, Tag},
    text::{date::Date, urls},
};
use std::collections::BTreeMap;

pub struct DatedRefs<'a> {
    pub git: &'a Git,
    pub svn: Subversion<'a>,
    pub cache: &'a Cache,
    pub repository: &'a Repository,
    pub refs: &'a Refs,
    pub before: Date,
}

/// The outcome of looking for something old enough.
enum Search<T> {
    Found(T),
    /// The oldest of what there is.
    TooNew(String, Date),
    Nothing,
}

impl DatedRefs<'_> {
    /// `None` if `target` fits nothing, whatever its date.
    pub fn select(&self, target: &str) -> Result<Option<Revision>> {
        let named = self.refs.by_name(target);
        let mut names: Vec<&str> = self
            .refs
            .fitting(target)
            .into_iter()
            .map(|(_, name)| name)
            .collect();
        if let Some(Selected::Tag(name, _)) = named {
            names.push(name);
        }
        let search = match (self.first_tag(&names)?, named) {
            (Search::Found(name), _) => {
                Search::Found(self.repository.at_tag(name, &self.refs.tags[name]))
            }
            // Before its first release, `*` meant a repository's main branch.
            (_, Some(Selected::Branch(name, tip))) => self.on_branch(name, tip)?,
            (Search::TooNew(what, date), _) => Search::TooNew(what, date),
            (Search::Nothing, _) => Search::Nothing,
        };
        match search {
            Search::Found(revision) => Ok(Some(revision)),
            Search::Nothing => Ok(None),
            Search::TooNew(what, date) => {
                Err(error!(NoTarget, "nothing that fits {target} existed by {}; the first is {what}, of {date}", self.before)
                    .about(self.url())
                    .hint("give --before a later date; the dates can also mislead, where a repository was imported or tagged afresh"))
            }
        }
    }

    /// The first of these tags that existed.
    pub fn first_of<'n>(&self, names: &[&'n str]) -> Result<Option<&'n str>> {
        Ok(if let Search::Found(name) = self.first_tag(names)? {
            Some(name)
        } else {
            None
        })
    }

    fn first_tag<'n>(&self, names: &[&'n str]) -> Result<Search<&'n str>> {
        let tags: Vec<&Tag> = names.iter().map(|name| &self.refs.tags[*name]).collect();
        let dates = self.dates_until_one_is_old(&tags)?;
        Ok(match dates.iter().zip(names).min() {
            Some((date, name)) if *date > self.before => {
                Search::TooNew(format!("the tag {name}"), *date)
            }
            Some(_) => Search::Found(names[dates.len() - 1]),
            None => Search::Nothing,
        })
    }

    /// Asks in rounds of growing size, as the answer is mostly among the first few.
    fn dates_until_one_is_old(&self, tags: &[&Tag]) -> Result<Vec<Date>> {
        let key = ["dates", self.url()];
        let mut known: BTreeMap<String, Date> = self.cached(&key).unwrap_or_default();
        let (mut dates, mut round) = (Vec::new(), 0);
        while let Some(tag) = tags
            .get(dates.len())
            .filter(|_| dates.last().is_none_or(|date| *date > self.before))
        {
            if !known.contains_key(tag.id()) {
                known.extend(self.ask(&tags[dates.len()..], round)?);
                self.cache.put(&key, &known);
                round += 1;
            }
            dates.push(
                *known
                    .get(tag.id())
                    .ok_or_else(|| error!(InvalidReply, "{} has no date", tag.id()))?,
            );
        }
        Ok(dates)
    }

    fn ask(&self, tags: &[&Tag], round: u32) -> Result<Vec<(String, Date)>> {
        if let Repository::Svn(_) = self.repository {
            return self.svn.history(self.url(), "", "HEAD");
        }
        let dates = self
            .git
            .tag_dates(self.url(), tags, round, self.cache.scratch()?)?;
        Ok(tags
            .iter()
            .map(|tag| tag.id().to_owned())
            .zip(dates)
            .collect())
    }

    fn on_branch(&self, name: &str, tip: &str) -> Result<Search<Revision>> {
        let at = |rev: &str| self.repository.at(Label::Branch(name.to_owned()), rev);
        // Most branches have not moved for years, and their history is not needed.
        let tip_date = self.dates_until_one_is_old(&[&Tag {
            rev: tip.to_owned(),
            object: None,
        }])?;
        if tip_date.iter().any(|date| *date <= self.before) {
            return Ok(Search::Found(at(tip)));
        }
        let history = self.history(name, tip)?;
        let first = history.iter().map(|(_, date)| *date).min();
        Ok(
            match (history.iter().find(|(_, date)| *date <= self.before), first) {
                (Some((rev, _)), _) => Search::Found(at(rev)),
                (None, Some(date)) => Search::TooNew(format!("the first commit on {name}"), date),
                (None, None) => Search::Nothing,
            },
        )
    }

    fn history(&self, branch: &str, tip: &str) -> Result<Vec<(String, Date)>> {
        let key = ["history", self.url(), branch, tip];
        if let Some(history) = self.cached(&key) {
            return Ok(history);
        }
        let history = match self.repository {
            Repository::Git(_) => self.git.history(self.url(), tip, self.cache.scratch()?)?,
            Repository::Svn(_) => {
                let folder = self
                    .repository
                    .at(Label::Branch(branch.to_owned()), tip)
                    .subversion_folder();
                self.svn.history(self.url(), &folder, tip)?
            }
        };
        self.cache.put(&key, &history);
        Ok(history)
    }

    /// A relative path means another repository in each project.
    fn cached<T: serde::de::DeserializeOwned>(&self, key: &[&str]) -> Option<T> {
        self.cache
            .get(key)
            .filter(|_| !urls::is_local_url(self.url()))
    }

    fn url(&self) -> &str {
        self.repository.place().as_str()
    }
}
