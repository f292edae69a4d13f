//! The way into a resolution and out of it for the classic entries of an old lock.
//!
//! A lock without classic entries passes through both ways unchanged, so the code that locks does
//! not need to ask which kind of lock it has.

use super::{
    make_entries::{self, ImportedEntry},
    resolve_entries::{EntryOutcome, Importer, Purpose, Standing},
};
use crate::{
    bower::{package::Package, replace},
    error::{Result, error},
    lock::{ClassicEntry, Lock, changes::PackageChange},
    parallel,
};

/// The format in which to write the new lock.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LockFormat {
    /// Every entry is classic.
    Classic,
    /// New and changed packages are pinned, and the other classic entries stay as they are.
    Mixed,
    /// Every package that can be pinned is pinned.
    Pinned,
}

impl LockFormat {
    /// The format that follows `old` when the user has not asked for one.
    pub fn continuing(old: &Lock) -> Self {
        if old.is_classic() {
            Self::Classic
        } else {
            Self::Mixed
        }
    }

    /// The format for `--classic`, which cannot be used on a lock that already has pins.
    pub fn classic_after(old: &Lock) -> Result<Self> {
        if old.pinned.is_empty() {
            return Ok(Self::Classic);
        }
        Err(error!(
            Unsupported,
            "--classic cannot turn a pinned lock back into the format of bower2nix 3"
        )
        .hint(
            "to choose all versions again and write a classic lock, run `bower2nix --classic \
             bower.json bower-packages.nix`",
        ))
    }
}

/// The classic entries of an old lock, as ordinary packages.
pub struct Imported<'a> {
    importer: Importer<'a>,
    old: &'a Lock,
    /// Newest first.
    entries: Vec<ImportedEntry<'a>>,
    /// The entries whose code could not be confirmed, each with the reason.
    doubts: Vec<(&'a ClassicEntry, String)>,
    /// The number of entries whose source still gives the old hash.
    confirmed: usize,
}

impl<'a> Imported<'a> {
    /// Fetches the package behind each classic entry of `old`.
    pub fn new(importer: Importer<'a>, old: &'a Lock, purpose: Purpose) -> Result<Self> {
        let examine = |entry: &ClassicEntry| {
            importer.report.working_on(entry.name());
            importer
                .examine(entry, purpose)
                .map_err(|error| replace::suggest_if_lost(error, entry.name()).about(&entry.exact))
        };
        let outcomes = parallel::try_map(
            &old.classic,
            importer.jobs,
            || importer.sources.cancel(),
            examine,
        )?;

        let mut entries = Vec::new();
        let mut doubts = Vec::new();
        let mut confirmed = 0;
        for (entry, outcome) in old.classic.iter().zip(outcomes) {
            if matches!(outcome, EntryOutcome::Kept(_, Standing::Pinnable)) {
                confirmed += 1;
            }
            match outcome {
                EntryOutcome::Kept(package, standing) => entries.push(ImportedEntry {
                    entry,
                    package,
                    standing,
                }),
                EntryOutcome::Substituted(package, reason) => {
                    doubts.push((entry, reason));
                    if let Some(package) = package {
                        entries.push(ImportedEntry {
                            entry,
                            package,
                            standing: Standing::Pinnable,
                        });
                    }
                }
                EntryOutcome::Released => {}
            }
        }
        entries.sort_by(|a, b| b.package.version.cmp(&a.package.version));
        Ok(Self {
            importer,
            old,
            entries,
            doubts,
            confirmed,
        })
    }

    /// The packages, newest first.
    pub fn packages(&self) -> impl Iterator<Item = &Package> {
        self.entries.iter().map(|imported| &imported.package)
    }

    /// The packages, ordered so that the last of each name is the one that was probably installed.
    ///
    /// A classic lock does not say which entry of a name won. The best guess is the one that wins in
    /// `new`, then the one that a resolution names, and then the oldest.
    pub fn probably_installed_last(&self, new: &Lock) -> Vec<&Package> {
        let resolutions = &self.importer.manifest.resolutions;
        let mut packages: Vec<&Package> = self.packages().collect();
        packages.sort_by_key(|package| {
            let still_wins = new.winners().any(|winner| winner.pin == package.pin);
            let resolution = resolutions.get(package.name());
            (
                still_wins,
                resolution.is_some_and(|resolution| package.is_named_by(resolution)),
            )
        });
        packages
    }

