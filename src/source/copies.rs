//! The backup copies of a locked package: its vendored file, which is tried before upstream, and the
//! mirrors, which are tried after upstream.

use super::{Sources, vendored::UncheckedTree};
use crate::{
    error::{Code, Error, Result, error},
    report::Report,
    tree::{NarHash, Node},
};
use std::path::PathBuf;

/// The places, other than upstream, that may have the tree with one hash.
pub struct Copies<'a> {
    pub sources: &'a Sources,
    pub report: &'a dyn Report,
    /// The name of the vendored file, which is also its name on a mirror.
    pub file_name: String,
    pub hash: NarHash,
    /// The path of the vendored file, which need not exist.
    pub vendored: Option<PathBuf>,
    /// The URLs of folders that serve vendored files.
    pub mirrors: &'a [String],
}

impl Copies<'_> {
    /// Tries the vendored file, then `upstream`, then the mirrors, and returns the first tree that
    /// has the right hash. `upstream` must check the hash itself.
    pub fn fetch_with_fallbacks(&self, upstream: impl FnOnce() -> Result<Node>) -> Result<Node> {
        let download = || upstream().or_else(|upstream_error| self.on_a_mirror(upstream_error));
        let damage = match self.vendored_tree() {
            Ok(Some(tree)) => return Ok(tree),
            Ok(None) => return download(),
            Err(damage) => damage,
        };
        match download() {
            Ok(tree) => {
                self.report.warn(&format!(
                    "{}; the package was downloaded instead",
                    damage.message
                ));
                Ok(tree)
            }
            Err(download_error) => Err(damage
                .details([download_error.message])
                .details(download_error.details)
                .hint("restore the file from version control")),
        }
    }

    /// The tree in the vendored file, or `None` if there is no such file. An error means that the
    /// file is damaged.
    pub fn vendored_tree(&self) -> Result<Option<Node>> {
        let Some(path) = self.vendored.as_ref().filter(|path| path.exists()) else {
            return Ok(None);
        };
        let unchecked = UncheckedTree::open(path, self.sources.cache().scratch()?);
        match unchecked.and_then(|tree| tree.with_hash(self.hash)) {
            Ok(tree) => Ok(Some(tree)),
            Err(error) => Err(error!(
                Integrity,
                "the vendored file {} is damaged: {}", self.file_name, error.message
            )),
        }
    }

    /// Tries each mirror in turn. If all fail, their errors are added to `upstream_error`.
    fn on_a_mirror(&self, upstream_error: Error) -> Result<Node> {
        if self.sources.is_offline() {
            return Err(upstream_error);
        }
        let mut mirror_errors: Vec<String> = Vec::new();
        for mirror in self.mirrors {
            let url = format!("{mirror}/{}", self.file_name);
            match self.download(&url) {
                Ok(tree) => {
                    for message in &mirror_errors {
                        self.report.warn(message);
                    }
                    self.report.warn(&format!(
                        "{}; the package was downloaded from the mirror {url} instead",
                        upstream_error.message
                    ));
                    self.sources.cache().put_tree(&tree)?;
                    return Ok(tree);
                }
                Err(error) if error.code == Code::Integrity => {
                    mirror_errors.push(format!("{url} is damaged: {}", error.message));
                }
                Err(error) => mirror_errors.push(error.message),
            }
        }
        Err(upstream_error.details(mirror_errors))
    }

    fn download(&self, url: &str) -> Result<Node> {
        let net = self.sources.net();
        let scratch = self.sources.cache().scratch()?;
        let url = net.take_credentials(url);
        let unchecked = net
            .http(&url)?
            .get(&url, |reply| UncheckedTree::read(reply, scratch))?;
        unchecked.with_hash(self.hash)
    }
}
