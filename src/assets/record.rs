//! `.bower2nix-assets.json`: each file that an `assets` command made. It lies beside bower.json,
//! so that an output folder holds nothing else, and is committed where the outputs are.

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

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Maker {
    pub command: String,
    /// The command's page, definitions or target folder, from the project.
    pub subject: String,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    #[serde(flatten)]
    pub maker: Maker,
    pub sha256: String,
}

impl Entry {
    /// Git may have changed the line ends on the way.
    pub fn describes(&self, path: &Path) -> bool {
        let Ok(bytes) = fs::read(path) else {
            return false;
        };
        let is_same_text =
            |text: &str| content_hash(text.replace("\r\n", "\n").as_bytes()) == self.sha256;
        content_hash(&bytes) == self.sha256 || str::from_utf8(&bytes).is_ok_and(is_same_text)
    }
}

#[derive(Deserialize)]
struct Saved {
    format: u32,
    files: BTreeMap<String, Entry>,
}

pub struct Record {
    project: PathBuf,
    files: BTreeMap<String, Entry>,
    saved: BTreeMap<String, Entry>,
    /// A project in the Nix store takes no record, and its builds start from nothing.
    is_read_only: bool,
    /// Holds off other runs until this one has saved.
    _turn: Option<fs::File>,
}

impl Record {
    pub fn open(project: &Path) -> Result<Self> {
        let project = paths::real(project);
        let is_read_only = project.starts_with(crate::store::folder())
            || rustix::fs::access(&project, rustix::fs::Access::WRITE_OK).is_err();
        let turn = fs::File::open(&project)
            .ok()
            .filter(|folder| !is_read_only && folder.lock().is_ok());
        let path = project.join(FILE_NAME);
        let files = if path.exists() {
            read(&path)?
        } else {
            BTreeMap::new()
        };
        Ok(Self {
            project,
            saved: files.clone(),
            files,
            is_read_only,
            _turn: turn,
        })
    }

    pub fn key(&self, path: &Path) -> String {
        paths::relative(&self.project, &paths::real(path))
            .to_string_lossy()
            .into_owned()
    }

    pub fn path(&self, key: &str) -> PathBuf {
        paths::absolute(&self.project.join(key))
    }

    pub fn get(&self, path: &Path) -> Option<&Entry> {
        self.files.get(&self.key(path))
    }

    pub fn paths_of(&self, maker: &Maker) -> impl Iterator<Item = PathBuf> {
        self.files
            .iter()
            .filter(move |(_, entry)| entry.maker == *maker)
            .map(|(key, _)| self.path(key))
    }

    pub fn insert(&mut self, path: &Path, entry: Entry) {
        self.files.insert(self.key(path), entry);
    }

    pub fn save(mut self) -> Result<()> {
        self.files.retain(|key, _| self.project.join(key).exists());
        if self.is_read_only || self.files == self.saved {
            return Ok(());
        }
        let text = format!("{:#}\n", json!({"format": FORMAT, "files": self.files}));
        atomic::write(&self.project.join(FILE_NAME), text.as_bytes())
    }
}

fn read(path: &Path) -> Result<BTreeMap<String, Entry>> {
    let content = text::decode(&text::read_bytes(path, limits::LOCK_BYTES)?);
    let saved = text::parse_object(&content).and_then(|json| {
        serde_json::from_value(json.into()).map_err(|cause| error!(Invalid, "{cause}"))
    });
    match saved {
        Ok(Saved {
            format: FORMAT,
            files,
        }) => Ok(files),
        Ok(Saved { format, .. }) => {
            Err(error!(Invalid, "{} is in format {format}", path.display())
                .hint("upgrade bower2nix"))
        }
        Err(error) => Err(error
            .about(path.display())
            .hint("restore it from version control, or delete it")),
    }
}
