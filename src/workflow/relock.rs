//! Making a lock: afresh, or from an old one, moving as little as it can.

use super::{
    Goal, Workspace, adopt, check,
    provider::FromUpstream,
    recover::{Recovery, recover},
    save::Pending,
};
use crate::{
    bower::{
        manifest::{Dependencies, Scope},
        package::{Elected, Package, Settlement},
        replace::{Replacement, Replacements},
    },
    classic,
    error::{Error, Result, error},
    files::{atomic, paths},
    lock::{self, ClassicEntry, Lock, LockSettings, changes},
    resolve::{self, Kept, Requirements},
    source::{CachePolicy, Sources},
    text,
};
use std::path::Path;

pub struct Relocked {
    pub pending: Pending,
    pub changes: Vec<String>,
}

/// A lock, before the files that follow it have been looked at.
pub(super) struct Draft {
    pub lock: Lock,
    is_new: bool,
    changes: Vec<String>,
}

impl Draft {
    pub fn finish(self, workspace: &Workspace) -> Result<Relocked> {
        Ok(Relocked {
            pending: Pending::new(workspace, self.lock, self.is_new)?,
            changes: self.changes,
        })
    }
}

/// What a resolution starts from.
#[derive(Default)]
struct Start {
    kept: Kept,
    /// See [`FromUpstream::displaced`].
    displaced: Vec<Package>,
}

pub fn generate(workspace: &Workspace) -> Result<Lock> {
    let sources = workspace.sources(CachePolicy::Reuse);
    let lock = resolve(
        workspace,
        &sources,
        workspace.settings(None),
        Start::default(),
    )?;
    if workspace.options.classic {
        classic::generate(
            &sources,
            &workspace.project,
            &lock,
            &[],
            workspace.options.jobs,
        )
    } else {
        Ok(lock)
    }
}

/// Writes a fresh lock to `path`, over nothing but a lock.
pub fn generate_into(workspace: &Workspace, path: &Path) -> Result<()> {
    let lock = generate(workspace)?;
    let is_blank = || text::read(path).is_ok_and(|content| content.trim().is_empty());
    if path.is_file() && !is_blank() && !lock::is_lock_file(path) {
        let is_manifest = paths::real(path) == paths::real(&workspace.manifest_path);
        let what = if is_manifest {
            "the manifest"
        } else {
            "not a lock"
        };
        return Err(
            error!(Exists, "{} is {what}, and would be lost", path.display())
                .hint("name another file for the lock, or move that one away"),
        );
    }
    if paths::real(path) == paths::real(&workspace.lock_path) {
        Pending::new(workspace, lock, true)?.save(workspace)
    } else {
        atomic::write(path, lock.render().as_bytes())
    }
}

/// What starts the vendor folder, or mends it. The lock stays as it is, but for the settings by
/// which Nix finds copies.
pub fn vendor(workspace: &mut Workspace) -> Result<Pending> {
    let mut lock = workspace.lock()?;
    workspace.plan(&lock)?;
    workspace.vendor = Some(workspace.vendor_place());
    let (
        old,
        LockSettings {
            vendor, mirrors, ..
        },
    ) = (lock.settings.clone(), workspace.settings(Some(&lock)));
    if !lock.is_classic() {
        lock.settings = LockSettings {
            vendor,
            mirrors,
            ..lock.settings
        };
    }
    let is_new = lock.settings != old;
    Pending::new(workspace, lock, is_new)
}

pub fn relock(workspace: &Workspace, goal: &Goal) -> Result<Relocked> {
    draft(
        workspace,
        &workspace.sources(if let Goal::Update(_) = goal {
            CachePolicy::Refresh
        } else {
            CachePolicy::Reuse
        }),
        goal,
    )?
    .finish(workspace)
}

