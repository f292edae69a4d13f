//! Lists a git repository's refs, and reads the files and dates of its commits.
//!
//! There are two clients for a remote repository. Our own (`client.rs`) speaks git's protocol
//! directly, which is fast and needs no `git` in a Nix build. The user's `git` program
//! (`program.rs`) takes over where ours cannot do what git would, and `fallback.rs` decides when.
//! Both fetch into a temporary repository that libgit2 reads (`objects.rs`), so both give the same
//! files. A repository on this machine is read in place (`local.rs`). Start with [`Git`].

mod archive;
mod client;
mod config;
mod connection;
mod dates;
mod dumb;
mod fallback;
mod local;
mod objects;
mod program;
pub mod protocol;
mod remote;
mod stream;
pub mod work_tree;

pub use archive::FetchedCommit;
pub use dates::DatedRevision;
pub use local::{paths_outside_commits, read_local};
pub use objects::Checkout;

use crate::{
    error::Result,
    files::paths,
    net::{Net, http::Http},
    refs::{self, Refs, Tag},
    text::{date::Date, urls},
};
use config::GitConfig;
use git2::Repository;
use objects::TempRepository;
use program::GitProgram;
use remote::{FetchScope, Remote};
use std::{
    path::{Path, PathBuf},
    sync::{Arc, OnceLock},
};

/// Access to git repositories for one run. Each method takes the URL as a manifest or a lock has
/// it, and `scratch`, a folder for temporary files.
pub struct Git {
    net: Arc<Net>,
    /// The folder that relative paths start from.
    base: PathBuf,
    config: OnceLock<GitConfig>,
}

/// What one fetch asks for.
#[derive(Clone, Copy)]
struct FetchPlan<'a> {
    /// The narrow request to try first, if there is one.
    narrow: Option<FetchScope<'a>>,
    /// The object to look for when everything has to be fetched.
    id: &'a str,
}

impl Git {
    pub fn new(net: Arc<Net>, base: &Path) -> Self {
        Self {
            net,
            base: base.to_owned(),
            config: OnceLock::new(),
        }
    }

    /// Whether a `url.*.insteadOf` setting sends `url` elsewhere.
    pub fn is_redirected(&self, url: &str) -> bool {
        self.redirected(url).is_some()
    }

    /// Where a `url.*.insteadOf` setting sends `url`, if one does.
    pub fn redirected(&self, url: &str) -> Option<String> {
        Some(self.config().rewrite(url)).filter(|rewritten| rewritten != url)
    }

    /// An HTTP client with git's proxy and certificates for the repository at `url`.
    pub fn http(&self, url: &str) -> Result<Arc<Http>> {
        let settings = self.config().network_settings(url, &self.net.settings);
        self.net.http_with(settings, url)
    }

    pub fn refs(&self, url: &str, scratch: &Path) -> Result<Refs> {
        if let Some(path) = self.local_path(url) {
            return local::refs(&path, &self.net.waiter);
        }
        let remote = self.remote(url, scratch)?;
        self.with_either_client(&remote, || client::refs(&remote), |program| program.refs())
    }

    /// The files of the commit `rev`, which may be a short id.
    pub fn checkout(&self, url: &str, rev: &str, scratch: &Path) -> Result<Checkout> {
        if let Some(path) = self.local_path(url) {
            return read_local(&path, rev, scratch);
        }
        let fetched = self.fetch_commit(&self.remote(url, scratch)?, rev)?;
        objects::read_commit(&fetched.repository, rev, scratch).map_err(|error| error.about(url))
    }

