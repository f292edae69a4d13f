//! Decides what `install` may replace or remove in a components folder.
//!
//! The folder may hold more than this project's packages: the user's own files, a git checkout, or
//! the packages of another project. [`Ownership`] gives each name in the folder a [`Verdict`], and
//! `replace.rs` carries the verdicts out.

use super::{
    edited::{self, Original, OriginalProvider, Strictness},
    ledger::{Ledger, LedgerEntry},
};
use crate::{
    bower::installed::{META_FILE, has_meta_file},
    error::Result,
    files::paths,
    parallel,
    patch::Edits,
    report::Report,
    text,
    tree::{NarHash, disk, nar},
};
use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::{Path, PathBuf},
};

/// The folder that packages are installed in, and the paths that installing must not harm.
pub struct Destination<'a> {
    pub components: PathBuf,
    pub project: PathBuf,
    /// The local sources, the manifest and the lock.
    pub protected: Vec<PathBuf>,
    /// Whether to also remove unwanted packages that another project or tool installed.
    pub prune: bool,
    pub originals: &'a dyn OriginalProvider,
    pub report: &'a dyn Report,
}

/// What `install` does with one name in the components folder.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    /// The locked package is written, in place of whatever has its name.
    Write,
    /// A shared folder already holds exactly the files of the locked package.
    AlreadyThere,
    /// The locked package is not written, because something must be kept in its place.
    Skip(Obstacle),
    /// The package is no longer wanted, and is removed.
    Remove,
    /// The package is not wanted, but it stays because this project may not have installed it.
    Extraneous,
    /// The file or folder stays, because it is not a package or is certainly the user's own.
    Foreign,
}

/// What stands where a locked package should go.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Obstacle {
    /// A symbolic link, such as `bower link` makes.
    Link,
    /// A folder that holds the project or another protected path.
    Source,
    /// A git checkout.
    Checkout,
    /// A file, or a folder without a `.bower.json`.
    NoPackage,
    /// A package that has been edited, or that belongs to another project.
    Changed,
}

/// How likely it is that others write to the components folder too.
#[derive(PartialEq)]
enum Sharing {
    /// The folder is the project's own `bower_components`.
    Private,
    /// The folder is elsewhere inside the project.
    InProject,
    /// The folder is outside the project, or inside one of the project's local sources.
    Shared,
}

/// Judges the contents of one components folder on behalf of one project.
///
/// All of its paths have their symbolic links resolved, so that they can be compared.
pub struct Ownership<'a> {
    components: PathBuf,
    project: PathBuf,
    protected: Vec<PathBuf>,
    sharing: Sharing,
    prune: bool,
    ledger: Ledger,
    originals: &'a dyn OriginalProvider,
    report: &'a dyn Report,
}

impl<'a> Ownership<'a> {
    pub fn of(destination: &Destination<'a>) -> Self {
        let components = paths::real(&destination.components);
        let project = paths::real(&destination.project);
        let is_in_source = destination
            .protected
            .iter()
            .any(|source| is_inside_source(&components, &paths::real(source), &project));

        let sharing = if is_in_source || !components.starts_with(&project) {
            Sharing::Shared
        } else if components == project.join("bower_components") {
            Sharing::Private
        } else {
            Sharing::InProject
        };
        Self {
            ledger: Ledger::load(&components),
            originals: destination.originals,
            report: destination.report,
            protected: protected_paths(destination),
            prune: destination.prune && !is_in_source,
            components,
            project,
            sharing,
        }
    }

