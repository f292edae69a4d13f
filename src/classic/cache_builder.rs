//! Makes the Bower cache for one package, as Bower would make it today or as it did in the past.

use super::{
    bower_cache::{CacheAddresses, RegistryLookup},
    history,
};
use crate::{
    bower::{
        config::PUBLIC_REGISTRY,
        endpoint::Endpoint,
        installed::{Arrival, Contents, META_FILE, Prepared},
        location::Location,
        package::Package,
        pin::Pin,
    },
    error::{IoContext, Result, error},
    files::{
        atomic,
        folders::{self, Occupant},
    },
    lock::ClassicEntry,
    source::Sources,
    text::{self, urls},
    tree::{self, Folder, Node, disk, nar},
};
use std::{
    ffi::OsStr,
    path::{Path, PathBuf},
};
use tempfile::TempDir;

/// Everything that goes into the cache of one classic entry.
pub struct CacheBuilder {
    package: Prepared,
    /// Until 2016, Bower kept the links in GitHub's tarballs. `None` if the package has no links.
    files_with_links: Option<Folder>,
    /// The manifest has no `homepage`, so Bower derived one from the repository's address.
    has_derived_homepage: bool,
    /// False for a branch or a local path, which Bower never put in its cache.
    is_cached: bool,
    today: CacheAddresses,
    exact: Endpoint,
}

impl CacheBuilder {
    /// `exact` is the VERSION argument of `fetchbower`, and `target` is its TARGET argument.
    pub fn new(
        sources: &Sources,
        package: &Package,
        exact: &Endpoint,
        target: &str,
    ) -> Result<Self> {
        let pin = &package.pin;
        let (tree, headers) = if pin.is_repository() || pin.is_local() {
            (sources.tree(pin)?, None)
        } else {
            // The hash covers the headers of the reply, which a pin does not record.
            let download = sources.download_with_headers(pin)?;
            (download.tree, Some(download.headers))
        };
        let files_with_links = files_with_links(package, &tree)?;
        let mut contents = Contents::of(tree, pin, package.name())?;
        contents.remove_ignored()?;
        let mut meta = contents.meta(pin, &exact.target);
        if let Some(headers) = headers {
            meta.insert("_cacheHeaders".into(), headers.into());
        }
        meta.insert("_target".into(), target.into());
        Ok(Self {
            has_derived_homepage: meta.get("homepage") != contents.manifest.json.get("homepage"),
            package: Prepared {
                files: contents.files,
                meta,
            },
            files_with_links,
            is_cached: pin.branch().is_none() && !pin.is_local(),
            today: todays_addresses(sources, exact, pin.place())?,
            exact: exact.clone(),
        })
    }

    /// A cache without a package, which is what fetching a branch left behind.
    pub fn empty(sources: &Sources, exact: &Endpoint) -> Result<Self> {
        Ok(Self {
            package: Prepared::default(),
            files_with_links: None,
            has_derived_homepage: false,
            is_cached: false,
            today: todays_addresses(sources, exact, "")?,
            exact: exact.clone(),
        })
    }

    /// The text of `.bower.json`, which `fetch-bower` prints.
    pub fn meta(&self) -> String {
        self.today.meta(&self.package)
    }

    /// The cache as bower2nix 3.3.1 would make it today.
    pub fn tree(&self) -> Node {
        self.tree_with(&self.today, &self.package)
    }

    /// Tries each form that the cache has had over the years, and returns the one with the entry's hash.
    pub fn matching(&self, entry: &ClassicEntry) -> Result<Option<Node>> {
        for addresses in history::past_addresses(&self.today) {
            let mut meta = self.package.meta.clone();
            if self.has_derived_homepage
                && let Some(repository) = urls::github_repository(&addresses.source)
            {
                meta.insert(
                    "homepage".into(),
                    format!("https://github.com/{repository}").into(),
                );
            }
            for files in [&self.package.files]
                .into_iter()
                .chain(&self.files_with_links)
            {
                let package = Prepared {
                    files: files.clone(),
                    meta: meta.clone(),
                };
                let tree = self.tree_with(&addresses, &package);
                if nar::hash(&tree)? == entry.hash {
                    return Ok(Some(tree));
                }
            }
        }
        Ok(None)
    }

