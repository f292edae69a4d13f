//! Our own client: the fast way, and the only one in a Nix build.

use super::{
    connection::Connection,
    dumb, objects,
    protocol::{self, Greeting},
    remote::{Remote, Wanted},
};
use crate::{
    error::{Code, Result, error},
    refs::Refs,
    urls,
};
use git2::Repository;

pub fn refs(remote: &Remote) -> Result<Refs> {
    let mut connection = Connection::open(remote)?;
    // GitHub takes a version 2 request without a greeting, and then leaves out pull requests.
    // Whatever refuses that shortcut is asked again in the ordinary way.
    if connection.is_http() && urls::github_repository(&remote.url).is_some() {
        match connection.ask(&protocol::list_refs_request(), protocol::read_ref_list) {
            Err(error)
                if matches!(error.code, Code::NoTarget | Code::NotFound | Code::Auth | Code::Unsupported) => {
            }
            outcome => return outcome,
        }
    }
    // Over HTTP the old protocol lists the refs in one round trip, and the new one in two.
    match connection.greet(!connection.is_http())? {
        Greeting::Version2 { .. } => connection.ask(&protocol::list_refs_request(), protocol::read_ref_list),
        Greeting::Version0 { refs, .. } => Ok(refs),
        Greeting::Dumb(refs) => Ok(Refs { default_branch: dumb::default_branch(&connection), ..refs }),
    }
}

pub fn fetch(remote: &Remote, repository: &Repository, wanted: Wanted) -> Result<()> {
    let mut connection = Connection::open(remote)?;
    let greeting = connection.greet(true)?;
    let request = match (&greeting, wanted) {
        (Greeting::Dumb(refs), Wanted::Commit(rev) | Wanted::Everything(rev)) => {
            return dumb::fetch_into(repository, &connection, refs, rev);
        }
        (Greeting::Version2 { .. }, Wanted::Everything(_)) => {
            let refs = connection.ask(&protocol::list_refs_request(), protocol::read_ref_list)?;
            protocol::fetch_request(&greeting, &tips(&refs), false)
        }
        (Greeting::Version2 { .. }, Wanted::Commit(rev)) => protocol::fetch_request(&greeting, &[rev], true),
        (Greeting::Version0 { refs, .. }, Wanted::Everything(_)) => {
            protocol::fetch_request(&greeting, &tips(refs), false)
        }
        (Greeting::Version0 { refs, .. }, Wanted::Commit(rev)) => {
            let tag = refs.tags.values().find(|tag| tag.rev == rev);
            let id = tag.and_then(|tag| tag.object.as_deref()).unwrap_or(rev);
            if !tips(refs).contains(&id) && !greeting.offers("allow-reachable-sha1-in-want") {
                return Err(error!(NoTarget, "the server does not offer the commit"));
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
