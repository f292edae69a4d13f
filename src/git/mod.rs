//! Git remotes. We speak the wire protocol ourselves, over the shared HTTP pool, a socket or
//! `ssh`; libgit2 indexes the packs and reads the objects.

mod connection;
mod dumb;
mod objects;
pub mod protocol;
mod settings;

pub use objects::{Checkout, beside_commits, read_local};

use crate::{
    error::{Code, Error, IoContext, Result, error},
    net::Net,
    paths,
    refs::{self, Refs},
    urls,
};
use connection::Connection;
use git2::Repository;
use protocol::Greeting;
use settings::Settings;
use std::{
    path::{Path, PathBuf},
    sync::{Arc, OnceLock},
};

pub struct Git {
    net: Arc<Net>,
    /// Where a relative path starts.
    base: PathBuf,
    settings: OnceLock<Settings>,
}

impl Git {
    pub fn new(net: Arc<Net>, base: &Path) -> Self {
        Self { net, base: base.to_owned(), settings: OnceLock::new() }
    }

    /// Whether `url.*.insteadOf` sends `url` elsewhere.
    pub fn is_redirected(&self, url: &str) -> bool {
        self.settings().rewrite(url) != url
    }

    pub fn refs(&self, url: &str) -> Result<Refs> {
        let url = self.settings().rewrite(url);
        if urls::is_local_url(&url) {
            return objects::local_refs(&paths::locate(&self.base, &url));
        }
        let list = || {
            let mut connection = Connection::open(&self.net, self.settings(), &url)?;
            // GitHub takes a version 2 request without a greeting, and then leaves out pull requests.
            // Whatever refuses that shortcut is asked again in the ordinary way.
            if connection.is_http() && urls::github_repository(&url).is_some() {
                match connection.ask(&protocol::list_refs_request(), protocol::read_ref_list) {
                    Err(error)
                        if matches!(
                            error.code,
                            Code::NoTarget | Code::NotFound | Code::Auth | Code::Unsupported
                        ) => {}
                    outcome => return outcome,
                }
            }
            // Over HTTP the old protocol lists the refs in one round trip, and the new one in two.
            let greeting = connection.greet(!connection.is_http())?;
            refs_after(greeting, &mut connection)
        };
        list().map_err(explain)
    }

    /// `rev` may be a short id.
    pub fn checkout(&self, url: &str, rev: &str, scratch: &Path) -> Result<Checkout> {
        let url = self.settings().rewrite(url);
        if urls::is_local_url(&url) {
            return read_local(&paths::locate(&self.base, &url), rev, scratch);
        }
        let folder = tempfile::TempDir::new_in(scratch).cannot("write to", scratch)?;
        let repository = objects::create(folder.path())?;
        let fetch = |whole: bool| {
            fetch_into(&repository, &mut Connection::open(&self.net, self.settings(), &url)?, rev, whole)?;
            objects::read_commit(&repository, rev, scratch).map_err(|error| error.about(&url))
        };
        let single = if refs::is_commit(rev) { fetch(false) } else { Err(not_offered()) };
        // An old server hands out only the tips of its refs, and none knows a short id.
        let whole = single.or_else(|error| match error.code {
            Code::NoTarget | Code::Auth => fetch(true),
            _ => Err(error),
        });
        whole.map_err(explain)
    }

    fn settings(&self) -> &Settings {
        self.settings.get_or_init(Settings::load)
    }
}

fn refs_after(greeting: Greeting, connection: &mut Connection) -> Result<Refs> {
    match greeting {
        Greeting::Version2 { .. } => connection.ask(&protocol::list_refs_request(), protocol::read_ref_list),
        Greeting::Version0 { refs, .. } => Ok(refs),
        Greeting::Dumb(refs) => Ok(Refs { default_branch: dumb::default_branch(connection), ..refs }),
    }
}

fn fetch_into(repository: &Repository, connection: &mut Connection, rev: &str, whole: bool) -> Result<()> {
    let greeting = connection.greet(true)?;
    let request = match &greeting {
        Greeting::Dumb(refs) => return dumb::fetch_into(repository, connection, refs, rev),
        Greeting::Version2 { .. } if whole => {
            let refs = connection.ask(&protocol::list_refs_request(), protocol::read_ref_list)?;
            protocol::fetch_request(&greeting, &tips(&refs), false)
        }
        Greeting::Version2 { .. } => protocol::fetch_request(&greeting, &[rev], true),
        Greeting::Version0 { refs, .. } if whole => protocol::fetch_request(&greeting, &tips(refs), false),
        Greeting::Version0 { refs, .. } => {
            let tag = refs.tags.values().find(|tag| tag.rev == rev);
            let id = tag.and_then(|tag| tag.object.as_deref()).unwrap_or(rev);
            if !tips(refs).contains(&id) && !greeting.offers("allow-reachable-sha1-in-want") {
                return Err(not_offered());
            }
            protocol::fetch_request(&greeting, &[id], true)
        }
    };
    connection.ask(&request, |reply| objects::add_pack(repository, |pack| protocol::read_pack(reply, pack)))
}

fn tips(refs: &Refs) -> Vec<&str> {
    let tags = refs.tags.values().map(|tag| tag.object.as_deref().unwrap_or(&tag.rev));
    let mut tips: Vec<&str> = tags.chain(refs.branches.values().map(String::as_str)).collect();
    tips.sort_unstable();
    tips.dedup();
    tips
}

fn not_offered() -> Error {
    error!(NoTarget, "the server does not offer the commit")
}

fn explain(mut error: Error) -> Error {
    if matches!(error.code, Code::Auth | Code::NotFound) {
        error.message.push_str(", so the repository is missing or private");
        error = error
            .hint("check the URL; for a private repository, set up ~/.netrc, a git credential helper or ssh");
    }
    error
}
