//! A patch together with its whole files, as they are stored in a project.

use super::{
    apply,
    directive::Directive,
    hash_bytes,
    parse::{self, ParsedPatch},
};
use crate::{
    error::{Code, Result, error},
    limits, text,
    tree::{Folder, NarHash},
};
use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

#[derive(Debug, Clone)]
pub struct Patch {
    text: Vec<u8>,
    parsed: ParsedPatch,
    /// The content of each whole file, by its name in the folder beside the patch.
    whole_files: BTreeMap<String, Vec<u8>>,
}

/// What can be learned from the text of a patch alone.
pub struct PatchOutline {
    /// The text for people that comes before the first change.
    pub description: Vec<u8>,
    pub whole_file_names: Vec<String>,
}

/// The whole files of `NAME.patch` are in `NAME.files`. nix/linkComponents.nix has the same rule.
pub fn whole_files_folder(patch_file: &Path) -> PathBuf {
    patch_file.with_extension("files")
}

impl Patch {
    pub(super) fn new(text: Vec<u8>, whole_files: BTreeMap<String, Vec<u8>>) -> Result<Self> {
        Ok(Self {
            parsed: parse::parse(&text)?,
            text,
            whole_files,
        })
    }

    /// Reads a patch file or a whole file. Returns `None` if there is no such file.
    pub fn read_file(path: &Path) -> Result<Option<Vec<u8>>> {
        match text::read_bytes(path, limits::PATCH_BYTES) {
            Err(error) if error.code == Code::NoFile => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    /// Looks at a patch that is about to be replaced. A damaged patch has an empty outline.
    pub fn outline(text: &[u8]) -> PatchOutline {
        let parsed = parse::parse(text).unwrap_or_default();
        let mut outline = PatchOutline {
            description: parsed.description,
            whole_file_names: Vec::new(),
        };
        for directive in parsed.directives {
            if let Directive::AddFile { stored_as, .. } = directive {
                outline.whole_file_names.push(stored_as);
            }
        }
        outline
    }

    /// Parses a patch, and checks its whole files against their hashes. `read_whole_file` is given
    /// the name of each, and returns `None` if there is no such file.
    pub fn load(
        text: Vec<u8>,
        read_whole_file: impl Fn(&str) -> Result<Option<Vec<u8>>>,
    ) -> Result<Self> {
        let mut patch = Self::new(text, BTreeMap::new())?;
        for directive in &patch.parsed.directives {
            let Directive::AddFile {
                hash, stored_as, ..
            } = directive
            else {
                continue;
            };
            let content = read_whole_file(stored_as)?.ok_or_else(|| {
                error!(
                    NoFile,
                    "the file {stored_as}, which belongs to the patch, is missing"
                )
            })?;
            if hash_bytes(&content) != *hash {
                return Err(error!(
                    Integrity,
                    "the file {stored_as}, which belongs to the patch, has changed"
                ));
            }
            patch.whole_files.insert(stored_as.clone(), content);
        }
        Ok(patch)
    }

    /// Applies the patch to a package's files, which must hold no symbolic links.
    pub fn apply(&self, files: &mut Folder) -> Result<()> {
        apply::apply_diffs(&self.parsed.diffs, files)?;
        apply::apply_directives(&self.parsed.directives, &self.whole_files, files)
    }

    pub fn text(&self) -> &[u8] {
        &self.text
    }

    /// The hash that the lock records. It covers the whole files, because the text has their hashes.
    pub fn hash(&self) -> NarHash {
        hash_bytes(&self.text)
    }

    pub fn whole_files(&self) -> &BTreeMap<String, Vec<u8>> {
        &self.whole_files
    }

    pub fn directives(&self) -> &[Directive] {
        &self.parsed.directives
    }

    /// Whether GNU patch has anything to do. It fails on a patch that has only directives.
    pub fn has_diff(&self) -> bool {
        !self.parsed.diffs.is_empty()
    }
}
