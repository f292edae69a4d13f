//! Finds the package behind one classic entry.

use super::{
    package_in,
    rebuild::{self, Rebuilt},
};
use crate::{
    bower::{
        installed::Prepared,
        manifest::{self, Dependencies, ProjectManifest},
        package::Package,
        pin::{Pin, Unlocated},
        range::parse_version,
        replace,
    },
    error::{Code, Error, Result, error},
    lock::{ClassicEntry, HashedEntry},
    report::Report,
    source::{Sources, copies::Copies},
    text::Object,
};
use serde_json::Value;

/// Why the entries are being turned into packages.
#[derive(Clone, Copy)]
pub enum Purpose<'a> {
    /// Every entry is to stay, as far as it still fits.
    Keep,
    /// The entries with these names, or all if there are no names, are to be replaced.
    Update(&'a [String]),
    /// Every entry is to become a pin, even if its hash cannot be confirmed.
    Migrate,
}

/// Whether a package can stand in for its entry in a pinned lock.
#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    /// Upstream has the package, so it can be pinned.
    Pinnable,
    /// Upstream no longer has the package, so only the entry can describe it.
    Stranded,
    /// The package is stranded, and there is no copy that tells what it depends on.
    Unreadable,
}

/// What became of one entry.
pub enum EntryOutcome {
    /// The entry keeps its meaning, and this package stands for it.
    Kept(Package, Standing),
    /// Other code takes the entry's place, for the given reason. Without a package, the entry's
    /// range is resolved afresh.
    Substituted(Option<Package>, String),
    /// The entry no longer holds any version in place.
    Released,
}

/// What is needed to turn classic entries into packages, and back.
pub struct Importer<'a> {
    pub manifest: &'a ProjectManifest,
    pub sources: &'a Sources,
    pub report: &'a dyn Report,
    pub jobs: usize,
    pub pinned_side: &'a dyn PinnedSide,
}

/// Two things that the code for pinned locks already knows how to do.
pub trait PinnedSide: Sync {
    /// The vendored file and the mirrors of an entry.
    fn copies(&self, entry: HashedEntry) -> Copies<'_>;

    /// The package at the commit that a `.bower.json` records.
    fn recorded_package(&self, name: &str, meta: &Object) -> Result<Option<Package>>;
}

