//! The copies of a locked source: its vendored file comes before upstream, and the mirrors after.

use super::{Sources, vendored::Unchecked};
use crate::{
    error::{Code, Error, Result, error},
    report::Report,
    tree::{NarHash, Node},
};
use std::path::PathBuf;

pub struct Copies<'a> {
    pub sources: &'a Sources,
    pub report: &'a dyn Report,
    pub file_name: String,
    pub hash: NarHash,
    /// Where the vendored file would be.
    pub vendored: Option<PathBuf>,
    pub mirrors: &'a [String],
}

impl Copies<'_> {
    /// The first tree that has the hash. `upstream` checks its own.
    pub fn around(&self, upstream: impl FnOnce() -> Result<Node>) -> Result<Node> {
        let damage = match self.on_disk() {
            Ok(Some(tree)) => return Ok(tree),
            Ok(None) => None,
            Err(damage) => Some(damage),
        };
        match (
            upstream().or_else(|failure| self.on_a_mirror(failure)),
            damage,
        ) {
            (outcome, None) => outcome,
            (Ok(tree), Some(damage)) => {
                self.report
                    .warn(&format!("{}; it was not used", damage.message));
                Ok(tree)
            }
            (Err(failure), Some(damage)) => Err(damage
                .details([failure.message].into_iter().chain(failure.details))
                .hint("restore the file from version control")),
        }
    }

    /// An error means that the vendored file is damaged.
    pub fn on_disk(&self) -> Result<Option<Node>> {
        let Some(path) = self.vendored.as_ref().filter(|path| path.exists()) else {
            return Ok(None);
        };
        let tree = Unchecked::open(path, self.sources.cache().scratch()?)
            .and_then(|read| read.with_hash(self.hash));
        tree.map(Some).map_err(|cause| {
            error!(
                Integrity,
                "the vendored file {} is damaged: {}", self.file_name, cause.message
            )
        })
    }

    fn on_a_mirror(&self, failure: Error) -> Result<Node> {
        let mut refusals = Vec::new();
        for mirror in self.mirrors.iter().filter(|_| !self.sources.is_offline()) {
            let url = format!("{mirror}/{}", self.file_name);
            match self.download(&url) {
                Ok(tree) => {
                    refusals
                        .iter()
                        .for_each(|refusal: &String| self.report.warn(refusal));
                    self.report
                        .warn(&format!("{}; took {url}", failure.message));
                    return self.sources.cache().put_tree(&tree).map(|_| tree);
                }
                Err(error) if error.code == Code::Integrity => {
                    refusals.push(format!("{url} is damaged: {}", error.message));
                }
                Err(error) => refusals.push(error.message),
            }
        }
        Err(failure.details(refusals))
    }

    fn download(&self, url: &str) -> Result<Node> {
        let (net, scratch) = (self.sources.net(), self.sources.cache().scratch()?);
        let url = net.take_credentials(url);
        net.http(&url)?
            .get(&url, |reply| Unchecked::read(reply, scratch))?
            .with_hash(self.hash)
    }
}
