//! Our own git client. It is faster than the `git` program, and the only client in a Nix build.

use super::{
    connection::Connection,
    dumb, objects,
    protocol::{self, Greeting, PackRequest, ProtocolVersion},
    remote::{self, FetchScope, Filtering, Remote},
};
use crate::{
    error::{Code, Error, Result, error},
    refs::{Refs, Tag},
    text::urls,
};
use git2::Repository;
use std::collections::BTreeSet;

pub fn refs(remote: &Remote) -> Result<Refs> {
    let mut connection = Connection::open(remote)?;
    // GitHub accepts a version 2 request without a greeting, and its answer leaves out the refs of
    // pull requests. A server that refuses this shortcut is asked again in the ordinary way.
    if connection.is_http() && urls::github_repository(&remote.url).is_some() {
        match list_refs(&mut connection) {
            Err(error) if is_refusal(&error) => {}
            outcome => return outcome,
        }
    }
    // Over HTTP, version 0 lists the refs in one round trip, and version 2 needs two.
    match connection.greet(ProtocolVersion::V0)? {
        Greeting::Version2 { .. } => list_refs(&mut connection),
        Greeting::Version0 { refs, .. } => Ok(refs),
        Greeting::Dumb(refs) => Ok(Refs {
            default_branch: dumb::default_branch(&connection),
            ..refs
        }),
    }
}

/// Downloads the objects in `scope` into `repository`.
pub fn fetch(remote: &Remote, repository: &Repository, scope: FetchScope) -> Result<()> {
    let mut connection = Connection::open(remote)?;
    let greeting = connection.greet(ProtocolVersion::V2)?;
    let listed_refs;
    let request = match (&greeting, scope) {
        (Greeting::Dumb(refs), _) => return dumb::fetch_into(repository, &connection, refs, scope),
        (Greeting::Version2 { .. }, FetchScope::Everything(_)) => {
            listed_refs = list_refs(&mut connection)?;
            request_everything(&listed_refs)
        }
        (Greeting::Version0 { refs, .. }, FetchScope::Everything(_)) => request_everything(refs),
        (Greeting::Version2 { .. }, FetchScope::Commit(rev)) => request_snapshot(rev),
        (Greeting::Version0 { refs, .. }, FetchScope::Commit(rev)) => {
            request_snapshot(offered_id(&greeting, refs, rev)?)
        }
        (_, FetchScope::History(tip)) => PackRequest {
            wants: vec![tip],
            without_files: true,
            ..PackRequest::default()
        },
        (_, FetchScope::Dates { tags, round }) if greeting.offers("filter") => {
            request_dates_with_filter(remote::tags_for_round(tags, round, Filtering::Available))
        }
        (_, FetchScope::Dates { tags, round }) => request_dates_without_filter(
            remote::tags_for_round(tags, round, Filtering::Unavailable),
        ),
    };
    connection.send(&request.encode(&greeting), |reply| {
        objects::add_pack(repository, |write| protocol::read_pack(reply, write))
    })
}

fn list_refs(connection: &mut Connection) -> Result<Refs> {
    connection.send(&protocol::list_refs_request(), protocol::read_ref_list)
}

/// Whether the server answered and said no, as opposed to failing to answer.
fn is_refusal(error: &Error) -> bool {
    matches!(
        error.code,
        Code::NoTarget | Code::NotFound | Code::Auth | Code::Unsupported
    )
}

/// The id to ask a version 0 server for in order to get the commit `rev`. Such a server normally
/// sends only what a ref points to, so an annotated tag stands in for its commit.
fn offered_id<'a>(greeting: &Greeting, refs: &'a Refs, rev: &'a str) -> Result<&'a str> {
    let tag = refs.tags.values().find(|tag| tag.rev == rev);
    let id = tag.map_or(rev, Tag::id);
    if ref_targets(refs).contains(id) || greeting.offers("allow-reachable-sha1-in-want") {
        Ok(id)
    } else {
        Err(error!(
            NoTarget,
            "the server does not allow this commit to be fetched"
        ))
    }
}

fn request_everything(refs: &Refs) -> PackRequest<'_> {
    PackRequest {
        wants: Vec::from_iter(ref_targets(refs)),
        ..PackRequest::default()
    }
}

/// Asks for one commit with its files, and without its history.
fn request_snapshot(id: &str) -> PackRequest<'_> {
    PackRequest {
        wants: vec![id],
        without_history: true,
        ..PackRequest::default()
    }
}

fn request_dates_with_filter<'a>(tags: &[&'a Tag]) -> PackRequest<'a> {
    PackRequest {
        wants: Vec::from_iter(tag_ids(tags)),
        haves: Vec::new(),
        without_history: true,
        without_files: true,
    }
}

/// Asks for the dates of tags from a server that cannot leave files out.
///
/// An annotated tag has its own date, so we claim to have its commit, and the server then sends no
/// files. Git ignores such a claim if it has already seen a child of the commit, and a shallow
/// fetch then sends the files after all. So the oldest commits are claimed first, and the fetch is
/// shallow only if some tag is not annotated.
fn request_dates_without_filter<'a>(tags: &[&'a Tag]) -> PackRequest<'a> {
    let wants = tag_ids(tags);
    let oldest_first = tags.iter().rev().map(|tag| tag.rev.as_str());
    PackRequest {
        haves: oldest_first.filter(|rev| !wants.contains(rev)).collect(),
        wants: Vec::from_iter(wants),
        without_history: tags.iter().any(|tag| tag.object.is_none()),
        without_files: true,
    }
}

fn tag_ids<'a>(tags: &[&'a Tag]) -> BTreeSet<&'a str> {
    tags.iter().map(|tag| tag.id()).collect()
}

/// The ids that the tags and branches point to.
fn ref_targets(refs: &Refs) -> BTreeSet<&str> {
    let tags = refs.tags.values().map(Tag::id);
    let branches = refs.branches.values().map(String::as_str);
    tags.chain(branches).collect()
}
