//! The lines of a patch that describe what a diff cannot carry.
//!
//! ```text
//! #bower2nix remove-file img/pin.png SHA256
//! #bower2nix add-file img/pin.png SHA256 644 3f2a9c1b04de-pin.png
//! #bower2nix remove-folder docs
//! #bower2nix add-folder cache
//! ```
//!
//! Directives are carried out in their order, after the whole diff. A binary file that has changed
//! is removed and then added. The first hash shows whether upstream still has the same old file.

use super::names;
use crate::{
    error::{Result, error},
    tree::{self, NarHash},
};
use std::{
    fmt,
    path::{Path, PathBuf},
};

pub const PREFIX: &str = "#bower2nix ";

#[derive(Debug, Clone, PartialEq)]
pub enum Directive {
    RemoveFile {
        path: PathBuf,
        hash: NarHash,
    },
    AddFile {
        path: PathBuf,
        hash: NarHash,
        executable: bool,
        /// The name of the whole file, in the folder beside the patch.
        stored_as: String,
    },
    /// Removes a folder that holds nothing but other empty folders.
    RemoveFolder(PathBuf),
    AddFolder(PathBuf),
}

impl Directive {
    /// Whole files are stored side by side under plain names. Under their own paths, a rule such as
    /// `dist/` in the project's .gitignore would keep them out of git.
    pub(super) fn add_file(path: &Path, hash: NarHash, executable: bool) -> Self {
        let file_name = path.file_name().unwrap_or_default().to_string_lossy();
        let plain_name: String = file_name
            .chars()
            .map(|character| {
                if suits_stored_name(character) {
                    character
                } else {
                    '_'
                }
            })
            .take(100)
            .collect();
        Self::AddFile {
            path: path.to_owned(),
            stored_as: format!("{}-{plain_name}", &hash.to_hex()[..12]),
            hash,
            executable,
        }
    }

    /// Reads what follows [`PREFIX`] on a line.
    pub(super) fn parse(line: &[u8]) -> Result<Self> {
        let (verb, rest) = names::read_word(line)?;
        let (name, rest) = names::read_word(rest.trim_ascii_start())?;
        let path = names::path_in_package(&name)?;
        let rest = String::from_utf8_lossy(rest);
        let arguments: Vec<&str> = rest.split_whitespace().collect();
        match (verb.as_slice(), arguments.as_slice()) {
            (b"remove-file", [hash]) => Ok(Self::RemoveFile {
                path,
                hash: parse_hash(hash)?,
            }),
            (b"add-file", [hash, mode @ ("644" | "755"), stored_as]) => Ok(Self::AddFile {
                path,
                hash: parse_hash(hash)?,
                executable: *mode == "755",
                stored_as: parse_stored_name(stored_as)?,
            }),
            (b"remove-folder", []) => Ok(Self::RemoveFolder(path)),
            (b"add-folder", []) => Ok(Self::AddFolder(path)),
            _ => Err(error!(
                Malformed,
                "this release of bower2nix does not understand this `{PREFIX}…` line"
            )),
        }
    }

    pub fn path(&self) -> &Path {
        match self {
            Self::RemoveFile { path, .. }
            | Self::AddFile { path, .. }
            | Self::RemoveFolder(path)
            | Self::AddFolder(path) => path,
        }
    }
}

impl fmt::Display for Directive {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = names::quote(self.path());
        formatter.write_str(PREFIX)?;
        match self {
            Self::RemoveFile { hash, .. } => {
                write!(formatter, "remove-file {path} {}", hash.to_hex())
            }
            Self::AddFile {
                hash,
                executable,
                stored_as,
                ..
            } => {
                let mode = if *executable { "755" } else { "644" };
                write!(
                    formatter,
                    "add-file {path} {} {mode} {stored_as}",
                    hash.to_hex()
                )
            }
            Self::RemoveFolder(_) => write!(formatter, "remove-folder {path}"),
            Self::AddFolder(_) => write!(formatter, "add-folder {path}"),
        }
    }
}

fn parse_hash(text: &str) -> Result<NarHash> {
    NarHash::try_from(text.to_owned()).map_err(|cause| error!(Malformed, "{cause}"))
}

fn parse_stored_name(name: &str) -> Result<String> {
    if tree::is_plain_name(name.as_bytes()) && name.chars().all(suits_stored_name) {
        return Ok(name.to_owned());
    }
    Err(error!(
        Unsafe,
        "{name} is not the plain name of a file beside the patch"
    ))
}

fn suits_stored_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '.' | '_' | '-')
}
