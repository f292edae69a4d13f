//! What git and Subversion have in common: refs, a target that picks one, and its files.

use super::{Checkout, Place, Sources, archive::EarlyNotice, git, github, inspect::Facts, local, svn};
use crate::{
    bower::{
        location,
        package::{Kind, Pin},
        refs::{self, Refs, Selected},
    },
    error::{Code, Result},
    tree::Node,
};
use std::sync::Arc;

impl Sources {
    /// The tags and branches of the repository that `pin` is in, asked for once in a run.
    pub fn refs(&self, pin: &Pin) -> Result<Arc<Refs>> {
        let (url, is_svn) = (pin.place(), pin.kind == Kind::Svn);
        self.refs.get((url.to_owned(), is_svn), || {
            let key = ["refs", url];
            if let Some(refs) = self.options.offline.then(|| self.cache.get(&key)).flatten() {
                return Ok(Arc::new(refs));
            }
            let refs = if is_svn { svn::refs(self, url)? } else { git::refs(self, url)? };
            if !pin.is_local() {
                self.cache.put(&key, &refs);
            }
            Ok(Arc::new(refs))
        })
    }

    /// A pin with the place of the repository and nothing more.
    pub fn repository(&self, place: &Place) -> Option<Pin> {
        let at = |kind: Kind, url: &str| {
            let (url, path) =
                if url.contains(':') { (Some(url.to_owned()), None) } else { (None, Some(url.to_owned())) };
            Pin { kind, url, path, ..Pin::default() }
        };
        match place {
            Place::Git(url) => Some(at(Kind::Git, url)),
            Place::Svn(source) => {
                let mut pins: Vec<Pin> = svn::urls(source).iter().map(|url| at(Kind::Svn, url)).collect();
                let answers = |pin: &Pin| self.refs(pin).is_ok();
                let first = if pins.len() > 1 { pins.iter().position(answers) } else { None };
                first.map(|index| pins.swap_remove(index)).or_else(|| pins.pop())
            }
            Place::Url(_) | Place::Path(_) => None,
        }
    }

    /// Fills in the tag, branch and revision that `target` means now.
    pub(super) fn select(&self, repository: Pin, target: &str) -> Result<Pin> {
        let is_git = repository.kind != Kind::Svn;
        let exact =
            if is_git { Some(target).filter(|id| refs::is_commit(id)) } else { svn::revision(target) };
        if let Some(rev) = exact {
            return Ok(Pin { rev: Some(rev.to_owned()), ..repository });
        }
        let refs = self.refs(&repository)?;
        Ok(match refs.select(target) {
            Ok(Selected::Tag(name, tag)) => repository.at_tag(name, tag),
            Ok(Selected::Branch(name, rev)) => {
                Pin { branch: Some(name.to_owned()), rev: Some(rev.to_owned()), ..repository }
            }
            Err(_) if is_git && refs::is_commit_prefix(target) => {
                Pin { rev: Some(target.to_owned()), ..repository }
            }
            Err(error) => return Err(error.about(repository.place())),
        })
    }

    /// Completes a pin that has a revision, from the cache where it can.
    pub(super) fn describe_revision(&self, pin: Pin, name: &str, notice: EarlyNotice) -> Result<Facts> {
        let place = if pin.is_local() {
            local::locate(&self.project, pin.place()).display().to_string()
        } else {
            pin.place().to_owned()
        };
        // In Subversion one revision holds every tag and branch.
        let folder =
            if pin.kind == Kind::Svn { format!("{:?} {:?}", pin.tag, pin.branch) } else { String::new() };
        let key = ["revision", &place, pin.rev(), &folder];
        let mut facts = self.revisions.get(key.join(" "), || {
            if let Some(facts) = self.cache.get(&key).filter(|_| self.options.may_reuse() && !pin.is_local())
            {
                return Ok(facts);
            }
            let Checkout { kind, rev, files } = self.checkout(&pin, notice)?;
            let facts = self.keep(Node::Folder(files), Pin { kind, rev: Some(rev), ..pin.clone() }, name)?;
            self.cache.put(&key, &facts);
            Ok(facts)
        })?;
        facts.pin = Pin { kind: facts.pin.kind, rev: facts.pin.rev, hash: facts.pin.hash, ..pin };
        Ok(facts)
    }

    fn checkout(&self, pin: &Pin, notice: EarlyNotice) -> Result<Checkout> {
        if pin.kind == Kind::Svn {
            return Ok(Checkout {
                kind: Kind::Svn,
                rev: pin.rev().to_owned(),
                files: svn::export(self, pin)?,
            });
        }
        if let Some(repository) = location::github_repository(pin.place()) {
            // The two ways give different hashes, so a passing fault must not choose between them.
            let is_redirected = self.git_settings().rewrite(pin.place()) != pin.place();
            match github::tarball(self, repository, pin.rev(), notice) {
                Err(error) if matches!(error.code, Code::NotFound | Code::Auth) => {}
                Err(error) if error.code == Code::Network && is_redirected => {}
                outcome => return outcome,
            }
        }
        git::checkout(self, pin.place(), pin.rev())
    }
}
