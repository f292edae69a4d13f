//! A commit on GitHub as a tarball, which is far cheaper than git and is what Bower installs.

use super::{
    archive::{self, Unpacked},
    kind::{FetchContext, Fetched, Source},
    packing,
};
use crate::{
    bower::pin::{Format, Pin, Revision},
    error::{Code, Result, error},
    git::{Checkout, Git},
    net::http::{Http, HttpRequest, LoginPolicy},
    refs,
    tree::Node,
};
use std::{io::Read, time::Duration};

const SITE: &str = "https://github.com";
const ARCHIVE_HOST: &str = "https://codeload.github.com";

/// Opens connections to GitHub before they are needed, unless git's configuration replaces GitHub.
pub fn connect_early(git: &Git) {
    let example = format!("{SITE}/owner/repo.git");
    if let Ok(http) = git.http(&example)
        && !git.is_redirected(&example)
    {
        // The two hosts are needed one and two round trips after the registry, and a round trip
        // seldom takes less than 25 ms.
        http.connect_early(SITE, Duration::from_millis(22));
        http.connect_early(ARCHIVE_HOST, Duration::from_millis(50));
    }
}

pub struct Tarball<'a> {
    pub git: &'a Git,
    /// `owner/repo`
    pub repository: &'a str,
    /// Its `rev` may be a short id. The pin gets the full id.
    pub revision: &'a Revision,
    pub access: TarballAccess,
}

#[derive(Clone, Copy, PartialEq)]
pub enum TarballAccess {
    /// For a new pin. It uses only what GitHub gives to anyone, so that a lock does not depend on
    /// who made it.
    PublicOnly,
    /// For an existing pin. Release 4.0.0 also pinned private tarballs, and those need a login.
    PublicOrPrivate,
    /// For an existing pin whose tarball the caller has already tried to make with git.
    DownloadOnly,
}

impl Source for Tarball<'_> {
    fn fetch(&self, job: &FetchContext) -> Result<Fetched> {
        let http = self.git.http(&self.clone_url())?;
        let may_be_private = self.access != TarballAccess::PublicOnly;
        let Checkout { rev, files } = match self.fetch_public(&http, job) {
            Err(error) if may_be_private && matches!(error.code, Code::NotFound | Code::Auth) => {
                self.fetch_private(&http, job).ok_or(error)?
            }
            outcome => outcome?,
        };
        let revision = Revision {
            rev,
            ..self.revision.clone()
        };
        job.pin(Node::Folder(files), |hash| Pin::Github(revision, hash))
    }
}

impl Tarball<'_> {
    fn fetch_public(&self, http: &Http, job: &FetchContext) -> Result<Checkout> {
        // The documented URL only redirects to this one, which costs a round trip.
        let direct_url = format!(
            "{ARCHIVE_HOST}/{}/tar.gz/{}",
            self.repository, self.revision.rev
        );
        match self.download(http, &direct_url, LoginPolicy::Anonymous, job) {
            Err(error) if error.code == Code::NotFound => {
                self.download(http, &self.documented_url(), LoginPolicy::Anonymous, job)
            }
            outcome => outcome,
        }
    }

    /// Downloads the tarball with the user's login, or else makes the same tar with `git archive`.
    fn fetch_private(&self, http: &Http, job: &FetchContext) -> Option<Checkout> {
        if http.volunteer_login(&self.clone_url(), None)
            && let Ok(checkout) =
                self.download(http, &self.documented_url(), LoginPolicy::Stored, job)
        {
            return Some(checkout);
        }
        if self.access == TarballAccess::DownloadOnly {
            return None;
        }
        let Revision { place, rev, .. } = self.revision;
        let commit = self.git.commit(place.as_str(), rev, job.scratch).ok()?;
        let mut tar = commit.archive(self.revision.tag()).ok()?;
        self.unpack(&mut tar, job).ok()
    }

    fn download(
        &self,
        http: &Http,
        url: &str,
        login: LoginPolicy,
        job: &FetchContext,
    ) -> Result<Checkout> {
        let request = HttpRequest {
            url,
            login,
            // The archive host sometimes answers 400 when it is asked for many tarballs at once.
            also_temporary: Some(400),
            ..HttpRequest::default()
        };
        http.fetch(&request, |reply| self.unpack(reply, job))
    }

    /// Reads the files from a tarball, or from the tar that `git archive` makes.
    pub(super) fn unpack(&self, from: &mut dyn Read, job: &FetchContext) -> Result<Checkout> {
        let not_a_repository =
            || error!(NotArchive, "the download is not an archive of a repository");
        let unpacked = archive::unpack(from, Format::Tar, job.scratch, job.notice)?;
        let Unpacked::Archive { top, commit, .. } = unpacked else {
            return Err(not_a_repository());
        };
        let (tree, _) = packing::without_top_folder(top)?;
        let files = tree.into_folder().ok_or_else(not_a_repository)?;
        let rev = match commit {
            Some(recorded) if refs::is_commit(&recorded) => recorded,
            _ if refs::is_commit(&self.revision.rev) => self.revision.rev.clone(),
            _ => {
                return Err(error!(
                    NotFound,
                    "the archive does not record which commit it was made from"
                ));
            }
        };
        Ok(Checkout { rev, files })
    }

    fn clone_url(&self) -> String {
        format!("{SITE}/{}.git", self.repository)
    }

    fn documented_url(&self) -> String {
        format!(
            "{SITE}/{}/archive/{}.tar.gz",
            self.repository, self.revision.rev
        )
    }
}
