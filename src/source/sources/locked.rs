//! Gets the files of a package that is already pinned.

use super::Sources;
use crate::{
    bower::pin::Pin,
    error::{Result, error},
    files::paths,
    source::{
        download::{Downloaded, RemoteFile},
        git::GitCommit,
        github::{Tarball, TarballAccess},
        github_mirror::MirroredTarball,
        kind::{FetchContext, Source},
        local::Local,
        svn::SvnExport,
    },
    store::Store,
    text::urls,
    tree::{NarHash, Node},
};

impl Sources {
    /// The tree of a pinned package, from the cache or from upstream, checked against its hash.
    pub fn tree(&self, pin: &Pin) -> Result<Node> {
        if let Some(tree) = pin.hash().and_then(|hash| self.cache.tree(hash)) {
            return Ok(tree);
        }
        let fetched = self.with_source(pin, |source| self.fetch_into_cache(source, &|_| {}))?;
        fetched.checked(pin)
    }

    /// Like [`Self::tree`], but neither reads nor fills the cache.
    pub fn download(&self, pin: &Pin) -> Result<Node> {
        let job = FetchContext::plain(self.cache.scratch()?);
        let fetched = self.with_source(pin, |source| source.fetch(&job))?;
        fetched.checked(pin)
    }

    /// What a pin's URL serves now, with the headers of the reply. The hash is not checked.
    pub fn download_with_headers(&self, pin: &Pin) -> Result<Downloaded> {
        self.remote_file(pin).download(self.cache.scratch()?)
    }

    /// A tree from the Nix store or, unless the run is offline, from one of its binary caches.
    pub fn tree_in_nix_store(&self, store_name: &str, hash: NarHash) -> Option<Node> {
        let scratch = self.cache.scratch().ok()?;
        let store = Store::default();
        if !self.is_offline() {
            store.substitute(store_name, hash).ok()?;
        }
        store.read(store_name, hash, scratch)
    }

    /// Calls `fetch` with the kind of source that serves `pin`.
    fn with_source<T>(&self, pin: &Pin, fetch: impl FnOnce(&dyn Source) -> Result<T>) -> Result<T> {
        let git = &self.git;
        let place = pin.place();
        match (pin, urls::github_repository(place)) {
            (Pin::Github(revision, hash), Some(repository)) => {
                let tarball = Tarball {
                    git,
                    repository,
                    revision,
                    access: TarballAccess::PublicOrPrivate,
                };
                match git.redirected(place) {
                    Some(mirror) => fetch(&MirroredTarball {
                        tarball,
                        mirror,
                        locked_hash: *hash,
                    }),
                    None => fetch(&tarball),
                }
            }
            (Pin::Github(revision, _) | Pin::Git(revision, _), _) => {
                fetch(&GitCommit { git, revision })
            }
            (Pin::Svn(revision, _), _) => fetch(&SvnExport {
                svn: self.svn(),
                revision,
            }),
            (Pin::Download(..), _) if !pin.is_local() => fetch(&self.remote_file(pin)),
            (Pin::Download(..) | Pin::Folder(_), _) => fetch(&Local {
                written: place,
                path: &paths::locate(&self.project, place),
                locked: pin.packing(),
            }),
            (Pin::Unlocated(_), _) => Err(error!(
                NotFound,
                "the lock has no URL from which to fetch {place}"
            )),
        }
    }

    fn remote_file<'a>(&'a self, pin: &'a Pin) -> RemoteFile<'a> {
        RemoteFile {
            net: &self.net,
            url: pin.place(),
            locked: pin.packing(),
        }
    }
}