    /// Says how many of the old hashes were confirmed, if any were.
    pub fn note_confirmed_hashes(&self) {
        let (confirmed, total) = (self.confirmed, self.old.classic.len());
        if confirmed == 0 {
            return;
        }
        let note = if confirmed == total {
            "confirmed every hash in the old lock against its source".to_owned()
        } else {
            format!("confirmed {confirmed} of the {total} hashes in the old lock")
        };
        self.importer.report.note(&note);
    }

    /// Warns about each package in a migrated lock that may not be the code that the old lock had.
    pub fn warn_of_doubts(&self, new: &Lock) {
        let report = self.importer.report;
        for (entry, reason) in &self.doubts {
            if let Some(taken) = describe_substitute(entry, new) {
                report.warn(&format!(
                    "{}: {reason}; the new lock has {taken}, so review this package",
                    entry.exact
                ));
            }
        }
        for comment in &self.old.failures {
            report.warn(&format!(
                "there is no old hash to confirm for a package that bower2nix 3 failed to lock: \
                 `{comment}`"
            ));
        }
    }

    /// Turns the packages of a freshly resolved lock back into classic entries, where `format` asks
    /// for that or where a package cannot be pinned.
    pub fn write_back(&self, mut lock: Lock, format: LockFormat) -> Result<Lock> {
        if format == LockFormat::Classic {
            lock = make_entries::classic_lock(&self.importer, &lock, &self.entries)?;
        } else {
            self.restore_entries(&mut lock, format);
        }
        self.keep_possible_dependencies(&mut lock);
        Ok(lock)
    }

    /// Notes the entries that came or went in a classic lock, for names that `changes` does not cover.
    pub fn note_other_entries(&self, new: &Lock, changes: &[PackageChange]) {
        if !new.pinned.is_empty() {
            return;
        }
        let (old, new) = (&self.old.classic, &new.classic);
        for (verb, entries, other_side) in [("removed", old, new), ("added", new, old)] {
            for entry in entries {
                let is_covered = changes.iter().any(|change| change.name == entry.name());
                if !is_covered && !other_side.contains(entry) {
                    let note = format!(
                        "{verb} the entry {}, for {}",
                        entry.exact, entry.want.written
                    );
                    self.importer.report.note(&note);
                }
            }
        }
    }

    fn restore_entries(&self, lock: &mut Lock, format: LockFormat) {
        let mut restored: Vec<Package> = Vec::new();
        for mut entry in std::mem::take(&mut lock.pinned) {
            let elected = &mut entry.elected;
            let is_unchanged = elected.losers.is_empty() && self.origin(&elected.winner).is_some();
            if self.is_stranded(&elected.winner) || (format == LockFormat::Mixed && is_unchanged) {
                restored.extend(elected.all().cloned());
            } else {
                restored.extend(
                    elected
                        .losers
                        .extract_if(.., |loser| self.is_stranded(loser)),
                );
                lock.pinned.push(entry);
            }
        }
        for imported in restored.iter().filter_map(|package| self.origin(package)) {
            if !lock.classic.contains(imported.entry) {
                lock.classic.push(imported.entry.clone());
            }
        }
    }

    /// An entry that cannot be read may depend on any of the old entries, so none may be dropped.
    fn keep_possible_dependencies(&self, new: &mut Lock) {
        let keeps_unreadable_entry = self.entries.iter().any(|imported| {
            imported.standing == Standing::Unreadable && new.classic.contains(imported.entry)
        });
        if keeps_unreadable_entry {
            let dropped: Vec<ClassicEntry> = self
                .old
                .classic
                .iter()
                .filter(|entry| !new.has(entry.name()))
                .cloned()
                .collect();
            new.classic.extend(dropped);
        }
    }

    /// The entry that `package` was imported from, if any.
    fn origin(&self, package: &Package) -> Option<&ImportedEntry<'a>> {
        self.entries.iter().find(|imported| {
            imported.package.name() == package.name() && imported.package.pin == package.pin
        })
    }

    fn is_stranded(&self, package: &Package) -> bool {
        package.pin.is_unlocated()
            || self
                .origin(package)
                .is_some_and(|imported| imported.standing != Standing::Pinnable)
    }
}

/// The source, tag and commit that `new` has in place of an entry.
fn describe_substitute(entry: &ClassicEntry, new: &Lock) -> Option<String> {
    let substitute = new
        .packages()
        .filter(|package| package.name() == entry.name())
        .min_by_key(|package| package.release() != entry.exact.target)?;
    let mut description = substitute.pin.place().to_owned();
    if let Some(tag) = substitute.pin.tag() {
        description += &format!(", tag {tag}");
    }
    if let Some(revision) = substitute.pin.revision() {
        description += &format!(", commit {}", revision.rev);
    }
    Some(description)
}
