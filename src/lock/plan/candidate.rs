//! One version of a package in a lock, described in the same way for every kind of entry.

use crate::{
    bower::{
        endpoint::Endpoint,
        manifest::Dependencies,
        package::{Package, Settlement, resolution_names},
    },
    lock::{ClassicEntry, Lock},
};
use semver::Version;

#[derive(Debug, Clone)]
pub struct Candidate<'a> {
    /// The request that this version was fetched for.
    pub want: &'a Endpoint,
    pub role: Role<'a>,
    pub origin: Origin<'a>,
    pub version: Option<Version>,
    /// The version, tag or commit, as messages show it.
    pub release: String,
    /// `None` if the lock does not record them and the package has not been read yet.
    pub dependencies: Option<Dependencies>,
    /// Why this version cannot be installed, if it cannot.
    pub defect: Option<String>,
}

/// What the lock says about whether a version gets installed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Role<'a> {
    /// It is installed. The settlement says how it won, if there was a conflict.
    Winner(Option<&'a Settlement>),
    /// It is not installed, but its dependencies are.
    Loser,
    /// The lock does not say, so the plan has to choose among the versions of this name.
    Undecided,
}

/// The part of the lock that a candidate was made from. A plan does not need it, but the code that
/// gets a candidate's files does.
#[derive(Debug, Clone, Copy)]
pub enum Origin<'a> {
    Pinned(&'a Package),
    Classic(&'a ClassicEntry),
}

/// Every version in a lock.
pub fn candidates(lock: &Lock) -> Vec<Candidate<'_>> {
    let mut candidates = Vec::new();
    for elected in lock.elected() {
        let role = Role::Winner(elected.settlement.as_ref());
        candidates.push(Candidate::of_package(&elected.winner, role));
        for loser in &elected.losers {
            candidates.push(Candidate::of_package(loser, Role::Loser));
        }
    }
    candidates.extend(lock.classic.iter().map(Candidate::of_classic_entry));
    candidates
}

impl<'a> Candidate<'a> {
    fn of_package(package: &'a Package, role: Role<'a>) -> Self {
        Self {
            want: &package.want,
            role,
            origin: Origin::Pinned(package),
            version: package.version.clone(),
            release: package.release(),
            dependencies: Some(package.dependencies.clone()),
            defect: None,
        }
    }

    fn of_classic_entry(entry: &'a ClassicEntry) -> Self {
        Self {
            want: &entry.want,
            role: Role::Undecided,
            origin: Origin::Classic(entry),
            version: entry.version(),
            release: entry.exact.target.clone(),
            dependencies: None,
            defect: entry
                .is_placeholder()
                .then(|| ClassicEntry::explain_empty("a local path")),
        }
    }

    pub fn name(&self) -> &'a str {
        &self.want.name
    }

    /// The name and release, such as `jquery 2.2.4`.
    pub fn label(&self) -> String {
        format!("{} {}", self.name(), self.release)
    }

    /// The package with its pin, if the lock has one.
    pub fn package(&self) -> Option<&'a Package> {
        match self.origin {
            Origin::Pinned(package) => Some(package),
            Origin::Classic(_) => None,
        }
    }

    /// The source that was fetched, as a manifest would write it.
    pub fn source(&self) -> &'a str {
        match self.origin {
            Origin::Pinned(package) => &package.want.source,
            Origin::Classic(entry) => &entry.exact.source,
        }
    }

    pub fn is_winner(&self) -> bool {
        matches!(self.role, Role::Winner(_))
    }

    /// Whether this version satisfies `want`.
    pub fn serves(&self, want: &Endpoint) -> bool {
        want.accepts(self.version.as_ref(), self.want)
    }

    /// Whether a value in `resolutions` means this version.
    pub fn is_named_by(&self, resolution: &str) -> bool {
        resolution_names(resolution, self.version.as_ref(), self.want, &self.release)
            || self
                .package()
                .is_some_and(|package| package.is_named_by(resolution))
    }
}
