//! Gives the resolver its packages.

use crate::{
    bower::{endpoint::Endpoint, manifest::Dependencies, package::Package, pin::Repository},
    error::{Code, Error, Result},
    refs,
    report::Report,
    resolve::PackageProvider,
    source::Sources,
};

pub struct FromUpstream<'a> {
    pub sources: &'a Sources,
    pub report: &'a dyn Report,
    /// Locked packages whose entry in `replace` has come, gone or changed.
    pub displaced: Vec<Package>,
}

impl PackageProvider for FromUpstream<'_> {
    fn fetch(&self, want: &Endpoint, notice: &dyn Fn(&Dependencies)) -> Result<Package> {
        self.report.working_on(&want.name);
        let old = self
            .displaced
            .iter()
            .find(|old| old.name() == want.name && old.serves(want));
        if let Some(old) = old
            && let Some(repository) = self.sources.repository(&want.source)?
            && let Some(package) = self.at_new_place(old, want, &repository)?
        {
            return Ok(package);
        }
        self.sources.fetch(want, notice)
    }

    fn cancel(&self) {
        self.sources.cancel();
    }
}

impl FromUpstream<'_> {
    /// The commit of `old` if `repository` has it, and else its version.
    fn at_new_place(
        &self,
        old: &Package,
        want: &Endpoint,
        repository: &Repository,
    ) -> Result<Option<Package>> {
        if !old.pin.is_repository() && !old.pin.is_unlocated() {
            return Ok(None);
        }
        // An error here is met again, and explained, by the ordinary fetch.
        let Ok(refs) = self.sources.refs(repository) else {
            return Ok(None);
        };
        let fetch = |at| match self.sources.fetch_revision(want, repository, at, &|_| {}) {
            Err(Error {
                code: Code::NoTarget | Code::NotFound,
                ..
            }) => Ok(None),
            outcome => outcome.map(Some),
        };
        // A Subversion revision means nothing in another repository.
        if let Some(at) = old.pin.revision()
            && refs::is_commit(&at.rev)
            && matches!(repository, Repository::Git(_))
        {
            let same_commit = match at.tag().and_then(|name| refs.tags.get_key_value(name)) {
                Some((name, tag)) if tag.rev == at.rev => repository.at_tag(name, tag),
                _ => repository.at(at.label.clone(), &at.rev),
            };
            if let found @ Some(_) = fetch(same_commit)? {
                return Ok(found);
            }
        }
        match old
            .version
            .as_ref()
            .and_then(|version| refs.newest(&version.to_string()))
        {
            Some((_, name)) => fetch(repository.at_tag(name, &refs.tags[name])),
            None => Ok(None),
        }
    }
}
