//! Turns a pinned lock into the entries that bower2nix 3.3.1 would write, plus the losing versions.

use super::{
    CacheBuilder,
    resolve_entries::{Importer, Standing},
};
use crate::{
    bower::{
        endpoint::Endpoint,
        installed::Contents,
        manifest::ProjectManifest,
        package::{Package, Settlement},
        pin::Pin,
        range::Range,
    },
    error::{Result, error},
    lock::{ClassicEntry, Lock},
    parallel,
    source::Sources,
    text::Object,
    tree::nar,
};
use serde_json::Value;
use std::collections::{HashMap, VecDeque};

/// An entry of the old lock, and the package that stands for it.
pub struct ImportedEntry<'a> {
    pub entry: &'a ClassicEntry,
    pub package: Package,
    pub standing: Standing,
}

/// An entry of `previous` whose package has not changed stays exactly as it is.
pub fn classic_lock(importer: &Importer, lock: &Lock, previous: &[ImportedEntry]) -> Result<Lock> {
    let sources = importer.sources;
    refuse_what_it_cannot_hold(lock)?;
    let first_requests = first_requests(sources, importer.manifest, lock)?;
    let mut packages: Vec<(&Package, &Endpoint)> = Vec::new();
    for elected in lock.elected() {
        // Only one version of a name gets the first request as its TARGET.
        let mut first = first_requests.get(elected.winner.name());
        for package in elected.all() {
            let served =
                first.take_if(|want| want.source == package.want.source && package.serves(want));
            packages.push((package, served.unwrap_or(&package.want)));
        }
    }
    let mut classic = parallel::try_map(
        &packages,
        importer.jobs,
        || sources.cancel(),
        |(package, want)| entry_for(sources, package, want, previous),
    )?;
    // Two entries for one version would be one folder in Bower's cache.
    classic.dedup_by(|later, earlier| later.exact == earlier.exact);
    Ok(Lock {
        classic,
        ..Lock::default()
    })
}

fn entry_for(
    sources: &Sources,
    package: &Package,
    want: &Endpoint,
    previous: &[ImportedEntry],
) -> Result<ClassicEntry> {
    let exact = Endpoint::parse(&want.name, &version_argument(package, want))?;
    let unchanged = previous
        .iter()
        .filter(|old| old.package.pin == package.pin)
        .map(|old| old.entry)
        .filter(|old| old.want.name == want.name && old.want.source == want.source)
        .min_by_key(|old| old.want != *want);
    if let Some(entry) = unchanged {
        return Ok(entry.clone());
    }
    let cache = CacheBuilder::new(sources, package, &exact, &want.written)
        .map_err(|error| error.about(package))?;
    Ok(ClassicEntry {
        want: want.clone(),
        exact,
        hash: nar::hash(&cache.tree())?,
    })
}

fn refuse_what_it_cannot_hold(lock: &Lock) -> Result<()> {
    let mut refused = Vec::new();
    for package in lock.packages() {
        if let Some(kind) = unsupported_kind(&package.pin) {
            refused.push(format!("{}: {kind}", package.want));
        }
    }
    for elected in lock.elected() {
        if elected.settlement == Some(Settlement::ForceLatest) {
            refused.push(format!(
                "{}: a choice made by --force-latest rather than `resolutions`",
                elected.winner
            ));
        }
    }
    for name in &lock.settings.ignored_dependencies {
        refused.push(format!("{name}: ignoredDependencies"));
    }
    for name in lock.settings.replace.keys() {
        refused.push(format!("{name}: an entry in `replace`"));
    }
    if refused.is_empty() {
        return Ok(());
    }
    Err(error!(
        Unsupported,
        "the project uses features that a classic lock (the format of bower2nix 3) cannot record"
    )
    .details(refused)
    .hint("use a pinned lock: leave out --classic, or run `bower2nix migrate`"))
}

fn unsupported_kind(pin: &Pin) -> Option<&'static str> {
    if pin.is_local() {
        Some("a local path")
    } else if matches!(pin, Pin::Svn(..)) {
        Some("Subversion")
    } else {
        pin.branch().map(|_| "a branch")
    }
}

/// The TARGET argument is part of the hash. bower2nix 3.3.1 takes it from the first request for a
/// name that it meets, going breadth first and in the order in which the manifests are written.
fn first_requests(
    sources: &Sources,
    manifest: &ProjectManifest,
    lock: &Lock,
) -> Result<HashMap<String, Endpoint>> {
    let mut root = table(&manifest.json, "dependencies");
    if !lock.settings.production {
        root.extend(table(&manifest.json, "devDependencies"));
    }
    let mut resolutions = table(&manifest.json, "resolutions");
    resolutions.retain(|_, value| value.is_string() || value.is_null());
    root.extend(resolutions);

    let winners: HashMap<&str, &Package> = lock
        .winners()
        .map(|winner| (winner.name(), winner))
        .collect();
    let mut queue: VecDeque<(String, Value)> = root.into_iter().collect();
    let mut first = HashMap::new();
    while let Some((name, value)) = queue.pop_front() {
        if let Some(winner) = winners.get(name.as_str())
            && !first.contains_key(&name)
        {
            let want = Endpoint::parse(&name, value.as_str().unwrap_or_default())?;
            first.insert(name, want);
            queue.extend(dependencies_in_written_order(sources, winner));
        }
    }
    Ok(first)
}

fn dependencies_in_written_order(sources: &Sources, package: &Package) -> Object {
    if package.dependencies.is_empty() {
        return Object::new();
    }
    let contents = sources
        .tree(&package.pin)
        .and_then(|tree| Contents::of(tree, &package.pin, package.name()));
    match contents {
        Ok(contents) => table(&contents.manifest.json, "dependencies"),
        // If upstream has lost the package, only the order is unknown.
        Err(_) => package
            .dependencies
            .iter()
            .map(|(name, value)| (name.clone(), value.clone().into()))
            .collect(),
    }
}

fn table(manifest: &Object, key: &str) -> Object {
    manifest
        .get(key)
        .and_then(Value::as_object)
        .cloned()
        .unwrap_or_default()
}

/// bower2nix 3.3.1 writes an exact version only where it recognises a range. Otherwise it repeats
/// the request.
fn version_argument(package: &Package, want: &Endpoint) -> String {
    let written = &want.written;
    let names_source =
        written.contains('#') || written.starts_with("git://") || written.matches('/').count() == 1;
    match &package.version {
        Some(version) if names_source && package.pin.is_repository() => {
            format!("{}#{version}", want.source)
        }
        Some(version) if Range::parse(written).is_some() => version.to_string(),
        _ => written.clone(),
    }
}