pub(super) fn draft(workspace: &Workspace, sources: &Sources, goal: &Goal) -> Result<Draft> {
    let (old, is_conflicted) = match goal {
        Goal::Migrate => (Some(workspace.lock()?), false),
        _ => workspace
            .old_lock()?
            .map_or((None, false), |old| (Some(old.lock), old.is_conflicted)),
    };
    if workspace.options.before.is_some()
        && old.is_some()
        && matches!(goal, Goal::Keep)
        && !workspace.is_edited()
    {
        workspace.report.note(
            "what is locked and still fits stays, whatever its date; `update --before` moves it",
        );
    }
    let settings = workspace.settings(old.as_ref());

    let is_done = match (goal, &old) {
        _ if is_conflicted => false,
        (Goal::Keep, Some(old)) => match check::differences(workspace, old, true) {
            // Going on tells which classic entry cannot be read, and leaves it alone.
            Err(_) if !old.classic.is_empty() => false,
            found => found?.is_empty(),
        },
        (Goal::Migrate, Some(old)) => old.classic.is_empty() && old.failures.is_empty(),
        _ => false,
    };
    let stays_classic = stays_classic(workspace, goal, old.as_ref())?;
    if let Some(lock) = old.as_ref().filter(|_| is_done) {
        return Ok(Draft {
            lock: lock.clone(),
            is_new: false,
            changes: Vec::new(),
        });
    }

    let empty = Lock::default();
    let before = old.as_ref().unwrap_or(&empty);
    let recovered = recover(workspace, sources, before, goal)?;
    let mut starting = starting_point(workspace, sources, goal, before, &recovered)?;
    if is_conflicted {
        // Where both sides fit, the newer stays.
        starting.sort_by(|a, b| b.version.cmp(&a.version));
    }
    let mut lock = resolve(
        workspace,
        sources,
        settings,
        start(workspace, goal, before, &starting),
    )?;
    if let Goal::FromInstalled = goal {
        let is_adopted = |package: &&Package| {
            starting
                .iter()
                .any(|installed| installed.name() == package.name())
        };
        for change in changes::between(&starting, lock.winners().filter(is_adopted)) {
            workspace.report.warn(&format!(
                "bower.json does not allow what is installed: {}",
                change.line
            ));
        }
    }
    let mut changes = describe(before, &recovered, &lock, &workspace.project.resolutions);
    if let Goal::Migrate = goal {
        let failures = before
            .failures
            .iter()
            .map(|comment| format!("there is no old hash to confirm for `{comment}`"));
        recovered
            .doubts(&lock)
            .into_iter()
            .chain(failures)
            .for_each(|doubt| workspace.report.warn(&doubt));
    }
    if stays_classic {
        let previous: Vec<(&ClassicEntry, &Package)> = recovered
            .entries
            .iter()
            .map(|one| (&one.entry, &one.package))
            .collect();
        lock = classic::generate(
            sources,
            &workspace.project,
            &lock,
            &previous,
            workspace.options.jobs,
        )?;
    } else {
        recovered.restore(&mut lock, !matches!(goal, Goal::Migrate));
    }
    recovered.keep_possible_dependencies(before, &mut lock);
    changes.retain(|change| !change.is_removal || !lock.names().any(|name| name == change.name));
    if stays_classic {
        let others = changes::of_entries(&before.classic, &lock.classic, &changes);
        others.iter().for_each(|line| workspace.report.note(line));
    }
    let changes = changes.into_iter().map(|change| change.line).collect();
    let is_same = !is_conflicted
        && old.is_some_and(|old| old.failures.is_empty() && old.render() == lock.render());
    Ok(Draft {
        lock,
        is_new: !is_same,
        changes,
    })
}

fn stays_classic(workspace: &Workspace, goal: &Goal, old: Option<&Lock>) -> Result<bool> {
    match (goal, old) {
        (Goal::Migrate, _) => Ok(false),
        (_, Some(old)) if workspace.options.classic && !old.pinned.is_empty() => Err(error!(
            Unsupported,
            "the lock is a pinned one, and keeps its format"
        )
        .hint("to replace it, run `bower2nix --classic bower.json bower-packages.nix`")),
        _ => Ok(workspace.options.classic || old.is_some_and(Lock::is_classic)),
    }
}

