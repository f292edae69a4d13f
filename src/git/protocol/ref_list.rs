//! Reads lists of refs. Every kind of list has lines of the form `ID NAME`.

use super::packets;
use crate::{
    error::{Error, Result, error},
    limits::{self, Capped},
    net::http,
    refs::{self, Refs, Tag},
};
use std::io::{BufRead, BufReader, Read};

/// Reads a version 2 server's answer to `ls-refs`.
pub fn read_ref_list(from: &mut dyn Read) -> Result<Refs> {
    let mut refs = Refs::default();
    packets::read_lines(from, |line| add_ref(&mut refs, line))?;
    Ok(refs)
}

/// Reads a dumb server's `info/refs` file.
pub fn read_dumb_list(from: impl Read) -> Result<Refs> {
    let from = Capped::new(from, "the list of refs", limits::REF_LIST_BYTES);
    let mut refs = Refs::default();
    for line in BufReader::new(from).split(b'\n') {
        let line = line.map_err(http::unreadable)?;
        add_ref(&mut refs, &String::from_utf8_lossy(&line));
    }
    Ok(refs)
}

/// Reads the output of `git ls-remote --symref`.
pub fn read_ls_remote(output: &str) -> Result<Refs> {
    let mut refs = Refs::default();
    for line in output.lines() {
        if starts_with_sha256_id(line.as_bytes()) {
            return Err(sha256_refused());
        }
        add_ref(&mut refs, line);
    }
    refs.default_branch = output
        .lines()
        .find_map(|line| {
            line.strip_prefix("ref: refs/heads/")?
                .strip_suffix("\tHEAD")
        })
        .map(str::to_owned);
    Ok(refs)
}

/// Adds the branch, tag or `HEAD` on a line of the form `ID NAME [ATTRIBUTE…]`. Any other line is
/// ignored.
pub fn add_ref(refs: &mut Refs, line: &str) {
    let mut words = line.split_ascii_whitespace();
    let (Some(id), Some(name)) = (words.next(), words.next()) else {
        return;
    };
    if !refs::is_commit(id) || name.contains(char::is_control) {
        return;
    }
    let mut attribute = |prefix: &str| words.find_map(|word| word.strip_prefix(prefix));
    if let Some(branch) = name.strip_prefix("refs/heads/") {
        refs.branches.insert(branch.to_owned(), id.to_owned());
    } else if let Some(tag) = name.strip_prefix("refs/tags/") {
        let peeled = attribute("peeled:").filter(|rev| refs::is_commit(rev));
        add_tag(refs, tag, id, peeled);
    } else if name == "HEAD" {
        refs.default_branch = attribute("symref-target:refs/heads/").map(str::to_owned);
    }
}

/// Adds a tag. An annotated tag has two ids, its own and its commit's. Version 2 gives the commit
/// in the `peeled` attribute, and the other lists give it on a second line, named `NAME^{}`.
fn add_tag(refs: &mut Refs, name: &str, id: &str, peeled: Option<&str>) {
    let tag = if let Some(annotated) = name.strip_suffix("^{}") {
        let first_line = refs.tags.remove(annotated);
        Tag {
            rev: id.to_owned(),
            object: first_line.map(|tag| tag.rev),
        }
    } else if let Some(commit) = peeled {
        Tag {
            rev: commit.to_owned(),
            object: Some(id.to_owned()),
        }
    } else {
        Tag {
            rev: id.to_owned(),
            object: None,
        }
    };
    refs.tags
        .insert(name.trim_end_matches("^{}").to_owned(), tag);
}

pub fn starts_with_sha256_id(line: &[u8]) -> bool {
    line.get(64) == Some(&b'\t') && line[..64].iter().all(u8::is_ascii_hexdigit)
}

pub fn sha256_refused() -> Error {
    error!(
        Unsupported,
        "this is a SHA-256 repository, and a lock can record only SHA-1 commits"
    )
    .hint("depend on an archive of the repository, or on a copy that uses SHA-1")
}
