//! A URL to its refs, and a commit to its tree. Our own client goes first, and the user's `git`
//! takes over where that cannot do what git would. Both fill a repository that libgit2 reads, so
//! both give the same files.

mod client;
mod connection;
mod dates;
mod dumb;
mod fallback;
mod local;
mod objects;
mod program;
pub mod protocol;
mod remote;
mod settings;

pub use local::{beside_commits, read_local};
pub use objects::Checkout;

use crate::{
    error::{IoContext, Result},
    files::paths,
    net::{Net, http::Http, process},
    refs::{self, Refs, Tag},
    text::{date::Date, urls},
};
use git2::Repository;
use program::Program;
use remote::{Remote, Wanted};
use settings::Settings;
use std::{
    fs,
    path::{Path, PathBuf},
    sync::{Arc, OnceLock},
};
use tempfile::TempDir;

pub struct Git {
    net: Arc<Net>,
    /// Where a relative path starts.
    base: PathBuf,
    settings: OnceLock<Settings>,
}

/// A bare repository that lasts as long as this does.
struct Fetched {
    repository: Repository,
    folder: TempDir,
}

impl Git {
    pub fn new(net: Arc<Net>, base: &Path) -> Self {
        Self {
            net,
            base: base.to_owned(),
            settings: OnceLock::new(),
        }
    }

    /// Whether `url.*.insteadOf` sends `url` elsewhere.
    pub fn is_redirected(&self, url: &str) -> bool {
        self.settings().rewrite(url) != url
    }

    /// An HTTP client with git's proxy and certificates for the repository at `url`.
    pub fn http(&self, url: &str) -> Result<Arc<Http>> {
        self.net
            .http_with(self.settings().network(url, &self.net.settings), url)
    }

    pub fn refs(&self, url: &str, scratch: &Path) -> Result<Refs> {
        if let Some(path) = self.on_disk(url) {
            return local::refs(&path, &self.net.waiter);
        }
        let remote = self.remote(url, scratch)?;
        self.with_either_client(&remote, || client::refs(&remote), |program| program.refs())
    }

    /// `rev` may be a short id.
    pub fn checkout(&self, url: &str, rev: &str, scratch: &Path) -> Result<Checkout> {
        if let Some(path) = self.on_disk(url) {
            return read_local(&path, rev, scratch);
        }
        let fetched = self.fetch_commit(&self.remote(url, scratch)?, rev)?;
        objects::read_commit(&fetched.repository, rev, scratch).map_err(|error| error.about(url))
    }

    /// The tar that `git archive` makes of a commit, with its `export-*` attributes applied.
    pub fn archive(&self, url: &str, rev: &str, scratch: &Path) -> Result<fs::File> {
        let fetched = self.fetch_commit(&self.remote(url, scratch)?, rev)?;
        let tar = fetched.folder.path().join("archive.tar");
        process::output(
            &mut program::archive(fetched.folder.path(), rev, &tar),
            b"",
            &self.net.waiter,
        )?;
        fs::File::open(&tar).cannot("read", &tar)
    }

    /// The dates of the first few of `tags`. A later `round` takes more of them.
    pub fn dates(&self, url: &str, tags: &[&Tag], round: u32, scratch: &Path) -> Result<Vec<Date>> {
        let Some(first) = tags.first() else {
            return Ok(Vec::new());
        };
        let read = |repository: &Repository| dates::of_tags(repository, tags);
        self.read_headers(
            url,
            Wanted::Dates { tags, round },
            first.id(),
            scratch,
            read,
        )
    }

    /// Each commit that the branch with this tip has been at, newest first.
    pub fn history(&self, url: &str, tip: &str, scratch: &Path) -> Result<Vec<(String, Date)>> {
        self.read_headers(url, Wanted::History(tip), tip, scratch, |repository| {
            dates::of_history(repository, tip)
        })
    }

    fn read_headers<T>(
        &self,
        url: &str,
        wanted: Wanted,
        id: &str,
        scratch: &Path,
        read: impl Fn(&Repository) -> Result<T>,
    ) -> Result<T> {
        match self.on_disk(url) {
            Some(path) => read(&local::open_objects(&path)?),
            None => self.fetch(&self.remote(url, scratch)?, Some(wanted), id, |fetched| {
                read(&fetched.repository)
            }),
        }
    }

    fn fetch_commit(&self, remote: &Remote, rev: &str) -> Result<Fetched> {
        // No server knows a short id.
        self.fetch(
            remote,
            refs::is_commit(rev).then_some(Wanted::Commit(rev)),
            rev,
            |fetched| {
                objects::find_commit(&fetched.repository, rev)?;
                Ok(fetched)
            },
        )
    }

    /// Tries `little`, and where that does not give `read` what it needs, everything.
    fn fetch<T>(
        &self,
        remote: &Remote,
        little: Option<Wanted>,
        id: &str,
        read: impl Fn(Fetched) -> Result<T>,
    ) -> Result<T> {
        let with = |fetch: &dyn Fn(&Fetched, Wanted) -> Result<()>| {
            let attempt = |wanted: Wanted| {
                let fetched = Fetched::new(remote.scratch)?;
                fetch(&fetched, wanted)?;
                read(fetched).map_err(|error| error.about(&remote.url))
            };
            match little.map(attempt) {
                None => attempt(Wanted::Everything(id)),
                Some(Err(error)) if fallback::full_fetch_may_help(&error) => {
                    attempt(Wanted::Everything(id))
                }
                Some(outcome) => outcome,
            }
        };
        self.with_either_client(
            remote,
            || with(&|into, wanted| client::fetch(remote, &into.repository, wanted)),
            |program| with(&|into, wanted| program.fetch(into.folder.path(), wanted)),
        )
    }

    /// Runs one operation with our own client, with the `git` program, or with one after the other.
    fn with_either_client<T>(
        &self,
        remote: &Remote,
        with_own_client: impl FnOnce() -> Result<T>,
        with_program: impl FnOnce(&Program) -> Result<T>,
    ) -> Result<T> {
        if self.settings().needs_git(&remote.url) && program::is_installed() {
            fallback::program_only(remote, with_program)
        } else {
            fallback::own_client_then_program(remote, with_own_client, with_program)
        }
    }

    fn on_disk(&self, url: &str) -> Option<PathBuf> {
        let url = self.settings().rewrite(url);
        urls::is_local_url(&url).then(|| paths::locate(&self.base, &url))
    }

    fn remote<'a>(&'a self, written: &'a str, scratch: &'a Path) -> Result<Remote<'a>> {
        let url = self.settings().rewrite(written);
        Ok(Remote {
            net: &self.net,
            http: self.http(&url)?,
            ssh_command: self.settings().ssh_command(),
            written,
            url,
            scratch,
        })
    }

    fn settings(&self) -> &Settings {
        self.settings
            .get_or_init(|| Settings::load(&self.net.waiter))
    }
}

impl Fetched {
    fn new(scratch: &Path) -> Result<Self> {
        let folder = TempDir::new_in(scratch).cannot("write to", scratch)?;
        Ok(Self {
            repository: objects::create(folder.path())?,
            folder,
        })
    }
}