    /// Judges the place of a package that is to be installed. `staged` is the new copy of it.
    pub fn judge_wanted(&self, name: &str, staged: &Path) -> Result<Verdict> {
        let installed = self.components.join(name);
        if installed.is_symlink() {
            return Ok(Verdict::Skip(Obstacle::Link));
        }
        if !installed.exists() {
            return Ok(Verdict::Write);
        }
        if self.holds_protected_path(&installed) {
            return Ok(Verdict::Skip(Obstacle::Source));
        }
        if is_empty_folder(&installed) {
            return Ok(Verdict::Write);
        }
        if !has_meta_file(&installed) {
            return Ok(Verdict::Skip(Obstacle::NoPackage));
        }
        if is_git_checkout(&installed) && !is_git_checkout(staged) {
            return Ok(Verdict::Skip(Obstacle::Checkout));
        }
        if self.sharing == Sharing::Private {
            return Ok(Verdict::Write);
        }
        self.judge_shared_package(name, &installed, staged)
    }

    /// Judges an installed package that another project or tool may have put there.
    fn judge_shared_package(&self, name: &str, installed: &Path, staged: &Path) -> Result<Verdict> {
        let installed_hash = hash_folder(installed)?;
        if installed_hash == hash_folder(staged)? {
            return Ok(Verdict::AlreadyThere);
        }
        if self.is_as_installed(name, installed_hash) {
            return Ok(Verdict::Write);
        }
        let may_be_ours = self.sharing == Sharing::InProject || has_same_source(installed, staged);
        if may_be_ours && !self.differs_from_original(name, staged, Edits::is_unedited)? {
            return Ok(Verdict::Write);
        }
        Ok(Verdict::Skip(Obstacle::Changed))
    }

    /// Whether the ledger shows that a package with this hash is exactly what `install` wrote.
    fn is_as_installed(&self, name: &str, hash: NarHash) -> bool {
        self.ledger
            .packages
            .get(name)
            .is_some_and(|entry| entry.hash == hash)
    }

    /// Whether an installed package has edits that neither upstream nor a patch holds. `staged` is
    /// the place of the package that would replace it, if there is one. `is_harmless` says which
    /// differences do not count.
    fn differs_from_original(
        &self,
        name: &str,
        staged: &Path,
        is_harmless: fn(&Edits) -> bool,
    ) -> Result<bool> {
        let installed = self.components.join(name);
        let strictness = if self.ledger.packages.contains_key(name) {
            Strictness::Exact
        } else {
            Strictness::Inherited
        };
        // This comparison comes first, because finding another version may take the network.
        if staged.exists()
            && is_harmless(&Original::linked_at(staged)?.edits_in(&installed, strictness)?)
        {
            return Ok(false);
        }
        let originals = self.originals.originals(&installed);
        for original in &originals {
            if is_harmless(&original.edits_in(&installed, strictness)?) {
                return Ok(false);
            }
        }
        Ok(!originals.is_empty()
            || strictness == Strictness::Exact
            || !edited::is_as_bower_left_it(&installed))
    }

    /// Saves a copy of each edited package that the verdicts would replace or remove.
    pub fn save_edited_packages(
        &self,
        verdicts: &[(String, Verdict)],
        staged: &Path,
    ) -> Result<()> {
        let save_if_edited = |(name, verdict): &(String, Verdict)| {
            let installed = self.components.join(name);
            let may_lose_edits = match verdict {
                Verdict::Write => has_meta_file(&installed),
                Verdict::Remove => true,
                _ => false,
            };
            if !may_lose_edits
                || self.is_as_installed(name, hash_folder(&installed)?)
                || !self.differs_from_original(
                    name,
                    &staged.join(name),
                    Edits::has_nothing_to_lose,
                )?
            {
                return Ok(());
            }
            let copy = edited::save_copy(name, &disk::read(&installed)?).map_err(|error| {
                error
                    .about(format!("cannot save a copy of the edited {name}"))
                    .hint(format!(
                        "keep the edits with `bower2nix patch {name}`, or move the package away"
                    ))
            })?;
            self.report.warn(&format!(
                "{} appears to have edits that this install discards; a copy is in {}; \
                 to keep such edits, run `bower2nix patch {name}` before `install`",
                installed.display(),
                copy.display()
            ));
            Ok(())
        };
        parallel::try_map(verdicts, parallel::cores(), || {}, save_if_edited).map(drop)
    }

