//! A commit of a git repository, with its files as they were committed.

use super::kind::{Fetched, Job, Source};
use crate::{
    bower::pin::{Pin, Revision},
    error::Result,
    git::{Checkout, Git},
    tree::Node,
};

pub struct Commit<'a> {
    pub git: &'a Git,
    /// Its `rev` may be a short id.
    pub at: &'a Revision,
}

impl Source for Commit<'_> {
    fn fetch(&self, job: &Job) -> Result<Fetched> {
        let Checkout { rev, files } =
            self.git
                .checkout(self.at.place.as_str(), &self.at.rev, job.scratch)?;
        job.pin(Node::Folder(files), |hash| {
            Pin::Git(
                Revision {
                    rev,
                    ..self.at.clone()
                },
                hash,
            )
        })
    }
}
