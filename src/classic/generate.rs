//! Turns a pinned lock into the entries that bower2nix 3.3.1 gives, plus the losing versions.

use super::Material;
use crate::{
    bower::{
        endpoint::Endpoint,
        installed::Contents,
        manifest::ProjectManifest,
        package::{Elected, Package, Settlement},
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

/// An entry of `previous` whose package has not changed stays as it is.
pub fn generate(
    sources: &Sources,
    project: &ProjectManifest,
    lock: &Lock,
    previous: &[(&ClassicEntry, &Package)],
    jobs: usize,
) -> Result<Lock> {
    refuse_what_it_cannot_hold(lock)?;
    let first_asked = first_requests(sources, project, lock)?;
    let mut entries: Vec<(&Package, Endpoint)> = Vec::new();
    for elected in lock.elected() {
        let mut first = first_asked.get(elected.winner.name());
        for package in elected.all() {
            let fits =
                |want: &mut &Endpoint| want.source == package.want.source && package.serves(want);
            entries.push((
                package,
                first.take_if(fits).unwrap_or(&package.want).clone(),
            ));
        }
    }
    let hash_one = |(package, want): &(&Package, Endpoint)| {
        let exact = Endpoint::parse(&want.name, &version_argument(package, want))?;
        let is_same = |(entry, old): &&(&ClassicEntry, &Package)| {
            old.pin == package.pin
                && entry.want.name == want.name
                && entry.want.source == want.source
        };
        if let Some((kept, _)) = previous
            .iter()
            .filter(is_same)
            .min_by_key(|(entry, _)| entry.want != *want)
        {
            return Ok((*kept).clone());
        }
        let material = Material::new(sources, package, &exact, &want.written)
            .map_err(|error| error.about(package))?;
        let hash = nar::hash(&material.tree())?;
        Ok(ClassicEntry {
            want: want.clone(),
            exact,
            hash,
        })
    };
    let mut classic = parallel::try_map(&entries, jobs, || sources.cancel(), hash_one)?;
    // Two entries for one version would be one folder in Bower's cache.
    classic.dedup_by(|later, earlier| later.exact == earlier.exact);
    Ok(Lock {
        classic,
        ..Lock::default()
    })
}

fn refuse_what_it_cannot_hold(lock: &Lock) -> Result<()> {
    let of_package = |package: &Package| {
        let what = match &package.pin {
            pin if pin.is_local() => "a local path",
            Pin::Svn(..) => "Subversion",
            pin if pin.branch().is_some() => "a branch",
            _ => return None,
        };
        Some(format!("{}: {what}", package.want))
    };
    let forced = lock
        .elected()
        .filter(|elected| elected.settlement == Some(Settlement::ForceLatest));
    let mut refused: Vec<String> = lock
        .elected()
        .flat_map(Elected::all)
        .filter_map(of_package)
        .collect();
    refused.extend(forced.map(|elected| {
        format!(
            "{}: a choice made by --force-latest rather than `resolutions`",
            elected.winner
        )
    }));
    refused.extend(
        lock.settings
            .ignored_dependencies
            .iter()
            .map(|name| format!("{name}: ignoredDependencies")),
    );
    refused.extend(
        lock.settings
            .replace
            .keys()
            .map(|name| format!("{name}: an entry in `replace`")),
    );
    if refused.is_empty() {
        return Ok(());
    }
    Err(error!(Unsupported, "a classic lock cannot hold these")
        .details(refused)
        .hint("use a pinned lock: leave out --classic, or run `bower2nix migrate`"))
}

/// The third argument is hashed, and 3.3.1 takes it from the first request that it meets, going
/// breadth first in the order in which the manifests are written.
fn first_requests(
    sources: &Sources,
    project: &ProjectManifest,
    lock: &Lock,
) -> Result<HashMap<String, Endpoint>> {
    let table = |json: &Object, key: &str| {
        json.get(key)
            .and_then(Value::as_object)
            .cloned()
            .unwrap_or_default()
    };
    let mut root = table(&project.json, "dependencies");
    if !lock.settings.production {
        root.extend(table(&project.json, "devDependencies"));
    }
    root.extend(
        table(&project.json, "resolutions")
            .into_iter()
            .filter(|(_, value)| value.is_string() || value.is_null()),
    );

    let winners: HashMap<&str, &Package> = lock
        .winners()
        .map(|winner| (winner.name(), winner))
        .collect();
    let mut queue: VecDeque<(String, Value)> = root.into_iter().collect();
    let mut first = HashMap::new();
    while let Some((name, value)) = queue.pop_front() {
        let Some(winner) = winners
            .get(name.as_str())
            .filter(|_| !first.contains_key(&name))
        else {
            continue;
        };
        let want = Endpoint::parse(&name, value.as_str().unwrap_or_default())?;
        first.insert(name, want);
        if !winner.dependencies.is_empty() {
            // Upstream may have lost an old entry's package, and with it only the order.
            let contents = sources
                .tree(&winner.pin)
                .and_then(|tree| Contents::of(tree, &winner.pin, winner.name()));
            let sorted = || {
                winner
                    .dependencies
                    .iter()
                    .map(|(name, value)| (name.clone(), value.clone().into()))
                    .collect()
            };
            queue.extend(contents.map_or_else(
                |_| sorted(),
                |contents| table(&contents.manifest.json, "dependencies"),
            ));
        }
    }
    Ok(first)
}

/// 3.3.1 pins a version only where it recognises a range, and else repeats the request.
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
