//! Chooses a revision of a git or Subversion repository, and fetches the package at that revision.

use super::{CachePolicy, Sources};
use crate::{
    bower::{
        endpoint::Endpoint,
        package::Package,
        pin::{Label, Repository, Revision},
        replace,
        target::Selected,
    },
    error::{Code, Error, Result},
    files::paths,
    refs::{self, Refs},
    source::{
        archive::EarlyNotice,
        dated_refs::DatedRefs,
        git::GitCommit,
        github::{Tarball, TarballAccess},
        inspect::{PackageFacts, inspect},
        kind::Fetched,
        svn::{self, SvnExport},
    },
    text::urls,
};
use std::sync::Arc;

impl Sources {
    /// A repository's tags and branches. They can change, so the cache is used only when offline.
    pub fn refs(&self, repository: &Repository) -> Result<Arc<Refs>> {
        self.refs.get(repository.clone(), || {
            self.load_refs(repository).map(Arc::new)
        })
    }

    /// The view of `refs` as of the `--before` date, or `None` without that option.
    pub fn dated_refs<'a>(
        &'a self,
        repository: &'a Repository,
        refs: &'a Refs,
    ) -> Option<DatedRefs<'a>> {
        let before = self.options.before?;
        Some(DatedRefs {
            git: &self.git,
            svn: self.svn(),
            cache: &self.cache,
            repository,
            refs,
            before,
        })
    }

    /// Fetches the package at one revision of a repository.
    pub fn fetch_revision(
        &self,
        want: &Endpoint,
        repository: &Repository,
        revision: Revision,
        notice: EarlyNotice,
    ) -> Result<Package> {
        let mut facts = self
            .facts_of_revision(repository, &revision, &want.name, notice)
            .map_err(|error| name_revision(error, &revision))?;
        // The facts may have been stored for another tag of this commit, or another path to it.
        if let Some(pinned) = facts.pin.revision_mut() {
            pinned.place = revision.place;
            pinned.label = revision.label;
        }
        Ok(self.make_package(want, facts))
    }

    /// The revision that the target of `want` means now, or meant on the `--before` date.
    pub(super) fn select_revision(
        &self,
        repository: &Repository,
        want: &Endpoint,
    ) -> Result<Revision> {
        let target = want.target.as_str();
        let exact_rev = match repository {
            Repository::Git(_) => refs::is_commit(target).then_some(target),
            Repository::Svn(_) => svn::revision_number(target),
        };
        if let Some(rev) = exact_rev {
            return Ok(repository.at(Label::None, rev));
        }
        let refs = self.refs(repository)?;
        if let Some(dated_refs) = self.dated_refs(repository, &refs)
            && let Some(revision) = dated_refs.select(want)?
        {
            return Ok(revision);
        }
        let may_be_short_id =
            matches!(repository, Repository::Git(_)) && refs::is_commit_prefix(target);
        match refs.select(target) {
            Ok(Selected::Tag(name, tag)) => Ok(repository.at_tag(name, tag)),
            Ok(Selected::Branch(name, rev)) => {
                Ok(repository.at(Label::Branch(name.to_owned()), rev))
            }
            Err(_) if may_be_short_id => Ok(repository.at(Label::None, target)),
            Err(mut error) => {
                // Some owners empty a repository instead of deleting it.
                if refs.tags.is_empty() {
                    error = replace::suggest_if_emptied(error, &want.name);
                }
                Err(error.about(repository.place().as_str()))
            }
        }
    }

    fn load_refs(&self, repository: &Repository) -> Result<Refs> {
        let url = repository.place().as_str();
        let key = ["refs", url];
        if self.is_offline()
            && let Some(refs) = self.cache.get(&key)
        {
            return Ok(refs);
        }
        let refs = match repository {
            Repository::Git(_) => self.git.refs(url, self.cache.scratch()?)?,
            Repository::Svn(_) => self.svn().refs(url)?,
        };
        if !urls::is_local_url(url) {
            self.cache.put(&key, &refs);
        }
        Ok(refs)
    }

    /// The facts about a revision: from earlier in this run, from the cache, or else from upstream.
    fn facts_of_revision(
        &self,
        repository: &Repository,
        revision: &Revision,
        name: &str,
        notice: EarlyNotice,
    ) -> Result<PackageFacts> {
        let key = RevisionKey::new(self, repository, revision);
        self.revisions.get(key.current().join(" "), || {
            if let Some(facts) = self.cached_facts(&key) {
                return Ok(facts);
            }
            let fetched = match repository {
                Repository::Git(_) => self.fetch_commit(revision, notice)?,
                Repository::Svn(_) => self.fetch_svn_export(revision, notice)?,
            };
            let facts = inspect(fetched, name)?;
            self.cache.put(&key.current(), &facts);
            Ok(facts)
        })
    }

    fn cached_facts(&self, key: &RevisionKey) -> Option<PackageFacts> {
        if key.is_local {
            return None;
        }
        if self.is_offline() {
            return self
                .cache
                .get(&key.current())
                .or_else(|| self.cache.get(&key.of_release_4_0_0()));
        }
        match self.options.cache_policy {
            CachePolicy::Reuse | CachePolicy::RefreshRegistry => self.cache.get(&key.current()),
            CachePolicy::Refresh => None,
        }
    }

    fn fetch_svn_export(&self, revision: &Revision, notice: EarlyNotice) -> Result<Fetched> {
        let svn = self.svn();
        let revision = &Revision {
            peg: svn.peg_for(revision)?,
            ..revision.clone()
        };
        self.fetch_into_cache(&SvnExport { svn, revision }, notice)
    }

    /// Fetches a commit as GitHub's public tarball if there is one, and otherwise with git.
    fn fetch_commit(&self, revision: &Revision, notice: EarlyNotice) -> Result<Fetched> {
        let git = &self.git;
        let url = revision.place.as_str();
        if let Some(repository) = urls::github_repository(url) {
            let tarball = Tarball {
                git,
                repository,
                revision,
                access: TarballAccess::PublicOnly,
            };
            // A tarball and a checkout have different hashes, so a temporary failure must not
            // decide between them. Git is used only if the tarball is private or missing, or if
            // GitHub cannot be reached and the user's git configuration names a stand-in for it.
            match self.fetch_into_cache(&tarball, notice) {
                Err(error) if matches!(error.code, Code::NotFound | Code::Auth) => {}
                Err(error) if error.code == Code::Network && git.is_redirected(url) => {}
                outcome => return outcome,
            }
        }
        self.fetch_into_cache(&GitCommit { git, revision }, notice)
    }
}

