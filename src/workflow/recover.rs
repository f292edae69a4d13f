//! The packages behind a classic lock's entries, and the way back for those that stay classic.

use super::{Goal, Workspace, adopt, supply::FromSources};
use crate::{
    bower::{
        manifest::{self, Dependencies},
        package::Package,
        pin::{Pin, Unlocated},
        range::parse_version,
        replace,
    },
    classic::{self, Rebuilt},
    error::{Code, Result, error},
    lock::{ClassicEntry, Lock, entry::HashedEntry},
    parallel,
    source::Sources,
    text::Object,
};
use serde_json::Value;

#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    /// The package can be pinned.
    Fetched,
    /// Upstream no longer has it, so only the entry can stand for it.
    Stranded,
    /// Stranded, and nothing says what it depends on.
    Unreadable,
}

pub struct Recovered {
    pub entry: ClassicEntry,
    pub package: Package,
    pub standing: Standing,
}

#[derive(Default)]
pub struct Recovery {
    /// Newest first.
    pub entries: Vec<Recovered>,
    /// The entries that a migration cannot vouch for, each with the reason.
    doubts: Vec<(ClassicEntry, String)>,
}

enum Outcome {
    Kept(Box<Package>, Standing),
    /// `migrate` takes other code: what the version holds today, or failing that, the range.
    Replaced(Option<Box<Package>>, String),
    Released,
}

pub fn recover(
    workspace: &Workspace,
    sources: &Sources,
    lock: &Lock,
    goal: &Goal,
) -> Result<Recovery> {
    let examine = |entry: &ClassicEntry| {
        workspace.report.working_on(&entry.want.name);
        examine(workspace, sources, entry, goal)
            .map_err(|error| replace::suggest_if_lost(error, &entry.want.name).about(&entry.exact))
    };
    let outcomes = parallel::try_map(
        &lock.classic,
        workspace.options.jobs,
        || sources.cancel(),
        examine,
    )?;
    let mut recovery = Recovery::default();
    for (entry, outcome) in lock.classic.iter().cloned().zip(outcomes) {
        let (package, standing) = match outcome {
            Outcome::Kept(package, standing) => (Some(package), standing),
            Outcome::Replaced(package, why) => {
                recovery.doubts.push((entry.clone(), why));
                (package, Standing::Fetched)
            }
            Outcome::Released => continue,
        };
        recovery.entries.extend(package.map(|package| Recovered {
            entry,
            package: *package,
            standing,
        }));
    }
    recovery
        .entries
        .sort_by(|a, b| b.package.version.cmp(&a.package.version));
    Ok(recovery)
}

fn examine(
    workspace: &Workspace,
    sources: &Sources,
    entry: &ClassicEntry,
    goal: &Goal,
) -> Result<Outcome> {
    let is_migration = matches!(goal, Goal::Migrate);
    if workspace
        .project
        .settings
        .replace
        .contains_key(&entry.want.name)
    {
        // The old place is not asked. The stand-in tells which version to look for at the new one.
        let why = "it is replaced, and the old hash covers the old address".to_owned();
        return Ok(Outcome::Replaced(Some(stand_in(entry, None)?.into()), why));
    }
    let today = match classic::rebuild(sources, entry) {
        Ok(Rebuilt::Confirmed(package, _)) => {
            return Ok(Outcome::Kept(package.into(), Standing::Fetched));
        }
        Ok(Rebuilt::Empty(_)) if is_migration => {
            return Ok(Outcome::Replaced(
                None,
                "the old entry never held a package".to_owned(),
            ));
        }
        Ok(Rebuilt::Empty(_)) => return Ok(Outcome::Released),
        _ if goal.moves(&entry.want.name) => return Ok(Outcome::Released),
        Ok(Rebuilt::Different(package)) => Ok(package),
        Err(error) => Err(error),
    };
    let trouble = today.as_ref().map_or_else(
        |error| error.message.as_str(),
        |_| "could not confirm the old hash",
    );
    let warn = |outcome: &str| {
        workspace
            .report
            .warn(&format!("{}: {trouble}; {outcome}", entry.exact))
    };

    let lost =
        || classic::surviving_copy(sources, entry).ok_or_else(|| error!(NotFound, "{trouble}"));
    let copy = FromSources { workspace, sources }
        .copies(HashedEntry::Classic(entry))
        .around(lost);
    if let Some(copy) = copy.ok().map(classic::package_in).transpose()?.flatten() {
        // The copy names its commit, which may have outlived its tag.
        let at_commit = adopt::installed_package(
            workspace,
            sources,
            &entry.want.name,
            &copy.meta.clone().into(),
        );
        let confirmed = at_commit
            .ok()
            .flatten()
            .map(|package| classic::confirm(sources, entry, package));
        if let Some(Ok(Rebuilt::Confirmed(package, _))) = confirmed {
            return Ok(Outcome::Kept(package.into(), Standing::Fetched));
        }
        warn(
            "its entry stays classic, and builds only from a Nix store, a binary cache or a vendored copy",
        );
        return Ok(Outcome::Kept(
            stand_in(entry, Some(&copy.meta))?.into(),
            Standing::Stranded,
        ));
    }
    let left = format!(
        "its entry is left as it is, and `bower2nix update {}` replaces it",
        entry.want.name
    );
    match &today {
        Ok(package) if is_migration => Ok(Outcome::Replaced(
            Some(package.clone().into()),
            trouble.to_owned(),
        )),
        Err(error) if is_migration && error.code == Code::NoTarget => Ok(Outcome::Replaced(
            None,
            "its tag no longer exists".to_owned(),
        )),
        Ok(package) => {
            warn(&left);
            Ok(Outcome::Kept(package.clone().into(), Standing::Stranded))
        }
        Err(error)
            if !is_migration
                && matches!(error.code, Code::NoTarget | Code::NotFound | Code::Auth) =>
        {
            warn(&left);
            Ok(Outcome::Kept(
                stand_in(entry, None)?.into(),
                Standing::Unreadable,
            ))
        }
        Err(error) => Err(error.clone()),
    }
}

