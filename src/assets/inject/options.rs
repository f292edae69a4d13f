//! The command-line options of `assets inject`.

use super::file_types::{FILE_NAME_SLOT, FILE_PATH_SLOT};
use crate::assets::Tools;
use std::{collections::HashMap, path::PathBuf};

pub struct InjectOptions {
    /// Add `?v=` and a hash of the file to each URL.
    pub hash: bool,
    /// Add an `integrity` attribute to each tag.
    pub integrity: bool,
    /// The URL at which the components folder is served or, with `out`, the target folder.
    pub url_prefix: Option<String>,
    /// Text to drop from the start of each path.
    pub strip_prefix: Option<String>,
    pub templates: Vec<LineTemplate>,
    pub tools: Tools,
    /// Neither join nor minify the files of a bindep block.
    pub development: bool,
    /// The target folder for the pages and all that they link to. `None` fills the pages in place.
    pub out: Option<PathBuf>,
    /// The folder for each type of bindep resource.
    pub resource_folders: HashMap<String, PathBuf>,
    /// Each item is `NAME=FILE`, or a JSON file with bindep's `localDependencies`.
    pub locals: Vec<String>,
    /// Write nothing, and fail if a file would change.
    pub check: bool,
}

/// The value of one `--template` option: the line that refers to a file in one type of block.
#[derive(Clone)]
pub struct LineTemplate {
    block_type: String,
    line: String,
}

impl LineTemplate {
    /// Returns `None` if the line has no placeholder for the file.
    pub fn new(block_type: String, line: String) -> Option<Self> {
        let names_file = line.contains(FILE_PATH_SLOT) || line.contains(FILE_NAME_SLOT);
        names_file.then_some(Self { block_type, line })
    }

    /// Compares `line` with the text before the first placeholder and after the last one.
    fn could_have_made(&self, line: &str) -> bool {
        let start = self.line.split("{{").next().unwrap_or_default();
        let end = self.line.rsplit("}}").next().unwrap_or_default();
        let has_fixed_text = !start.is_empty() || !end.is_empty();
        has_fixed_text && line.starts_with(start.trim_start()) && line.ends_with(end.trim_end())
    }
}

impl InjectOptions {
    /// The line of the last `--template` for this type of block.
    pub fn template(&self, block_type: &str) -> Option<&str> {
        self.templates
            .iter()
            .rfind(|template| template.block_type == block_type)
            .map(|template| template.line.as_str())
    }

    /// Whether one of the user's templates could have made `line`.
    pub fn is_from_template(&self, line: &str) -> bool {
        self.templates
            .iter()
            .any(|template| template.could_have_made(line))
    }
}
