//! `.bower2nix-assets.json`, the record of every file that an `assets` command has made.
//!
//! The record is kept beside bower.json, so that an output folder holds nothing but output. Users
//! who commit the outputs commit the record too.

use super::web::content_hash;
use crate::{
    error::{Result, error},
    files::{atomic, paths},
    limits, text,
};
use serde::{Deserialize, Serialize};
use serde_json::json;
use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
};

const FILE_NAME: &str = ".bower2nix-assets.json";
const FORMAT: u32 = 1;

/// The command that made a file. Two runs with the same maker may overwrite each other's output.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Maker {
    /// `copy`, `bundle` or `inject`.
    pub command: String,
    /// The command's page, definitions file or target folder, relative to the project.
    pub subject: String,
}

/// What the record says about one file.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct RecordedOutput {
    #[serde(flatten)]
    pub maker: Maker,
    pub sha256: String,
}

impl RecordedOutput {
    /// Whether the file at `path` still has the recorded content. Git may have changed its line
    /// ends to CRLF, which does not count as an edit.
    pub fn matches_file(&self, path: &Path) -> bool {
        let Ok(bytes) = fs::read(path) else {
            return false;
        };
        if content_hash(&bytes) == self.sha256 {
            return true;
        }
        let Ok(text) = str::from_utf8(&bytes) else {
            return false;
        };
        content_hash(text.replace("\r\n", "\n").as_bytes()) == self.sha256
    }
}

/// The JSON in the record's file.
#[derive(Deserialize)]
struct OutputRecordJson {
    format: u32,
    files: BTreeMap<String, RecordedOutput>,
}

/// The record of one project. Its keys are paths relative to the project.
pub struct OutputRecord {
    project: PathBuf,
    files: BTreeMap<String, RecordedOutput>,
    /// What `files` was when it was read, so that an unchanged record is not written again.
    files_on_disk: BTreeMap<String, RecordedOutput>,
    /// A project in the Nix store cannot keep a record. It needs none, as a build starts afresh.
    is_read_only: bool,
    /// A lock on the project's folder, which makes other runs wait until this one has saved.
    _folder_lock: Option<fs::File>,
}

impl OutputRecord {
    pub fn open(project: &Path) -> Result<Self> {
        let project = paths::real(project);
        let is_read_only = project.starts_with(crate::store::folder())
            || rustix::fs::access(&project, rustix::fs::Access::WRITE_OK).is_err();
        let folder_lock = if is_read_only {
            None
        } else {
            lock_folder(&project)
        };
        let path = project.join(FILE_NAME);
        let files = if path.exists() {
            read(&path)?
        } else {
            BTreeMap::new()
        };
        Ok(Self {
            project,
            files_on_disk: files.clone(),
            files,
            is_read_only,
            _folder_lock: folder_lock,
        })
    }

    pub fn key_of(&self, path: &Path) -> String {
        paths::relative(&self.project, &paths::real(path))
            .to_string_lossy()
            .into_owned()
    }

    pub fn path_of(&self, key: &str) -> PathBuf {
        paths::absolute(&self.project.join(key))
    }

    pub fn get(&self, path: &Path) -> Option<&RecordedOutput> {
        self.files.get(&self.key_of(path))
    }

    pub fn paths_made_by(&self, maker: &Maker) -> impl Iterator<Item = PathBuf> {
        self.files
            .iter()
            .filter(move |(_, output)| output.maker == *maker)
            .map(|(key, _)| self.path_of(key))
    }

    pub fn insert(&mut self, path: &Path, output: RecordedOutput) {
        self.files.insert(self.key_of(path), output);
    }

    /// Forgets the files that no longer exist, and writes the record if it has changed.
    pub fn save(mut self) -> Result<()> {
        self.files.retain(|key, _| self.project.join(key).exists());
        if self.is_read_only || self.files == self.files_on_disk {
            return Ok(());
        }
        let text = format!("{:#}\n", json!({"format": FORMAT, "files": self.files}));
        atomic::write(&self.project.join(FILE_NAME), text.as_bytes())
    }
}

/// Waits for an exclusive lock. On a file system without locks, the run goes on unlocked.
fn lock_folder(folder: &Path) -> Option<fs::File> {
    let handle = fs::File::open(folder).ok()?;
    handle.lock().ok()?;
    Some(handle)
}

fn read(path: &Path) -> Result<BTreeMap<String, RecordedOutput>> {
    let content = text::decode(&text::read_bytes(path, limits::LOCK_BYTES)?);
    let OutputRecordJson { format, files } = parse(&content).map_err(|error| {
        error
            .about(path.display())
            .hint("restore the file from version control, or delete it")
    })?;
    if format != FORMAT {
        return Err(error!(
            Invalid,
            "{} is in format {format}, which this release cannot read",
            path.display()
        )
        .hint("upgrade bower2nix"));
    }
    Ok(files)
}

fn parse(content: &str) -> Result<OutputRecordJson> {
    let json = text::parse_object(content)?;
    serde_json::from_value(json.into()).map_err(|cause| error!(Invalid, "{cause}"))
}
