//! The messages of git's fetch protocol, versions 0 and 2. See gitprotocol-v2(5).

use crate::{
    error::{Cause, Code, Error, Result, error},
    files::sniff,
    limits::{self, Capped},
    net::{complaints, http},
    refs::{self, Refs, Tag},
};
use std::io::{BufRead, BufReader, Read};

const FLUSH: &str = "0000";
const DELIMITER: &str = "0001";

/// What a server says first.
pub enum Greeting {
    Version2 {
        capabilities: Vec<String>,
    },
    Version0 {
        capabilities: Vec<String>,
        refs: Refs,
    },
    /// A web server that only serves the repository's files.
    Dumb(Refs),
}

impl Greeting {
    pub fn offers(&self, capability: &str) -> bool {
        match self {
            Self::Version2 { capabilities } | Self::Version0 { capabilities, .. } => {
                capabilities.iter().any(|offered| offered == capability)
            }
            Self::Dumb(_) => false,
        }
    }
}

pub fn packet(text: &str) -> String {
    format!("{:04x}{text}", text.len() + 4)
}

fn lines(lines: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    lines
        .into_iter()
        .map(|line| packet(&format!("{}\n", line.as_ref())))
        .collect()
}

pub fn list_refs_request() -> String {
    let arguments = [
        "peel",
        "symrefs",
        "ref-prefix HEAD",
        "ref-prefix refs/heads/",
        "ref-prefix refs/tags/",
    ];
    [
        &lines(["command=ls-refs"]),
        DELIMITER,
        &lines(arguments),
        FLUSH,
    ]
    .concat()
}

#[derive(Default)]
pub struct Fetch<'a> {
    pub wants: Vec<&'a str>,
    /// Commits that the server need not send.
    pub haves: Vec<&'a str>,
    pub without_history: bool,
    pub without_files: bool,
}

pub fn fetch_request(greeting: &Greeting, fetch: &Fetch) -> String {
    let mut wants: Vec<String> = fetch.wants.iter().map(|id| format!("want {id}")).collect();
    let filters = fetch.without_files && greeting.offers("filter");
    wants.extend(
        (fetch.without_history && greeting.offers("shallow")).then(|| "deepen 1".to_owned()),
    );
    wants.extend(filters.then(|| "filter tree:0".to_owned()));
    let ending = lines(fetch.haves.iter().map(|id| format!("have {id}"))) + &lines(["done"]);
    if let Greeting::Version2 { .. } = greeting {
        let options = lines(["no-progress", "ofs-delta"]);
        return [
            &lines(["command=fetch"]),
            DELIMITER,
            &lines(wants),
            &options,
            &ending,
            FLUSH,
        ]
        .concat();
    }
    if let Some(first) = wants.first_mut() {
        // Azure DevOps refuses a client that offers neither `multi_ack`.
        let used = [
            "multi_ack",
            "multi_ack_detailed",
            "side-band-64k",
            "ofs-delta",
            "no-progress",
            "shallow",
        ];
        let used = used.into_iter().chain(filters.then_some("filter"));
        first.extend(
            used.filter(|name| greeting.offers(name))
                .flat_map(|name| [" ", name]),
        );
    }
    [&lines(wants), FLUSH, &ending].concat()
}

/// Reads one packet into `data`. False for a flush or a delimiter.
fn read_packet(from: &mut dyn Read, data: &mut Vec<u8>) -> Result<bool> {
    let mut head = [0; 4];
    from.read_exact(&mut head).map_err(http::unreadable)?;
    let length = str::from_utf8(&head)
        .ok()
        .and_then(|hex| usize::from_str_radix(hex, 16).ok());
    let length = length.ok_or_else(|| error!(InvalidReply, "the reply is not git's protocol"))?;
    data.resize(length.saturating_sub(4), 0);
    from.read_exact(data).map_err(http::unreadable)?;
    if let Some(complaint) = data
        .strip_prefix(b"ERR ")
        .or_else(|| data.strip_prefix(b"\x03"))
    {
        let complaint = String::from_utf8_lossy(complaint);
        let cause = complaints::from_git_server(&complaint);
        let code = if cause == Cause::Throttled {
            Code::Network
        } else {
            Code::NoTarget
        };
        return Err(
            Error::new(code, format!("the server says: {}", complaint.trim())).caused_by(cause),
        );
    }
    Ok(length >= 4)
}

fn read_lines(from: &mut dyn Read, mut each: impl FnMut(&str)) -> Result<()> {
    let mut from = Capped::new(from, "the list of refs", limits::REF_LIST_BYTES);
    let mut data = Vec::new();
    while read_packet(&mut from, &mut data)? {
        each(String::from_utf8_lossy(&data).trim_end_matches('\n'));
    }
    Ok(())
}

