//! Reads Subversion repositories with the `svn` program. A repository must have the usual `trunk`,
//! `tags` and `branches` folders.

use super::kind::{FetchContext, Fetched, Source};
use crate::{
    bower::pin::{Pin, Revision},
    error::{Cause, IoContext, Result, error},
    files::paths,
    git::DatedRevision,
    net::{self, Net, Network, http, process},
    refs::{Refs, Tag},
    text::urls,
    tree::{Builder, Node, disk},
};
use std::{collections::BTreeMap, os::unix::ffi::OsStrExt, path::Path, process::Command};
use url::Url;

const TRUNK: &str = "trunk";

/// The URLs that a source may mean. Bower reads `svn://` as `http://`, so that URL comes first.
pub fn candidate_urls(source: &str) -> Vec<String> {
    match source.split_once("://") {
        Some(("svn", rest)) => vec![format!("http://{rest}"), source.to_owned()],
        Some(("svn+http" | "svn+https" | "svn+file", _)) => vec![source["svn+".len()..].to_owned()],
        _ => vec![source.to_owned()],
    }
}

/// The number in a target such as `r42`.
pub fn revision_number(target: &str) -> Option<&str> {
    target
        .strip_prefix('r')
        .filter(|number| number.parse::<u64>().is_ok())
}

/// Runs the `svn` program.
#[derive(Clone, Copy)]
pub struct Subversion<'a> {
    pub net: &'a Net,
    /// The folder that relative paths start from.
    pub project: &'a Path,
}

/// The files of one tag or branch at one revision.
pub struct SvnExport<'a> {
    pub svn: Subversion<'a>,
    pub revision: &'a Revision,
}

impl Source for SvnExport<'_> {
    fn fetch(&self, job: &FetchContext) -> Result<Fetched> {
        let temporary = tempfile::TempDir::new_in(job.scratch).cannot("write to", job.scratch)?;
        let exported = temporary.path().join("export");
        self.svn.export(self.revision, &exported)?;
        let mut builder = Builder::new(job.scratch)?;
        copy_into(&mut builder, Path::new(""), &disk::read(&exported)?)?;
        let tree = Node::Folder(builder.finish()?);
        job.pin(tree, |hash| Pin::Svn(self.revision.clone(), hash))
    }
}

/// Copies exported files into a builder, which applies the size limits and keeps the content after
/// the exported folder is deleted.
fn copy_into(builder: &mut Builder, path: &Path, node: &Node) -> Result<()> {
    let path_bytes = path.as_os_str().as_bytes();
    match node {
        Node::Link(target) => builder.add_link(path_bytes, target.as_os_str().as_bytes())?,
        Node::File(file) => {
            let content = file.open().map_err(http::unreadable)?;
            builder.add_file(path_bytes, file.executable, content)?;
        }
        Node::Folder(folder) => {
            builder.add_folder(path_bytes)?;
            for (name, child) in folder {
                copy_into(builder, &path.join(name), child)?;
            }
        }
    }
    Ok(())
}

