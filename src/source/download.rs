//! A file behind a URL.

use super::{
    kind::{Fetched, Job, Source},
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

pub struct Url<'a> {
    pub net: &'a Net,
    pub url: &'a str,
    /// The file is read as it was when it was locked, whatever the headers say now.
    pub locked: Option<&'a Packing>,
}

pub struct Downloaded {
    pub tree: Node,
    download: Download,
    pub headers: Object,
}

impl Source for Url<'_> {
    fn fetch(&self, job: &Job) -> Result<Fetched> {
        let Downloaded { tree, download, .. } = self.download(job.scratch)?;
        job.pin(tree, |hash| Pin::Download(download, hash))
    }
}

impl Url<'_> {
    pub fn download(&self, scratch: &Path) -> Result<Downloaded> {
        self.net
            .http(self.url)?
            .get(self.url, |reply| self.read(reply, scratch))
    }

    fn read(&self, reply: &mut Reply, scratch: &Path) -> Result<Downloaded> {
        let kept = KEPT_HEADERS
            .iter()
            .filter_map(|name| Some(((*name).to_owned(), reply.header(name)?.into())));
        let headers: Object = kept.collect();
        let name = reply
            .header("content-disposition")
            .and_then(|header| disposition_name(&header))
            .unwrap_or_else(|| url_name(self.url));
        let mime = reply.header("content-type");
        let mime = mime
            .as_deref()
            .and_then(|value| value.split(';').next())
            .map(|mime| mime.trim().trim_matches(['"', '\'']).to_ascii_lowercase());
        let etag = reply.header("etag").map(|etag| {
            etag.chars()
                .take(10)
                .collect::<String>()
                .trim_matches('"')
                .to_owned()
        });
        let format = self.locked.map_or_else(
            || packing::format_of(&name, mime.as_deref()),
            Packing::format,
        );

        let (start, mut body) = sniff::peek(reply).map_err(http::unreadable)?;
        let is_page = |name: &str| {
            Path::new(name)
                .extension()
                .is_none_or(|extension| extension.to_string_lossy().contains("htm"))
        };
        if sniff::is_html(&start) && mime.as_deref() == Some("text/html") && !is_page(&name) {
            return Err(http::html_instead_of(&name));
        }
        let (tree, packing) = packing::read(&mut body, &name, format, scratch)?;
        Ok(Downloaded {
            tree,
            download: Download {
                place: Place::Url(self.url.to_owned()),
                packing,
                etag,
            },
            headers,
        })
    }
}

fn disposition_name(header: &str) -> Option<String> {
    let start = header.to_ascii_lowercase().find("filename=")? + "filename=".len();
    let is_plain = |character: char| character.is_ascii_alphanumeric() || "_-.".contains(character);
    let name = match header[start..].strip_prefix('"') {
        Some(quoted) => Some(quoted.split_once('"')?.0)
            .filter(|name| name.chars().all(|next| is_plain(next) || next == ' '))?,
        None => header[start..].split(|next| !is_plain(next)).next()?,
    };
    Some(name.trim().to_owned()).filter(|name| !name.is_empty() && !name.ends_with('.'))
}

fn url_name(url: &str) -> String {
    let url = url.replacen("/?", "?", 1);
    let last = url
        .trim_end_matches('/')
        .rsplit('/')
        .next()
        .unwrap_or_default();
    let name = last
        .split('?')
        .next()
        .filter(|name| tree::is_plain_name(name.as_bytes()));
    name.unwrap_or("index").to_owned()
}