pub fn read_greeting(from: &mut dyn Read) -> Result<Greeting> {
    let (mut refs, mut capabilities) = (Refs::default(), Vec::new());
    let (mut is_version2, mut only_service, mut is_sha256) = (false, true, false);
    // Over HTTP, a section that only names the service may come first.
    for _ in 0..2 {
        let mut has_service = false;
        read_lines(from, |line| {
            if line.starts_with("# service=") {
                has_service = true;
                return;
            }
            only_service = false;
            is_sha256 |= line.contains("object-format=sha256");
            is_version2 |= line == "version 2";
            let (listed, offered) = line.split_once('\0').unwrap_or((line, ""));
            let offered = if is_version2 {
                line.strip_prefix("fetch=").unwrap_or_default()
            } else {
                offered
            };
            capabilities.extend(offered.split_whitespace().take(100).map(str::to_owned));
            capabilities.truncate(100);
            add_ref(&mut refs, listed);
        })?;
        if !(has_service && only_service) {
            break;
        }
    }
    if is_sha256 {
        return Err(sha256_refused());
    }
    if is_version2 {
        return Ok(Greeting::Version2 { capabilities });
    }
    let head = capabilities
        .iter()
        .find_map(|offered| offered.strip_prefix("symref=HEAD:refs/heads/"));
    refs.default_branch = head.map(str::to_owned);
    Ok(Greeting::Version0 { capabilities, refs })
}

/// The answer to a request for `info/refs`, from a smart server or a dumb one.
pub fn read_http_greeting(from: &mut dyn Read) -> Result<Greeting> {
    let (start, mut from) = sniff::peek(from).map_err(http::unreadable)?;
    if sniff::is_html(&start) {
        return Err(http::html_instead_of("a list of refs"));
    }
    if has_sha256_id(&start) {
        return Err(sha256_refused());
    }
    if !start.is_empty() && start.get(40) != Some(&b'\t') {
        return read_greeting(&mut from);
    }
    let mut refs = Refs::default();
    for line in BufReader::new(Capped::new(
        from,
        "the list of refs",
        limits::REF_LIST_BYTES,
    ))
    .split(b'\n')
    {
        add_ref(
            &mut refs,
            &String::from_utf8_lossy(&line.map_err(http::unreadable)?),
        );
    }
    Ok(Greeting::Dumb(refs))
}

pub fn read_ref_list(from: &mut dyn Read) -> Result<Refs> {
    let mut refs = Refs::default();
    read_lines(from, |line| add_ref(&mut refs, line))?;
    Ok(refs)
}

/// What `git ls-remote --symref` prints.
pub fn read_listing(listing: &str) -> Result<Refs> {
    let mut refs = Refs::default();
    for line in listing.lines() {
        if has_sha256_id(line.as_bytes()) {
            return Err(sha256_refused());
        }
        add_ref(&mut refs, line);
    }
    let head = listing.lines().find_map(|line| {
        line.strip_prefix("ref: refs/heads/")?
            .strip_suffix("\tHEAD")
    });
    Ok(Refs {
        default_branch: head.map(str::to_owned),
        ..refs
    })
}

fn has_sha256_id(line: &[u8]) -> bool {
    line.get(64) == Some(&b'\t') && line[..64].iter().all(u8::is_ascii_hexdigit)
}

pub fn sha256_refused() -> Error {
    error!(
        Unsupported,
        "it is a SHA-256 repository, and a lock holds only SHA-1 commits"
    )
    .hint("name an archive of it, or a copy that uses SHA-1")
}

/// Takes `ID NAME` in any of its forms, and passes over every other line.
fn add_ref(refs: &mut Refs, line: &str) {
    let mut words = line.split_ascii_whitespace();
    let (Some(id), Some(name)) = (
        words.next().filter(|id| refs::is_commit(id)),
        words.next().filter(|name| !name.contains(char::is_control)),
    ) else {
        return;
    };
    let attribute = |prefix: &str| {
        words
            .clone()
            .find_map(|word| word.strip_prefix(prefix))
            .map(str::to_owned)
    };
    if let Some(branch) = name.strip_prefix("refs/heads/") {
        refs.branches.insert(branch.to_owned(), id.to_owned());
    } else if let Some(name) = name.strip_prefix("refs/tags/") {
        let tag = match (
            name.strip_suffix("^{}"),
            attribute("peeled:").filter(|rev| refs::is_commit(rev)),
        ) {
            (Some(plain), _) => Tag {
                rev: id.to_owned(),
                object: refs.tags.remove(plain).map(|tag| tag.rev),
            },
            (None, Some(rev)) => Tag {
                rev,
                object: Some(id.to_owned()),
            },
            (None, None) => Tag {
                rev: id.to_owned(),
                object: None,
            },
        };
        refs.tags
            .insert(name.trim_end_matches("^{}").to_owned(), tag);
    } else if name == "HEAD" {
        refs.default_branch = attribute("symref-target:refs/heads/");
    }
}

/// Passes on the pack in a reply to [`fetch_request`], and skips the negotiation before it.
pub fn read_pack(from: &mut dyn Read, pack: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
    let mut from = Capped::new(from, "the git pack", limits::UNPACKED_BYTES);
    let (mut data, mut started) = (Vec::new(), false);
    while read_packet(&mut from, &mut data)? || !started {
        if let Some(bytes) = data.strip_prefix(b"\x01") {
            started = true;
            pack(bytes)?;
        }
    }
    Ok(())
}
