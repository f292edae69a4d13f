//! Gets packages from wherever they are: one file for each kind of source.

pub mod archive;
pub mod cache;
pub mod download;
mod github;
mod inspect;
pub mod local;
mod registry;
mod repository;
mod svn;

use crate::{
    git,
    net::{hosts, http, process, wait},
};

pub use archive::EarlyNotice;
pub use registry::Listing;

use crate::{
    bower::{
        config::Config,
        endpoint::Endpoint,
        location::{self, Location},
        package::{Kind, Package, Pin},
        range::parse_version,
        refs::Refs,
    },
    error::{Error, IoContext, Result, error},
    parallel::{OnceMap, locked},
    tree::{Folder, NarHash, Node, disk, nar},
};
use cache::Cache;
use hosts::Hosts;
use http::Http;
use inspect::Facts;
use std::{
    collections::HashMap,
    fs,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, OnceLock},
};
use wait::Waiter;

#[derive(Debug, Clone, Copy, Default)]
pub struct Options {
    pub offline: bool,
    /// Ask the registry and download again, whatever the cache remembers.
    pub refresh: bool,
}

impl Options {
    fn may_reuse(self) -> bool {
        self.offline || !self.refresh
    }
}

pub struct Sources {
    config: Config,
    pub project: PathBuf,
    options: Options,
    pub cache: Cache,
    http: Http,
    pub hosts: Hosts,
    pub waiter: Waiter,
    git_settings: OnceLock<git::Settings>,
    listings: OnceMap<String, Result<Listing>>,
    refs: OnceMap<(String, bool), Result<Arc<Refs>>>,
    revisions: OnceMap<String, Result<Facts>>,
    warnings: Mutex<HashMap<(String, String), Vec<String>>>,
}

/// A source once the registry and the shorthand have had their say.
#[derive(Debug, Clone)]
pub enum Place {
    Git(String),
    Svn(String),
    Url(String),
    Path(String),
}

/// The files of one revision.
pub struct Checkout {
    pub kind: Kind,
    pub rev: String,
    pub files: Folder,
}

impl Sources {
    /// Cheap: nothing is opened until it is needed.
    pub fn new(config: Config, project: &Path, cache: Cache, options: Options) -> Self {
        let waiter = Waiter::new(config.network.timeout);
        let http = Http::new(config.network.clone(), waiter.clone());
        // A locked URL has lost the login that the shorthand gave it.
        http.take_credentials(&config.expand_shorthand("owner/package"));
        Self {
            config,
            project: project.to_owned(),
            options,
            cache,
            http,
            hosts: Hosts::default(),
            waiter,
            git_settings: OnceLock::new(),
            listings: OnceMap::default(),
            refs: OnceMap::default(),
            revisions: OnceMap::default(),
            warnings: Mutex::default(),
        }
    }

    pub fn cache(&self) -> &Cache {
        &self.cache
    }

    pub fn config(&self) -> &Config {
        &self.config
    }

    pub fn is_offline(&self) -> bool {
        self.options.offline
    }

    pub fn project(&self) -> &Path {
        &self.project
    }

    /// Makes every wait, now and later, fail at once.
    pub fn cancel(&self) {
        self.waiter.cancel();
    }

    pub fn look_up(&self, name: &str) -> Result<Listing> {
        self.listings.get(name.to_owned(), || registry::look_up(self, name))
    }

    pub fn locate(&self, source: &str) -> Result<Place> {
        let location = match Location::of(source)? {
            Location::Registry(name) => Location::of(&self.look_up(&name)?.url)?,
            written => written,
        };
        let location = match location {
            Location::Shorthand(shorthand) => {
                Location::of(&self.http.take_credentials(&self.config.expand_shorthand(&shorthand)))?
            }
            direct => direct,
        };
        match location {
            Location::Git(url) => Ok(Place::Git(url)),
            Location::Svn(url) => Ok(Place::Svn(url)),
            Location::Url(url) => Ok(Place::Url(url)),
            Location::Path(path) => Ok(match local::locate(&self.project, &path) {
                found if found.join(".git").is_dir() => Place::Git(path),
                found if found.join(".svn").is_dir() => Place::Svn(path),
                _ => Place::Path(path),
            }),
            Location::Registry(other) | Location::Shorthand(other) => {
                Err(error!(InvalidEndpoint, "{source} stands for {other}, which is not a URL or a path"))
            }
        }
    }

    /// Whether `source` still leads to where `pin` is; if not, where it leads now.
    pub fn moved_to(&self, source: &str, pin: &Pin) -> Result<Option<String>> {
        let mut places = match self.locate(source)? {
            Place::Svn(source) => svn::urls(&source),
            Place::Git(place) | Place::Url(place) | Place::Path(place) => vec![place],
        };
        Ok(if places.iter().any(|place| place == pin.place()) { None } else { places.pop() })
    }

    /// The newest package that `want` means.
    pub fn fetch(&self, want: &Endpoint, notice: EarlyNotice) -> Result<Package> {
        let place = self.locate(&want.source)?;
        if let Some(repository) = self.repository(&place) {
            return self.fetch_revision(want, self.select(repository, &want.target)?, notice);
        }
        if want.target != "*" {
            return Err(error!(NoTarget, "a file or folder has no versions to choose {} from", want.target)
                .hint("remove the part from `#` on, or name a repository, whose URL ends in .git"));
        }
        let facts = match place {
            Place::Url(url) => self.describe_url(&url, &want.name)?,
            Place::Path(path) | Place::Git(path) | Place::Svn(path) => {
                self.describe_path(path, &want.name)?
            }
        };
        Ok(self.package(want, facts))
    }

