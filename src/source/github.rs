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
    net::http::{HttpRequest, LoginPolicy},
    refs,
    tree::Node,
};
use std::{io::Read, time::Duration};

const SITE: &str = "https://github.com";
const ARCHIVES: &str = "https://codeload.github.com";

/// Connects ahead of need, unless git's configuration sends us elsewhere.
pub fn prepare(git: &Git) {
    let example = format!("{SITE}/owner/repo.git");
    if let Some(http) = git
        .http(&example)
        .ok()
        .filter(|_| !git.is_redirected(&example))
    {
        // They are needed one and two round trips after the registry, and few are under 25 ms.
        http.connect_early(SITE, Duration::from_millis(22));
        http.connect_early(ARCHIVES, Duration::from_millis(50));
    }
}

pub struct Tarball<'a> {
    pub git: &'a Git,
    /// `owner/repo`
    pub repository: &'a str,
    /// Its `rev` may be a short id.
    pub at: &'a Revision,
    /// A new pin takes only what GitHub gives to anyone, so that a lock does not depend on who made
    /// it. Release 4.0.0 also pinned private tarballs, and those need a login.
    pub is_locked: bool,
}

impl Source for Tarball<'_> {
    fn fetch(&self, job: &Job) -> Result<Fetched> {
        let (repository, rev) = (self.repository, &self.at.rev);
        let clone_url = format!("{SITE}/{repository}.git");
        let http = self.git.http(&clone_url)?;
        let download = |url: &str, access: LoginPolicy| {
            // The archive host answers 400 at times when it is asked for many at once.
            let request = HttpRequest {
                url,
                login: access,
                also_temporary: Some(400),
                ..HttpRequest::default()
            };
            http.fetch(&request, |reply| self.unpack(reply, job))
        };
        // The documented address only redirects to the first one, at the cost of a round trip.
        let documented = format!("{SITE}/{repository}/archive/{rev}.tar.gz");
        let public = match download(
            &format!("{ARCHIVES}/{repository}/tar.gz/{rev}"),
            LoginPolicy::Anonymous,
        ) {
            Err(error) if error.code == Code::NotFound => {
                download(&documented, LoginPolicy::Anonymous)
            }
            outcome => outcome,
        };
        let (tree, rev) = match public {
            Err(error) if self.is_locked && matches!(error.code, Code::NotFound | Code::Auth) => {
                let with_login = http
                    .volunteer_login(&clone_url, None)
                    .then(|| download(&documented, LoginPolicy::Stored));
                let through_git = || {
                    self.unpack(
                        &mut self.git.archive(self.at.place.as_str(), rev, job.scratch)?,
                        job,
                    )
                };
                with_login
                    .and_then(Result::ok)
                    .or_else(|| through_git().ok())
                    .ok_or(error)
            }
            outcome => outcome,
        }?;
        job.pin(tree, |hash| {
            Pin::Github(
                Revision {
                    rev,
                    ..self.at.clone()
                },
                hash,
            )
        })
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
        let files = packing::without_top_folder(top)?
            .0
            .into_folder()
            .ok_or_else(unexpected)?;
        let rev = commit
            .into_iter()
            .chain([self.at.rev.clone()])
            .find(|id| refs::is_commit(id));
        Ok((
            Node::Folder(files),
            rev.ok_or_else(|| error!(NotFound, "the archive does not say which commit it is"))?,
        ))
    }
}