impl Importer<'_> {
    pub(super) fn examine(&self, entry: &ClassicEntry, purpose: Purpose) -> Result<EntryOutcome> {
        if self.manifest.settings.replace.contains_key(entry.name()) {
            // The old source is not contacted. The package only tells which version to look for.
            let reason =
                "bower.json replaces this package, and the old hash is valid only for the old \
                 source"
                    .to_owned();
            return Ok(EntryOutcome::Substituted(
                Some(unlocated(entry, None)?),
                reason,
            ));
        }
        let today = match (rebuild::rebuild(self.sources, entry), purpose) {
            (Ok(Rebuilt::Confirmed(package, _)), _) => {
                return Ok(EntryOutcome::Kept(package, Standing::Pinnable));
            }
            (Ok(Rebuilt::Empty(_)), Purpose::Migrate) => {
                let reason = "the old entry never held a package".to_owned();
                return Ok(EntryOutcome::Substituted(None, reason));
            }
            (Ok(Rebuilt::Empty(_)), _) => return Ok(EntryOutcome::Released),
            // An update cannot replace an entry whose source is gone, so its vendored file is used.
            (Err(error), Purpose::Update(_)) if self.is_lost_but_vendored(entry, &error) => {
                Err(error)
            }
            (_, Purpose::Update(names)) if names.is_empty() || names.contains(&entry.want.name) => {
                return Ok(EntryOutcome::Released);
            }
            (Ok(Rebuilt::Different(package)), _) => Ok(package),
            (Err(error), _) => Err(error),
        };
        let trouble = match &today {
            Ok(_) => "could not confirm the old hash".to_owned(),
            Err(error) => error.message.clone(),
        };
        if let Some(copy) = self.find_copy(entry, &trouble)? {
            return self.keep_copy(entry, &copy, &trouble);
        }
        match purpose {
            Purpose::Migrate => substitute(today, trouble),
            Purpose::Keep | Purpose::Update(_) => self.leave_entry(entry, today, &trouble),
        }
    }

    fn is_lost_but_vendored(&self, entry: &ClassicEntry, error: &Error) -> bool {
        let copies = self.pinned_side.copies(HashedEntry::Classic(entry));
        replace::is_gone(error) && matches!(copies.vendored_tree(), Ok(Some(_)))
    }

    /// Looks in the vendor folder, the caches, the Nix store and the mirrors.
    fn find_copy(&self, entry: &ClassicEntry, trouble: &str) -> Result<Option<Prepared>> {
        let in_caches = || {
            rebuild::surviving_copy(self.sources, entry)
                .ok_or_else(|| error!(NotFound, "{trouble}"))
        };
        match self
            .pinned_side
            .copies(HashedEntry::Classic(entry))
            .fetch_with_fallbacks(in_caches)
        {
            Ok(cache) => package_in(cache),
            Err(_) => Ok(None),
        }
    }

    fn keep_copy(
        &self,
        entry: &ClassicEntry,
        copy: &Prepared,
        trouble: &str,
    ) -> Result<EntryOutcome> {
        // The copy names its commit, which may have outlived its tag.
        if let Ok(Some(package)) = self.pinned_side.recorded_package(entry.name(), &copy.meta)
            && let Ok(Rebuilt::Confirmed(package, _)) =
                rebuild::confirm(self.sources, entry, package)
        {
            return Ok(EntryOutcome::Kept(package, Standing::Pinnable));
        }
        self.report.warn(&format!(
            "{}: {trouble}; its entry stays classic (in the format of bower2nix 3), and builds \
             only from a Nix store, a binary cache or a vendored copy",
            entry.exact
        ));
        Ok(EntryOutcome::Kept(
            unlocated(entry, Some(&copy.meta))?,
            Standing::Stranded,
        ))
    }

    /// Keeps an entry that cannot be confirmed and has no copy, since it may still build elsewhere.
    fn leave_entry(
        &self,
        entry: &ClassicEntry,
        today: Result<Package>,
        trouble: &str,
    ) -> Result<EntryOutcome> {
        let outcome = match today {
            Ok(package) => EntryOutcome::Kept(package, Standing::Stranded),
            Err(error) if matches!(error.code, Code::NoTarget | Code::NotFound | Code::Auth) => {
                EntryOutcome::Kept(unlocated(entry, None)?, Standing::Unreadable)
            }
            Err(error) => return Err(error),
        };
        self.report.warn(&format!(
            "{}: {trouble}; its entry in the lock is left as it is; to lock the package again, \
             run `bower2nix update {}`",
            entry.exact,
            entry.name()
        ));
        Ok(outcome)
    }
}

/// A migration takes what the entry's version holds today, or failing that, what its range gives.
fn substitute(today: Result<Package>, trouble: String) -> Result<EntryOutcome> {
    match today {
        Ok(package) => Ok(EntryOutcome::Substituted(Some(package), trouble)),
        Err(error) if error.code == Code::NoTarget => Ok(EntryOutcome::Substituted(
            None,
            "its tag no longer exists".to_owned(),
        )),
        Err(error) => Err(error),
    }
}

/// A package with only the facts that the entry states, and those in `.bower.json` if a copy survives.
fn unlocated(entry: &ClassicEntry, meta: Option<&Object>) -> Result<Package> {
    let stated_version = meta
        .and_then(|meta| meta.get("version"))
        .and_then(Value::as_str);
    let release = stated_version.unwrap_or(&entry.exact.target);
    let dependencies = match meta {
        Some(meta) => manifest::dependency_table(meta, "dependencies")?,
        None => Dependencies::new(),
    };
    Ok(Package {
        want: entry.want.clone(),
        version: parse_version(release),
        pin: Pin::Unlocated(Unlocated {
            source: entry.exact.source.clone(),
            release: release.to_owned(),
        }),
        dependencies,
    })
}
