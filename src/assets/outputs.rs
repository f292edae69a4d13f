//! Writes what an `assets` command has made: never over an input, and never over a file that the
//! same command did not make.

use super::{
    files,
    record::{Entry, Maker, Record},
    web::content_hash,
};
use crate::{
    error::{Result, error},
    files::paths,
};
use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::{Path, PathBuf},
};

/// Every path in here is a real one, so that no link can give one file two names.
pub struct Outputs {
    record: Record,
    inputs: BTreeSet<PathBuf>,
    planned: BTreeMap<PathBuf, Planned>,
}

struct Planned {
    shown: PathBuf,
    content: Vec<u8>,
    /// `None` for a file of the user's that is edited in place.
    maker: Option<Maker>,
}

impl Outputs {
    pub fn open(project: &Path, manifest: &Path) -> Result<Self> {
        let record = Record::open(project)?;
        Ok(Self {
            record,
            inputs: BTreeSet::from([paths::real(manifest)]),
            planned: BTreeMap::new(),
        })
    }

    /// `subject` is the file or folder that the command was given.
    pub fn maker(&self, command: &str, subject: &Path) -> Maker {
        Maker {
            command: command.to_owned(),
            subject: self.record.key(subject),
        }
    }

    pub fn note_inputs<'a>(&mut self, paths: impl IntoIterator<Item = &'a PathBuf>) {
        self.inputs
            .extend(paths.into_iter().map(|path| paths::real(path)));
    }

    /// Takes other evidence than the record's that `maker` wrote `path`, with this SHA-256.
    pub fn recognise(&mut self, path: &Path, sha256: &str, maker: &Maker) {
        let entry = Entry {
            maker: maker.clone(),
            sha256: sha256.to_owned(),
        };
        if self.maker_of(path).is_none() && entry.describes(path) {
            self.record.insert(path, entry);
        }
    }

    /// Whether `path` is an earlier output of `maker`, as it was written.
    pub fn is_made_by(&self, path: &Path, maker: &Maker) -> bool {
        self.maker_of(path) == Some(maker)
    }

    pub fn is_recorded(&self, path: &Path) -> bool {
        self.record.get(path).is_some()
    }

    /// Whether something else has this name, in this run or from an earlier one.
    pub fn is_taken(&self, path: &Path, maker: &Maker) -> bool {
        self.planned.contains_key(&paths::real(path)) || self.rival(path, maker).is_some()
    }

    pub fn add(&mut self, path: &Path, content: Vec<u8>, maker: &Maker) -> Result<()> {
        self.plan(Planned {
            shown: path.to_owned(),
            content,
            maker: Some(maker.clone()),
        })
    }

    /// For a page that the user asked to have filled.
    pub fn edit(&mut self, path: &Path, content: Vec<u8>) -> Result<()> {
        self.plan(Planned {
            shown: path.to_owned(),
            content,
            maker: None,
        })
    }

    /// Fails if `write` would change a file.
    pub fn check(&self) -> Result<()> {
        let stale = self
            .planned
            .values()
            .filter(|file| !files::is_up_to_date(&file.shown, &file.content));
        let stale: Vec<String> = stale.map(|file| file.shown.display().to_string()).collect();
        if stale.is_empty() {
            return Ok(());
        }
        Err(error!(Asset, "these files are stale or missing")
            .details(stale)
            .hint("run the same command without --check"))
    }

    /// Whether something else is to go to `path` in this run.
    pub fn has_other(&self, path: &Path, content: &[u8]) -> bool {
        self.planned
            .get(&paths::real(path))
            .is_some_and(|planned| planned.content != content)
    }

    /// What `maker` once wrote in `folder` and does not write now: first those that are still as
    /// it wrote them, then those that have been edited.
    pub fn left_by(&self, maker: &Maker, folder: &Path) -> (Vec<PathBuf>, Vec<PathBuf>) {
        let folder = paths::real(folder);
        let is_left = |path: &PathBuf| {
            // Where a link has taken a file's place, the file behind it is not ours.
            let is_in_place =
                path.is_file() && paths::real(path) == *path && path.starts_with(&folder);
            is_in_place && !self.planned.contains_key(path) && !self.inputs.contains(path)
        };
        self.record
            .paths_of(maker)
            .filter(is_left)
            .partition(|path| self.is_made_by(path, maker))
    }

    /// Writes all of the files or, if one may not be written, none.
    pub fn write(self) -> Result<()> {
        self.write_and(|| Ok(()))
    }

    /// `tidy` runs last, while other runs are still held off.
    pub fn write_and(mut self, tidy: impl FnOnce() -> Result<()>) -> Result<()> {
        let objections: Vec<String> = self
            .planned
            .iter()
            .filter_map(|(real, file)| self.objection(real, file))
            .collect();
        if !objections.is_empty() {
            return Err(error!(Exists, "nothing was written, because these files would be lost")
                .details(objections)
                .hint("write to another folder or under another name; or delete the ones that are only old output"));
        }
        for Planned {
            shown,
            content,
            maker,
        } in self.planned.into_values()
        {
            files::write_if_changed(&shown, &content)?;
            if let Some(maker) = maker {
                self.record.insert(
                    &shown,
                    Entry {
                        maker,
                        sha256: content_hash(&content),
                    },
                );
            }
        }
        tidy().and(self.record.save())
    }

    fn plan(&mut self, file: Planned) -> Result<()> {
        if self.has_other(&file.shown, &file.content) {
            return Err(error!(
                Asset,
                "two different files would both go to {}",
                file.shown.display()
            ));
        }
        self.planned.insert(paths::real(&file.shown), file);
        Ok(())
    }

    fn objection(&self, real: &Path, file: &Planned) -> Option<String> {
        let maker = file.maker.as_ref()?;
        let why = if self.inputs.contains(real) {
            "is one of the inputs".to_owned()
        } else if let Some(blocker) = real.ancestors().skip(1).find(|above| above.is_file()) {
            format!("would have the file {} for a folder", blocker.display())
        } else if fs::symlink_metadata(real).is_err() || files::is_up_to_date(real, &file.content) {
            return None;
        } else if let Some(Maker { command, subject }) = self.rival(real, maker) {
            format!("was made by `assets {command} {subject}`")
        } else if self.maker_of(real).is_some() {
            return None;
        } else if self.is_recorded(real) {
            "has been edited since it was made".to_owned()
        } else {
            format!(
                "is not known to have been made by `assets {}`",
                maker.command
            )
        };
        Some(format!("{} {why}", file.shown.display()))
    }

    fn maker_of(&self, path: &Path) -> Option<&Maker> {
        self.record
            .get(path)
            .filter(|entry| entry.describes(path))
            .map(|entry| &entry.maker)
    }

    /// A maker whose page or definitions are gone has no more claim.
    fn rival(&self, path: &Path, maker: &Maker) -> Option<&Maker> {
        self.maker_of(path)
            .filter(|other| *other != maker && self.record.path(&other.subject).exists())
    }
}
