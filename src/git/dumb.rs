//! Fetches from a "dumb" server, which is a plain web server that serves a repository's files.
//!
//! Such a server cannot build a pack for us. We follow the links between objects ourselves, and
//! download each object as a loose file, or else download the packs that are already there.

use super::{
    connection::Connection,
    objects::{self, ObjectHeader, libgit2_error},
    remote::{FetchScope, max_costly_tags},
};
use crate::{
    error::{Code, Result, error},
    limits::{self, Capped},
    net::http,
    refs::{self, Refs, Tag},
};
use flate2::read::ZlibDecoder;
use git2::{ObjectType, Oid, Repository};
use std::{collections::HashSet, io::Read};

pub fn default_branch(connection: &Connection) -> Option<String> {
    let head = download_text(connection, "HEAD").ok()?;
    let branch = head.trim().strip_prefix("ref: refs/heads/")?;
    Some(branch.to_owned())
}

/// Downloads the objects in `scope` into `repository`.
pub fn fetch_into(
    repository: &Repository,
    connection: &Connection,
    refs: &Refs,
    scope: FetchScope,
) -> Result<()> {
    let mut downloader = ObjectDownloader {
        repository,
        connection,
        remaining_packs: None,
    };
    match scope {
        FetchScope::Commit(rev) | FetchScope::Everything(rev) => {
            match downloader.find_commit(refs, rev)? {
                Some(commit) => downloader.fetch_snapshot(commit),
                // The caller notices that the commit is missing, and reports it.
                None => Ok(()),
            }
        }
        FetchScope::Dates { tags, round } => {
            // Each tag costs a request of its own.
            for tag in tags.iter().take(max_costly_tags(round)) {
                downloader.fetch_date(tag)?;
            }
            Ok(())
        }
        FetchScope::History(tip) => downloader.fetch_history(parse_id(tip)?),
    }
}

struct ObjectDownloader<'a> {
    repository: &'a Repository,
    connection: &'a Connection<'a>,
    /// The packs that have not been downloaded, or `None` until the server's list has been read.
    remaining_packs: Option<Vec<String>>,
}

