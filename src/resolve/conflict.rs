//! Writes the error for names whose election ended in a conflict.

use super::{
    Requirements,
    contender::{Contender, ContendersByName, Demand},
    elect::{named_by_resolution, oldest_first},
};
use crate::{
    bower::{package::Package, range::parse_version},
    error::{Error, error},
};
use serde_json::Value;
use std::{
    collections::{HashMap, HashSet},
    ptr,
};

/// Lists who wants which version, and suggests the `resolutions` that would settle the conflicts.
/// Each item of `conflicts` holds the contenders for one name.
pub fn to_error(
    conflicts: &[&[Contender]],
    all_contenders: &ContendersByName,
    requirements: &Requirements,
) -> Error {
    let mut names = Vec::new();
    let mut details = Vec::new();
    let mut suggestions = Vec::new();
    for contenders in conflicts {
        let sorted = oldest_first(contenders);
        let Some(winner) = suggested_winner(&sorted) else {
            continue;
        };
        let name = winner.package.name();
        names.push(name);

        details.extend(describe_demands(&sorted));
        if let Some(resolution) = requirements.resolutions.get(name) {
            details.push(format!(
                "the resolution \"{name}\": \"{resolution}\" matches none of these versions, and \
                 a resolution can only choose among them"
            ));
        }

        let resolution = resolution_that_selects(winner, &sorted);
        suggestions.push(format!(
            "{}: {}",
            Value::from(name),
            Value::from(resolution)
        ));
    }

    let mut hint = format!(
        "choose a version in bower.json with \"resolutions\": {{ {} }}, or pass --force-latest",
        suggestions.join(", ")
    );
    if !requirements.is_dated && may_have_drifted(conflicts, all_contenders) {
        hint += "; if the project used to install, pass `--before DATE` to get the versions of \
                 that day";
    }
    if let [contenders] = conflicts
        && let Some(agreed) = agreed_by_dependents(contenders)
    {
        hint = format!("ask for {agreed} in bower.json, which suits the other packages; or {hint}");
    }
    let names = names.join(" or ");
    error!(
        Conflict,
        "no single version of {names} satisfies everything that depends on it"
    )
    .details(details)
    .hint(hint)
}

/// The newest contender that suits every demand, apart from those of bower.json.
fn agreed_by_dependents(contenders: &[Contender]) -> Option<&Package> {
    let demands_of_packages: Vec<&Demand> = contenders
        .iter()
        .flat_map(|contender| &contender.demands)
        .filter(|demand| !demand.is_from_project())
        .collect();
    let own = contenders
        .iter()
        .find(|contender| contender.is_wanted_by_project())?;
    for contender in oldest_first(contenders).into_iter().rev() {
        let package = &contender.package;
        if !contender.is_wanted_by_project()
            && package.want.source == own.package.want.source
            && package.pin.tag_version().is_some()
            && demands_of_packages
                .iter()
                .all(|demand| package.serves(&demand.want))
        {
            return Some(package);
        }
    }
    None
}

/// The version that the project itself asks for, or else the newest.
fn suggested_winner<'a>(sorted: &[&'a Contender]) -> Option<&'a Contender> {
    sorted
        .iter()
        .find(|contender| contender.is_wanted_by_project())
        .or(sorted.last())
        .copied()
}

fn describe_demands(sorted: &[&Contender]) -> Vec<String> {
    let mut lines = Vec::new();
    for contender in sorted {
        let release = contender.package.release();
        for demand in &contender.demands {
            let asker = demand.asker();
            lines.push(format!(
                "{asker} wants {}, which gives {release}",
                demand.want
            ));
        }
    }
    lines
}

/// A value for `resolutions` that makes `winner` win.
fn resolution_that_selects(winner: &Contender, sorted: &[&Contender]) -> String {
    let package = &winner.package;
    // The target is tried first, because a range is still valid after an update.
    for resolution in [package.want.target.clone(), package.release()] {
        let selected = named_by_resolution(&resolution, sorted);
        if selected.is_some_and(|selected| ptr::eq(selected, winner)) {
            return resolution;
        }
    }
    package.want.source.clone()
}

/// Whether new releases can have caused the conflicts. That is so if a conflicting version, or any
/// package on the way from the project to it, came from an open range or a branch.
fn may_have_drifted(conflicts: &[&[Contender]], all_contenders: &ContendersByName) -> bool {
    let by_display_name: HashMap<String, &Contender> = all_contenders
        .values()
        .flatten()
        .map(|contender| (contender.package.to_string(), contender))
        .collect();

    let mut to_check: Vec<&Contender> = conflicts.iter().copied().flatten().collect();
    let mut seen_dependents = HashSet::new();
    while let Some(contender) = to_check.pop() {
        if can_change_over_time(contender) {
            return true;
        }
        for demand in &contender.demands {
            if let Some(dependent) = &demand.dependent
                && seen_dependents.insert(&dependent.label)
            {
                to_check.extend(by_display_name.get(&dependent.label));
            }
        }
    }
    false
}

/// Whether the same demands could have led to another commit on an earlier day.
fn can_change_over_time(contender: &Contender) -> bool {
    let pin = &contender.package.pin;
    if pin.branch().is_some() {
        return true;
    }
    let has_open_range = contender
        .demands
        .iter()
        .any(|demand| parse_version(&demand.want.target).is_none());
    pin.tag_version().is_some() && has_open_range
}
