//! From a lock and its sources to `bower_components`. The Nix build and `install` both run this.

mod ledger;
pub mod ownership;
pub mod replace;

use crate::{
    bower::{
        installed::{self, Arrival, Contents, Prepared},
        manifest::ProjectManifest,
        manifest::dependency_table,
        package::Package,
        pin::{Packing, Pin, Top},
        range::parse_version,
    },
    error::{Result, error},
    lock::{
        ClassicEntry, Lock,
        plan::{self, Candidate, Plan, Role},
    },
    parallel, text,
    tree::{Node, case, disk},
};
use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

/// Hands over trees whose hashes have been checked.
pub trait TreeProvider: Sync {
    fn pinned(&self, package: &Package) -> Result<Node>;
    /// `None` if the entry never held a package.
    fn classic(&self, entry: &ClassicEntry) -> Result<Option<Prepared>>;
    /// What `.bower.json` gives as `_source`.
    fn source_name(&self, pin: &Pin) -> String {
        pin.place().to_owned()
    }
    fn cancel(&self) {}
}

/// A tree to install in place of a locked one.
#[derive(serde::Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Override {
    tree: PathBuf,
    /// The version of the entry whose upstream tree was changed to give this one, if any was.
    made_from: Option<String>,
}

pub struct Linker<'a, 'supply> {
    pub lock: &'a Lock,
    pub supply: &'supply dyn TreeProvider,
    pub overrides: BTreeMap<String, Override>,
    pub jobs: usize,
}

