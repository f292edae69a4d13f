//! Finds the latest release of a package, whatever the ranges say.

use super::Locker;
use crate::{
    bower::{
        endpoint::Endpoint,
        pin::Repository,
        range::{Range, parse_version},
        replace, saved_range,
    },
    error::Result,
    lock::Lock,
};
use semver::Version;

impl Locker<'_> {
    /// The newest release in `repository` that existed on the `--before` date. A pre-release counts
    /// only if there is no release. Returns `None` if no tag is a version.
    pub fn latest_in(&self, repository: &Repository) -> Result<Option<Version>> {
        let refs = self.sources.refs(repository)?;
        let tags: Vec<&str> = refs.fitting("*").into_iter().map(|(_, tag)| tag).collect();
        let latest = match self.sources.dated_refs(repository, &refs) {
            Some(dated_refs) => dated_refs.first_existing_tag(&tags)?,
            None => tags.first().copied(),
        };
        Ok(latest.and_then(parse_version))
    }

    /// The latest release at the source of `want`. Returns `None` if a range could not choose one,
    /// and also if the source is gone and `old` has the package vendored.
    pub fn latest_release(&self, old: &Lock, want: &Endpoint) -> Result<Option<Version>> {
        let latest = self.repository_of(want).and_then(|found| match found {
            Some(repository) => self.latest_in(&repository),
            None => Ok(None),
        });
        self.unless_lost(old, &want.name, latest)
            .map_err(|error| error.about(want))
    }

    /// Explains a failure to look `name` up, or ignores it if the source is gone but vendored. The
    /// resolution that follows keeps such a package, and warns.
    pub fn unless_lost<T>(
        &self,
        old: &Lock,
        name: &str,
        found: Result<Option<T>>,
    ) -> Result<Option<T>> {
        match found {
            Err(error) if replace::is_gone(&error) && self.trees.is_vendored(old, name) => Ok(None),
            Err(error) => Err(replace::suggest_if_gone(error, name)),
            found => found,
        }
    }

    /// The range that takes `want` to the latest release. Returns `None` if the target is to stay,
    /// because it is a branch, a commit or a tag without a version, or is ahead of that release.
    pub fn range_for_latest(&self, old: &Lock, want: &Endpoint) -> Result<Option<String>> {
        if Range::parse(&want.target).is_none() {
            return Ok(None);
        }
        let Some(latest) = self.latest_release(old, want)? else {
            return Ok(None);
        };
        let Some(repository) = self.repository_of(want)? else {
            return Ok(None);
        };
        // A branch may have a name such as `1.x`. No tag fits it then.
        let refs = self.sources.refs(&repository)?;
        match refs.newest(&want.target) {
            Some((current, _)) if current.cmp_precedence(&latest).is_le() => {
                Ok(Some(saved_range::in_style_of(&want.target, &latest)))
            }
            _ => Ok(None),
        }
    }

    /// The repository in which the range of `want` chooses a version. Returns `None` for a file or
    /// a folder, and if `replace` overrides the range.
    pub(super) fn repository_of(&self, want: &Endpoint) -> Result<Option<Repository>> {
        match self.manifest.settings.replace.get(&want.name) {
            Some(replacement) if replacement.has_target() => Ok(None),
            Some(replacement) => self.sources.repository(&replacement.source),
            None => self.sources.repository(&want.source),
        }
    }
}
