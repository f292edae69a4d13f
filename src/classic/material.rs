//! One package on its way into a Bower cache, in today's form of it or a past one.

use super::{bower_cache::Form, history};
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
    files::atomic,
    lock::ClassicEntry,
    source::Sources,
    text::{self, urls},
    tree::{self, Folder, Node, disk, nar},
};

use std::{
    ffi::OsStr,
    fs,
    path::{Path, PathBuf},
};
use tempfile::TempDir;

/// All that goes into one entry's cache.
pub struct Material {
    package: Prepared,
    /// Until 2016, Bower kept the links in GitHub's tarballs. `None` if there are none.
    with_links: Option<Folder>,
    /// The manifest has no `homepage`, so Bower made one of the address.
    has_derived_homepage: bool,
    /// Bower never cached a branch or a path.
    is_kept: bool,
    today: Form,
    exact: Endpoint,
}

impl Material {
    /// `exact` is the entry's second argument, and `target` its third.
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
            // The hash covers the headers of the reply, which a pin does not keep.
            let download = sources.download_with_headers(pin)?;
            (download.tree, Some(download.headers))
        };
        let with_links = match &tree {
            Node::Folder(files) if matches!(pin, Pin::Github(..)) && tree::has_links(files) => {
                let mut checkout = Contents::after(Arrival::Git, tree.clone(), package.name())?;
                checkout.remove_ignored()?;
                Some(checkout.files)
            }
            _ => None,
        };
        let mut contents = Contents::of(tree, pin, package.name())?;
        contents.remove_ignored()?;
        let mut meta = contents.meta(pin, &exact.target);
        meta.extend(headers.map(|headers| ("_cacheHeaders".to_owned(), headers.into())));
        meta.insert("_target".into(), target.into());
        let today = Form {
            source: pin.place().to_owned(),
            ..empty_form(sources, exact)?
        };
        let is_kept = pin.branch().is_none() && !pin.is_local();
        let has_derived_homepage = meta.get("homepage") != contents.manifest.json.get("homepage");
        let package = Prepared {
            files: contents.files,
            meta,
        };
        Ok(Self {
            package,
            with_links,
            has_derived_homepage,
            is_kept,
            today,
            exact: exact.clone(),
        })
    }

    /// The cache that a branch left behind.
    pub fn empty(sources: &Sources, exact: &Endpoint) -> Result<Self> {
        Ok(Self {
            package: Prepared::default(),
            with_links: None,
            has_derived_homepage: false,
            is_kept: false,
            today: empty_form(sources, exact)?,
            exact: exact.clone(),
        })
    }

    /// From the arguments of `fetch-bower`.
    pub fn fetch(
        sources: &Sources,
        name: &str,
        target: Option<&str>,
        version: Option<&str>,
    ) -> Result<Self> {
        let exact = Endpoint::parse(name, version.or(target).unwrap_or_default())?;
        let package = sources
            .fetch(&exact, &|_| {})
            .map_err(|error| error.about(&exact))?;
        Self::new(sources, &package, &exact, target.unwrap_or(&exact.target))
    }

    /// Adds the cache to a folder that may hold other packages already.
    pub fn add_to(&self, folder: &Path) -> Result<()> {
        let tree = self.tree();
        let mut entries = Vec::new();
        collect_entries(&tree, folder.to_owned(), &mut entries);
        if let Some((path, _)) = entries.iter().find(|(path, node)| !may_replace(path, node)) {
            return Err(error!(
                Exists,
                "{} is in the way, and is no part of a Bower cache",
                path.display()
            )
            .hint("move it away, or name another folder with --out"));
        }
        entries.iter().try_for_each(|(path, node)| put(node, path))
    }

    /// `.bower.json`, as `fetch-bower` prints it.
    pub fn meta(&self) -> String {
        self.today.meta(&self.package)
    }

    /// The cache as bower2nix 3.3.1 would make it today.
    pub fn tree(&self) -> Node {
        self.today
            .tree(self.is_kept.then_some(&self.package), &self.exact.target)
    }

    /// The cache in whichever of its past forms has `entry`'s hash.
    pub fn matching(&self, entry: &ClassicEntry) -> Result<Option<Node>> {
        for form in history::forms(&self.today) {
            let mut meta = self.package.meta.clone();
            if let Some(repository) =
                urls::github_repository(&form.source).filter(|_| self.has_derived_homepage)
            {
                meta.insert(
                    "homepage".into(),
                    format!("https://github.com/{repository}").into(),
                );
            }
            for files in [&self.package.files].into_iter().chain(&self.with_links) {
                let package = Prepared {
                    files: files.clone(),
                    meta: meta.clone(),
                };
                let tree = form.tree(self.is_kept.then_some(&package), &self.exact.target);
                if nar::hash(&tree)? == entry.hash {
                    return Ok(Some(tree));
                }
            }
        }
        Ok(None)
    }
}

fn empty_form(sources: &Sources, exact: &Endpoint) -> Result<Form> {
    let listing = match Location::of(&exact.source)? {
        Location::Registry(name) => Some(sources.look_up(&name)?),
        _ => None,
    };
    let registry = listing
        .as_ref()
        .map(|listing| &listing.registry)
        .or(sources.config().registries.first());
    let registry_host = history::host(registry.map_or(PUBLIC_REGISTRY, String::as_str));
    Ok(Form {
        registry_host,
        lookup: listing.map(|listing| (exact.source.clone(), listing.url)),
        source: String::new(),
    })
}

/// The packages, lookup files and empty folders of a cache, each with its place.
fn collect_entries<'a>(node: &'a Node, path: PathBuf, entries: &mut Vec<(PathBuf, &'a Node)>) {
    match node {
        Node::Folder(folder)
            if !folder.is_empty() && !folder.contains_key(OsStr::new(META_FILE)) =>
        {
            folder
                .iter()
                .for_each(|(name, inner)| collect_entries(inner, path.join(name), entries));
        }
        _ => entries.push((path, node)),
    }
}

fn may_replace(path: &Path, node: &Node) -> bool {
    let has =
        |file: &Path, key: &str| text::read_object(file).is_ok_and(|json| json.contains_key(key));
    match node {
        _ if path.symlink_metadata().is_err() => true,
        Node::Folder(folder) if folder.is_empty() => path.is_dir(),
        _ if path.is_symlink() => false,
        Node::Folder(_) => has(&path.join(META_FILE), "_source"),
        _ => has(path, "expires"),
    }
}

fn put(node: &Node, path: &Path) -> Result<()> {
    if matches!(node, Node::Folder(folder) if folder.is_empty()) {
        return fs::create_dir_all(path).cannot("create", path);
    }
    let parent = atomic::parent(path);
    fs::create_dir_all(parent).cannot("create", parent)?;
    let staging = TempDir::with_prefix_in(".bower2nix-", parent).cannot("write to", parent)?;
    let [fresh, old] = ["new", "old"].map(|name| staging.path().join(name));
    disk::write(node, &fresh)?;
    atomic::swap(&fresh, path, &old).cannot("replace", path)
}