/// The packages to keep where they fit.
fn starting_point(
    workspace: &Workspace,
    sources: &Sources,
    goal: &Goal,
    old: &Lock,
    recovered: &Recovery,
) -> Result<Vec<Package>> {
    match goal {
        Goal::FromInstalled => return adopt::from_installed(workspace, sources),
        Goal::Update(names) => {
            let wants = workspace.project.wants(Scope::All);
            let known = || {
                old.names()
                    .chain(wants.iter().map(|want| want.name.as_str()))
            };
            if let Some(name) = names
                .iter()
                .find(|name| !known().any(|known| known == *name))
            {
                return Err(unknown_package(name, known()));
            }
        }
        Goal::Keep | Goal::Migrate => {}
    }
    let packages = old
        .elected()
        .flat_map(Elected::all)
        .chain(recovered.packages());
    Ok(packages
        .filter(|package| !goal.moves(package.name()))
        .cloned()
        .collect())
}

fn start(workspace: &Workspace, goal: &Goal, old: &Lock, packages: &[Package]) -> Start {
    let mut kept = Kept::default();
    kept.without_losers = matches!(goal, Goal::Migrate);
    let forced = old
        .elected()
        .filter(|one| one.settlement == Some(Settlement::ForceLatest));
    kept.forced = forced.map(|one| one.winner.name().to_owned()).collect();
    let is_displaced = |package: &Package| {
        let now = workspace.project.settings.replace.get(package.name());
        now.map(|now| &now.written) != old.settings.replace.get(package.name())
            || now.is_some_and(|now| now.source != package.want.source)
    };
    let (displaced, staying): (Vec<_>, Vec<_>) = packages.iter().cloned().partition(is_displaced);
    staying.into_iter().for_each(|package| kept.add(package));
    Start { kept, displaced }
}

pub fn unknown_package<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Error {
    let hint = text::did_you_mean(name, known)
        .unwrap_or_else(|| "`bower2nix tree` lists what is".to_owned());
    error!(NotFound, "{name} is not in the lock").hint(hint)
}

fn resolve(
    workspace: &Workspace,
    sources: &Sources,
    settings: LockSettings,
    start: Start,
) -> Result<Lock> {
    if !settings.production {
        workspace.project.check_dev_dependencies()?;
    }
    let request = Requirements {
        wants: workspace.project.wants(settings.scope()),
        resolutions: workspace.project.resolutions.clone(),
        replace: replacements(workspace, sources),
        ignored: settings.ignored_dependencies.clone(),
        force_latest: workspace.options.force_latest,
        is_dated: workspace.options.before.is_some(),
        kept: start.kept,
        jobs: workspace.options.jobs,
    };
    let provider = FromUpstream {
        sources,
        report: workspace.report,
        displaced: start.displaced,
    };
    let resolution = resolve::resolve(&request, &provider)?;
    for winner in resolution.elected.iter().map(|elected| &elected.winner) {
        sources
            .warnings(winner)
            .iter()
            .for_each(|warning| workspace.report.warn(&format!("{winner}: {warning}")));
    }
    resolution
        .warnings
        .iter()
        .for_each(|warning| workspace.report.warn(warning));
    Lock::new(resolution.elected, settings, &workspace.project)
        .inspect(|lock| workspace.warn_of_working_trees(lock))
}

fn replacements(workspace: &Workspace, sources: &Sources) -> Replacements {
    let for_its_kind = |(name, with): (&String, &Replacement)| {
        (
            name.clone(),
            if sources.has_no_versions(&with.source) {
                with.without_versions()
            } else {
                with.clone()
            },
        )
    };
    workspace
        .project
        .settings
        .replace
        .iter()
        .map(for_its_kind)
        .collect()
}

fn describe<'a>(
    old: &'a Lock,
    recovered: &'a Recovery,
    new: &'a Lock,
    resolutions: &Dependencies,
) -> Vec<changes::Change> {
    // A classic lock does not say which of a name's entries won. Take the one that still does, else
    // the one that a resolution names, else the oldest, which is last.
    let mut classic: Vec<&Package> = recovered.packages().collect();
    classic.sort_by_key(|package| {
        let is_resolved = resolutions
            .get(package.name())
            .is_some_and(|resolution| package.is_named_by(resolution));
        (
            new.winners().any(|winner| winner.pin == package.pin),
            is_resolved,
        )
    });
    // After a merge conflict a name has two entries, and the first is our side's.
    let pinned = old.pinned.iter().rev().map(|locked| &locked.elected.winner);
    changes::between(classic.into_iter().chain(pinned), new.winners())
}