    /// The commit with the full id `rev`, for a caller that may need more than its files.
    pub fn commit<'a>(
        &'a self,
        url: &str,
        rev: &'a str,
        scratch: &Path,
    ) -> Result<FetchedCommit<'a>> {
        let repository = match self.local_path(url) {
            Some(path) => local::borrow_commit(&path, rev, scratch)?,
            None => self.fetch_commit(&self.remote(url, scratch)?, rev)?,
        };
        Ok(FetchedCommit {
            repository,
            rev,
            waiter: &self.net.waiter,
        })
    }

    /// The dates of the first few of `tags`. A higher `round` covers more tags.
    pub fn tag_dates(
        &self,
        url: &str,
        tags: &[&Tag],
        round: u32,
        scratch: &Path,
    ) -> Result<Vec<Date>> {
        let Some(first) = tags.first() else {
            return Ok(Vec::new());
        };
        let plan = FetchPlan {
            narrow: Some(FetchScope::Dates { tags, round }),
            id: first.id(),
        };
        self.read_repository(url, plan, scratch, |repository| {
            dates::of_tags(repository, tags)
        })
    }

    /// Each commit that the branch with this tip has pointed to, newest first.
    pub fn history(&self, url: &str, tip: &str, scratch: &Path) -> Result<Vec<DatedRevision>> {
        let plan = FetchPlan {
            narrow: Some(FetchScope::History(tip)),
            id: tip,
        };
        self.read_repository(url, plan, scratch, |repository| {
            dates::of_history(repository, tip)
        })
    }

    /// Calls `read` on a local repository, or on what `plan` fetches from a remote one.
    fn read_repository<T>(
        &self,
        url: &str,
        plan: FetchPlan,
        scratch: &Path,
        read: impl Fn(&Repository) -> Result<T>,
    ) -> Result<T> {
        if let Some(path) = self.local_path(url) {
            return read(&local::open_objects(&path)?);
        }
        let remote = self.remote(url, scratch)?;
        self.fetch(&remote, plan, |fetched| read(&fetched.repository))
    }

    /// Fetches a repository that contains the commit `rev`.
    fn fetch_commit(&self, remote: &Remote, rev: &str) -> Result<TempRepository> {
        // A server cannot be asked for a short id.
        let narrow = refs::is_commit(rev).then_some(FetchScope::Commit(rev));
        self.fetch(remote, FetchPlan { narrow, id: rev }, |fetched| {
            objects::find_commit(&fetched.repository, rev)?;
            Ok(fetched)
        })
    }

    /// Carries out `plan` with whichever client works, and calls `read` on the result.
    fn fetch<T>(
        &self,
        remote: &Remote,
        plan: FetchPlan,
        read: impl Fn(TempRepository) -> Result<T>,
    ) -> Result<T> {
        self.with_either_client(
            remote,
            || {
                plan.run(
                    remote,
                    |into, scope| client::fetch(remote, &into.repository, scope),
                    &read,
                )
            },
            |program| {
                plan.run(
                    remote,
                    |into, scope| program.fetch(into.path(), scope),
                    &read,
                )
            },
        )
    }

    /// Runs one operation with our own client, with the `git` program, or with one after the other.
    fn with_either_client<T>(
        &self,
        remote: &Remote,
        with_own_client: impl FnOnce() -> Result<T>,
        with_program: impl FnOnce(&GitProgram) -> Result<T>,
    ) -> Result<T> {
        if self.config().needs_git_program(&remote.url) && program::is_installed() {
            fallback::program_only(remote, with_program)
        } else {
            fallback::own_client_then_program(remote, with_own_client, with_program)
        }
    }

    /// The repository's path, if `url` leads to this machine.
    fn local_path(&self, url: &str) -> Option<PathBuf> {
        let url = self.config().rewrite(url);
        urls::is_local_url(&url).then(|| paths::locate(&self.base, &url))
    }

    fn remote<'a>(&'a self, written_url: &'a str, scratch: &'a Path) -> Result<Remote<'a>> {
        let url = self.config().rewrite(written_url);
        Ok(Remote {
            net: &self.net,
            http: self.http(&url)?,
            ssh_command: self.config().ssh_command(),
            written_url,
            url,
            scratch,
        })
    }

    fn config(&self) -> &GitConfig {
        self.config
            .get_or_init(|| GitConfig::load(&self.net.waiter))
    }
}

impl FetchPlan<'_> {
    /// Tries the narrow request. If the server refuses it, or `read` does not find what it needs,
    /// fetches every branch and tag.
    fn run<T>(
        self,
        remote: &Remote,
        fetch_into: impl Fn(&TempRepository, FetchScope) -> Result<()>,
        read: impl Fn(TempRepository) -> Result<T>,
    ) -> Result<T> {
        let fetch_and_read = |scope: FetchScope| {
            let repository = TempRepository::create(remote.scratch)?;
            fetch_into(&repository, scope)?;
            read(repository).map_err(|error| error.about(&remote.url))
        };
        if let Some(scope) = self.narrow {
            match fetch_and_read(scope) {
                Err(error) if fallback::full_fetch_may_help(&error) => {}
                outcome => return outcome,
            }
        }
        fetch_and_read(FetchScope::Everything(self.id))
    }
}
