//! Reads Subversion repositories with the `svn` program. A repository must have the usual `trunk`,
//! `tags` and `branches` folders. `history.rs` follows a project that has been moved.

mod history;

use super::kind::{FetchContext, Fetched, Source};
use crate::{
    bower::pin::{Pin, Revision},
    error::{Cause, Error, IoContext, Result, error},
    files::paths,
    net::{self, Net, Network, http, process},
    refs::{Refs, Tag},
    text::urls,
    tree::{Builder, Node, disk},
};
use std::{collections::BTreeMap, os::unix::ffi::OsStrExt, path::Path, process::Command};
use url::Url;

const TRUNK: &str = "trunk";
const STANDARD_FOLDERS: [&str; 3] = [TRUNK, "tags", "branches"];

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
        if !STANDARD_FOLDERS
            .iter()
            .any(|name| top_level.contains_key(*name))
        {
            return Err(not_standard_layout(url, &top_level));
        }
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

    fn export(self, revision: &Revision, destination: &Path) -> Result<()> {
        let Revision { place, rev, .. } = revision;
        let (url, folder) = (place.as_str(), revision.subversion_folder());
        // Externals are not pinned, and native line endings would depend on the machine.
        let arguments = [
            "export",
            "--ignore-externals",
            "--native-eol",
            "LF",
            "--revision",
            rev,
        ];
        let mut command = self.command(&arguments, url, &folder, revision.subversion_peg())?;
        command.arg(destination);
        match self.run(url, command) {
            Ok(_) => Ok(()),
            Err(svn_error) if svn_error.cause == Cause::NotInRevision => {
                let error = error!(NoTarget, "there is no folder {folder} in revision {rev}");
                Err(error.about(url).details([svn_error.message]))
            }
            Err(error) => Err(error),
        }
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

/// The error for a URL that exists, but is not the top of a project.
fn not_standard_layout(url: &str, folders: &BTreeMap<String, String>) -> Error {
    const MAX_SHOWN: usize = 12;
    let mut error = error!(
        Unsupported,
        "{url} exists, but has no folder named trunk, tags or branches"
    );
    if !folders.is_empty() {
        let names: Vec<&str> = folders.keys().take(MAX_SHOWN).map(String::as_str).collect();
        error = error.details([format!("its folders include {}", names.join(", "))]);
    }
    error.naming_url().hint(
        "name the folder that contains trunk, and put a tag or a branch after `#`; for any other \
         layout, run `svn export` and depend on the exported folder",
    )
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
