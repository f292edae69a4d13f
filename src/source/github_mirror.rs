//! Gets the files of a `github` pin where git's `url.*.insteadOf` sends GitHub's URLs elsewhere.
//!
//! The pin's hash is that of GitHub's tarball, and a git mirror serves no tarballs. So the same files
//! are made from the commit. For most packages they are the files as committed. They differ if
//! `.gitattributes` has `export-ignore`, `export-subst`, `ident` or a rule for line ends, and then
//! `git archive` applies those as GitHub does.

use super::{
    github::{Tarball, TarballAccess},
    kind::{FetchContext, Fetched, Source},
};
use crate::{
    bower::pin::Pin,
    error::{Code, Error, Result, error},
    text::urls,
    tree::{NarHash, Node, nar},
};

pub struct MirroredTarball<'a> {
    pub tarball: Tarball<'a>,
    /// The repository's URL after `insteadOf` has been applied.
    pub mirror: String,
    pub locked_hash: NarHash,
}

impl Source for MirroredTarball<'_> {
    fn fetch(&self, job: &FetchContext) -> Result<Fetched> {
        // A rule that only changes the way to GitHub, usually to ssh, leaves the tarball the cheaper way.
        if urls::github_repository(&self.mirror).is_some() {
            return match self.tarball.fetch(job) {
                Err(github_error) if github_error.code == Code::Network => self
                    .rebuild(job)
                    .map_err(|error| with_github_error(error, github_error)),
                outcome => outcome,
            };
        }
        // Where there is a mirror, a firewall often drops requests to GitHub without an answer. Asking
        // GitHub first would cost several timeouts for each package.
        self.rebuild(job).or_else(|error| {
            let download = Tarball {
                access: TarballAccess::DownloadOnly,
                ..self.tarball
            };
            download
                .fetch(job)
                .map_err(|github_error| with_github_error(error, github_error))
        })
    }
}

impl MirroredTarball<'_> {
    fn rebuild(&self, job: &FetchContext) -> Result<Fetched> {
        let tree = self.tree_with_locked_hash(job)?;
        let revision = self.tarball.revision.clone();
        job.pin(tree, |hash| Pin::Github(revision, hash))
    }

    fn tree_with_locked_hash(&self, job: &FetchContext) -> Result<Node> {
        let Tarball { git, revision, .. } = self.tarball;
        let commit = git.commit(revision.place.as_str(), &revision.rev, job.scratch)?;
        // A file that is past a limit is no obstacle if `export-ignore` leaves it out.
        if let Ok(checkout) = commit.checkout(job.scratch) {
            let tree = Node::Folder(checkout.files);
            if nar::hash(&tree)? == self.locked_hash {
                return Ok(tree);
            }
        }
        let mut tar = commit.archive(revision.tag())?;
        let tree = Node::Folder(self.tarball.unpack(&mut tar, job)?.files);
        let found = nar::hash(&tree)?;
        if found != self.locked_hash {
            return Err(self.mismatch(found));
        }
        Ok(tree)
    }

    fn mismatch(&self, found: NarHash) -> Error {
        let error = error!(
            Integrity,
            "the commit {} in {} does not give the files of GitHub's tarball",
            self.tarball.revision.short(),
            urls::redact(&self.mirror)
        );
        error
            .naming_url()
            .details([
                format!("locked: {}", self.locked_hash),
                format!("found:  {found}"),
                "GitHub's tarball can differ from the commit if the repository uses export-subst \
                 or Git LFS"
                    .to_owned(),
            ])
            .hint(
                "run `bower2nix vendor` on a machine that can reach GitHub, and commit the files; \
                 or lock the mirror's files here with `bower2nix update NAME`",
            )
    }
}

fn with_github_error(error: Error, github_error: Error) -> Error {
    error.details([format!("GitHub failed too: {}", github_error.message)])
}
