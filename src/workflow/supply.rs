//! The trees of a lock's entries, outside Nix.

use super::Workspace;
use crate::{
    bower::{installed::Prepared, package::Package, pin::Pin, replace},
    classic,
    error::Result,
    files::paths,
    link::TreeProvider,
    lock::{ClassicEntry, entry::HashedEntry},
    source::{Sources, copies::Copies},
    tree::Node,
};

pub struct FromSources<'a> {
    pub workspace: &'a Workspace<'a>,
    pub sources: &'a Sources,
}

impl FromSources<'_> {
    pub fn tree(&self, entry: HashedEntry) -> Result<Node> {
        self.workspace.report.working_on(entry.name());
        self.copies(entry).around(|| {
            let tree = match entry {
                HashedEntry::Pinned(package, _) => self.sources.tree(&package.pin),
                HashedEntry::Classic(entry) => classic::tree(self.sources, entry),
            };
            tree.map_err(|error| replace::suggest_if_lost(error, entry.name()))
        })
    }

    pub fn copies(&self, entry: HashedEntry) -> Copies<'_> {
        let file_name = entry.vendor_name();
        Copies {
            sources: self.sources,
            report: self.workspace.report,
            vendored: self
                .workspace
                .vendor
                .as_ref()
                .map(|folder| folder.join(&file_name)),
            mirrors: &self.workspace.project.settings.mirrors,
            hash: entry.hash(),
            file_name,
        }
    }
}

impl TreeProvider for FromSources<'_> {
    fn pinned(&self, package: &Package) -> Result<Node> {
        HashedEntry::of(package)
            .map_or_else(|| self.sources.tree(&package.pin), |entry| self.tree(entry))
    }

    fn classic(&self, entry: &ClassicEntry) -> Result<Option<Prepared>> {
        classic::package_in(self.tree(HashedEntry::Classic(entry))?)
    }

    /// Bower writes a local source as an absolute path.
    fn source_name(&self, pin: &Pin) -> String {
        let project = paths::real(self.sources.project());
        let absolute = pin
            .path()
            .map(|path| paths::absolute(&paths::locate(&project, path)));
        absolute.map_or_else(|| pin.place().to_owned(), |path| path.display().to_string())
    }

    fn cancel(&self) {
        self.sources.cancel();
    }
}
