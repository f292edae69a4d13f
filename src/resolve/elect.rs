//! Chooses among the versions fetched for one name, or says why none will do.

use super::{
    Requirements,
    walk::{Ask, Pick},
};
use crate::{
    bower::{
        package::{Elected, Package, Settlement},
        range::parse_version,
    },
    error::{Error, error},
};
use serde_json::Value;
use std::{
    cmp::Ordering,
    collections::{BTreeMap, HashMap, HashSet},
};

/// `None` is a conflict.
pub fn elect(name: &str, picks: &[Pick], request: &Requirements) -> Option<Elected> {
    let sorted = oldest_first(picks);
    let resolved = || {
        let resolution = request.resolutions.get(name)?;
        Some((
            named_by(resolution, &sorted)?,
            Some(Settlement::Resolution(resolution.clone())),
        ))
    };
    let forced = || {
        let latest = sorted
            .last()
            .filter(|_| request.force_latest || request.kept.forced.contains(name))?;
        Some((*latest, Some(Settlement::ForceLatest)))
    };
    let (winner, settlement) = suits_all(picks)
        .map(|pick| (pick, None))
        .or_else(resolved)
        .or_else(forced)?;
    let losers = sorted
        .iter()
        .filter(|pick| !std::ptr::eq(**pick, winner))
        .map(|pick| pick.package.clone());
    Some(Elected {
        winner: winner.package.clone(),
        losers: losers.collect(),
        settlement,
    })
}

/// The newest version that every range admits. What has no version agrees only with itself.
fn suits_all(picks: &[Pick]) -> Option<&Pick> {
    if picks.len() > 1 && picks.iter().any(|pick| pick.package.version.is_none()) {
        return None;
    }
    let suits = |pick: &&Pick| {
        picks
            .iter()
            .flat_map(|any| &any.asks)
            .all(|ask| pick.package.serves(&ask.want))
    };
    picks
        .iter()
        .filter(suits)
        .rev()
        .max_by(|a, b| by_version(&a.package, &b.package))
}

fn oldest_first(picks: &[Pick]) -> Vec<&Pick> {
    let mut sorted: Vec<&Pick> = picks.iter().collect();
    let stands_in = |pick: &Pick| !pick.package.serves(&pick.package.want);
    sorted.sort_by(|a, b| {
        by_version(&a.package, &b.package)
            .then(stands_in(a).cmp(&stands_in(b)))
            .then(b.asks.len().cmp(&a.asks.len()))
    });
    sorted
}

fn by_version(a: &Package, b: &Package) -> Ordering {
    match (&a.version, &b.version) {
        (Some(a), Some(b)) => a.cmp_precedence(b),
        (a, b) => a.is_some().cmp(&b.is_some()),
    }
}

/// A resolution that is a range takes the oldest version in it.
fn named_by<'a>(resolution: &str, sorted: &[&'a Pick]) -> Option<&'a Pick> {
    let named = sorted
        .iter()
        .copied()
        .filter(|pick| pick.package.is_named_by(resolution));
    named.min_by_key(|pick| pick.package.version.is_none())
}

/// Whether an open range or a branch is among the requests that led to the conflicts.
fn may_have_drifted(conflicts: &[&[Pick]], all: &BTreeMap<String, Vec<Pick>>) -> bool {
    let by_label: HashMap<String, &Pick> = all
        .values()
        .flatten()
        .map(|pick| (pick.package.to_string(), pick))
        .collect();
    let mut pending: Vec<&Pick> = conflicts.iter().copied().flatten().collect();
    let mut seen = HashSet::new();
    while let Some(Pick { package, asks }) = pending.pop() {
        let is_open = |ask: &Ask| {
            package.pin.tag_version().is_some() && parse_version(&ask.want.target).is_none()
        };
        if package.pin.branch().is_some() || asks.iter().any(is_open) {
            return true;
        }
        let askers = asks
            .iter()
            .filter_map(|ask| ask.by.as_ref())
            .filter(|label| seen.insert(*label));
        pending.extend(askers.filter_map(|label| by_label.get(label)));
    }
    false
}

pub fn conflict_error(
    conflicts: &[&[Pick]],
    all: &BTreeMap<String, Vec<Pick>>,
    request: &Requirements,
) -> Error {
    let (mut names, mut lines, mut entries) = (Vec::new(), Vec::new(), Vec::new());
    for picks in conflicts {
        let sorted = oldest_first(picks);
        let is_own = |pick: &&&Pick| pick.asks.iter().any(|ask| ask.by.is_none());
        let Some(&choice) = sorted.iter().find(is_own).or(sorted.last()) else {
            continue;
        };
        let name = choice.package.name();
        for Pick { package, asks } in &sorted {
            lines.extend(asks.iter().map(|ask| {
                format!(
                    "{} wants {}, which gives {}",
                    ask.asker(),
                    ask.want,
                    package.release()
                )
            }));
        }
        if let Some(resolution) = request.resolutions.get(name) {
            lines.push(format!("the resolution \"{name}\": \"{resolution}\" is none of these, and a resolution only chooses among them"));
        }
        // A range outlives an update, so it is the better entry where it means the same version.
        let Package { want, .. } = &choice.package;
        let is_exact = |value: &String| {
            named_by(value, &sorted).is_some_and(|named| std::ptr::eq(named, choice))
        };
        let value = [want.target.clone(), choice.package.release()]
            .into_iter()
            .find(is_exact);
        let value = value.unwrap_or_else(|| want.source.clone());
        entries.push(format!("{}: {}", Value::from(name), Value::from(value)));
        names.push(name);
    }
    let drift = if !request.is_dated && may_have_drifted(conflicts, all) {
        "; if the project once installed, `--before DATE` gives the versions of that day"
    } else {
        ""
    };
    error!(
        Conflict,
        "no one version of {} suits everything that asks for it",
        names.join(" or ")
    )
    .details(lines)
    .hint(format!(
        "settle it in bower.json with \"resolutions\": {{ {} }}, or pass --force-latest{drift}",
        entries.join(", ")
    ))
}