impl Subversion<'_> {
    /// The folders in `tags` and `branches`. The trunk counts as a branch.
    pub fn refs(self, url: &str) -> Result<Refs> {
        let top_level = self.list_folders(url, "")?;
        let mut refs = Refs {
            default_branch: Some(TRUNK.to_owned()),
            ..Refs::default()
        };
        if top_level.contains_key("tags") {
            for (name, rev) in self.list_folders(url, "tags")? {
                refs.tags.insert(name, Tag { rev, object: None });
            }
        }
        if top_level.contains_key("branches") {
            refs.branches = self.list_folders(url, "branches")?;
        }
        if let Some(rev) = top_level.get(TRUNK) {
            refs.branches.insert(TRUNK.to_owned(), rev.clone());
        }
        Ok(refs)
    }

    /// The revisions up to `rev` that changed `folder`, newest first. An empty `folder` means the
    /// whole project.
    pub fn history(self, url: &str, folder: &str, rev: &str) -> Result<Vec<DatedRevision>> {
        let arguments = ["log", "--quiet", "--xml", "--stop-on-copy"];
        let log = self.run(url, self.command(&arguments, url, folder, rev)?)?;
        Ok(log.split("<logentry").filter_map(parse_log_entry).collect())
    }

    fn export(self, revision: &Revision, destination: &Path) -> Result<()> {
        // Externals are not pinned, and native line endings would depend on the machine.
        let arguments = ["export", "--ignore-externals", "--native-eol", "LF"];
        let url = revision.place.as_str();
        let mut command = self.command(
            &arguments,
            url,
            &revision.subversion_folder(),
            &revision.rev,
        )?;
        command.arg(destination);
        self.run(url, command)?;
        Ok(())
    }

    /// The name of each folder in `folder`, with the revision that last changed it.
    fn list_folders(self, url: &str, folder: &str) -> Result<BTreeMap<String, String>> {
        let listing = self.run(
            url,
            self.command(&["list", "--verbose"], url, folder, "HEAD")?,
        )?;
        let mut folders = BTreeMap::new();
        for line in listing.lines() {
            // A line starts with the revision and ends with the name.
            let mut words = line.split_whitespace();
            if let (Some(rev), Some(last_word)) = (words.next(), words.last())
                && let Some(name) = last_word.strip_suffix('/')
                && name != "."
            {
                folders.insert(name.to_owned(), rev.to_owned());
            }
        }
        Ok(folders)
    }

    /// The command `svn ARGUMENTS URL/FOLDER@REV`.
    fn command(self, arguments: &[&str], url: &str, folder: &str, rev: &str) -> Result<Command> {
        let mut svn = Command::new("svn");
        svn.args(arguments).arg("--non-interactive");
        // svn expands keywords such as $Date$ in the local time zone and language.
        svn.env("TZ", "UTC").env("LC_ALL", "C.UTF-8");
        if !urls::is_local_url(url) {
            self.net.check_online(url)?;
            svn.args(network_arguments(&self.net.settings, &parse_remote(url)?));
        }
        let root = if url.contains("://") {
            url.to_owned()
        } else {
            paths::locate(self.project, url).display().to_string()
        };
        svn.arg("--").arg(format!("{root}/{folder}@{rev}"));
        Ok(svn)
    }

    fn run(self, url: &str, mut command: Command) -> Result<String> {
        let waiter = self.net.waiter.with_timeout_times(4);
        process::output(&mut command, b"", &waiter).map_err(|error| match error.cause {
            Cause::CannotStart => error.hint("install Subversion"),
            _ => error.about(url),
        })
    }
}

/// Parses a remote URL, and refuses one that is not safe for svn to pass on to ssh.
fn parse_remote(url: &str) -> Result<Url> {
    if let Ok(parsed) = Url::parse(url)
        && parsed.host_str().is_some_and(urls::is_safe_ssh_name)
        && !parsed.username().starts_with('-')
    {
        return Ok(parsed);
    }
    Err(error!(InvalidEndpoint, "{url} has no usable host").naming_url())
}

/// Reads the revision and the date from one `<logentry>` of `svn log --xml`.
fn parse_log_entry(xml: &str) -> Option<DatedRevision> {
    let rev = text_between(xml, "revision=\"", "\"")?;
    let date = text_between(xml, "<date>", "<")?;
    Some((rev.to_owned(), date.parse().ok()?))
}

fn text_between<'a>(text: &'a str, start: &str, end: &str) -> Option<&'a str> {
    let (_, after_start) = text.split_once(start)?;
    let (between, _) = after_start.split_once(end)?;
    Some(between)
}

/// Passes our proxy and certificate settings to svn, which reads neither from the environment.
fn network_arguments(network: &Network, url: &Url) -> Vec<String> {
    let mut arguments = Vec::new();
    let mut set = |name: &str, value: &str| {
        if !value.is_empty() {
            arguments.push(format!("--config-option=servers:global:{name}={value}"));
        }
    };
    if let Some(proxy) = network.proxy_for_scheme(url.scheme())
        && let Ok(proxy) = Url::parse(proxy)
    {
        set("http-proxy-host", proxy.host_str().unwrap_or_default());
        if let Some(port) = proxy.port_or_known_default() {
            set("http-proxy-port", &port.to_string());
        }
        if let Some(password) = proxy.password() {
            set("http-proxy-username", proxy.username());
            set("http-proxy-password", password);
        }
        if let Some(no_proxy) = &network.no_proxy {
            set("http-proxy-exceptions", &proxy_exceptions(no_proxy));
        }
    }
    set("ssl-authority-files", &authority_files(network).join(";"));
    if !network.strict_ssl {
        let failures = "unknown-ca,cn-mismatch,expired,not-yet-valid,other";
        arguments.push(format!("--trust-server-cert-failures={failures}"));
    }
    arguments
}

/// Rewrites `no_proxy` for svn, where a domain does not include its subdomains.
fn proxy_exceptions(no_proxy: &str) -> String {
    let mut patterns = Vec::new();
    for item in no_proxy.split(',') {
        let host = item.trim().trim_start_matches('.');
        patterns.push(format!("{host},*.{host}"));
    }
    patterns.join(",")
}

/// The certificate files that we trust. svn cannot be given a certificate as text.
fn authority_files(network: &Network) -> Vec<String> {
    let mut files = Vec::new();
    for path in http::certificate_files() {
        files.push(path.display().to_string());
    }
    for setting in &network.certificates {
        if !net::is_pem_text(setting) {
            files.push(setting.clone());
        }
    }
    files
}
