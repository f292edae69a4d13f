//! Subversion, through the `svn` program, with the usual trunk, tags and branches.

use super::kind::{Fetched, Job, Source};
use crate::{
    bower::pin::{Pin, Revision},
    error::{Cause, IoContext, Result, error},
    files::paths,
    net::{Net, Network, http, process},
    refs::{Refs, Tag},
    text::{date::Date, urls},
    tree::{Builder, Node, disk},
};
use std::{collections::BTreeMap, os::unix::ffi::OsStrExt, path::Path, process::Command};
use url::Url;

pub const TRUNK: &str = "trunk";

/// The URLs that a source may mean. Bower reads `svn://` as `http://`, so that is tried first.
pub fn urls(source: &str) -> Vec<String> {
    match source.split_once("://") {
        Some(("svn", rest)) => vec![format!("http://{rest}"), source.to_owned()],
        Some(("svn+http" | "svn+https" | "svn+file", _)) => vec![source["svn+".len()..].to_owned()],
        _ => vec![source.to_owned()],
    }
}

/// The number in a target such as `r42`.
pub fn revision(target: &str) -> Option<&str> {
    target
        .strip_prefix('r')
        .filter(|number| number.parse::<u64>().is_ok())
}

#[derive(Clone, Copy)]
pub struct Subversion<'a> {
    pub net: &'a Net,
    /// Where a relative path starts.
    pub project: &'a Path,
}

pub struct Export<'a> {
    pub svn: Subversion<'a>,
    pub at: &'a Revision,
}

impl Source for Export<'_> {
    fn fetch(&self, job: &Job) -> Result<Fetched> {
        let scratch = tempfile::TempDir::new_in(job.scratch).cannot("write to", job.scratch)?;
        let into = scratch.path().join("export");
        // Externals are not pinned, and line ends would depend on the machine.
        let arguments = ["export", "--ignore-externals", "--native-eol", "LF"];
        let within = format!("{}@{}", self.at.subversion_folder(), self.at.rev);
        self.svn
            .run(self.at.place.as_str(), &arguments, &within, Some(&into))?;
        let mut builder = Builder::new(job.scratch)?;
        copy_into(&mut builder, Path::new(""), &disk::read(&into)?)?;
        job.pin(Node::Folder(builder.finish()?), |hash| {
            Pin::Svn(self.at.clone(), hash)
        })
    }
}

/// The builder applies the limits, and lets the exported folder go.
fn copy_into(builder: &mut Builder, path: &Path, node: &Node) -> Result<()> {
    let name = path.as_os_str().as_bytes();
    match node {
        Node::Link(target) => builder.add_link(name, target.as_os_str().as_bytes()),
        Node::File(file) => builder
            .add_file(
                name,
                file.executable,
                file.open().map_err(http::unreadable)?,
            )
            .map(drop),
        Node::Folder(folder) => {
            builder.add_folder(name)?;
            folder
                .iter()
                .try_for_each(|(inner, node)| copy_into(builder, &path.join(inner), node))
        }
    }
}

