//! Decides which packages of a conflicted lock can be kept, and in which order to try them.

use super::{Locker, OldLock};
use crate::{
    bower::{
        endpoint::Endpoint,
        package::Package,
        pin::{Label, Pin},
    },
    error::{Code, Result},
    source::Sources,
};
use std::cmp::Ordering;

/// The packages of both sides of a merge that can be trusted. Where two fit, the newer comes first.
/// `imported` are the packages of the entries that have no pin.
pub fn packages<'a>(
    locker: &Locker,
    old: &OldLock,
    imported: impl Iterator<Item = &'a Package>,
) -> Result<Vec<Package>> {
    let mut winners: Vec<Package> = Vec::new();
    let mut others = Vec::new();
    for entry in &old.lock.pinned {
        let trusted = |package: &Package| -> Result<Option<Package>> {
            if old.cut_entries.contains(entry) {
                verified(locker.sources, package).map_err(|error| error.about(package))
            } else {
                Ok(Some(package.clone()))
            }
        };
        if let Some(winner) = trusted(&entry.elected.winner)? {
            add_winner(locker, &mut winners, winner);
        }
        for loser in &entry.elected.losers {
            others.extend(trusted(loser)?);
        }
    }
    for package in imported.cloned() {
        if old
            .lock
            .winners()
            .any(|winner| winner.name() == package.name())
        {
            add_winner(locker, &mut winners, package);
        } else {
            others.push(package);
        }
    }
    winners.extend(others);
    Ok(winners)
}

/// Adds a winner, and puts the newer one first if the other side has a winner of the same name.
fn add_winner(locker: &Locker, winners: &mut Vec<Package>, winner: Package) {
    let is_rival =
        |other: &Package| other.name() == winner.name() && other.want.source == winner.want.source;
    let Some(index) = winners.iter().position(is_rival) else {
        winners.push(winner);
        return;
    };
    let rival = winners.remove(index);
    let (newer, older) = if is_newer(locker, &winner, &rival) {
        (winner, rival)
    } else {
        (rival, winner)
    };
    // The resolver prefers a pin that was locked for the very same range. So the newer pin is also
    // offered for the range of the older one.
    let for_older_range = newer.serves(&older.want).then(|| Package {
        want: older.want.clone(),
        ..newer.clone()
    });
    winners.push(newer);
    winners.extend(for_older_range);
    winners.push(older);
}

fn is_newer(locker: &Locker, package: &Package, other: &Package) -> bool {
    match package.version.cmp(&other.version) {
        Ordering::Equal if package.pin != other.pin => {
            is_later_pin(locker.sources, &package.pin, &other.pin).unwrap_or_else(|error| {
                locker.report.warn(&format!(
                    "{other}: cannot tell which side of the merge is newer, so this version is \
                     kept: {}",
                    error.message
                ));
                false
            })
        }
        ordering => ordering == Ordering::Greater,
    }
}

/// Compares two pins that have the same version or none, such as two commits on a branch.
fn is_later_pin(sources: &Sources, pin: &Pin, other: &Pin) -> Result<bool> {
    if pin.place() != other.place() {
        return Ok(false);
    }
    if let (Some(repository), Some(revision), Some(other)) =
        (pin.repository(), pin.revision(), other.revision())
    {
        return Ok(revision.rev != other.rev && sources.is_later(&repository, revision, other)?);
    }
    // A URL has no history, but what it serves today is the newest.
    match sources.download(pin) {
        Ok(_) => Ok(true),
        Err(error) if error.code == Code::Integrity => Ok(false),
        Err(error) => Err(error),
    }
}

/// Fetches a package of a cut entry from the source that it names, at the tag or commit that it names.
/// Returns `None` if that source has no such thing, so that the package is resolved again.
fn verified(sources: &Sources, claimed: &Package) -> Result<Option<Package>> {
    let want = &claimed.want;
    let fetched = || -> Result<Option<Package>> {
        let (Some(revision), Some(repository)) =
            (claimed.pin.revision(), sources.repository(&want.source)?)
        else {
            return Ok(None);
        };
        if *repository.place() != revision.place {
            return Ok(None);
        }
        let revision = match &revision.label {
            Label::Tag { name, .. } => match sources.refs(&repository)?.tags.get(name) {
                Some(tag) => repository.at_tag(name, tag),
                None => return Ok(None),
            },
            Label::Branch(_) | Label::None => revision.clone(),
        };
        sources
            .fetch_revision(want, &repository, revision, &|_| {})
            .map(Some)
    };
    match fetched() {
        Ok(package) => Ok(package.map(with_fitting_want)),
        Err(error) if matches!(error.code, Code::NoTarget | Code::NotFound) => Ok(None),
        Err(error) => Err(error),
    }
}

/// The range on the first line of a cut entry may be the other side's. If the package does not fit
/// that range, it is kept only for requests that it does fit.
fn with_fitting_want(package: Package) -> Package {
    let (pin, target) = (&package.pin, package.want.target.as_str());
    let label = pin.tag().or(pin.branch());
    let fits = match (&package.version, label) {
        (Some(_), _) => package.serves(&package.want) || label == Some(target),
        (None, Some(label)) => target == label || target == "*",
        (None, None) => pin
            .revision()
            .is_some_and(|revision| revision.rev.starts_with(target.trim_start_matches('r'))),
    };
    if fits {
        return package;
    }
    let target = label.map_or_else(|| package.release(), str::to_owned);
    Package {
        want: Endpoint {
            target,
            ..package.want.clone()
        },
        ..package
    }
}
