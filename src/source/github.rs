//! A commit on GitHub as a tarball, which is far cheaper than git and is what Bower installs.

use super::{
    archive::{self, Unpacked},
    kind::{Fetched, Job, Source},
    packing,
};
use crate::{
    bower::pin::{Format, Pin, Revision},
    error::{Code, Result, error},
    git::Git,
    net::Net,
    refs,
    tree::Node,
};
use std::io::Read;

const SITE: &str = "https://github.com";
const ARCHIVES: &str = "https://codeload.github.com";

/// Connects ahead of need, unless git's configuration sends us elsewhere.
pub fn prepare(net: &Net, git: &Git) {
    if let Some(http) = net.http(SITE).ok().filter(|_| !git.is_redirected(&format!("{SITE}/owner/repo.git")))
    {
        http.prepare(SITE);
        http.prepare(ARCHIVES);
    }
}

pub struct Tarball<'a> {
    pub net: &'a Net,
    /// `owner/repo`
    pub repository: &'a str,
    /// Its `rev` may be a short id.
    pub at: &'a Revision,
}

impl Source for Tarball<'_> {
    fn fetch(&self, job: &Job) -> Result<Fetched> {
        let (repository, rev) = (self.repository, &self.at.rev);
        let download = |url: String| self.net.http(&url)?.get(&url, |reply| self.unpack(reply, job));
        // The documented address only redirects to the first one, at the cost of a round trip.
        let (tree, rev) = match download(format!("{ARCHIVES}/{repository}/tar.gz/{rev}")) {
            Err(error) if error.code == Code::NotFound => {
                download(format!("{SITE}/{repository}/archive/{rev}.tar.gz"))
            }
            outcome => outcome,
        }?;
        job.pin(tree, |hash| Pin::Github(Revision { rev, ..self.at.clone() }, hash))
    }
}

impl Tarball<'_> {
    /// The files, and the whole id of their commit.
    fn unpack(&self, from: &mut dyn Read, job: &Job) -> Result<(Node, String)> {
        let unexpected = || error!(NotArchive, "not an archive of a repository");
        let Unpacked::Archive { top, commit, .. } =
            archive::unpack(from, Format::Tar, job.scratch, job.notice)?
        else {
            return Err(unexpected());
        };
        let files = packing::without_top_folder(top)?.0.into_folder().ok_or_else(unexpected)?;
        let rev = commit.into_iter().chain([self.at.rev.clone()]).find(|id| refs::is_commit(id));
        Ok((
            Node::Folder(files),
            rev.ok_or_else(|| error!(NotFound, "the archive does not say which commit it is"))?,
        ))
    }
}