impl Subversion<'_> {
    pub fn refs(self, url: &str) -> Result<Refs> {
        let top = self.list(url, "")?;
        let below = |folder: &str| {
            if top.contains_key(folder) {
                self.list(url, folder)
            } else {
                Ok(BTreeMap::new())
            }
        };
        let tags = below("tags")?
            .into_iter()
            .map(|(name, rev)| (name, Tag { rev, object: None }))
            .collect();
        let mut branches = below("branches")?;
        branches.extend(top.get(TRUNK).map(|rev| (TRUNK.to_owned(), rev.clone())));
        Ok(Refs {
            tags,
            branches,
            default_branch: Some(TRUNK.to_owned()),
        })
    }

    /// Each revision that changed `folder`, or all of the project for "", newest first.
    pub fn history(self, url: &str, folder: &str, rev: &str) -> Result<Vec<(String, Date)>> {
        let log = self.run(
            url,
            &["log", "--quiet", "--xml", "--stop-on-copy"],
            &format!("{folder}@{rev}"),
            None,
        )?;
        let entry = |text: &str| {
            let between =
                |start: &str, end: char| Some(text.split_once(start)?.1.split_once(end)?.0);
            Some((
                between("revision=\"", '"')?.to_owned(),
                between("<date>", '<')?.parse().ok()?,
            ))
        };
        Ok(log.split("<logentry").filter_map(entry).collect())
    }

    /// Each folder in `folder`, with the revision that last changed it.
    fn list(self, url: &str, folder: &str) -> Result<BTreeMap<String, String>> {
        let listing = self.run(url, &["list", "--verbose"], &format!("{folder}@HEAD"), None)?;
        let entry = |line: &str| {
            let mut words = line.split_whitespace();
            let (rev, name) = (words.next()?, words.last()?.strip_suffix('/')?);
            (name != ".").then(|| (name.to_owned(), rev.to_owned()))
        };
        Ok(listing.lines().filter_map(entry).collect())
    }

    fn run(
        self,
        url: &str,
        arguments: &[&str],
        within: &str,
        into: Option<&Path>,
    ) -> Result<String> {
        let mut svn = Command::new("svn");
        // Keywords such as $Date$ are written in the local time and language.
        svn.args(arguments)
            .arg("--non-interactive")
            .env("TZ", "UTC")
            .env("LC_ALL", "C.UTF-8");
        let root = if url.contains("://") {
            url.to_owned()
        } else {
            paths::locate(self.project, url).display().to_string()
        };
        if !urls::is_local_url(url) {
            self.net.check_online(url)?;
            let parsed = Url::parse(url)
                .ok()
                .filter(|parsed| urls::is_safe_ssh_name(parsed.host_str().unwrap_or_default()));
            let parsed = parsed.filter(|parsed| !parsed.username().starts_with('-'));
            let parsed = parsed
                .ok_or_else(|| error!(InvalidEndpoint, "{url} has no usable host").naming_url())?;
            svn.args(network_options(&self.net.settings, &parsed));
        }
        svn.arg("--").arg(format!("{root}/{within}")).args(into);
        process::output(&mut svn, b"", &self.net.waiter.with_timeout_times(4)).map_err(|error| {
            match error.cause {
                Cause::CannotStart => error.hint("install Subversion"),
                _ => error.about(url),
            }
        })
    }
}

/// svn reads neither the proxy variables nor the certificate ones.
fn network_options(network: &Network, url: &Url) -> Vec<String> {
    let mut options: Vec<(&str, String)> = Vec::new();
    let proxy = if url.scheme() == "https" {
        &network.https_proxy
    } else {
        &network.http_proxy
    };
    if let Some(proxy) = proxy.as_deref().and_then(|proxy| Url::parse(proxy).ok()) {
        options.extend(
            proxy
                .host_str()
                .map(|host| ("http-proxy-host", host.to_owned())),
        );
        options.extend(
            proxy
                .port_or_known_default()
                .map(|port| ("http-proxy-port", port.to_string())),
        );
        options.extend(proxy.password().into_iter().flat_map(|password| {
            [
                ("http-proxy-username", proxy.username().to_owned()),
                ("http-proxy-password", password.to_owned()),
            ]
        }));
        let hosts = network
            .no_proxy
            .iter()
            .flat_map(|list| list.split(','))
            .map(|host| host.trim().trim_start_matches('.'));
        options.push((
            "http-proxy-exceptions",
            hosts
                .map(|host| format!("{host},*.{host}"))
                .collect::<Vec<_>>()
                .join(","),
        ));
    }
    let named = http::certificate_files()
        .into_iter()
        .map(|path| path.display().to_string());
    let authorities: Vec<String> = named
        .chain(
            network
                .certificates
                .iter()
                .filter(|ca| !crate::net::is_pem_text(ca))
                .cloned(),
        )
        .collect();
    options.push(("ssl-authority-files", authorities.join(";")));
    options.retain(|(_, value)| !value.is_empty());
    let mut arguments: Vec<String> = options
        .iter()
        .map(|(name, value)| format!("--config-option=servers:global:{name}={value}"))
        .collect();
    if !network.strict_ssl {
        arguments.push(
            "--trust-server-cert-failures=unknown-ca,cn-mismatch,expired,not-yet-valid,other"
                .to_owned(),
        );
    }
    arguments
}
