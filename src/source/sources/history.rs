//! Compares two revisions of one repository by age.

use super::Sources;
use crate::{
    bower::pin::{Repository, Revision},
    error::Result,
};

impl Sources {
    /// Whether `revision` came after `other`. For git this means that `other` is in its history, or
    /// failing that, that its commit has the later date.
    pub fn is_later(
        &self,
        repository: &Repository,
        revision: &Revision,
        other: &Revision,
    ) -> Result<bool> {
        let Repository::Git(place) = repository else {
            return Ok(revision.rev.parse::<u64>().ok() > other.rev.parse::<u64>().ok());
        };
        let scratch = self.cache().scratch()?;
        let history = self.git.history(place.as_str(), &revision.rev, scratch)?;
        if history.iter().any(|(commit, _)| *commit == other.rev) {
            return Ok(true);
        }
        let other_history = self.git.history(place.as_str(), &other.rev, scratch)?;
        if other_history
            .iter()
            .any(|(commit, _)| *commit == revision.rev)
        {
            return Ok(false);
        }
        Ok(history.first().map(|(_, date)| date) > other_history.first().map(|(_, date)| date))
    }
}
