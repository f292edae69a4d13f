//! Makes the cache that a classic hash describes, from what can be fetched today.

use super::CacheBuilder;
use crate::{
    bower::{endpoint::Endpoint, package::Package, range::parse_version},
    error::{Error, Result, error},
    lock::ClassicEntry,
    refs::Refs,
    source::Sources,
    store,
    tree::Node,
};
use semver::Version;

/// How many releases to go back in search of what `latest` once meant.
const EARLIER_VERSIONS: usize = 30;

pub enum Rebuilt {
    /// This package gives a cache with the entry's hash.
    Confirmed(Package, Node),
    /// The entry's version now holds this package, but no cache of it has the hash.
    Different(Package),
    /// The entry never held a package. A placeholder does not even describe an empty cache.
    Empty(Option<Node>),
}

/// The cache that has the entry's hash: from our own cache, from upstream, or from the Nix store.
pub fn tree(sources: &Sources, entry: &ClassicEntry) -> Result<Node> {
    if let Some(tree) = sources.cache().tree(entry.hash) {
        return Ok(tree);
    }
    let tree =
        download(sources, entry).or_else(|error| surviving_copy(sources, entry).ok_or(error))?;
    sources.cache().put_tree(&tree)?;
    Ok(tree)
}

/// The cache that has the entry's hash, from upstream alone.
pub fn download(sources: &Sources, entry: &ClassicEntry) -> Result<Node> {
    match rebuild(sources, entry)? {
        Rebuilt::Confirmed(_, tree) | Rebuilt::Empty(Some(tree)) => Ok(tree),
        Rebuilt::Different(_) | Rebuilt::Empty(None) => Err(mismatch(entry)),
    }
}

/// The package that the entry was made from, if the cache or its source still has it.
pub fn find_upstream(sources: &Sources, entry: &ClassicEntry) -> Option<Package> {
    match rebuild(sources, entry) {
        Ok(Rebuilt::Confirmed(package, _)) => Some(package),
        _ => None,
    }
}

/// Looks in our cache, the Nix store and its binary caches. These may have the only copy.
pub fn surviving_copy(sources: &Sources, entry: &ClassicEntry) -> Option<Node> {
    // Release 4.0.0 named a classic entry in the store as it named a pinned one.
    let name_in_4_0 = store::pinned_name(entry.name(), &entry.exact.written);
    sources
        .cache()
        .tree(entry.hash)
        .or_else(|| sources.tree_in_nix_store(&entry.store_name(), entry.hash))
        .or_else(|| sources.tree_in_nix_store(&name_in_4_0, entry.hash))
}

pub fn rebuild(sources: &Sources, entry: &ClassicEntry) -> Result<Rebuilt> {
    if entry.is_placeholder() {
        return Ok(Rebuilt::Empty(None));
    }
    if let Some(tree) = CacheBuilder::empty(sources, &entry.exact)?.matching(entry)? {
        return Ok(Rebuilt::Empty(Some(tree)));
    }
    let today = confirm(sources, entry, sources.fetch(&entry.exact, &|_| {})?)?;
    match &today {
        Rebuilt::Different(package) => {
            Ok(try_other_tags(sources, entry, package)?.unwrap_or(today))
        }
        _ => Ok(today),
    }
}

/// Checks whether any cache of `package` has the entry's hash.
pub fn confirm(sources: &Sources, entry: &ClassicEntry, package: Package) -> Result<Rebuilt> {
    let package = Package {
        want: entry.want.clone(),
        ..package
    };
    let builder = CacheBuilder::new(sources, &package, &entry.exact, &entry.want.written)?;
    Ok(match builder.matching(entry)? {
        Some(tree) => Rebuilt::Confirmed(package, tree),
        None => Rebuilt::Different(package),
    })
}

/// Tries the other tags that the entry may have meant. `today` is the package that it means now.
fn try_other_tags(
    sources: &Sources,
    entry: &ClassicEntry,
    today: &Package,
) -> Result<Option<Rebuilt>> {
    let (Some(version), Some(repository)) = (today.pin.tag_version(), today.pin.repository())
    else {
        return Ok(None);
    };
    let refs = sources.refs(&repository)?;
    let confirmed = |fetched: Result<Package>| match confirm(sources, entry, fetched.ok()?) {
        Ok(rebuilt @ Rebuilt::Confirmed(..)) => Some(rebuilt),
        _ => None,
    };

    // The tags `2.1.1` and `v2.1.1` can be different code.
    for (name, tag) in &refs.tags {
        let has_same_version =
            parse_version(name).is_some_and(|other| other.cmp_precedence(&version).is_eq());
        if has_same_version && today.pin.tag() != Some(name) {
            let revision = repository.at_tag(name, tag);
            if let Some(rebuilt) =
                confirmed(sources.fetch_revision(&entry.exact, &repository, revision, &|_| {}))
            {
                return Ok(Some(rebuilt));
            }
        }
    }
    // For `latest` and for a bare URL, bower2nix 3 did not record the version that it hashed.
    if entry.version().is_none() {
        for earlier in releases_before(&refs, &version) {
            let want = Endpoint {
                target: earlier.to_string(),
                ..entry.exact.clone()
            };
            if let Some(rebuilt) = confirmed(sources.fetch(&want, &|_| {})) {
                return Ok(Some(rebuilt));
            }
        }
    }
    Ok(None)
}

fn releases_before(refs: &Refs, version: &Version) -> Vec<Version> {
    refs.newest_first()
        .into_iter()
        .filter(|other| other.pre.is_empty() && other < version)
        .take(EARLIER_VERSIONS)
        .collect()
}

fn mismatch(entry: &ClassicEntry) -> Error {
    error!(
        Integrity,
        "the files that this package has today do not give the hash that bower2nix 3 recorded, {}",
        entry.hash.to_base32()
    )
    .details([
        "most likely its tag was published again, or the registry now names another repository"
            .to_owned(),
        "the hash also covers the third argument of `fetchbower`, so an edit to that argument has \
         the same effect"
            .to_owned(),
    ])
    .hint(
        "run `bower2nix migrate` to lock the files that this version has today, and then review \
         the package",
    )
}
