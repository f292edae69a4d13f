//! Gives the resolver its packages.

use crate::{
    bower::{
        endpoint::Endpoint,
        manifest::Dependencies,
        package::Package,
        pin::{Repository, Revision},
    },
    error::{Code, Result},
    refs::{self, Refs},
    report::Report,
    resolve::PackageProvider,
    source::Sources,
};

pub struct UpstreamProvider<'a> {
    pub sources: &'a Sources,
    pub report: &'a dyn Report,
    /// Locked packages whose `replace` setting has been added, changed or removed.
    pub displaced: Vec<Package>,
}

impl PackageProvider for UpstreamProvider<'_> {
    fn fetch(&self, want: &Endpoint, notice: &dyn Fn(&Dependencies)) -> Result<Package> {
        self.report.working_on(&want.name);
        let displaced = self
            .displaced
            .iter()
            .find(|old| old.name() == want.name && old.serves(want));
        if let Some(old) = displaced
            && let Some(package) = self.at_new_source(old, want)?
        {
            return Ok(package);
        }
        self.sources.fetch(want, notice)
    }

    fn cancel(&self) {
        self.sources.cancel();
    }
}

impl UpstreamProvider<'_> {
    /// Looks at the source of `want` for the commit of `old`, and failing that, for its version.
    fn at_new_source(&self, old: &Package, want: &Endpoint) -> Result<Option<Package>> {
        let Some(repository) = self.sources.repository(&want.source)? else {
            return Ok(None);
        };
        if !old.pin.is_repository() && !old.pin.is_unlocated() {
            return Ok(None);
        }
        // The ordinary fetch meets the same error again, and explains it.
        let Ok(refs) = self.sources.refs(&repository) else {
            return Ok(None);
        };
        let attempts = [
            same_commit(old, &repository, &refs),
            same_version(old, &repository, &refs),
        ];
        for revision in attempts.into_iter().flatten() {
            match self
                .sources
                .fetch_revision(want, &repository, revision, &|_| {})
            {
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
