//! The export, `bower-components.nix`: a file with which stock nixpkgs builds the components folder.
//!
//! An export is plain data followed by one Nix function. The data says, for each package, what the
//! lock holds, where the source is, and what Bower's rules do to its files. The function is
//! `function.nix`, copied unchanged. It compares the data with bower.json and the lock, fetches the
//! sources, and copies files.
//!
//! Begin with [`Export`] below. `data.rs` works out the data, with the help of `source.rs`,
//! `recipe.rs` and `patch.rs`. `saved.rs` reads an export from disk, and `data.rs` can then tell, without fetching
//! anything, whether its data is still right. Release 4.1.0 wrote format 1, which `format_1.rs`
//! checks but which is never written.

mod data;
mod digest;
mod format_1;
mod local_folder;
mod patch;
mod recipe;
mod saved;
mod source;
mod syntax;

pub use saved::SavedExport;

use crate::{
    bower::manifest::ProjectManifest,
    error::{Result, error},
    files::{atomic, paths},
    link::TreeProvider,
    lock::Lock,
    text,
};
use saved::SavedContent;
use std::path::Path;

pub const FILE_NAME: &str = "bower-components.nix";

/// Everything that an export is made from.
pub struct Export<'a> {
    pub manifest: &'a ProjectManifest,
    pub manifest_bytes: &'a [u8],
    pub manifest_path: &'a Path,
    pub lock: &'a Lock,
    pub lock_path: &'a Path,
    pub project_folder: &'a Path,
    /// The place of the vendor folder, whether or not the project has one.
    pub vendor_folder: &'a Path,
    /// Whether the project keeps vendored files.
    pub is_vendored: bool,
    /// The folder that holds the export. Every path in the export starts there.
    pub folder: &'a Path,
    pub trees: &'a dyn TreeProvider,
    pub jobs: usize,
}

impl Export<'_> {
    /// The text of the export. This fetches the sources that are not in the cache.
    ///
    /// `replaced` is the export that the text will overwrite. Its licence header is kept.
    pub fn render(&self, replaced: Option<&SavedExport>) -> Result<String> {
        if let Some(replaced) = replaced {
            replaced.refuse_newer_format()?;
        }
        self.refuse_what_cannot_be_exported()?;
        let user_comments = replaced.map_or("", |replaced| &replaced.user_comments);
        Ok(saved::file_text(user_comments, &data::generate(self)?))
    }

    /// Whether a saved export is right for the project as it is now. This fetches nothing.
    pub fn is_in_step(&self, saved: &SavedExport) -> bool {
        match &saved.content {
            SavedContent::Format1(old) => old.is_in_step(self),
            SavedContent::Format2(data) => {
                self.refuse_what_cannot_be_exported().is_ok() && data::is_in_step(self, data)
            }
            SavedContent::NewerFormat(_) | SavedContent::Damaged => false,
        }
    }

    fn refuse_what_cannot_be_exported(&self) -> Result<()> {
        if self.lock.is_classic() || !self.lock.classic.is_empty() {
            let entries = self.lock.classic.iter();
            let labels: Vec<String> = entries.map(|entry| entry.exact.to_string()).collect();
            return Err(error!(
                Unsupported,
                "a classic entry cannot be exported: {}",
                text::some_of(&labels)
            )
            .hint("run `bower2nix migrate`, which keeps the versions"));
        }
        let mut refusals = Vec::new();
        let mut would_vendoring_help = false;
        for package in self.lock.winners() {
            let has_vendored_file = self.is_vendored && !package.pin.is_folder();
            if !has_vendored_file && let Some(reason) = source::why_unreachable(&package.pin) {
                refusals.push(format!("{package}: {reason}"));
                would_vendoring_help |= !package.pin.is_folder();
            }
        }
        if refusals.is_empty() {
            return Ok(());
        }
        let error = error!(Unsupported, "these packages cannot be exported").details(refusals);
        if !would_vendoring_help {
            return Err(error);
        }
        // `vendor` needs an up-to-date lock, and this error may be what keeps the lock from changing.
        Err(error.hint(format!(
            "to vendor the sources, run `bower2nix vendor`; if the lock does not have these packages \
             yet, create the folder {} instead, and repeat this command",
            self.vendor_folder.display()
        )))
    }

    /// The way from the export's folder to `path`. If `path` itself is a link, the link is named.
    fn relative_path(&self, path: &Path) -> String {
        let located = match path.file_name() {
            Some(name) => paths::real(atomic::parent(path)).join(name),
            None => paths::real(path),
        };
        let relative = paths::relative(&paths::real(self.folder), &located);
        relative.to_string_lossy().into_owned()
    }

    /// The way from the export's folder to a local source. Links are followed, because Nix would
    /// copy a link and not its target.
    fn local_source_path(&self, place: &str) -> String {
        self.relative_path(&paths::real(&self.project_folder.join(place)))
    }
}