    /// Adds the cache to a folder that may already hold other packages.
    pub fn add_to(&self, folder: &Path) -> Result<()> {
        let tree = self.tree();
        let mut items = Vec::new();
        collect_items(&tree, folder.to_owned(), &mut items);
        if let Some((path, _)) = items.iter().find(|(path, node)| !may_replace(path, node)) {
            return Err(error!(
                Exists,
                "{} would be overwritten, and is not part of a Bower cache",
                path.display()
            )
            .hint("move the file away, or name another folder with --out"));
        }
        items
            .iter()
            .try_for_each(|(path, node)| write_item(node, path))
    }

    fn tree_with(&self, addresses: &CacheAddresses, package: &Prepared) -> Node {
        addresses.tree(self.is_cached.then_some(package), &self.exact.target)
    }
}

fn files_with_links(package: &Package, upstream: &Node) -> Result<Option<Folder>> {
    let has_links = matches!(upstream, Node::Folder(files) if tree::has_links(files));
    if !has_links || !matches!(package.pin, Pin::Github(..)) {
        return Ok(None);
    }
    let mut checkout = Contents::from_arrival(Arrival::Git, upstream.clone(), package.name())?;
    checkout.remove_ignored()?;
    Ok(Some(checkout.files))
}

fn todays_addresses(sources: &Sources, exact: &Endpoint, source: &str) -> Result<CacheAddresses> {
    let source = source.to_owned();
    if let Location::Registry(name) = Location::of(&exact.source)? {
        let listing = sources.look_up(&name)?;
        let lookup = RegistryLookup {
            name: exact.source.clone(),
            url: listing.url,
        };
        return Ok(CacheAddresses {
            registry_host: history::host(&listing.registry),
            lookup: Some(lookup),
            source,
        });
    }
    let registry = sources
        .config()
        .registries
        .first()
        .map_or(PUBLIC_REGISTRY, String::as_str);
    Ok(CacheAddresses {
        registry_host: history::host(registry),
        lookup: None,
        source,
    })
}

/// Collects the packages, lookup files and empty folders of a cache, each with its path.
fn collect_items<'a>(node: &'a Node, path: PathBuf, items: &mut Vec<(PathBuf, &'a Node)>) {
    match node {
        Node::Folder(folder)
            if !folder.is_empty() && !folder.contains_key(OsStr::new(META_FILE)) =>
        {
            for (name, inner) in folder {
                collect_items(inner, path.join(name), items);
            }
        }
        _ => items.push((path, node)),
    }
}

/// Whether `path` is free, or holds the same kind of cache item as `node`.
fn may_replace(path: &Path, node: &Node) -> bool {
    let has_key =
        |file: &Path, key: &str| text::read_object(file).is_ok_and(|json| json.contains_key(key));
    match node {
        _ if path.symlink_metadata().is_err() => true,
        Node::Folder(folder) if folder.is_empty() => path.is_dir(),
        _ if path.is_symlink() => false,
        Node::Folder(_) => has_key(&path.join(META_FILE), "_source"),
        _ => has_key(path, "expires"),
    }
}

fn write_item(node: &Node, path: &Path) -> Result<()> {
    if matches!(node, Node::Folder(folder) if folder.is_empty()) {
        return folders::create_all(path).cannot("create", path);
    }
    let parent = atomic::parent(path);
    folders::create_all(parent).cannot("create", parent)?;
    let staging = TempDir::with_prefix_in(".bower2nix-", parent).cannot("write to", parent)?;
    let fresh = staging.path().join("new");
    disk::write(node, &fresh)?;
    let old = Occupant {
        path,
        aside: &staging.path().join("old"),
        marker: META_FILE,
    };
    old.replace_with(&fresh).cannot("replace", path)
}
