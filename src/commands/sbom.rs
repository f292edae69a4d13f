//! `bower2nix sbom` makes an inventory of the packages that `install` would install.

use super::{install::thread_count, tree::replacement_of};
use crate::{
    bower::manifest::Scope,
    classic,
    error::{Result, error},
    link::{Linker, TreeProvider},
    lock::{
        Lock,
        plan::{Candidate, Origin, Plan},
    },
    locking::LockedTrees,
    parallel,
    project::Project,
    sbom::{Component, GivenName, Identity, Inventory, Upstream},
    source::CachePolicy,
    text,
};
use std::collections::{BTreeMap, BTreeSet};

pub fn run(project: &Project, given_names: &[GivenName]) -> Result<Inventory> {
    let lock = project.lock()?;
    let given_names = by_bower_name(given_names, &lock)?;
    let sources = project.sources(CachePolicy::Reuse);
    let trees = project.trees(&sources);
    let jobs = thread_count(project);
    let linker = Linker::new(&lock, &trees, jobs);
    let plan = linker.plan(&project.manifest, project.scope())?;
    let production = Plan::new(
        &project.manifest,
        &lock,
        plan.candidates.clone(),
        Scope::Production,
    )?;
    let graph = dependencies_by_asker(&plan);

    let describe = |candidate: &&Candidate| {
        let name = candidate.name();
        let upstream = read_upstream(candidate, &trees, &linker)?;
        let patch = lock.settings.patches.get(name);
        if let Some(locked) = patch {
            // The document must not vouch for a patch file that has changed since it was locked.
            trees.patch(name, locked)?;
        }
        Ok(Component {
            bower_name: name.to_owned(),
            release: release_of(candidate),
            identity: Identity::of(&upstream, given_names.get(name).copied()),
            upstream,
            hash: match candidate.origin {
                Origin::Pinned(package) => package.pin.hash(),
                Origin::Classic(entry) => Some(entry.hash),
            },
            is_development: !production.demands.contains_key(name),
            replaced_by: replacement_of(project, name),
            patch: patch.cloned(),
            dependencies: graph.get(&Some(name)).cloned().unwrap_or_default(),
        })
    };
    let installed: Vec<&Candidate> = plan.installed().collect();
    Ok(Inventory {
        manifest: project.manifest.json.clone(),
        dependencies: graph.get(&None).cloned().unwrap_or_default(),
        components: parallel::try_map(&installed, jobs, || trees.cancel(), describe)?,
    })
}

/// Refuses a mistyped name, which would otherwise leave a package unscanned.
fn by_bower_name<'a>(
    given_names: &'a [GivenName],
    lock: &Lock,
) -> Result<BTreeMap<&'a str, &'a GivenName>> {
    let mut by_name = BTreeMap::new();
    for given in given_names {
        let name = given.bower_name.as_str();
        if !lock.has(name) {
            let hint = text::did_you_mean(name, lock.names()).unwrap_or_else(|| {
                "`bower2nix tree` shows the Bower name of each package".to_owned()
            });
            return Err(
                error!(NotFound, "--npm names {name}, which is not in the lock").hint(hint),
            );
        }
        if by_name
            .insert(name, given)
            .is_some_and(|earlier| earlier != given)
        {
            return Err(
                error!(Invalid, "--npm names {name} twice, with different values")
                    .hint("remove one of them"),
            );
        }
    }
    Ok(by_name)
}

/// The names that each package depends on. The key `None` is the project.
///
/// Bower also installs the dependencies of a version that lost a conflict. They are listed under
/// the same name as the winner's, so that a path leads from the project to every package.
fn dependencies_by_asker<'a>(plan: &Plan<'a>) -> BTreeMap<Option<&'a str>, BTreeSet<String>> {
    let mut graph: BTreeMap<_, BTreeSet<String>> = BTreeMap::new();
    for (name, demands) in &plan.demands {
        for demand in demands {
            let asker = demand.by.map(|index| plan.candidates[index].name());
            if asker != Some(name) {
                graph.entry(asker).or_default().insert(name.clone());
            }
        }
    }
    graph
}

fn read_upstream(candidate: &Candidate, trees: &LockedTrees, linker: &Linker) -> Result<Upstream> {
    let read = |package| {
        let upstream = trees
            .pinned(package)
            .and_then(|tree| Upstream::of_pinned(package, tree));
        upstream.map_err(|error| error.about(candidate.label()))
    };
    match candidate.origin {
        Origin::Pinned(package) => read(package),
        Origin::Classic(entry) => match classic::find_upstream(trees.sources, entry) {
            Some(package) => read(&package),
            None => Ok(Upstream::of_cached(linker.prepare(candidate)?)),
        },
    }
}

/// `None` where the lock has only `*`.
fn release_of(candidate: &Candidate) -> Option<String> {
    match &candidate.version {
        Some(version) => Some(version.to_string()),
        None if candidate.release == "*" => None,
        None => Some(candidate.release.clone()),
    }
}
