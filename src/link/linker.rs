//! Works out the files of each package to install, and writes them.

use super::{Override, TreeProvider, classic_entries::ClassicLink};
use crate::{
    bower::{
        installed::{self, Arrival, Contents, Prepared},
        manifest::{ProjectManifest, Scope},
        package::Package,
        pin::{Packing, Top},
    },
    error::{IoContext, Result, error},
    lock::{
        ClassicEntry, Lock,
        plan::{self, Candidate, Origin, Plan},
    },
    parallel, text,
    tree::{self, Folder, NarHash, case, disk, nar},
};
use std::{collections::BTreeMap, fs, io::Write, path::Path};

pub struct Linker<'a, 'trees> {
    lock: &'a Lock,
    trees: &'trees dyn TreeProvider,
    overrides: BTreeMap<String, Override>,
    jobs: usize,
}

impl<'a, 'trees> Linker<'a, 'trees> {
    pub fn new(lock: &'a Lock, trees: &'trees dyn TreeProvider, jobs: usize) -> Self {
        Self {
            lock,
            trees,
            overrides: BTreeMap::new(),
            jobs,
        }
    }

    pub fn with_overrides(self, overrides: BTreeMap<String, Override>) -> Self {
        Self { overrides, ..self }
    }

    /// What to install. Fails if the lock does not hold everything that `manifest` needs.
    pub fn plan(&self, manifest: &ProjectManifest, scope: Scope) -> Result<Plan<'a>> {
        if let Some(name) = self.overrides.keys().find(|name| !self.lock.has(name)) {
            let hint = text::did_you_mean(name, self.lock.names())
                .unwrap_or_else(|| "add it to bower.json and run `bower2nix lock`".to_owned());
            return Err(error!(
                NotFound,
                "`overrides` names {name}, which is not in the lock"
            )
            .hint(hint));
        }
        let changed_patches = self.lock.changed_patch_settings(manifest);
        if !changed_patches.is_empty() {
            return Err(plan::stale(changed_patches));
        }
        let candidates = self.read_candidates(|| self.trees.cancel())?;
        Plan::new(manifest, self.lock, candidates, scope)?.complete()
    }

    /// The lock's candidates, completed with the facts that only their files hold. A failure does
    /// not cancel other downloads, so the caller can go on using the same sources.
    pub fn candidates(&self) -> Result<Vec<Candidate<'a>>> {
        self.read_candidates(|| {})
    }

    fn read_candidates(&self, on_failure: impl Fn() + Sync) -> Result<Vec<Candidate<'a>>> {
        parallel::try_map(
            &plan::candidates(self.lock),
            self.jobs,
            on_failure,
            |candidate| self.completed(candidate.clone()),
        )
    }

    /// Writes a folder for each package into `folder`, which must not hold any of them yet.
    /// Returns the hash of each package, which is much cheaper to get now than from the disk.
    pub fn write(&self, plan: &Plan, folder: &Path) -> Result<BTreeMap<String, NarHash>> {
        let installed: Vec<&Candidate> = plan.installed().collect();
        let hashes = parallel::try_map(
            &installed,
            self.jobs,
            || self.trees.cancel(),
            |candidate| self.write_package(plan, candidate, folder),
        )?;
        Ok(plan.chosen.keys().cloned().zip(hashes).collect())
    }

    fn write_package(&self, plan: &Plan, candidate: &Candidate, folder: &Path) -> Result<NarHash> {
        let Prepared { mut files, meta } = self.prepare(candidate)?;
        self.apply_patch(candidate.name(), &mut files)
            .map_err(|error| error.about(candidate.label()))?;
        let want = plan
            .installed_for(candidate.name())
            .unwrap_or(candidate.want);
        let tree = installed::finish(files, meta, want);
        let package = folder.join(candidate.name());
        case::write_for_store(&tree, &package)?;
        make_meta_file_newest(&package)?;
        nar::hash(&tree)
    }

    /// Applies the package's patch, if it has one. `.bower.json` is still made from upstream's
    /// manifest, just as it is in a package that someone edits after Bower has installed it.
    fn apply_patch(&self, name: &str, files: &mut Folder) -> Result<()> {
        let Some(locked) = self.lock.settings.patches.get(name) else {
            return Ok(());
        };
        tree::remove_links(files);
        self.trees.patch(name, locked)?.apply(files).map_err(|error| {
            let hint = if self.overrides.contains_key(name) {
                "the patch is applied to the result of `overrides`; make each change in only one of the two".to_owned()
            } else {
                format!("run `bower2nix update {name}`, which says how to make the patch again")
            };
            error.about(&locked.path).hint(hint)
        })
    }

    /// The files of a package before any patch, and most of its `.bower.json`.
    pub fn prepare(&self, candidate: &Candidate) -> Result<Prepared> {
        match candidate.origin {
            Origin::Pinned(package) => self
                .prepare_pinned(package)
                .map_err(|error| error.about(candidate.label())),
            Origin::Classic(entry) => self.classic(entry).prepare(&candidate.label()),
        }
    }

    fn completed(&self, mut candidate: Candidate<'a>) -> Result<Candidate<'a>> {
        match candidate.origin {
            Origin::Pinned(package) if candidate.is_winner() => {
                self.reread_manifest(package, &mut candidate)
            }
            Origin::Pinned(_) => {}
            Origin::Classic(entry) => self.classic(entry).complete(&mut candidate)?,
        }
        Ok(candidate)
    }

    /// The manifest of a local folder or of an override may differ from what the lock recorded.
    fn reread_manifest(&self, package: &Package, candidate: &mut Candidate) {
        let is_overridden = self.overrides.contains_key(package.name());
        if !is_overridden && !package.pin.is_folder() {
            return;
        }
        match self.contents(package) {
            Ok(contents) => {
                if !is_overridden {
                    candidate.version = contents.version(&package.pin);
                }
                candidate.dependencies = Some(contents.manifest.dependencies);
            }
            // A missing folder is an error only if the plan turns out to need it.
            Err(error) => candidate.defect = Some(error.message),
        }
    }

    fn prepare_pinned(&self, package: &Package) -> Result<Prepared> {
        let mut contents = self.contents(package)?;
        contents.remove_ignored()?;
        let mut meta = contents.meta(&package.pin, &package.want.target);
        meta.insert(
            "_source".into(),
            self.trees.source_name(&package.pin).into(),
        );
        Ok(Prepared {
            files: contents.files,
            meta,
        })
    }

    fn contents(&self, package: &Package) -> Result<Contents> {
        let (name, pin) = (package.name(), &package.pin);
        let Some(given) = self.overrides.get(name) else {
            return Contents::of(self.trees.pinned(package)?, pin, name);
        };
        let tree = disk::read(&given.tree)?;
        match pin.packing() {
            // This tree did not come out of the locked archive, so the rules for that archive do not
            // apply. A single file still needs its name.
            Some(packing) if given.made_from.is_none() => {
                let top = match packing.file() {
                    Some(file_name) => Top::File(file_name.to_owned()),
                    None => Top::Package,
                };
                Contents::from_arrival(Arrival::Download(&Packing::Tar(top)), tree, name)
            }
            _ => Contents::of(tree, pin, name),
        }
    }

    fn classic<'entry>(&'entry self, entry: &'entry ClassicEntry) -> ClassicLink<'entry> {
        ClassicLink {
            entry,
            trees: self.trees,
            overridden_by: self.overrides.get(entry.name()),
        }
    }
}

/// Writes `.bower.json` once more, so that it is the package's newest file, as Bower leaves it. The
/// shell hook takes any newer file for a hand edit.
fn make_meta_file_newest(package: &Path) -> Result<()> {
    let path = package.join(installed::META_FILE);
    // Writing the opening brace over itself renews the times. Truncating the file and writing it
    // again would make ext4 flush it to the disk.
    let mut file = fs::File::options()
        .write(true)
        .open(&path)
        .cannot("write", &path)?;
    file.write_all(b"{").cannot("write", &path)
}