    /// Judges a file or folder that does not have the name of a package to install.
    pub fn judge_unwanted(&self, name: &str) -> Verdict {
        let path = self.components.join(name);
        // A .bower.json alone proves nothing, because a checkout may have one committed.
        let is_package = !path.is_symlink() && has_meta_file(&path) && !is_git_checkout(&path);
        if !is_package || self.holds_protected_path(&path) {
            return Verdict::Foreign;
        }
        if self.sharing == Sharing::Private || self.prune || self.is_ours_alone(name) {
            Verdict::Remove
        } else {
            Verdict::Extraneous
        }
    }

    /// Whether the ledger shows that only this project wants a package, and that it is unedited.
    fn is_ours_alone(&self, name: &str) -> bool {
        let Some(entry) = self.ledger.packages.get(name) else {
            return false;
        };
        if entry.projects.len() != 1 || !entry.projects.contains(&self.project) {
            return false;
        }
        hash_folder(&self.components.join(name)).is_ok_and(|hash| hash == entry.hash)
    }

    /// Updates the ledger after the verdicts have been carried out.
    pub fn update_ledger(
        mut self,
        verdicts: &[(String, Verdict)],
        hashes: &BTreeMap<String, NarHash>,
    ) {
        let packages = &mut self.ledger.packages;
        packages.retain(|name, _| self.components.join(name).exists());
        for (name, verdict) in verdicts {
            let is_installed = matches!(verdict, Verdict::Write | Verdict::AlreadyThere);
            let hash = hashes.get(name).copied().filter(|_| is_installed);
            match (verdict, packages.get_mut(name), hash) {
                (_, Some(entry), Some(hash)) => {
                    entry.hash = hash;
                    entry.projects.insert(self.project.clone());
                }
                (Verdict::Write, None, Some(hash)) => {
                    let entry = LedgerEntry {
                        hash,
                        projects: BTreeSet::from([self.project.clone()]),
                    };
                    packages.insert(name.clone(), entry);
                }
                (Verdict::Extraneous, Some(entry), _) => {
                    entry.projects.remove(&self.project);
                }
                // In particular, a package that someone else installed never enters the ledger.
                _ => {}
            }
        }
        self.ledger.save(&self.components);
    }

    fn holds_protected_path(&self, folder: &Path) -> bool {
        self.protected
            .iter()
            .any(|protected| protected.starts_with(folder))
    }
}

/// Whether the components folder is a local source, or lies inside one. A source that holds the
/// whole project counts only if it is the components folder itself.
fn is_inside_source(components: &Path, source: &Path, project: &Path) -> bool {
    components == source || (components.starts_with(source) && !project.starts_with(source))
}

/// Lists the real paths that must not be replaced or removed.
fn protected_paths(destination: &Destination) -> Vec<PathBuf> {
    let mut protected = vec![paths::real(&destination.project)];
    for path in &destination.protected {
        protected.push(paths::real(path));
        // A source is also lost if a symbolic link on the way to it is removed, so the folder that
        // holds such a link is protected too.
        for ancestor in path.ancestors() {
            if ancestor.is_symlink() {
                protected.extend(ancestor.parent().map(paths::real));
            }
        }
    }
    protected
}

fn is_empty_folder(path: &Path) -> bool {
    fs::read_dir(path).is_ok_and(|mut children| children.next().is_none())
}

fn is_git_checkout(folder: &Path) -> bool {
    folder.join(".git").exists()
}

fn hash_folder(folder: &Path) -> Result<NarHash> {
    nar::hash(&disk::read(folder)?)
}

/// Whether the `.bower.json` files of two packages name the same `_source`.
fn has_same_source(installed: &Path, staged: &Path) -> bool {
    let installed_source = recorded_source(installed);
    installed_source.is_some() && installed_source == recorded_source(staged)
}

fn recorded_source(package: &Path) -> Option<serde_json::Value> {
    let mut meta = text::read_object(&package.join(META_FILE)).ok()?;
    meta.remove("_source")
}
