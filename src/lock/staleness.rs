//! Every way in which `bower2nix lock` would change a lock. A build minds only those that the plan
//! calls problems; the rest leave it working but out of date.

use super::{
    Lock, LockSettings,
    plan::{Candidate, Plan, Role},
};
use crate::{
    bower::{manifest::ProjectManifest, package::Settlement},
    error::Result,
};

pub fn differences(
    project: &ProjectManifest,
    lock: &Lock,
    candidates: Vec<Candidate>,
    settings: &LockSettings,
) -> Result<Vec<String>> {
    let runtime = Plan::new(project, lock, candidates.clone(), true)?;
    let plan = Plan::new(project, lock, candidates, false)?;
    let mut found: Vec<String> = plan.problems.values().flatten().cloned().collect();
    let sees_every_edge = plan.sees_every_edge();

    for (index, candidate) in plan.candidates.iter().enumerate() {
        let (name, release) = (&candidate.want().name, &candidate.release);
        let asks = plan.asks.get(name).map(Vec::as_slice).unwrap_or_default();
        if plan.problems.contains_key(name) {
            continue;
        }
        if !plan.reached.contains(&index) {
            found.extend(
                sees_every_edge
                    .then(|| format!("{name}: the lock has {release}, but nothing wants it")),
            );
        } else if let Some(first) = asks
            .first()
            .filter(|_| sees_every_edge && !matches!(candidate.role, Role::Classic(_)))
            && !asks.iter().any(|ask| ask.want.asks_as(candidate.want()))
        {
            found.push(plan.mismatch(
                first,
                &format!("the lock has {release} for {}", candidate.want().wanted()),
            ));
        }
        if let Role::Winner(_, Some(settlement)) = candidate.role {
            let resolution = project.resolutions.get(name);
            let chooses = |resolution: &&String| {
                plan.candidates
                    .iter()
                    .any(|any| any.want().name == *name && any.is_named_by(resolution))
            };
            let now = resolution
                .filter(chooses)
                .cloned()
                .map_or(Settlement::ForceLatest, Settlement::Resolution);
            found.extend(
                (*settlement != now && !asks.is_empty()).then(|| {
                    format!("{name}: its resolution has changed since {release} was locked")
                }),
            );
        }
    }
    let is_otherwise_fresh = sees_every_edge && found.is_empty();
    for locked in lock.pinned.iter().filter(|_| is_otherwise_fresh) {
        let name = locked.elected.winner.name();
        if locked.dev == runtime.chosen.contains_key(name) {
            found.push(format!(
                "{name}: it has moved between dependencies and devDependencies"
            ));
        }
    }
    if settings.production != lock.settings.production {
        found.push(format!(
            "the lock was made {} devDependencies",
            if lock.settings.production {
                "without"
            } else {
                "with"
            }
        ));
    }
    for (key, is_same) in [
        ("vendor", settings.vendor == lock.settings.vendor),
        ("mirrors", settings.mirrors == lock.settings.mirrors),
    ] {
        found.extend(
            (!is_same).then(|| format!("the setting `{key}` has changed since the lock was made")),
        );
    }
    for name in settings
        .ignored_dependencies
        .symmetric_difference(&lock.settings.ignored_dependencies)
    {
        let (here, there) = if settings.ignored_dependencies.contains(name) {
            (".bowerrc", "the lock")
        } else {
            ("the lock", ".bowerrc")
        };
        found.push(format!(
            "{name}: it is in ignoredDependencies in {here}, but not in {there}"
        ));
    }
    Ok(found)
}
