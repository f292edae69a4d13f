//! What the command line says about filling pages.

use super::file_types::PATH;
use crate::assets::Tools;
use std::path::PathBuf;

/// In a template, the file's name alone, as bindep has it.
pub const FILE_NAME: &str = "{{file}}";

pub struct Options {
    /// Add `?v=` to each URL.
    pub hash: bool,
    pub integrity: bool,
    /// Where the components folder is served, or with `out`, that folder.
    pub url_prefix: Option<String>,
    pub strip_prefix: Option<String>,
    /// For a type of block, the line that refers to a file.
    pub templates: Vec<(String, String)>,
    pub tools: Tools,
    /// Neither join nor minify.
    pub development: bool,
    /// Where the pages and all that they link to go, if not in place.
    pub out: Option<PathBuf>,
    /// For a type of resource, its folder.
    pub resources: Vec<(String, PathBuf)>,
    /// Each is `NAME=FILE`, or a JSON file of bindep's `localDependencies`.
    pub locals: Vec<String>,
    /// Write nothing, and fail if something would change.
    pub check: bool,
}

impl Options {
    pub fn template(&self, block_type: &str) -> Option<&str> {
        self.templates
            .iter()
            .rfind(|(of, _)| of == block_type)
            .map(|(_, line)| line.as_str())
    }

    /// Whether a template could have made `line`.
    pub fn is_from_template(&self, line: &str) -> bool {
        self.templates.iter().any(|(_, template)| {
            let start = template.split("{{").next().unwrap_or_default();
            let end = template.rsplit("}}").next().unwrap_or_default();
            line.starts_with(start.trim_start())
                && line.ends_with(end.trim_end())
                && start.len() + end.len() > 0
        })
    }

    pub fn is_template(text: &str) -> bool {
        text.contains(PATH) || text.contains(FILE_NAME)
    }
}
