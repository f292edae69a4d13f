//! A commit of a git repository, with its files as they were committed.

use super::kind::{FetchContext, Fetched, Source};
use crate::{
    bower::pin::{Pin, Revision},
    error::Result,
    git::{Checkout, Git},
    tree::Node,
};

pub struct GitCommit<'a> {
    pub git: &'a Git,
    /// Its `rev` may be a short id. The pin gets the full id.
    pub revision: &'a Revision,
}

impl Source for GitCommit<'_> {
    fn fetch(&self, job: &FetchContext) -> Result<Fetched> {
        let url = self.revision.place.as_str();
        let Checkout { rev, files } = self.git.checkout(url, &self.revision.rev, job.scratch)?;
        let revision = Revision {
            rev,
            ..self.revision.clone()
        };
        job.pin(Node::Folder(files), |hash| Pin::Git(revision, hash))
    }
}
