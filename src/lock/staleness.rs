//! Finds every way in which `bower2nix lock` would change a lock.
//!
//! A build fails only on the problems of the plan. The other differences leave the lock working,
//! but out of date.

use super::{
    Lock, LockSettings,
    plan::{Candidate, Plan, Role},
};
use crate::{
    bower::{
        manifest::{ProjectManifest, Scope},
        package::Settlement,
    },
    error::Result,
};

/// `settings` are those that a lock made now would record.
pub fn differences(
    manifest: &ProjectManifest,
    lock: &Lock,
    candidates: Vec<Candidate>,
    settings: &LockSettings,
) -> Result<Vec<String>> {
    let production_plan = Plan::new(manifest, lock, candidates.clone(), Scope::Production)?;
    let plan = Plan::new(manifest, lock, candidates, Scope::All)?;
    let sees_every_edge = plan.sees_every_edge();

    let mut found: Vec<String> = plan.problems.values().flatten().cloned().collect();
    for (index, candidate) in plan.candidates.iter().enumerate() {
        if plan.problems.contains_key(candidate.name()) {
            continue;
        }
        if sees_every_edge {
            found.extend(changed_demand(&plan, index));
        }
        found.extend(changed_settlement(manifest, &plan, candidate));
    }
    // Any other difference can also change what production needs, so do not report it twice.
    if sees_every_edge && found.is_empty() {
        found.extend(moved_between_tables(lock, &production_plan));
    }
    found.extend(changed_settings(&lock.settings, settings));
    Ok(found)
}

/// Reports a version that nothing wants any more, or that was locked for a range that is gone.
fn changed_demand(plan: &Plan, index: usize) -> Option<String> {
    let candidate = &plan.candidates[index];
    let (name, release) = (candidate.name(), &candidate.release);
    if !plan.reached.contains(&index) {
        return Some(format!(
            "{name}: the lock has {release}, but nothing wants it"
        ));
    }
    let demands = plan.demands_for(name);
    if candidate.role == Role::Undecided
        || demands
            .iter()
            .any(|demand| demand.want.has_same_source_and_target(candidate.want))
    {
        return None;
    }
    let reason = format!("the lock has {release} for {}", candidate.want.wanted());
    Some(plan.mismatch(demands.first()?, &reason))
}

/// Reports the winner of a conflict that would now be settled in another way.
fn changed_settlement(
    manifest: &ProjectManifest,
    plan: &Plan,
    candidate: &Candidate,
) -> Option<String> {
    let Role::Winner(Some(recorded)) = candidate.role else {
        return None;
    };
    let name = candidate.name();
    let names_a_version = |resolution: &str| {
        plan.candidates
            .iter()
            .any(|other| other.name() == name && other.is_named_by(resolution))
    };
    let current = match manifest.resolutions.get(name) {
        Some(resolution) if names_a_version(resolution) => {
            Settlement::Resolution(resolution.clone())
        }
        _ => Settlement::ForceLatest,
    };
    if *recorded == current || plan.demands_for(name).is_empty() {
        return None;
    }
    Some(format!(
        "{name}: its resolution has changed since {} was locked",
        candidate.release
    ))
}

fn moved_between_tables(lock: &Lock, production_plan: &Plan) -> Vec<String> {
    let mut found = Vec::new();
    for entry in &lock.pinned {
        let name = entry.name();
        let is_dev_now = !production_plan.chosen.contains_key(name);
        if entry.dev != is_dev_now {
            found.push(format!(
                "{name}: it has moved between dependencies and devDependencies"
            ));
        }
    }
    found
}

fn changed_settings(recorded: &LockSettings, current: &LockSettings) -> Vec<String> {
    let mut found = Vec::new();
    if current.production != recorded.production {
        let with = if recorded.production {
            "without"
        } else {
            "with"
        };
        found.push(format!("the lock was made {with} devDependencies"));
    }
    if current.vendor != recorded.vendor {
        found.push("the setting `vendor` has changed since the lock was made".to_owned());
    }
    if current.mirrors != recorded.mirrors {
        found.push("the setting `mirrors` has changed since the lock was made".to_owned());
    }
    let ignored_now = &current.ignored_dependencies;
    for name in ignored_now.symmetric_difference(&recorded.ignored_dependencies) {
        let (has_it, lacks_it) = if ignored_now.contains(name) {
            (".bowerrc", "the lock")
        } else {
            ("the lock", ".bowerrc")
        };
        found.push(format!(
            "{name}: it is in ignoredDependencies in {has_it}, but not in {lacks_it}"
        ));
    }
    found
}
