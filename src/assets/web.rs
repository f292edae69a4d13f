//! Hashes, URLs and escapes for text that goes into a web page.

use crate::{files::paths, text};
use data_encoding::{BASE64, HEXLOWER};
use serde_json::Value;
use sha2::{Digest, Sha256, Sha384};
use std::path::Path;

/// The SHA-256 of `content`, in hexadecimal.
pub fn content_hash(content: &[u8]) -> String {
    HEXLOWER.encode(&Sha256::digest(content))
}

/// A hash that is short enough for a URL or a file name.
pub fn short_hash(content: &[u8]) -> String {
    content_hash(content)[..12].to_owned()
}

/// The value of an `integrity` attribute.
pub fn integrity(content: &[u8]) -> String {
    format!("sha384-{}", BASE64.encode(&Sha384::digest(content)))
}

/// Escapes text for an HTML attribute in either kind of quotes.
pub fn escape_attribute(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}

/// Formats a value as JSON that is also safe as JavaScript inside a `<script>` tag.
pub fn javascript(value: &Value) -> String {
    format!("{value:#}")
        .replace('<', "\\u003c")
        .replace('\u{2028}', "\\u2028")
        .replace('\u{2029}', "\\u2029")
}

/// The URL of `path` for a page in `folder`. Like a browser, this does not resolve symbolic links.
pub fn relative_url(folder: &Path, path: &Path) -> String {
    encode_path(&paths::relative(folder, path).to_string_lossy())
}

/// Percent-encodes a path. The result is safe in an attribute, in a JavaScript string and in an
/// unquoted CSS `url()`.
pub fn encode_path(path: &str) -> String {
    let names: Vec<String> = path.split('/').map(text::encode_component).collect();
    names
        .join("/")
        .replace('\'', "%27")
        .replace('(', "%28")
        .replace(')', "%29")
}

/// Joins `prefix` and `url` with one slash. An empty prefix leaves the URL relative.
pub fn under_prefix(prefix: &str, url: &str) -> String {
    if prefix.is_empty() {
        url.to_owned()
    } else {
        format!("{}/{url}", prefix.trim_end_matches('/'))
    }
}