    /// The package at a pin that has a place and a revision.
    pub fn fetch_revision(&self, want: &Endpoint, pin: Pin, notice: EarlyNotice) -> Result<Package> {
        let at = match pin.tag.as_ref().or(pin.branch.as_ref()) {
            Some(name) => format!("{}#{name}", pin.place()),
            None => format!("{}#{}", pin.place(), pin.short_rev()),
        };
        let about = |error: Error| if error.message.contains("://") { error } else { error.about(&at) };
        Ok(self.package(want, self.describe_revision(pin, &want.name, notice).map_err(about)?))
    }

    /// What was noticed when `package` was fetched in this run.
    pub fn warnings(&self, package: &Package) -> Vec<String> {
        locked(&self.warnings).get(&warning_key(&package.pin)).cloned().unwrap_or_default()
    }

    /// The upstream tree of a locked package, checked against its hash.
    pub fn tree(&self, pin: &Pin) -> Result<Node> {
        let Some(hash) = pin.hash else { return self.download(pin) };
        if let Some(tree) = self.cache.tree(hash) {
            return Ok(tree);
        }
        let tree = self.download(pin)?;
        check_hash(pin, self.cache.put_tree(&tree)?)?;
        Ok(tree)
    }

    /// The upstream tree as it is now, past the cache and unchecked.
    pub fn download(&self, pin: &Pin) -> Result<Node> {
        let checkout = match (pin.kind, location::github_repository(pin.place())) {
            (Kind::Github, Some(repository)) => github::tarball(self, repository, pin.rev(), &|_| {})?,
            (Kind::Github | Kind::Git, _) => git::checkout(self, pin.place(), pin.rev())?,
            (Kind::Svn, _) => return svn::export(self, pin).map(Node::Folder),
            (Kind::Folder, _) => return disk::read(&local::locate(&self.project, pin.place())),
            _ if pin.is_local() => {
                return local::read_pinned(
                    pin,
                    &local::locate(&self.project, pin.place()),
                    self.cache.scratch()?,
                );
            }
            _ => return Ok(download::from_url(self, pin.place(), Some(pin))?.tree),
        };
        Ok(Node::Folder(checkout.files))
    }

    fn describe_url(&self, url: &str, name: &str) -> Result<Facts> {
        let key = ["download", url];
        if let Some(facts) = self.options.offline.then(|| self.cache.get(&key)).flatten() {
            return Ok(facts);
        }
        let download::Download { tree, pin, .. } = download::from_url(self, url, None)?;
        let facts = self
            .keep(tree, Pin { url: Some(url.to_owned()), ..pin }, name)
            .map_err(|error| error.about(url))?;
        self.cache.put(&key, &facts);
        Ok(facts)
    }

    fn describe_path(&self, path: String, name: &str) -> Result<Facts> {
        let found = local::locate(&self.project, &path);
        let facts = if fs::metadata(&found).cannot("read", &found)?.is_dir() {
            inspect::inspect(
                disk::read(&found)?,
                Pin { kind: Kind::Folder, path: Some(path), ..Pin::default() },
                name,
            )
        } else {
            let (tree, pin) = local::read_file(&found, self.cache.scratch()?)?;
            self.keep(tree, Pin { path: Some(path), ..pin }, name)
        };
        facts.map_err(|error| error.about(found.display()))
    }

    fn keep(&self, tree: Node, pin: Pin, name: &str) -> Result<Facts> {
        let hash = Some(self.cache.put_tree(&tree)?);
        inspect::inspect(tree, Pin { hash, ..pin }, name)
    }

    fn package(&self, want: &Endpoint, facts: Facts) -> Package {
        let Facts { pin, declared_version, dependencies, warnings } = facts;
        let version = if pin.is_repository() {
            pin.tag_version()
        } else {
            declared_version.as_deref().and_then(parse_version)
        };
        locked(&self.warnings).insert(warning_key(&pin), warnings);
        Package { want: want.clone(), version, pin, dependencies }
    }

    pub fn require_network(&self, url: &str) -> Result<()> {
        if self.options.offline {
            return Err(error!(NoCache, "{url} is not in the cache").hint("run once without --offline"));
        }
        self.waiter.check()
    }

    pub fn http(&self, url: &str) -> Result<&Http> {
        self.require_network(url).map(|()| &self.http)
    }

    pub fn git_settings(&self) -> &git::Settings {
        self.git_settings.get_or_init(git::Settings::load)
    }
}

fn warning_key(pin: &Pin) -> (String, String) {
    (pin.place().to_owned(), pin.rev().to_owned())
}

/// Fails unless `tree` has the hash in `pin`. A folder has none.
pub fn verify(pin: &Pin, tree: &Node) -> Result<()> {
    if pin.hash.is_some() { check_hash(pin, nar::hash(tree)?) } else { Ok(()) }
}

fn check_hash(pin: &Pin, found: NarHash) -> Result<()> {
    match pin.hash {
        Some(locked) if locked != found => {
            Err(error!(Integrity, "the content of {} has changed", pin.place())
                .details([format!("locked: {locked}"), format!("found:  {found}")])
                .hint("if you trust the new content, lock it with `bower2nix update NAME`"))
        }
        _ => Ok(()),
    }
}