impl ObjectDownloader<'_> {
    /// Completes a short id by searching the history of every branch and tag.
    fn find_commit(&mut self, refs: &Refs, rev: &str) -> Result<Option<Oid>> {
        if refs::is_commit(rev) {
            return parse_id(rev).map(Some);
        }
        let tagged = refs.tags.values().map(|tag| &tag.rev);
        let tips = refs.branches.values().chain(tagged);
        let mut pending: Vec<Oid> = tips.filter_map(|id| Oid::from_str(id).ok()).collect();
        let mut seen = HashSet::new();
        while let Some(id) = pending.pop() {
            if id.to_string().starts_with(rev) {
                return Ok(Some(id));
            }
            if seen.insert(id)
                && let Some(commit) = self.fetch_object(id)?
            {
                pending.extend(commit.ids("parent"));
            }
        }
        Ok(None)
    }

    /// Downloads a commit, or a tag and its commit, with all of its trees and files.
    fn fetch_snapshot(&mut self, commit: Oid) -> Result<()> {
        let mut pending = vec![commit];
        let mut seen = HashSet::new();
        while let Some(id) = pending.pop() {
            if !seen.insert(id) {
                continue;
            }
            if seen.len() > limits::FILES {
                return Err(limits::too_many_files());
            }
            if let Some(header) = self.fetch_object(id)? {
                pending.extend(header.ids("object"));
                pending.extend(header.ids("tree"));
            }
            if let Ok(tree) = self.repository.find_tree(id) {
                for entry in &tree {
                    let is_submodule = entry.kind() == Some(ObjectType::Commit);
                    if !is_submodule {
                        pending.push(entry.id());
                    }
                }
            }
        }
        Ok(())
    }

    /// Downloads a tag, and its commit too if the tag has no date of its own.
    fn fetch_date(&mut self, tag: &Tag) -> Result<()> {
        let header = self.fetch_object(parse_id(tag.id())?)?;
        if header.is_none_or(|header| header.date().is_none()) {
            self.fetch_object(parse_id(&tag.rev)?)?;
        }
        Ok(())
    }

    /// Downloads a commit and its chain of first parents, without their files.
    fn fetch_history(&mut self, tip: Oid) -> Result<()> {
        let mut next = Some(tip);
        while let Some(id) = next {
            next = self
                .fetch_object(id)?
                .and_then(|commit| commit.first_parent());
        }
        Ok(())
    }

    /// Downloads an object of any kind, unless we have it. Returns the header of a commit or a tag.
    fn fetch_object(&mut self, id: Oid) -> Result<Option<ObjectHeader>> {
        if !self.has_object(id) {
            match self.download_loose_object(id) {
                Err(error) if matches!(error.code, Code::NotFound | Code::Auth) => {
                    self.download_packs_until_found(id)?
                }
                outcome => outcome?,
            }
        }
        if !self.has_object(id) {
            return Err(error!(NoTarget, "the server does not have the object {id}"));
        }
        Ok(ObjectHeader::read(self.repository, id))
    }

    fn has_object(&self, id: Oid) -> bool {
        self.repository
            .odb()
            .is_ok_and(|database| database.read_header(id).is_ok())
    }

    fn download_loose_object(&self, id: Oid) -> Result<()> {
        let hex = id.to_string();
        let path = format!("objects/{}/{}", &hex[..2], &hex[2..]);
        self.connection.download(&path, |reply| {
            let bytes = limits::read_up_to(
                ZlibDecoder::new(reply),
                "a file in git",
                limits::GIT_FILE_BYTES,
            )
            .map_err(http::unreadable)?;
            let (kind, content) = parse_loose_object(&bytes).ok_or_else(|| {
                error!(
                    InvalidReply,
                    "the server sent something that is not a git object"
                )
            })?;
            let database = self.repository.odb().map_err(libgit2_error)?;
            database.write(kind, content).map_err(libgit2_error)?;
            Ok(())
        })
    }

    fn download_packs_until_found(&mut self, id: Oid) -> Result<()> {
        while !self.has_object(id)
            && let Some(name) = self.next_pack_name()?
        {
            self.download_pack(&name)?;
        }
        Ok(())
    }

    fn next_pack_name(&mut self) -> Result<Option<String>> {
        if self.remaining_packs.is_none() {
            let list = download_text(self.connection, "objects/info/packs")?;
            let names = list.split_whitespace().filter(|word| is_pack_name(word));
            self.remaining_packs = Some(names.map(str::to_owned).collect());
        }
        Ok(self.remaining_packs.as_mut().and_then(Vec::pop))
    }

    fn download_pack(&self, name: &str) -> Result<()> {
        let path = format!("objects/pack/{name}");
        self.connection.download(&path, |reply| {
            let mut reply = Capped::new(reply, "the git pack", limits::UNPACKED_BYTES);
            objects::add_pack(self.repository, |write| copy_in_chunks(&mut reply, write))
        })
    }
}

fn copy_in_chunks(from: &mut dyn Read, write: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
    let mut buffer = vec![0; 64 * 1024];
    loop {
        match from.read(&mut buffer).map_err(http::unreadable)? {
            0 => return Ok(()),
            count => write(&buffer[..count])?,
        }
    }
}

/// Splits an inflated loose object, `TYPE SIZE\0CONTENT`, into its type and its content.
fn parse_loose_object(bytes: &[u8]) -> Option<(ObjectType, &[u8])> {
    let end_of_header = bytes.iter().position(|byte| *byte == 0)?;
    let header = str::from_utf8(&bytes[..end_of_header]).ok()?;
    let kind = ObjectType::from_str(header.split(' ').next()?)?;
    Some((kind, &bytes[end_of_header + 1..]))
}

/// Whether `word` is `pack-ID.pack`.
fn is_pack_name(word: &str) -> bool {
    word.strip_prefix("pack-")
        .and_then(|rest| rest.strip_suffix(".pack"))
        .is_some_and(refs::is_commit)
}

fn parse_id(hex: &str) -> Result<Oid> {
    Oid::from_str(hex).map_err(libgit2_error)
}

fn download_text(connection: &Connection, path: &str) -> Result<String> {
    let bytes = connection.download(path, |reply| {
        limits::read_up_to(reply, "the file", limits::MANIFEST_BYTES).map_err(http::unreadable)
    })?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
