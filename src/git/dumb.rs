//! A repository on a plain web server: loose objects one by one, and whole packs.

use super::{
    connection::Connection,
    objects::{self, Header},
    remote::{Wanted, most_costly_tags},
};
use crate::{
    error::{Code, Result, error},
    limits::{self, Capped},
    net::http,
    refs::{self, Refs},
};
use flate2::read::ZlibDecoder;
use git2::{ObjectType, Oid, Repository};
use std::{collections::HashSet, io::Read};

pub fn default_branch(connection: &Connection) -> Option<String> {
    Some(
        small_file(connection, "HEAD")
            .ok()?
            .trim()
            .strip_prefix("ref: refs/heads/")?
            .to_owned(),
    )
}

pub fn fetch_into(
    repository: &Repository,
    connection: &Connection,
    refs: &Refs,
    wanted: Wanted,
) -> Result<()> {
    let mut walk = Walk {
        repository,
        connection,
        packs: None,
    };
    let id = |hex: &str| Oid::from_str(hex).map_err(objects::failed);
    let rev = match wanted {
        Wanted::Commit(rev) | Wanted::Everything(rev) => rev,
        // Each object is a request here.
        Wanted::Dates { tags, round } => {
            let mut few = tags.iter().take(most_costly_tags(round));
            return few.try_for_each(|tag| {
                match walk.header(id(tag.id())?)?.and_then(|header| header.date()) {
                    Some(_) => Ok(()),
                    None => walk.header(id(&tag.rev)?).map(drop),
                }
            });
        }
        Wanted::History(tip) => {
            let mut next = Some(id(tip)?);
            while let Some(commit) = next {
                next = walk
                    .header(commit)?
                    .and_then(|header| header.first_parent());
            }
            return Ok(());
        }
    };
    let commit = if refs::is_commit(rev) {
        Oid::from_str(rev).ok()
    } else {
        walk.find_in_history(refs, rev)?
    };
    let mut pending = Vec::from_iter(commit);
    let mut seen = HashSet::new();
    while let Some(id) = pending.pop() {
        if !seen.insert(id) {
            continue;
        }
        if seen.len() > limits::FILES {
            return Err(limits::too_many_files());
        }
        if let Some(header) = walk.header(id)? {
            pending.extend([header.ids("object"), header.ids("tree")].concat());
        }
        let tree = repository.find_tree(id);
        let entries = tree.iter().flat_map(git2::Tree::iter);
        pending.extend(
            entries
                .filter(|entry| entry.kind() != Some(ObjectType::Commit))
                .map(|entry| entry.id()),
        );
    }
    Ok(())
}

struct Walk<'a> {
    repository: &'a Repository,
    connection: &'a Connection<'a>,
    /// The packs not yet downloaded, once the server has been asked for their names.
    packs: Option<Vec<String>>,
}

impl<'a> Walk<'a> {
    fn find_in_history(&mut self, refs: &Refs, prefix: &str) -> Result<Option<Oid>> {
        let tips = refs
            .branches
            .values()
            .chain(refs.tags.values().map(|tag| &tag.rev));
        let mut pending: Vec<Oid> = tips.filter_map(|id| Oid::from_str(id).ok()).collect();
        let mut seen = HashSet::new();
        while let Some(id) = pending.pop() {
            if id.to_string().starts_with(prefix) {
                return Ok(Some(id));
            }
            if seen.insert(id) {
                pending.extend(
                    self.header(id)?
                        .iter()
                        .flat_map(|header| header.ids("parent")),
                );
            }
        }
        Ok(None)
    }

    /// Downloads an object of any kind, unless it is here already.
    fn header(&mut self, id: Oid) -> Result<Option<Header>> {
        let repository = self.repository;
        let stored = || repository.odb().and_then(|objects| objects.read_header(id));
        if stored().is_err() {
            match self.add_loose(id) {
                Err(error) if matches!(error.code, Code::NotFound | Code::Auth) => {
                    while stored().is_err() && self.add_next_pack()? {}
                }
                outcome => outcome?,
            }
        }
        stored().map_err(|_| error!(NoTarget, "the server does not have the object {id}"))?;
        Ok(Header::read(repository, id))
    }

    fn add_loose(&self, id: Oid) -> Result<()> {
        let hex = id.to_string();
        self.connection
            .file(&format!("objects/{}/{}", &hex[..2], &hex[2..]), |reply| {
                let bytes = limits::read_up_to(
                    ZlibDecoder::new(reply),
                    "a file in git",
                    limits::GIT_FILE_BYTES,
                )
                .map_err(http::unreadable)?;
                let mut parts = bytes.splitn(2, |&byte| byte == 0);
                let kind = parts.next().and_then(|head| {
                    ObjectType::from_str(str::from_utf8(head).ok()?.split(' ').next()?)
                });
                let (kind, content) = kind
                    .zip(parts.next())
                    .ok_or_else(|| error!(InvalidReply, "not a git object"))?;
                self.repository
                    .odb()
                    .and_then(|objects| objects.write(kind, content))
                    .map(drop)
                    .map_err(objects::failed)
            })
    }

    fn add_next_pack(&mut self) -> Result<bool> {
        if self.packs.is_none() {
            let listing = small_file(self.connection, "objects/info/packs")?;
            let is_pack = |name: &&str| {
                name.strip_prefix("pack-")
                    .and_then(|rest| rest.strip_suffix(".pack"))
                    .is_some_and(refs::is_commit)
            };
            self.packs = Some(
                listing
                    .split_whitespace()
                    .filter(is_pack)
                    .map(str::to_owned)
                    .collect(),
            );
        }
        let Some(name) = self.packs.as_mut().and_then(Vec::pop) else {
            return Ok(false);
        };
        self.connection
            .file(&format!("objects/pack/{name}"), |reply| {
                let mut reply = Capped::new(reply, "the git pack", limits::UNPACKED_BYTES);
                objects::add_pack(self.repository, |pack| {
                    let mut buffer = vec![0; 64 * 1024];
                    loop {
                        match reply.read(&mut buffer).map_err(http::unreadable)? {
                            0 => return Ok(()),
                            count => pack(&buffer[..count])?,
                        }
                    }
                })
            })?;
        Ok(true)
    }
}

fn small_file(connection: &Connection, path: &str) -> Result<String> {
    let bytes = connection.file(path, |reply| {
        limits::read_up_to(reply, "the file", limits::MANIFEST_BYTES).map_err(http::unreadable)
    })?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
