//! Chooses the winner among the contenders for one name.

use super::{Requirements, contender::Contender};
use crate::bower::package::{Elected, Package, Settlement};
use std::{cmp::Ordering, ptr};

/// Elects the winner for `name`, or returns `None` for a conflict that nothing settles.
pub fn elect(name: &str, contenders: &[Contender], requirements: &Requirements) -> Option<Elected> {
    let sorted = oldest_first(contenders);
    let (winner, settlement) = match newest_that_suits_all(contenders) {
        Some(winner) => (winner, None),
        None => {
            let (winner, settlement) = settle_conflict(name, &sorted, requirements)?;
            (winner, Some(settlement))
        }
    };
    let losers = sorted
        .into_iter()
        .filter(|contender| !ptr::eq(*contender, winner))
        .map(|loser| loser.package.clone())
        .collect();
    Some(Elected {
        winner: winner.package.clone(),
        losers,
        settlement,
    })
}

/// The newest contender that fits every demand for the name. Of equal versions, the first wins.
fn newest_that_suits_all(contenders: &[Contender]) -> Option<&Contender> {
    // A package without a version, such as a branch, conflicts with any other contender.
    let has_no_version = |contender: &Contender| contender.package.version.is_none();
    if contenders.len() > 1 && contenders.iter().any(has_no_version) {
        return None;
    }

    let mut newest: Option<&Contender> = None;
    for contender in contenders {
        let package = &contender.package;
        let mut all_demands = contenders.iter().flat_map(|other| &other.demands);
        let suits_all = all_demands.all(|demand| package.serves(&demand.want));
        let is_newer = newest.is_none_or(|best| compare_versions(package, &best.package).is_gt());
        if suits_all && is_newer {
            newest = Some(contender);
        }
    }
    newest
}

/// Settles a conflict by the project's `resolutions`, or else by `--force-latest`.
fn settle_conflict<'a>(
    name: &str,
    sorted: &[&'a Contender],
    requirements: &Requirements,
) -> Option<(&'a Contender, Settlement)> {
    if let Some(resolution) = requirements.resolutions.get(name)
        && let Some(winner) = named_by_resolution(resolution, sorted)
    {
        return Some((winner, Settlement::Resolution(resolution.clone())));
    }
    if requirements.force_latest || requirements.kept.forced.contains(name) {
        let newest = sorted.last()?;
        return Some((newest, Settlement::ForceLatest));
    }
    None
}

/// The contender that a value of `resolutions` selects from the result of [`oldest_first`].
///
/// A range selects the oldest version in it. A contender without a version is selected only if the
/// resolution names no other.
pub fn named_by_resolution<'a>(
    resolution: &str,
    sorted: &[&'a Contender],
) -> Option<&'a Contender> {
    let mut named = sorted
        .iter()
        .copied()
        .filter(|contender| contender.package.is_named_by(resolution));
    named
        .clone()
        .find(|contender| contender.package.version.is_some())
        .or_else(|| named.next())
}

/// Sorts contenders by version. Among equal versions, one that fits its own want comes before a
/// stand-in, and then the one with more demands comes first.
pub fn oldest_first(contenders: &[Contender]) -> Vec<&Contender> {
    let mut sorted: Vec<&Contender> = contenders.iter().collect();
    sorted.sort_by(|left, right| {
        compare_versions(&left.package, &right.package)
            .then(is_stand_in(&left.package).cmp(&is_stand_in(&right.package)))
            .then(right.demands.len().cmp(&left.demands.len()))
    });
    sorted
}

/// Whether a package answers a want that it does not fit, as `Kept::without_losers` allows.
fn is_stand_in(package: &Package) -> bool {
    !package.serves(&package.want)
}

/// Orders by SemVer precedence. A package without a version counts as older than any with one.
fn compare_versions(left: &Package, right: &Package) -> Ordering {
    match (&left.version, &right.version) {
        (Some(left), Some(right)) => left.cmp_precedence(right),
        (Some(_), None) => Ordering::Greater,
        (None, Some(_)) => Ordering::Less,
        (None, None) => Ordering::Equal,
    }
}
