//! Gives the resolver its packages.

use super::Locker;
use crate::{
    bower::{
        endpoint::Endpoint,
        manifest::{Dependencies, Scope},
        package::Package,
        pin::{Repository, Revision},
        replace,
    },
    error::{Code, Error, Result},
    lock::Lock,
    refs::{self, Refs},
    resolve::PackageProvider,
};

/// `StartingPoint` explains the last three fields.
pub struct UpstreamProvider<'a> {
    pub locker: &'a Locker<'a>,
    pub old: &'a Lock,
    pub displaced: Vec<Package>,
    pub fallbacks: Vec<Package>,
    pub is_trial: bool,
}

impl PackageProvider for UpstreamProvider<'_> {
    fn fetch(&self, want: &Endpoint, notice: &dyn Fn(&Dependencies)) -> Result<Package> {
        self.locker.report.working_on(&want.name);
        let displaced = self
            .displaced
            .iter()
            .find(|old| old.name() == want.name && old.serves(want));
        if let Some(old) = displaced
            && let Some(package) = self.at_new_source(old, want)?
        {
            return Ok(package);
        }
        if let Some(package) = self.exact_tag_despite_date(want)? {
            return Ok(package);
        }
        match self.locker.sources.fetch(want, notice) {
            Ok(package) => Ok(package),
            Err(error) => self.vendored_fallback(want, &error).ok_or(error),
        }
    }

    fn cancel(&self) {
        if !self.is_trial {
            self.locker.sources.cancel();
        }
    }
}

impl UpstreamProvider<'_> {
    /// Fetches a tag that is newer than `--before` allows, if the project names exactly that tag.
    /// This is the way around a repository whose dates are wrong.
    fn exact_tag_despite_date(&self, want: &Endpoint) -> Result<Option<Package>> {
        let sources = self.locker.sources;
        if self.locker.options.before.is_none() || !self.is_target_set_by_project(want) {
            return Ok(None);
        }
        // After a failure here, the ordinary fetch meets the same error again, and explains it.
        let Ok(Some(repository)) = sources.repository(&want.source) else {
            return Ok(None);
        };
        // A commit needs no list of refs, and `--before` does not apply to it.
        if refs::is_commit(&want.target) {
            return Ok(None);
        }
        let Ok(refs) = sources.refs(&repository) else {
            return Ok(None);
        };
        let Some(dated_refs) = sources.dated_refs(&repository, &refs) else {
            return Ok(None);
        };
        let Some((revision, date)) = dated_refs.too_new_exact_tag(&want.target)? else {
            return Ok(None);
        };
        let package = sources.fetch_revision(want, &repository, revision, &|_| {})?;
        self.locker.report.warn(&format!(
            "{package}: its tag is dated {date}, which is after the --before date, but the tag is \
             used because bower.json names exactly this tag"
        ));
        Ok(Some(package))
    }

    /// Whether the target of `want` is written in the project's dependencies or in `replace`.
    fn is_target_set_by_project(&self, want: &Endpoint) -> bool {
        let manifest = self.locker.manifest;
        if let Some(replacement) = manifest.settings.replace.get(&want.name)
            && replacement.has_target()
        {
            return true;
        }
        let listed = manifest.wants(Scope::All);
        listed
            .iter()
            .any(|listed| listed.name == want.name && listed.target == want.target)
    }

    /// The locked package for `want`, if `error` says that upstream has lost it and it is vendored.
    fn vendored_fallback(&self, want: &Endpoint, error: &Error) -> Option<Package> {
        // Some owners delete the tags and keep the repository. With `--before`, the same code
        // usually means that the locked version is too new.
        let has_lost_tags = error.code == Code::NoTarget && self.locker.options.before.is_none();
        if !has_lost_tags && !replace::is_gone(error) {
            return None;
        }
        let locked = self.fallbacks.iter().find(|locked| {
            locked.name() == want.name && locked.want.source == want.source && locked.serves(want)
        })?;
        if !self.locker.trees.is_vendored(self.old, &want.name) {
            return None;
        }
        self.locker.report.warn(&format!(
            "{locked} stays at its vendored version, because its source cannot be fetched: {}; {}",
            error.message,
            replace::advice(&[&want.name])
        ));
        Some(Package {
            want: want.clone(),
            ..locked.clone()
        })
    }

    /// Looks at the source of `want` for the commit of `old`, and failing that, for its version.
    fn at_new_source(&self, old: &Package, want: &Endpoint) -> Result<Option<Package>> {
        let sources = self.locker.sources;
        let Some(repository) = sources.repository(&want.source)? else {
            return Ok(None);
        };
        if !old.pin.is_repository() && !old.pin.is_unlocated() {
            return Ok(None);
        }
        // The ordinary fetch meets the same error again, and explains it.
        let Ok(refs) = sources.refs(&repository) else {
            return Ok(None);
        };
        let attempts = [
            same_commit(old, &repository, &refs),
            same_version(old, &repository, &refs),
        ];
        for revision in attempts.into_iter().flatten() {
            match sources.fetch_revision(want, &repository, revision, &|_| {}) {
                Err(error) if matches!(error.code, Code::NoTarget | Code::NotFound) => {}
                outcome => return outcome.map(Some),
            }
        }
        Ok(None)
    }
}

fn same_commit(old: &Package, repository: &Repository, refs: &Refs) -> Option<Revision> {
    let locked = old.pin.revision()?;
    // A Subversion revision means nothing in another repository.
    if !refs::is_commit(&locked.rev) || !matches!(repository, Repository::Git(_)) {
        return None;
    }
    Some(
        match locked.tag().and_then(|name| refs.tags.get_key_value(name)) {
            Some((name, tag)) if tag.rev == locked.rev => repository.at_tag(name, tag),
            _ => repository.at(locked.label.clone(), &locked.rev),
        },
    )
}

fn same_version(old: &Package, repository: &Repository, refs: &Refs) -> Option<Revision> {
    let (_, name) = refs.newest(&old.version.as_ref()?.to_string())?;
    Some(repository.at_tag(name, refs.tags.get(name)?))
}
