//! Gives one commit in both of the forms that a pin can describe: its files as they were committed,
//! and the tar that `git archive` makes of it, which is what GitHub serves.

use super::objects::{self, Checkout, TempRepository};
use crate::{
    error::{Cause, IoContext, Result},
    net::{process, wait::Waiter},
};
use git2::Reference;
use std::{fs, path::Path};

/// A commit in a temporary repository, which has none of the settings of its origin.
pub struct FetchedCommit<'a> {
    pub(super) repository: TempRepository,
    pub(super) rev: &'a str,
    pub(super) waiter: &'a Waiter,
}

impl FetchedCommit<'_> {
    /// The files as they were committed.
    pub fn checkout(&self, scratch: &Path) -> Result<Checkout> {
        objects::read_commit(&self.repository.repository, self.rev, scratch)
    }

    /// The tar of the commit, after its `.gitattributes` have left files out, filled in `$Format:…$`
    /// and converted line ends. `tag` is the name that `$Format:%d$` should show.
    ///
    /// The user's configuration is ignored, because GitHub does not have it either.
    pub fn archive(&self, tag: Option<&str>) -> Result<fs::File> {
        let folder = self.repository.path();
        self.name_commit(tag)?;
        // With this file, git would describe the commit as grafted and without parents. Only a
        // shallow fetch by the `git` program makes one.
        let _ = fs::remove_file(folder.join("shallow"));

        let tar = folder.join("archive.tar");
        let mut git = process::git();
        git.env("GIT_DIR", folder)
            .env("GIT_CONFIG_GLOBAL", "/dev/null")
            .env("GIT_CONFIG_NOSYSTEM", "1")
            .env("GIT_CONFIG_COUNT", "0")
            .env("GIT_ATTR_NOSYSTEM", "1")
            .env_remove("GIT_CONFIG_PARAMETERS")
            .env_remove("GIT_ATTR_SOURCE")
            .args(["-c", "core.attributesFile=/dev/null"])
            .args(["archive", "--format=tar", "--prefix=top/", "--output"])
            .arg(&tar)
            .arg(self.rev);
        process::output(&mut git, b"", self.waiter).map_err(|error| match error.cause {
            Cause::CannotStart => {
                error.hint("install git, which is needed to apply the package's .gitattributes")
            }
            _ => error,
        })?;
        fs::File::open(&tar).cannot("read", &tar)
    }

    fn name_commit(&self, tag: Option<&str>) -> Result<()> {
        let Some(tag) = tag else {
            return Ok(());
        };
        let name = format!("refs/tags/{tag}");
        if tag.contains('\0') || !Reference::is_valid_name(&name) {
            return Ok(());
        }
        let path = self.repository.path().join("packed-refs");
        fs::write(&path, format!("{} {name}\n", self.rev)).cannot("write", &path)
    }
}
