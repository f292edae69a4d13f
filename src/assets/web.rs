//! URLs, tags and concatenation, with everything escaped for where it goes.

use super::{files, join::css};
use crate::{atomic, error::Result, paths, text};
use data_encoding::{BASE64, HEXLOWER};
use serde_json::Value;
use sha2::{Digest, Sha256, Sha384};
use std::path::{Path, PathBuf};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Script,
    Style,
}

/// What to add to a link so that caches and browsers can tell its content.
#[derive(Clone, Copy, Default)]
pub struct Marks {
    pub version: bool,
    pub integrity: bool,
}

impl Kind {
    pub fn of_extension(extension: &str) -> Option<Self> {
        [Self::Script, Self::Style].into_iter().find(|kind| kind.extension() == extension)
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Script => "js",
            Self::Style => "css",
        }
    }

    pub fn link(self, url: &str, content: &[u8], marks: Marks) -> String {
        let version =
            if marks.version { format!("?v={}", &content_hash(content)[..12]) } else { String::new() };
        let url = attribute(&format!("{url}{version}"));
        let integrity =
            if marks.integrity { format!(" integrity=\"{}\"", integrity(content)) } else { String::new() };
        match self {
            Self::Script => format!("<script src=\"{url}\"{integrity}></script>"),
            Self::Style => format!("<link rel=\"stylesheet\" href=\"{url}\"{integrity} />"),
        }
    }

    /// Each escape means the same inside a string, which is where these sequences occur.
    pub fn inline(self, content: &str) -> String {
        let (tag, bracket) = match self {
            Self::Script => ("script", "\\x3C"),
            Self::Style => ("style", "\\3c "),
        };
        let closing = format!("/{tag}");
        let mut pieces = content.split('<');
        let mut safe = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let closes = piece.get(..closing.len()).is_some_and(|start| start.eq_ignore_ascii_case(&closing));
            safe.extend([if closes || piece.starts_with("!--") { bracket } else { "<" }, piece]);
        }
        format!("<{tag}>{safe}</{tag}>")
    }

    /// The files as one. `url_of` gives a file's URL from where the result will be, which a style
    /// sheet's relative `url()`s need.
    pub fn join(self, paths: &[PathBuf], url_of: impl Fn(&Path) -> Result<String>) -> Result<String> {
        let mut joined = String::new();
        for path in paths {
            let content = text::decode(&files::read(path)?);
            match self {
                // The line break ends a last comment, and the semicolon a last statement.
                Self::Script => joined.extend([content.trim_end(), "\n;\n"]),
                Self::Style => {
                    joined.extend([css::rebase(&content, &url_of(atomic::parent(path))?).trim_end(), "\n"])
                }
            }
        }
        Ok(joined)
    }
}

pub fn content_hash(content: &[u8]) -> String {
    HEXLOWER.encode(&Sha256::digest(content))
}

pub fn integrity(content: &[u8]) -> String {
    format!("sha384-{}", BASE64.encode(&Sha384::digest(content)))
}

fn attribute(text: &str) -> String {
    text.replace('&', "&amp;").replace('"', "&quot;").replace('<', "&lt;").replace('>', "&gt;")
}

/// JSON that is also safe as JavaScript inside a page.
pub fn javascript(value: &Value) -> String {
    format!("{value:#}").replace('<', "\\u003c").replace('\u{2028}', "\\u2028").replace('\u{2029}', "\\u2029")
}

/// The URL of `path` for a page in `folder`. Links are not resolved, as a browser does not.
pub fn relative_url(folder: &Path, path: &Path) -> Result<String> {
    let way = paths::relative(folder, path);
    Ok(way.iter().map(|name| encode(&name.to_string_lossy())).collect::<Vec<_>>().join("/"))
}

pub fn under_prefix(prefix: &str, url: &str) -> String {
    if prefix.is_empty() { url.to_owned() } else { format!("{}/{url}", prefix.trim_end_matches('/')) }
}

/// Safe in an attribute, a JavaScript string and an unquoted `url()` alike.
fn encode(name: &str) -> String {
    text::encode_component(name).replace('\'', "%27").replace('(', "%28").replace(')', "%29")
}
