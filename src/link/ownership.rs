//! Decides what in a components folder `install` may replace or remove.

use super::ledger::{Entry, Ledger};
use crate::{
    bower::installed::META_FILE,
    error::Result,
    files::paths,
    text,
    tree::{NarHash, disk, nar},
};
use std::{
    collections::BTreeSet,
    fs,
    path::{Path, PathBuf},
    time::SystemTime,
};

/// Where packages go, and what must come to no harm there.
pub struct Destination {
    pub components: PathBuf,
    pub project: PathBuf,
    /// The local sources, the manifest and the lock.
    pub protected: Vec<PathBuf>,
    /// Also remove the packages that something else installed.
    pub prune: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Write,
    /// Someone else has installed the very same files.
    AlreadyThere,
    Skip(Obstacle),
    Remove,
    /// A package that this project does not want, and may not have installed.
    Extraneous,
    /// No package, or one that is certainly not ours to remove.
    Foreign,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Obstacle {
    Link,
    Source,
    Checkout,
    NoPackage,
    Changed,
}

#[derive(PartialEq)]
enum Sharing {
    /// The project's own `bower_components`.
    Own,
    InProject,
    /// Outside the project, or inside one of its sources.
    Shared,
}

pub struct Owner {
    components: PathBuf,
    project: PathBuf,
    protected: Vec<PathBuf>,
    sharing: Sharing,
    prune: bool,
    ledger: Ledger,
}

impl Owner {
    pub fn of(site: &Destination) -> Self {
        let (components, project) = (paths::real(&site.components), paths::real(&site.project));
        let holds_components = |source: &PathBuf| {
            let source = paths::real(source);
            components.starts_with(&source)
                && (source == components || !project.starts_with(&source))
        };
        let is_in_source = site.protected.iter().any(holds_components);
        let sharing = if is_in_source || !components.starts_with(&project) {
            Sharing::Shared
        } else if components == project.join("bower_components") {
            Sharing::Own
        } else {
            Sharing::InProject
        };
        // A link on the way to a source is as much needed as the source.
        let ways = site.protected.iter().flat_map(|path| path.ancestors());
        let ways = ways
            .filter(|path| path.is_symlink())
            .filter_map(Path::parent);
        let protected = ways
            .chain(site.protected.iter().map(PathBuf::as_path))
            .chain([&*project]);
        Self {
            protected: protected.map(paths::real).collect(),
            ledger: if sharing == Sharing::Own {
                Ledger::default()
            } else {
                Ledger::load(&components)
            },
            prune: site.prune && !is_in_source,
            components,
            project,
            sharing,
        }
    }

    /// For a name that the lock has. `fresh` is what would go there.
    pub fn wanted(&self, name: &str, fresh: &Path) -> Result<Verdict> {
        let path = self.components.join(name);
        if path.is_symlink() {
            return Ok(Verdict::Skip(Obstacle::Link));
        }
        if !path.exists() {
            return Ok(Verdict::Write);
        }
        let obstacle = if self.is_protected(&path) {
            Obstacle::Source
        } else if fs::read_dir(&path).is_ok_and(|mut inside| inside.next().is_none()) {
            return Ok(Verdict::Write);
        } else if !path.join(META_FILE).is_file() {
            Obstacle::NoPackage
        } else if path.join(".git").exists() && !fresh.join(".git").exists() {
            Obstacle::Checkout
        } else if self.sharing == Sharing::Own {
            return Ok(Verdict::Write);
        } else {
            return self.wanted_where_shared(name, &path, fresh);
        };
        Ok(Verdict::Skip(obstacle))
    }

    fn wanted_where_shared(&self, name: &str, path: &Path, fresh: &Path) -> Result<Verdict> {
        let found = hash(path)?;
        if found == hash(fresh)? {
            return Ok(Verdict::AlreadyThere);
        }
        let is_ours = match self.ledger.packages.get(name) {
            Some(entry) => entry.hash == found,
            None => self.sharing == Sharing::InProject,
        };
        let is_safe = is_ours || has_same_source(path, fresh) && is_as_bower_left_it(path);
        Ok(if is_safe {
            Verdict::Write
        } else {
            Verdict::Skip(Obstacle::Changed)
        })
    }

    /// For anything else in the folder.
    pub fn unwanted(&self, name: &str) -> Verdict {
        let path = self.components.join(name);
        // A checkout may have a .bower.json committed.
        let is_package =
            !path.is_symlink() && path.join(META_FILE).is_file() && !path.join(".git").exists();
        if !is_package || self.is_protected(&path) {
            return Verdict::Foreign;
        }
        let is_ours_alone = |entry: &Entry| {
            entry.projects.iter().eq([&self.project])
                && hash(&path).is_ok_and(|found| found == entry.hash)
        };
        if self.sharing == Sharing::Own
            || self.prune
            || self.ledger.packages.get(name).is_some_and(is_ours_alone)
        {
            Verdict::Remove
        } else {
            Verdict::Extraneous
        }
    }

    /// Notes what has been done.
    pub fn record(mut self, verdicts: &[(String, Verdict)]) -> Result<()> {
        if self.sharing == Sharing::Own {
            return Ok(());
        }
        let packages = &mut self.ledger.packages;
        packages.retain(|name, _| self.components.join(name).exists());
        for (name, verdict) in verdicts {
            let found = || hash(&self.components.join(name));
            match (verdict, packages.get_mut(name)) {
                (Verdict::Write | Verdict::AlreadyThere, Some(entry)) => {
                    entry.hash = found()?;
                    entry.projects.insert(self.project.clone());
                }
                (Verdict::Write, None) => {
                    let projects = BTreeSet::from([self.project.clone()]);
                    packages.insert(
                        name.clone(),
                        Entry {
                            hash: found()?,
                            projects,
                        },
                    );
                }
                (Verdict::Extraneous, Some(entry)) => _ = entry.projects.remove(&self.project),
                _ => {}
            }
        }
        self.ledger.save(&self.components);
        Ok(())
    }

    fn is_protected(&self, path: &Path) -> bool {
        self.protected
            .iter()
            .any(|protected| protected.starts_with(path))
    }
}

fn hash(path: &Path) -> Result<NarHash> {
    nar::hash(&disk::read(path)?)
}

fn has_same_source(one: &Path, other: &Path) -> bool {
    let source = |folder: &Path| {
        text::read_object(&folder.join(META_FILE))
            .ok()?
            .remove("_source")
    };
    source(one).is_some_and(|found| Some(found) == source(other))
}

/// Bower writes `.bower.json` last, so anything newer is an edit.
fn is_as_bower_left_it(folder: &Path) -> bool {
    fn is_older(path: &Path, limit: SystemTime) -> bool {
        let Ok(metadata) = path.symlink_metadata() else {
            return false;
        };
        if metadata.is_dir() {
            let all_older = |entries: fs::ReadDir| {
                entries
                    .flatten()
                    .all(|entry| is_older(&entry.path(), limit))
            };
            return fs::read_dir(path).is_ok_and(all_older);
        }
        metadata.modified().is_ok_and(|modified| modified <= limit)
    }
    let installed = folder
        .join(META_FILE)
        .metadata()
        .and_then(|metadata| metadata.modified());
    installed.is_ok_and(|limit| is_older(folder, limit))
}
