//! Makes the cache that a classic hash describes, out of what can be fetched today.

use super::Material;
use crate::{
    bower::{endpoint::Endpoint, package::Package, range::parse_version},
    error::{Error, Result, error},
    lock::ClassicEntry,
    source::Sources,
    store,
    tree::Node,
};

/// How far back to look for what `latest` meant.
const EARLIER_VERSIONS: usize = 30;

pub enum Rebuilt {
    Confirmed(Package, Node),
    /// What the entry's version holds today, of which no form has the hash.
    Different(Package),
    /// The entry never held a package. A placeholder has not even an empty cache.
    Empty(Option<Node>),
}

impl Rebuilt {
    pub fn into_tree(self, entry: &ClassicEntry) -> Result<Node> {
        match self {
            Self::Confirmed(_, tree) | Self::Empty(Some(tree)) => Ok(tree),
            Self::Different(_) | Self::Empty(None) => Err(mismatch(entry)),
        }
    }
}

/// The cache that has `entry`'s hash, from wherever it can be had.
pub fn tree(sources: &Sources, entry: &ClassicEntry) -> Result<Node> {
    if let Some(tree) = sources.cache().tree(entry.hash) {
        return Ok(tree);
    }
    let rebuilt = rebuild(sources, entry).and_then(|rebuilt| rebuilt.into_tree(entry));
    let tree = rebuilt.or_else(|error| surviving_copy(sources, entry).ok_or(error))?;
    sources.cache().put_tree(&tree)?;
    Ok(tree)
}

/// What our cache, the Nix store or a binary cache has kept. It may be the only copy.
pub fn surviving_copy(sources: &Sources, entry: &ClassicEntry) -> Option<Node> {
    // Release 4.0.0 named a classic entry as it did a pinned one.
    let names = [
        entry.store_name(),
        store::pinned_name(&entry.want.name, &entry.exact.written),
    ];
    let stored = |name: &String| sources.tree_in_nix_store(name, entry.hash);
    sources
        .cache()
        .tree(entry.hash)
        .or_else(|| names.iter().find_map(stored))
}

pub fn rebuild(sources: &Sources, entry: &ClassicEntry) -> Result<Rebuilt> {
    if entry.is_placeholder() {
        return Ok(Rebuilt::Empty(None));
    }
    if let tree @ Some(_) = Material::empty(sources, &entry.exact)?.matching(entry)? {
        return Ok(Rebuilt::Empty(tree));
    }
    let fetch = |target: &str| {
        sources.fetch(
            &Endpoint {
                target: target.to_owned(),
                ..entry.exact.clone()
            },
            &|_| {},
        )
    };
    let newest = confirm(sources, entry, fetch(&entry.exact.target)?)?;
    let Rebuilt::Different(package) = &newest else {
        return Ok(newest);
    };
    let Some((version, repository)) = package.pin.tag_version().zip(package.pin.repository())
    else {
        return Ok(newest);
    };

    // `2.1.1` and `v2.1.1` can be different code.
    let refs = sources.refs(&repository)?;
    let is_twin = |name: &&String| {
        package.pin.tag() != Some(name)
            && parse_version(name).is_some_and(|other| other.cmp_precedence(&version).is_eq())
    };
    let twins = refs.tags.keys().filter(is_twin).map(|name| {
        sources.fetch_revision(
            &entry.exact,
            &repository,
            repository.at_tag(name, &refs.tags[name]),
            &|_| {},
        )
    });
    // For `latest` and a bare URL, bower2nix 3 did not write down the version that it hashed.
    let is_floating = parse_version(&entry.exact.target).is_none();
    let earlier = refs
        .newest_first()
        .into_iter()
        .filter(|other| is_floating && other.pre.is_empty() && *other < version);
    let earlier = earlier
        .take(EARLIER_VERSIONS)
        .map(|version| fetch(&version.to_string()));
    let mut attempts = twins
        .chain(earlier)
        .filter_map(|package| confirm(sources, entry, package.ok()?).ok());
    Ok(attempts
        .find(|rebuilt| matches!(rebuilt, Rebuilt::Confirmed(..)))
        .unwrap_or(newest))
}

/// Whether some form of `package` has `entry`'s hash.
pub fn confirm(sources: &Sources, entry: &ClassicEntry, package: Package) -> Result<Rebuilt> {
    let package = Package {
        want: entry.want.clone(),
        ..package
    };
    Ok(
        match Material::new(sources, &package, &entry.exact, &entry.want.written)?
            .matching(entry)?
        {
            Some(tree) => Rebuilt::Confirmed(package, tree),
            None => Rebuilt::Different(package),
        },
    )
}

fn mismatch(entry: &ClassicEntry) -> Error {
    error!(Integrity, "no form of this package has the classic hash {}", entry.hash.to_base32())
        .details([
            "probably its tag was published again, or the registry now names another repository".to_owned(),
            "the hash also covers the third argument, so editing that breaks it too".to_owned(),
        ])
        .hint(
            "run `bower2nix migrate`, which locks what the same version holds today, and review that package",
        )
}
