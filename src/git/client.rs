//! Our own client: the fast way, and the only one in a Nix build.

use super::{
    connection::Connection,
    dumb, objects,
    protocol::{self, Fetch, Greeting},
    remote::{self, Remote, Wanted},
};
use crate::{
    error::{Code, Result, error},
    refs::{Refs, Tag},
    text::urls,
};
use git2::Repository;
use std::collections::BTreeSet;

pub fn refs(remote: &Remote) -> Result<Refs> {
    let mut connection = Connection::open(remote)?;
    // GitHub takes a version 2 request without a greeting, and then leaves out pull requests.
    // Whatever refuses that shortcut is asked again in the ordinary way.
    if connection.is_http() && urls::github_repository(&remote.url).is_some() {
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
    match connection.greet(!connection.is_http())? {
        Greeting::Version2 { .. } => {
            connection.ask(&protocol::list_refs_request(), protocol::read_ref_list)
        }
        Greeting::Version0 { refs, .. } => Ok(refs),
        Greeting::Dumb(refs) => Ok(Refs {
            default_branch: dumb::default_branch(&connection),
            ..refs
        }),
    }
}

pub fn fetch(remote: &Remote, repository: &Repository, wanted: Wanted) -> Result<()> {
    let mut connection = Connection::open(remote)?;
    let greeting = connection.greet(true)?;
    let listed;
    let fetch = match (&greeting, wanted) {
        (Greeting::Dumb(refs), _) => {
            return dumb::fetch_into(repository, &connection, refs, wanted);
        }
        (Greeting::Version2 { .. }, Wanted::Everything(_)) => {
            listed = connection.ask(&protocol::list_refs_request(), protocol::read_ref_list)?;
            Fetch {
                wants: tips(&listed),
                ..Fetch::default()
            }
        }
        (Greeting::Version0 { refs, .. }, Wanted::Everything(_)) => Fetch {
            wants: tips(refs),
            ..Fetch::default()
        },
        (Greeting::Version2 { .. }, Wanted::Commit(rev)) => Fetch {
            wants: vec![rev],
            without_history: true,
            ..Fetch::default()
        },
        (Greeting::Version0 { refs, .. }, Wanted::Commit(rev)) => {
            let id = refs
                .tags
                .values()
                .find(|tag| tag.rev == rev)
                .map_or(rev, Tag::id);
            if !tips(refs).contains(&id) && !greeting.offers("allow-reachable-sha1-in-want") {
                return Err(error!(NoTarget, "the server does not offer the commit"));
            }
            Fetch {
                wants: vec![id],
                without_history: true,
                ..Fetch::default()
            }
        }
        (_, Wanted::History(tip)) => Fetch {
            wants: vec![tip],
            without_files: true,
            ..Fetch::default()
        },
        (_, Wanted::Dates { tags, round }) => for_dates(tags, round, greeting.offers("filter")),
    };
    let request = protocol::fetch_request(&greeting, &fetch);
    connection.ask(&request, |reply| {
        objects::add_pack(repository, |pack| protocol::read_pack(reply, pack))
    })
}

fn for_dates<'a>(tags: &'a [&'a Tag], round: u32, can_filter: bool) -> Fetch<'a> {
    let tags = remote::batch(tags, round, can_filter);
    let wants: BTreeSet<&str> = tags.iter().map(|tag| tag.id()).collect();
    // An annotated tag has its own date, so claiming to have its commit keeps the files away.
    // Git drops such a claim if it knows of a child already, and a shallow fetch then sends the
    // files after all. So the oldest go first, and the fetch is shallow only where it must be.
    let commits = tags.iter().rev().map(|tag| tag.rev.as_str());
    Fetch {
        haves: commits
            .filter(|rev| !can_filter && !wants.contains(rev))
            .collect(),
        without_history: can_filter || tags.iter().any(|tag| tag.object.is_none()),
        wants: wants.into_iter().collect(),
        without_files: true,
    }
}

fn tips(refs: &Refs) -> Vec<&str> {
    let tags = refs.tags.values().map(Tag::id);
    let mut tips: Vec<&str> = tags
        .chain(refs.branches.values().map(String::as_str))
        .collect();
    tips.sort_unstable();
    tips.dedup();
    tips
}