/// Identifies the facts about one revision in the cache.
struct RevisionKey<'a> {
    /// The repository's URL, or its path from the project folder.
    place: String,
    is_local: bool,
    rev: &'a str,
    /// A Subversion revision contains every tag and branch, so the key must say which one is meant.
    tag_or_branch: String,
}

impl<'a> RevisionKey<'a> {
    fn new(sources: &Sources, repository: &Repository, revision: &'a Revision) -> Self {
        let written = revision.place.as_str();
        let is_local = urls::is_local_url(written);
        let place = if is_local {
            paths::locate(&sources.project, written)
                .display()
                .to_string()
        } else {
            written.to_owned()
        };
        let tag_or_branch = match repository {
            Repository::Git(_) => String::new(),
            Repository::Svn(_) => format!("{:?} {:?}", revision.tag(), revision.branch()),
        };
        Self {
            place,
            is_local,
            rev: &revision.rev,
            tag_or_branch,
        }
    }

    fn current(&self) -> [&str; 4] {
        [
            "public revision",
            &self.place,
            self.rev,
            &self.tag_or_branch,
        ]
    }

    /// Release 4.0.0 may have stored a private tarball under this key as if it were public. Such an
    /// entry is used only when there is no way to fetch the revision again.
    fn of_release_4_0_0(&self) -> [&str; 4] {
        ["revision", &self.place, self.rev, &self.tag_or_branch]
    }
}

/// Adds `URL#TAG` to an error that does not name a URL yet.
fn name_revision(error: Error, revision: &Revision) -> Error {
    if error.names_url {
        return error;
    }
    let label = revision
        .tag()
        .or(revision.branch())
        .unwrap_or(revision.short());
    error.about(format!("{}#{label}", revision.place.as_str()))
}
