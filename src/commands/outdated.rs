//! `bower2nix outdated` lists the locked packages that have newer versions.

use crate::{
    bower::{package::Elected, pin::Repository},
    error::Result,
    lock::{Lock, plan::Candidate},
    locking::{Locker, OldLock},
    parallel,
    project::Project,
    source::{CachePolicy, Sources},
};
use semver::Version;
use serde::Serialize;

/// `outdated --json` prints this type, so its fields are a public interface.
#[derive(Serialize)]
pub struct OutdatedPackage {
    pub name: String,
    pub locked: String,
    /// What `bower2nix update` would take.
    pub wanted: String,
    pub latest: String,
}

/// A locked package that comes from a repository.
struct OutdatedListing<'a> {
    candidate: &'a Candidate<'a>,
    /// `None` if no tag is a version.
    latest: Option<Version>,
}

pub fn run(project: &Project) -> Result<Vec<OutdatedPackage>> {
    let old = OldLock::intact(project.lock()?);
    let plan = project.plan(&old.lock)?;
    let installed: Vec<&Candidate> = plan.installed().chain(plan.unexplained()).collect();
    // `update` also asks the registry again. A commit's manifest is the same whenever it is read.
    let sources = project.sources(CachePolicy::RefreshRegistry);
    let locker = project.locker(&sources);
    let listings = look_up_latest(&locker, &old.lock, &installed)?;
    let updated = outcome_of_update(&locker, &old);

    let mut rows: Vec<OutdatedPackage> = listings
        .iter()
        .map(|listing| to_row(listing, &updated))
        .collect();
    rows.retain(|row| row.wanted != row.locked || row.latest != row.locked);
    rows.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(rows)
}

/// Leaves out the files and folders, and the packages whose source is gone but vendored.
fn look_up_latest<'a>(
    locker: &Locker,
    lock: &Lock,
    installed: &[&'a Candidate<'a>],
) -> Result<Vec<OutdatedListing<'a>>> {
    let look_up = |candidate: &&'a Candidate<'a>| {
        locker.report.working_on(candidate.name());
        locker
            .unless_lost(lock, candidate.name(), listing_of(locker, candidate))
            .map_err(|error| error.about(candidate.label()))
    };
    let cancel = || locker.sources.cancel();
    let found = parallel::try_map(installed, locker.options.jobs, cancel, look_up)?;
    Ok(found.into_iter().flatten().collect())
}

fn listing_of<'a>(
    locker: &Locker,
    candidate: &'a Candidate<'a>,
) -> Result<Option<OutdatedListing<'a>>> {
    let Some(repository) = repository_of(locker.sources, candidate)? else {
        return Ok(None);
    };
    let latest = locker.latest_in(&repository)?;
    Ok(Some(OutdatedListing { candidate, latest }))
}

/// The repository that the package's source leads to now, or else the one that was locked.
fn repository_of(sources: &Sources, candidate: &Candidate) -> Result<Option<Repository>> {
    match candidate.package() {
        Some(package) if package.pin.is_repository() => {
            let current = sources.repository(candidate.source()).ok().flatten();
            Ok(current.or_else(|| package.pin.repository()))
        }
        None if candidate.version.is_some() => sources.repository(candidate.source()),
        _ => Ok(None),
    }
}

/// The packages that `update` would choose. If it would fail, it would move none.
fn outcome_of_update(locker: &Locker, old: &OldLock) -> Vec<Elected> {
    match locker.preview_update(old) {
        Ok(elected) => elected,
        Err(error) => {
            locker.report.warn(&format!(
                "the Wanted column shows the locked versions, because `bower2nix update` would \
                 fail with {error}"
            ));
            Vec::new()
        }
    }
}

fn to_row(listing: &OutdatedListing, updated: &[Elected]) -> OutdatedPackage {
    let candidate = listing.candidate;
    let wanted = updated
        .iter()
        .find(|elected| elected.winner.name() == candidate.name())
        .map_or_else(
            || candidate.release.clone(),
            |elected| elected.winner.release(),
        );
    OutdatedPackage {
        name: candidate.name().to_owned(),
        locked: candidate.release.clone(),
        latest: listing
            .latest
            .as_ref()
            .map_or_else(|| wanted.clone(), Version::to_string),
        wanted,
    }
}