/// Takes the entry's place while versions are elected. Its pin never reaches a lock.
fn stand_in(entry: &ClassicEntry, meta: Option<&Object>) -> Result<Package> {
    let stated = meta
        .and_then(|meta| meta.get("version"))
        .and_then(Value::as_str);
    let release = stated.unwrap_or(&entry.exact.target);
    let dependencies = meta.map_or(Ok(Dependencies::new()), |meta| {
        manifest::dependency_table(meta, "dependencies")
    })?;
    let pin = Pin::Unlocated(Unlocated {
        source: entry.exact.source.clone(),
        release: release.to_owned(),
    });
    Ok(Package {
        want: entry.want.clone(),
        version: parse_version(release),
        pin,
        dependencies,
    })
}

impl Recovery {
    pub fn packages(&self) -> impl Iterator<Item = &Package> {
        self.entries.iter().map(|recovered| &recovered.package)
    }

    /// What `new` has in the place of each entry that could not be confirmed.
    pub fn doubts(&self, new: &Lock) -> Vec<String> {
        let describe = |(entry, why): &(ClassicEntry, String)| {
            let packages = new.elected().flat_map(|elected| elected.all());
            let named = packages.filter(|package| package.name() == entry.want.name);
            let pin = &named
                .min_by_key(|package| package.release() != entry.exact.target)?
                .pin;
            let tag = pin
                .tag()
                .map(|tag| format!(", tag {tag}"))
                .unwrap_or_default();
            let commit = pin
                .revision()
                .map(|at| format!(", commit {}", at.rev))
                .unwrap_or_default();
            Some(format!(
                "{}: {why}; took {}{tag}{commit}, so review this package",
                entry.exact,
                pin.place()
            ))
        };
        self.doubts.iter().filter_map(describe).collect()
    }

    /// Turns pins back into the entries that they came from: those that cannot be pinned, and with
    /// `also_unchanged`, those that a lock of both kinds has no reason to pin.
    pub fn restore(&self, lock: &mut Lock, also_unchanged: bool) {
        let origin = |package: &Package| {
            self.entries
                .iter()
                .find(|one| one.package.name() == package.name() && one.package.pin == package.pin)
        };
        let is_stranded = |package: &Package| {
            origin(package).is_some_and(|one| one.standing != Standing::Fetched)
        };
        let mut restored: Vec<Package> = Vec::new();
        lock.pinned.retain_mut(|locked| {
            let elected = &mut locked.elected;
            let is_unchanged = elected.losers.is_empty() && origin(&elected.winner).is_some();
            if is_stranded(&elected.winner) || also_unchanged && is_unchanged {
                restored.extend(elected.all().cloned());
                return false;
            }
            restored.extend(elected.losers.extract_if(.., |loser| is_stranded(loser)));
            true
        });
        for Recovered { entry, .. } in restored.iter().filter_map(origin) {
            if !lock.classic.contains(entry) {
                lock.classic.push(entry.clone());
            }
        }
    }

    /// An entry that cannot be read may need any of the old ones, so none may go.
    pub fn keep_possible_dependencies(&self, old: &Lock, new: &mut Lock) {
        let is_blind = |one: &Recovered| {
            one.standing == Standing::Unreadable && new.classic.contains(&one.entry)
        };
        if self.entries.iter().any(is_blind) {
            let dropped = old
                .classic
                .iter()
                .filter(|entry| !new.names().any(|name| name == entry.want.name));
            let dropped: Vec<ClassicEntry> = dropped.cloned().collect();
            new.classic.extend(dropped);
        }
    }
}