impl<'a> Linker<'a, '_> {
    pub fn plan(&self, project: &ProjectManifest, production: bool) -> Result<Plan<'a>> {
        if let Some(name) = self
            .overrides
            .keys()
            .find(|name| !self.lock.names().any(|locked| locked == *name))
        {
            let hint = text::did_you_mean(name, self.lock.names())
                .unwrap_or_else(|| "add it to bower.json and run `bower2nix lock`".to_owned());
            return Err(error!(
                NotFound,
                "`overrides` names {name}, which is not in the lock"
            )
            .hint(hint));
        }
        Plan::new(project, self.lock, self.candidates()?, production)?.complete()
    }

    /// The lock's candidates, with the facts that only their files hold.
    pub fn candidates(&self) -> Result<Vec<Candidate<'a>>> {
        parallel::try_map(
            &plan::candidates(self.lock),
            self.jobs,
            || self.supply.cancel(),
            |candidate| self.read_facts(candidate.clone()),
        )
    }

    /// Writes a folder for each package into `folder`, which must hold none of them yet.
    pub fn write(&self, plan: &Plan, folder: &Path) -> Result<()> {
        let chosen: Vec<(&String, &usize)> = plan.chosen.iter().collect();
        let write_one = |&(name, &index): &(&String, &usize)| {
            let candidate = &plan.candidates[index];
            self.check_override(candidate)?;
            let Prepared { files, meta } = self
                .contents(candidate)
                .map_err(|error| error.about(candidate.label()))?;
            let want = plan.installed_for(name).unwrap_or(candidate.want());
            case::write_for_store(&installed::finish(files, meta, want), &folder.join(name))
        };
        parallel::try_map(&chosen, self.jobs, || self.supply.cancel(), write_one).map(drop)
    }

    /// Nix had to guess which of a name's classic entries would be installed.
    fn check_override(&self, chosen: &Candidate) -> Result<()> {
        let made_from = self
            .overrides
            .get(&chosen.want().name)
            .and_then(|given| given.made_from.as_ref());
        match (chosen.role, made_from) {
            (Role::Classic(entry), Some(version)) if *version != entry.exact.written => {
                Err(error!(
                    Unsupported,
                    "{} is installed, but its override was given {version}",
                    chosen.label()
                )
                .hint("run `bower2nix migrate`, after which the lock says which version wins"))
            }
            _ => Ok(()),
        }
    }

    fn read_facts(&self, mut candidate: Candidate<'a>) -> Result<Candidate<'a>> {
        let is_overridden = self.overrides.contains_key(&candidate.want().name);
        let label = candidate.label();
        match candidate.role {
            Role::Classic(entry) if !entry.is_placeholder() => {
                match self
                    .classic_contents(entry)
                    .map_err(|error| error.about(&label))?
                {
                    Some(cached) => {
                        describe(&cached, &mut candidate).map_err(|error| error.about(&label))?
                    }
                    None => candidate.defect = Some(plan::never_held("a branch")),
                }
            }
            // A folder that is missing is no fault unless something wants it.
            Role::Winner(package, _) if is_overridden || package.pin.is_folder() => {
                match self.pinned_contents(package) {
                    Ok(contents) => {
                        if !is_overridden {
                            candidate.version = contents.version(&package.pin);
                        }
                        candidate.dependencies = Some(contents.manifest.dependencies);
                    }
                    Err(error) => candidate.defect = Some(error.message),
                }
            }
            _ => {}
        }
        Ok(candidate)
    }

    fn contents(&self, candidate: &Candidate) -> Result<Prepared> {
        match candidate.role {
            Role::Classic(entry) => self
                .classic_contents(entry)?
                .ok_or_else(|| error!(NoCache, "{}", plan::never_held("a branch"))),
            Role::Winner(package, _) | Role::Loser(package) => {
                let mut contents = self.pinned_contents(package)?;
                contents.remove_ignored()?;
                let mut meta = contents.meta(&package.pin, &package.want.target);
                meta.insert(
                    "_source".into(),
                    self.supply.source_name(&package.pin).into(),
                );
                Ok(Prepared {
                    files: contents.files,
                    meta,
                })
            }
        }
    }

    fn pinned_contents(&self, package: &Package) -> Result<Contents> {
        match self.overrides.get(package.name()) {
            Some(Override {
                tree,
                made_from: Some(_),
            }) => Contents::of(disk::read(tree)?, &package.pin, package.name()),
            // Nothing has packed it, but a single file still needs its name.
            Some(Override { tree, .. }) => {
                let file = package.pin.packing().and_then(Packing::file);
                let unpacked =
                    Packing::Tar(file.map_or(Top::Package, |name| Top::File(name.to_owned())));
                let arrival = package
                    .pin
                    .packing()
                    .map_or(Arrival::of(&package.pin), |_| Arrival::Download(&unpacked));
                Contents::after(arrival, disk::read(tree)?, package.name())
            }
            None => Contents::of(self.supply.pinned(package)?, &package.pin, package.name()),
        }
    }

    fn classic_contents(&self, entry: &ClassicEntry) -> Result<Option<Prepared>> {
        let cached = self.supply.classic(entry)?;
        let Some(given) = self.overrides.get(&entry.want.name) else {
            return Ok(cached);
        };
        let mut contents =
            Contents::after(Arrival::Git, disk::read(&given.tree)?, &entry.want.name)?;
        contents.remove_ignored()?;
        let mut meta = contents.manifest.json;
        let locked = cached.into_iter().flat_map(|cached| cached.meta);
        let is_derived =
            |key: &str| key == "homepage" && given.made_from.is_some() && !meta.contains_key(key);
        let kept: Vec<_> = locked
            .filter(|(key, _)| is_derived(key) || key == "version" || key.starts_with('_'))
            .collect();
        meta.extend(kept);
        Ok(Some(Prepared {
            files: contents.files,
            meta,
        }))
    }
}

/// Fills in what a classic entry does not say about its package.
fn describe(package: &Prepared, candidate: &mut Candidate) -> Result<()> {
    let text = |key: &str| package.meta.get(key).and_then(|value| value.as_str());
    candidate.version = text("version").and_then(parse_version);
    candidate.release = text("version")
        .or(text("_release"))
        .unwrap_or("*")
        .to_owned();
    candidate.dependencies = Some(dependency_table(&package.meta, "dependencies")?);
    Ok(())
}
