//! Follows a Subversion project back through the times that it was moved.
//!
//! A move does not change the folders inside the project. So a tag keeps the number of the revision
//! that made it, although its present URL did not exist in that revision. Subversion finds such a
//! folder only if it is also given a *peg*, which is a revision in which the URL does exist.

use super::Subversion;
use crate::{
    bower::pin::Revision,
    error::{Cause, Result, error},
    git::DatedRevision,
};
use percent_encoding::percent_decode_str;

/// A folder, as it is called in the revision `peg`.
struct PeggedFolder {
    url: String,
    peg: String,
}

impl Subversion<'_> {
    /// The peg that a new pin needs. This is `None` unless the folder had another URL in its revision.
    pub fn peg_for(self, revision: &Revision) -> Result<Option<String>> {
        let newest = PeggedFolder::newest(revision.place.as_str(), &revision.subversion_folder());
        match self.revision_of_move(&newest, &revision.rev) {
            // The folder has been deleted, or it is not the one that had this URL in that revision.
            Err(error) if is_about_absence(error.cause) => Ok(None),
            outcome => outcome,
        }
    }

    /// The revision that gave `folder` its URL, if it had another URL in the revision `rev`.
    fn revision_of_move(self, folder: &PeggedFolder, rev: &str) -> Result<Option<String>> {
        let first = self.first_revision(folder)?;
        if number(&first) <= number(rev) {
            return Ok(None);
        }
        let was_moved = self.url_in(folder, rev)? != self.url_in(folder, &first)?;
        Ok(was_moved.then_some(first))
    }

    /// The revisions up to `rev` that changed `folder`, newest first. An empty `folder` means the
    /// whole project. A branch's history goes on through moves of the project, and ends where the
    /// branch was made.
    pub fn history(self, url: &str, folder: &str, rev: &str) -> Result<Vec<DatedRevision>> {
        let newest = PeggedFolder::newest(url, folder);
        let mut history = self.log(&newest, &[])?;
        if !folder.is_empty() {
            history.truncate(self.count_under_name(newest, folder, &history)?);
        }
        history.retain(|(entry, _)| number(entry) <= number(rev));
        Ok(history)
    }

    /// How many of the first entries of `history` were made while the folder's URL ended in `name`.
    fn count_under_name(
        self,
        mut folder: PeggedFolder,
        name: &str,
        history: &[DatedRevision],
    ) -> Result<usize> {
        loop {
            let first = number(&self.first_revision(&folder)?);
            let Some(index) = history.iter().position(|(rev, _)| number(rev) < first) else {
                return Ok(history.len());
            };
            let (before_copy, _) = &history[index];
            let url = self.url_in(&folder, before_copy)?;
            let decoded = percent_decode_str(&url).decode_utf8_lossy();
            if !decoded.ends_with(&format!("/{name}")) {
                return Ok(index);
            }
            folder = PeggedFolder {
                url,
                peg: before_copy.clone(),
            };
        }
    }

    /// The revision in which the folder was created, copied or moved to its URL.
    fn first_revision(self, folder: &PeggedFolder) -> Result<String> {
        let oldest_first = format!("--revision=0:{}", folder.peg);
        let mut entries = self.log(folder, &["--stop-on-copy", "--limit=1", &oldest_first])?;
        match entries.pop() {
            Some((rev, _)) if number(&rev) <= number(&folder.peg) => Ok(rev),
            _ => Err(error!(Command, "svn gave no history of {}", folder.url)
                .caused_by(Cause::NotInRevision)),
        }
    }

    /// The URL that the folder had in the revision `rev`.
    fn url_in(self, folder: &PeggedFolder, rev: &str) -> Result<String> {
        let output = self.ask(folder, &["info", "--show-item=url", "--revision", rev])?;
        Ok(output.trim().to_owned())
    }

    fn log(self, folder: &PeggedFolder, options: &[&str]) -> Result<Vec<DatedRevision>> {
        let log = self.ask(folder, &[&["log", "--quiet", "--xml"], options].concat())?;
        Ok(log.split("<logentry").filter_map(parse_log_entry).collect())
    }

    fn ask(self, folder: &PeggedFolder, arguments: &[&str]) -> Result<String> {
        let command = self.command(arguments, &folder.url, "", &folder.peg)?;
        self.run(&folder.url, command)
    }
}

impl PeggedFolder {
    fn newest(project_url: &str, folder: &str) -> Self {
        let url = format!("{project_url}/{folder}");
        Self {
            url: url.trim_end_matches('/').to_owned(),
            peg: "HEAD".to_owned(),
        }
    }
}

fn is_about_absence(cause: Cause) -> bool {
    matches!(
        cause,
        Cause::NotInRevision | Cause::Missing | Cause::HttpStatus(404)
    )
}

/// A revision as a number. `HEAD` comes after every other revision.
fn number(rev: &str) -> u64 {
    rev.parse().unwrap_or(u64::MAX)
}

/// Reads the revision and the date from one `<logentry>` of `svn log --xml`.
fn parse_log_entry(xml: &str) -> Option<DatedRevision> {
    let rev = text_between(xml, "revision=\"", "\"")?;
    let date = text_between(xml, "<date>", "<")?;
    Some((rev.to_owned(), date.parse().ok()?))
}

fn text_between<'a>(text: &'a str, start: &str, end: &str) -> Option<&'a str> {
    let (_, after_start) = text.split_once(start)?;
    let (between, _) = after_start.split_once(end)?;
    Some(between)
}
