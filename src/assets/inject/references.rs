//! Writes the URLs and the lines by which a page refers to files.

use super::{
    file_types::{
        FILE_NAME_SLOT, FILE_PATH_SLOT, FileType, INTEGRITY_SLOT, MORE_ATTRIBUTES_SLOT, PathSyntax,
    },
    options::InjectOptions,
};
use crate::{
    assets::{files, web},
    error::Result,
    files::paths,
};
use std::path::{Path, PathBuf};

/// A file that a page refers to, with the content that it will have once the run has finished.
pub struct Link {
    pub path: PathBuf,
    pub content: Vec<u8>,
}

impl Link {
    pub fn to_existing(path: PathBuf) -> Result<Self> {
        let content = files::read(&path)?;
        Ok(Self { path, content })
    }
}

/// Knows how one page spells the way to a file.
pub struct PageReferences<'a> {
    pub options: &'a InjectOptions,
    pub page_folder: &'a Path,
    /// The folder that `--url-prefix` stands for.
    pub served_folder: &'a Path,
}

impl PageReferences<'_> {
    pub fn url(&self, path: &Path) -> String {
        self.reference(path, PathSyntax::Url)
    }

    /// The URL or the plain path by which the page refers to `path`.
    pub fn reference(&self, path: &Path, syntax: PathSyntax) -> String {
        let spell = |path: &str| match syntax {
            PathSyntax::Url => web::encode_path(path),
            _ => path.to_owned(),
        };
        if let Some(url_prefix) = &self.options.url_prefix {
            let served = paths::relative(self.served_folder, path);
            let served = served.to_string_lossy();
            if !served.starts_with("../") {
                return web::under_prefix(url_prefix, &spell(&served));
            }
        }
        let from_page = paths::relative(self.page_folder, path);
        let from_page = from_page.to_string_lossy();
        let unwanted = self.options.strip_prefix.as_deref().unwrap_or_default();
        spell(from_page.strip_prefix(unwanted).unwrap_or(&from_page))
    }

    /// Fills in `template` for one file. It goes through the template once, so that a path which
    /// looks like a placeholder is not replaced again.
    pub fn line(&self, file_type: &FileType, template: &str, link: &Link) -> Result<String> {
        let syntax = file_type.path_syntax;
        let mut reference = self.reference(&link.path, syntax);
        if self.options.hash && syntax == PathSyntax::Url {
            reference += &format!("?v={}", web::short_hash(&link.content));
        }

        let mut line = String::new();
        let mut copied_to = 0;
        while let Some((start, slot)) = next_slot(template, copied_to) {
            let before = &template[..start];
            line += &before[copied_to..];
            line += &match slot {
                FILE_PATH_SLOT => syntax.escape(&reference, before)?,
                FILE_NAME_SLOT => syntax.escape(files::file_name(&reference), before)?,
                INTEGRITY_SLOT => web::integrity(&link.content),
                _ => self.more_attributes(file_type, link, before),
            };
            copied_to = start + slot.len();
        }
        Ok(line + &template[copied_to..])
    }

    /// The attribute that `--integrity` adds, in the same quotes as the attribute before it.
    fn more_attributes(&self, file_type: &FileType, link: &Link, before: &str) -> String {
        if !self.options.integrity {
            return String::new();
        }
        let value = web::integrity(&link.content);
        let attribute = file_type.integrity_attribute.replace("{}", &value);
        if before.ends_with('\'') {
            attribute.replace('"', "'")
        } else {
            attribute
        }
    }
}

/// The offset and the text of the first placeholder at or after the offset `from`.
fn next_slot(template: &str, from: usize) -> Option<(usize, &'static str)> {
    [
        FILE_PATH_SLOT,
        FILE_NAME_SLOT,
        INTEGRITY_SLOT,
        MORE_ATTRIBUTES_SLOT,
    ]
    .into_iter()
    .filter_map(|slot| Some((from + template[from..].find(slot)?, slot)))
    .min()
}
