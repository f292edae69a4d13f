//! `bower2nix nix-builder` is the builder of every derivation in `nix/`.
//!
//! Nix passes a request as JSON in the file `$requestPath`, and the builder writes the result to
//! `$out`. This contract is private, because the library and the program are released together.
//! Begin with [`BuilderRequest`]. The two large jobs are in `fetch.rs` and `link.rs`.

mod fetch;
mod link;
mod local_source;
mod variables;

use crate::{
    classic,
    error::{Result, error},
    limits,
    lock::ClassicEntry,
    report::Report,
    text,
    tree::{self, Folder, Node, case, disk},
};
use local_source::LocalSource;
use serde::Deserialize;
use serde_json::Value;
use std::path::{Path, PathBuf};
use variables::path_in_variable;

const RELEASE: &str = env!("CARGO_PKG_VERSION");

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum BuilderRequest {
    /// Download the source of one entry.
    Fetch(fetch::FetchRequest),
    /// Make the union of some folders, as `buildEnv` does.
    Join(Vec<LocalSource>),
    /// Take the package's files out of the cache of a classic entry.
    Unpack(PathBuf),
    /// Wrap a source in a folder of its own, so that `Join` can combine any number of them.
    Place {
        name: String,
        version: String,
        source: Option<PathBuf>,
    },
    /// Write the components folder.
    Link(link::LinkRequest),
}

pub fn run(report: &dyn Report) -> Result<()> {
    let request_path = path_in_variable("requestPath")?;
    let out = path_in_variable("out")?;
    match read_request(&request_path)? {
        BuilderRequest::Fetch(request) => case::write_for_store(&request.run(report)?, &out),
        BuilderRequest::Join(parts) => disk::write(&join(&parts)?, &out),
        BuilderRequest::Unpack(cache) => disk::write(&unpack(&cache)?, &out),
        BuilderRequest::Place {
            name,
            version,
            source,
        } => disk::write(&place(&name, &version, source), &out),
        BuilderRequest::Link(request) => request.run(&out.join("bower_components")),
    }
}

fn read_request(path: &Path) -> Result<BuilderRequest> {
    let bytes = text::read_bytes(path, limits::LOCK_BYTES)?;
    let mut json = text::parse_object(&String::from_utf8_lossy(&bytes))?;
    let release = json
        .get("release")
        .and_then(Value::as_str)
        .unwrap_or("4.0.0 or before");
    if release != RELEASE {
        return Err(error!(
            Lock,
            "the Nix library is from release {release}, but the bower2nix program is from release \
             {RELEASE}"
        )
        .hint("take the Nix library and the bower2nix package from the same release"));
    }
    serde_json::from_value(json.remove("request").unwrap_or_default()).map_err(|cause| {
        error!(
            Lock,
            "cannot read the lock that Nix passed to the builder: {cause}"
        )
    })
}

fn join(parts: &[LocalSource]) -> Result<Node> {
    let mut union = Folder::new();
    for part in parts {
        tree::merge(
            &mut union,
            part.read_unchecked()?.into_folder().unwrap_or_default(),
        );
    }
    Ok(Node::Folder(union))
}

fn unpack(cache: &Path) -> Result<Node> {
    match classic::package_in(disk::read(cache)?)? {
        Some(package) => Ok(Node::Folder(package.files)),
        None => Err(error!(
            NoCache,
            "{}",
            ClassicEntry::explain_empty("a branch")
        )),
    }
}

/// A tree in which `sources/NAME-VERSION` is a link to the source, if there is one.
fn place(name: &str, version: &str, source: Option<PathBuf>) -> Node {
    let mut sources = Folder::new();
    if let Some(source) = source {
        let link_name = text::encode_component(&format!("{name}-{version}"));
        sources.insert(link_name.into(), Node::Link(source));
    }
    Node::Folder(Folder::from([("sources".into(), Node::Folder(sources))]))
}
