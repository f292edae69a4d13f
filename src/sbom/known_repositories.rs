//! Looks a repository up in `known_repositories.tsv`.

use crate::bower::range::parse_version;
use semver::Version;

const TABLE: &str = include_str!("known_repositories.tsv");

struct Row {
    repository: &'static str,
    npm_name: &'static str,
    /// Set if the library moved to this npm name with a later version.
    first_version: Option<Version>,
}

/// The npm package that a release of `repository`, written as `OWNER/REPO`, is known to hold.
pub fn npm_name(repository: &str, version: Option<&Version>) -> Option<&'static str> {
    let row = lines()
        .filter_map(Row::parse)
        .rfind(|row| row.applies_to(repository, version))?;
    Some(row.npm_name)
}

fn lines() -> impl DoubleEndedIterator<Item = &'static str> {
    TABLE
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
}

impl Row {
    fn parse(line: &'static str) -> Option<Self> {
        let mut columns = line.split('\t');
        let repository = columns.next()?;
        let npm_name = columns.next()?;
        let first_version = match columns.next() {
            Some(column) => Some(parse_version(column)?),
            None => None,
        };
        Some(Self {
            repository,
            npm_name,
            first_version,
        })
    }

    fn applies_to(&self, repository: &str, version: Option<&Version>) -> bool {
        let is_late_enough = match &self.first_version {
            Some(first) => version.is_some_and(|version| version >= first),
            None => true,
        };
        // GitHub ignores case in the names of owners and repositories.
        self.repository.eq_ignore_ascii_case(repository) && is_late_enough
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::urls;

    #[test]
    fn every_row_is_well_formed_and_can_be_reached() {
        for line in lines() {
            let row = Row::parse(line).expect(line);
            let url = format!("https://github.com/{}.git", row.repository);
            assert_eq!(urls::github_repository(&url), Some(row.repository));
            let found = npm_name(row.repository, row.first_version.as_ref());
            assert_eq!(found, Some(row.npm_name), "{line}");
        }
    }

    #[test]
    fn a_library_that_changed_its_npm_name_has_the_name_of_its_version() {
        let name_at =
            |version| npm_name("fortawesome/font-awesome", parse_version(version).as_ref());
        assert_eq!(name_at("4.7.0"), Some("font-awesome"));
        assert_eq!(name_at("5.0.6"), Some("@fortawesome/fontawesome-free"));
    }
}
