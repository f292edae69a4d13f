//! A file or an archive that is downloaded from a URL.

use super::{
    kind::{FetchContext, Fetched, Source},
    packing,
};
use crate::{
    bower::pin::{Download, Packing, Pin, Place},
    error::Result,
    files::sniff,
    net::{
        Net,
        http::{self, Reply},
    },
    text::Object,
    tree::{self, Node},
};
use std::path::Path;

/// The headers that Bower keeps in `.bower.json`, in its order.
const KEPT_HEADERS: [&str; 7] = [
    "Content-MD5",
    "ETag",
    "Last-Modified",
    "Content-Language",
    "Content-Length",
    "Content-Type",
    "Content-Disposition",
];

pub struct RemoteFile<'a> {
    pub net: &'a Net,
    pub url: &'a str,
    /// How the file was unpacked when it was locked. This wins over what the headers say now.
    pub locked: Option<&'a Packing>,
}

pub struct Downloaded {
    pub tree: Node,
    /// The part of the pin that describes this download.
    download: Download,
    /// Those of `KEPT_HEADERS` that the reply had.
    pub headers: Object,
}

impl Source for RemoteFile<'_> {
    fn fetch(&self, job: &FetchContext) -> Result<Fetched> {
        let Downloaded { tree, download, .. } = self.download(job.scratch)?;
        job.pin(tree, |hash| Pin::Download(download, hash))
    }
}

impl RemoteFile<'_> {
    pub fn download(&self, scratch: &Path) -> Result<Downloaded> {
        let http = self.net.http(self.url)?;
        http.get(self.url, |reply| self.read(reply, scratch))
    }

    fn read(&self, reply: &mut Reply, scratch: &Path) -> Result<Downloaded> {
        let headers = kept_headers(reply);
        let name = name_in_headers(reply).unwrap_or_else(|| name_in_url(self.url));
        let mime = mime_type(reply);
        let etag = short_etag(reply);
        let format = match self.locked {
            Some(packing) => packing.format(),
            None => packing::format_of(&name, mime.as_deref()),
        };

        let (start, mut body) = sniff::peek(reply).map_err(http::unreadable)?;
        let is_html = sniff::is_html(&start) && mime.as_deref() == Some("text/html");
        if is_html && !may_be_web_page(&name) {
            return Err(http::html_instead_of(&name));
        }
        let (tree, packing) = packing::read(&mut body, &name, format, scratch)?;
        let download = Download {
            place: Place::Url(self.url.to_owned()),
            packing,
            etag,
        };
        Ok(Downloaded {
            tree,
            download,
            headers,
        })
    }
}

fn kept_headers(reply: &Reply) -> Object {
    let mut headers = Object::new();
    for name in KEPT_HEADERS {
        if let Some(value) = reply.header(name) {
            headers.insert(name.to_owned(), value.into());
        }
    }
    headers
}

/// The `Content-Type` in lower case, without parameters such as the character set.
fn mime_type(reply: &Reply) -> Option<String> {
    let header = reply.header("content-type")?;
    let mime = header.split(';').next()?;
    Some(mime.trim().trim_matches(['"', '\'']).to_ascii_lowercase())
}

/// The start of the `ETag`, which Bower uses as the name of the release.
fn short_etag(reply: &Reply) -> Option<String> {
    let start: String = reply.header("etag")?.chars().take(10).collect();
    Some(start.trim_matches('"').to_owned())
}

fn may_be_web_page(file_name: &str) -> bool {
    let extension = Path::new(file_name).extension();
    extension.is_none_or(|extension| extension.to_string_lossy().contains("htm"))
}

/// The file name in `Content-Disposition`, if it has only characters that are safe in a path.
fn name_in_headers(reply: &Reply) -> Option<String> {
    const PARAMETER: &str = "filename=";
    let header = reply.header("content-disposition")?;
    let start = header.to_ascii_lowercase().find(PARAMETER)? + PARAMETER.len();
    let value = &header[start..];
    let is_plain = |character: char| character.is_ascii_alphanumeric() || "_-.".contains(character);
    let name = match value.strip_prefix('"') {
        Some(quoted) => {
            let (name, _) = quoted.split_once('"')?;
            if !name
                .chars()
                .all(|character| is_plain(character) || character == ' ')
            {
                return None;
            }
            name.trim()
        }
        None => value.split(|character| !is_plain(character)).next()?,
    };
    (!name.is_empty() && !name.ends_with('.')).then(|| name.to_owned())
}

/// The last segment of the URL without its query, or `index` if that is not a usable file name.
fn name_in_url(url: &str) -> String {
    let url = url.replacen("/?", "?", 1);
    let last_segment = url
        .trim_end_matches('/')
        .rsplit('/')
        .next()
        .unwrap_or_default();
    let name = last_segment.split('?').next().unwrap_or_default();
    if tree::is_plain_name(name.as_bytes()) {
        name.to_owned()
    } else {
        "index".to_owned()
    }
}
