//! URLs and tags, with everything escaped for where it goes.

use crate::{
    files::paths,
    text::{self, javascript},
};
use data_encoding::{BASE64, HEXLOWER};
use serde_json::Value;
use sha2::{Digest, Sha256, Sha384};
use std::path::Path;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Script,
    Style,
}

impl Kind {
    pub fn of_extension(extension: &str) -> Option<Self> {
        [Self::Script, Self::Style]
            .into_iter()
            .find(|kind| kind.extension() == extension)
    }

    /// What a compiler makes of a file with this extension.
    pub fn compiled_from(extension: &str) -> Option<Self> {
        match extension {
            "less" | "sass" | "scss" | "styl" => Some(Self::Style),
            "coffee" | "ts" | "tsx" | "jsx" | "es6" => Some(Self::Script),
            _ => None,
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Script => "js",
            Self::Style => "css",
        }
    }

    /// A tag that loads `url`.
    pub fn link(self, url: &str) -> String {
        let url = attribute(url);
        match self {
            Self::Script => format!("<script src=\"{url}\"></script>"),
            Self::Style => format!("<link rel=\"stylesheet\" href=\"{url}\" />"),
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
            let closes = piece
                .get(..closing.len())
                .is_some_and(|start| start.eq_ignore_ascii_case(&closing));
            safe.extend([
                if closes || piece.starts_with("!--") {
                    bracket
                } else {
                    "<"
                },
                piece,
            ]);
        }
        format!("<{tag}>{safe}</{tag}>")
    }

    /// The escape for a character that a page's encoding lacks.
    pub fn escape(self, character: char) -> String {
        match self {
            Self::Script => javascript::escape(character),
            Self::Style => format!("\\{:x} ", u32::from(character)),
        }
    }
}

pub fn content_hash(content: &[u8]) -> String {
    HEXLOWER.encode(&Sha256::digest(content))
}

/// Short enough for a URL or a file's name.
pub fn short_hash(content: &[u8]) -> String {
    content_hash(content)[..12].to_owned()
}

pub fn integrity(content: &[u8]) -> String {
    format!("sha384-{}", BASE64.encode(&Sha384::digest(content)))
}

pub fn attribute(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}

/// JSON that is also safe as JavaScript inside a page.
pub fn javascript(value: &Value) -> String {
    format!("{value:#}")
        .replace('<', "\\u003c")
        .replace('\u{2028}', "\\u2028")
        .replace('\u{2029}', "\\u2029")
}

/// The URL of `path` for a page in `folder`. Links are not resolved, as a browser does not.
pub fn relative_url(folder: &Path, path: &Path) -> String {
    url_of(&paths::relative(folder, path).to_string_lossy())
}

pub fn url_of(path: &str) -> String {
    path.split('/').map(encode).collect::<Vec<_>>().join("/")
}

pub fn under_prefix(prefix: &str, url: &str) -> String {
    if prefix.is_empty() {
        url.to_owned()
    } else {
        format!("{}/{url}", prefix.trim_end_matches('/'))
    }
}

/// Safe in an attribute, a JavaScript string and an unquoted `url()` alike.
fn encode(name: &str) -> String {
    text::encode_component(name)
        .replace('\'', "%27")
        .replace('(', "%28")
        .replace(')', "%29")
}
