//! Collects the files that an `assets` command makes, and writes them together. A command never
//! overwrites one of its inputs, or a file that the same command did not make.

use super::{
    files,
    record::{Maker, OutputRecord, RecordedOutput},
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

/// The files that one run reads and plans to write. Both sets are keyed by real paths, with
/// symbolic links resolved, so that one file cannot appear under two names.
pub struct Outputs {
    record: OutputRecord,
    inputs: BTreeSet<PathBuf>,
    planned: BTreeMap<PathBuf, PlannedOutput>,
}

struct PlannedOutput {
    /// The path as the command gave it, which is the one that messages show.
    path: PathBuf,
    content: Vec<u8>,
    /// `None` for a page of the user's that is edited in place.
    maker: Option<Maker>,
}

/// Files that an earlier run made and that this run does not make.
#[derive(Default)]
pub struct StaleFiles {
    /// These still have the content that was written, so they can be removed.
    pub unedited: Vec<PathBuf>,
    pub edited: Vec<PathBuf>,
}

impl Outputs {
    pub fn open(project: &Path, manifest: &Path) -> Result<Self> {
        Ok(Self {
            record: OutputRecord::open(project)?,
            inputs: BTreeSet::from([paths::real(manifest)]),
            planned: BTreeMap::new(),
        })
    }

    /// Identifies a command in the record. `subject` is the file or folder that it was given.
    pub fn maker(&self, command: &str, subject: &Path) -> Maker {
        Maker {
            command: command.to_owned(),
            subject: self.record.key_of(subject),
        }
    }

    /// Marks files as inputs of this run, which protects them from being overwritten.
    pub fn note_inputs<'a>(&mut self, paths: impl IntoIterator<Item = &'a PathBuf>) {
        for path in paths {
            self.inputs.insert(paths::real(path));
        }
    }

    /// Records that `maker` wrote `path`, for a caller that knows this from somewhere other than
    /// the record. It has no effect unless the file still has this SHA-256.
    pub fn recognise(&mut self, path: &Path, sha256: &str, maker: &Maker) {
        let output = RecordedOutput {
            maker: maker.clone(),
            sha256: sha256.to_owned(),
        };
        if self.maker_of(path).is_none() && output.matches_file(path) {
            self.record.insert(path, output);
        }
    }

    /// Whether `maker` wrote `path` in an earlier run, and nobody has edited the file since.
    pub fn is_made_by(&self, path: &Path, maker: &Maker) -> bool {
        self.maker_of(path) == Some(maker)
    }

    pub fn is_recorded(&self, path: &Path) -> bool {
        self.record.get(path).is_some()
    }

    /// Whether this run already writes to `path`, or another maker wrote to it earlier.
    pub fn is_taken(&self, path: &Path, maker: &Maker) -> bool {
        self.planned.contains_key(&paths::real(path)) || self.other_maker_of(path, maker).is_some()
    }

    /// Whether this run already writes something other than `content` to `path`.
    pub fn plans_other_content(&self, path: &Path, content: &[u8]) -> bool {
        self.planned
            .get(&paths::real(path))
            .is_some_and(|planned| planned.content != content)
    }

    /// Plans to write a generated file.
    pub fn add(&mut self, path: &Path, content: Vec<u8>, maker: &Maker) -> Result<()> {
        self.plan(PlannedOutput {
            path: path.to_owned(),
            content,
            maker: Some(maker.clone()),
        })
    }

    /// Plans to rewrite a page that the user asked to have filled. The page is not recorded.
    pub fn edit(&mut self, path: &Path, content: Vec<u8>) -> Result<()> {
        self.plan(PlannedOutput {
            path: path.to_owned(),
            content,
            maker: None,
        })
    }

    /// Fails if [`Self::write`] would change a file.
    pub fn check(&self) -> Result<()> {
        let stale: Vec<String> = self
            .planned
            .values()
            .filter(|output| !files::is_up_to_date(&output.path, &output.content))
            .map(|output| output.path.display().to_string())
            .collect();
        if stale.is_empty() {
            return Ok(());
        }
        Err(error!(Asset, "these files are out of date or missing")
            .details(stale)
            .hint("run the same command without --check"))
    }

    /// The files in `folder` that `maker` wrote earlier and does not write in this run.
    pub fn stale_files(&self, maker: &Maker, folder: &Path) -> StaleFiles {
        let folder = paths::real(folder);
        let mut stale = StaleFiles::default();
        for path in self.record.paths_made_by(maker) {
            // If a link has replaced the file, then the file behind the link is not ours.
            let is_still_there = path.is_file() && paths::real(&path) == path;
            let is_in_use = self.planned.contains_key(&path) || self.inputs.contains(&path);
            if !is_still_there || is_in_use || !path.starts_with(&folder) {
                continue;
            }
            if self.is_made_by(&path, maker) {
                stale.unedited.push(path);
            } else {
                stale.edited.push(path);
            }
        }
        stale
    }

    /// Writes all the planned files. If any of them may not be written, it writes none.
    pub fn write(self) -> Result<()> {
        self.write_then(|| Ok(()))
    }

    /// Like [`Self::write`], and then calls `clean_up` while other runs are still locked out.
    pub fn write_then(mut self, clean_up: impl FnOnce() -> Result<()>) -> Result<()> {
        self.refuse_to_lose_files()?;
        for output in self.planned.into_values() {
            files::write_if_changed(&output.path, &output.content)?;
            if let Some(maker) = output.maker {
                let sha256 = content_hash(&output.content);
                self.record
                    .insert(&output.path, RecordedOutput { maker, sha256 });
            }
        }
        // The files have been written, so the record is saved even if the clean-up fails.
        let cleaned = clean_up();
        let saved = self.record.save();
        cleaned.and(saved)
    }

    fn plan(&mut self, output: PlannedOutput) -> Result<()> {
        if self.plans_other_content(&output.path, &output.content) {
            return Err(error!(
                Asset,
                "two different files would both be written to {}",
                output.path.display()
            ));
        }
        self.planned.insert(paths::real(&output.path), output);
        Ok(())
    }

    fn refuse_to_lose_files(&self) -> Result<()> {
        let mut objections = Vec::new();
        for (real_path, output) in &self.planned {
            if let Some(maker) = &output.maker
                && let Some(reason) = self.reason_not_to_write(real_path, &output.content, maker)
            {
                objections.push(format!("{} {reason}", output.path.display()));
            }
        }
        if objections.is_empty() {
            return Ok(());
        }
        Err(error!(Exists, "nothing was written, because these files would be lost")
            .details(objections)
            .hint("choose another output folder or name, or delete these files if they are only old output"))
    }

    /// Says why `maker` may not write to `path`, in words that follow the file's name.
    fn reason_not_to_write(&self, path: &Path, content: &[u8], maker: &Maker) -> Option<String> {
        if self.inputs.contains(path) {
            return Some("is one of the inputs".to_owned());
        }
        if let Some(file) = path.ancestors().skip(1).find(|above| above.is_file()) {
            return Some(format!(
                "cannot be created, because {} is a file and not a folder",
                file.display()
            ));
        }
        let is_absent = fs::symlink_metadata(path).is_err();
        if is_absent || files::is_up_to_date(path, content) {
            return None;
        }
        if let Some(Maker { command, subject }) = self.other_maker_of(path, maker) {
            return Some(format!("was made by `assets {command} {subject}`"));
        }
        if self.maker_of(path).is_some() {
            return None;
        }
        if self.is_recorded(path) {
            return Some("has been edited since it was made".to_owned());
        }
        Some(format!(
            "already exists, and there is no record that `assets {}` made it",
            maker.command
        ))
    }

    /// The maker of `path`, if the file is recorded and has not been edited.
    fn maker_of(&self, path: &Path) -> Option<&Maker> {
        let output = self.record.get(path)?;
        output.matches_file(path).then_some(&output.maker)
    }

    /// The maker of `path`, if that is not `maker`. A maker whose page or definitions file no
    /// longer exists has lost its claim, and is not returned.
    fn other_maker_of(&self, path: &Path, maker: &Maker) -> Option<&Maker> {
        self.maker_of(path)
            .filter(|other| *other != maker && self.record.path_of(&other.subject).exists())
    }
}
