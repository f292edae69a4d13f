//! Asks every source whether it still holds what was locked. This is `check --remote`.

use crate::{
    bower::{package::Package, replace},
    classic,
    error::{Code, Result, error},
    lock::Lock,
    parallel,
    report::Report,
    source::Sources,
};
use std::fmt::Display;

/// One way in which a source differs from the lock.
pub struct Finding {
    pub name: String,
    pub line: String,
    /// The source cannot be reached at all, so `update` would not help.
    pub is_gone: bool,
}

/// `sources` must not use a cache. Vendored files and mirrors are not looked at.
pub fn findings(
    sources: &Sources,
    lock: &Lock,
    report: &dyn Report,
    jobs: usize,
) -> Result<Vec<Finding>> {
    let cancel = || sources.cancel();
    let winners: Vec<&Package> = lock.winners().collect();
    let of_pins = parallel::try_map(&winners, jobs, cancel, |package| {
        report.working_on(package.name());
        let content = sources.download(&package.pin).map(|_| None);
        let answers = [
            moved_place(sources, package),
            moved_tag(sources, package),
            content,
        ];
        to_findings(package.name(), package, answers)
    })?;
    let of_classic_entries = parallel::try_map(&lock.classic, jobs, cancel, |entry| {
        report.working_on(entry.name());
        let content = classic::download(sources, entry).map(|_| None);
        to_findings(entry.name(), &entry.exact, [content])
    })?;
    Ok(of_pins
        .into_iter()
        .chain(of_classic_entries)
        .flatten()
        .collect())
}

/// What to do about the findings: `update` for what has changed, and `replace` for what is gone.
pub fn advice(findings: &[Finding]) -> String {
    let mut gone: Vec<&str> = findings
        .iter()
        .filter(|finding| finding.is_gone)
        .map(|finding| finding.name.as_str())
        .collect();
    gone.dedup();
    let mut steps = Vec::new();
    if findings
        .iter()
        .any(|finding| !gone.contains(&finding.name.as_str()))
    {
        steps.push("review each change, and accept it with `bower2nix update NAME`".to_owned());
    }
    if !gone.is_empty() {
        steps.push(replace::advice(&gone));
    }
    steps.join("; ")
}

fn moved_place(sources: &Sources, package: &Package) -> Result<Option<String>> {
    let (source, pin) = (&package.want.source, &package.pin);
    let new_place = sources.moved_to(source, pin)?;
    Ok(new_place.map(|place| {
        format!(
            "{source} now points to {place}, and the lock to {}",
            pin.place()
        )
    }))
}

fn moved_tag(sources: &Sources, package: &Package) -> Result<Option<String>> {
    let pin = &package.pin;
    let (Some(name), Some(locked), Some(repository)) =
        (pin.tag(), pin.revision(), pin.repository())
    else {
        return Ok(None);
    };
    let refs = sources.refs(&repository)?;
    match refs.tags.get(name) {
        Some(tag) if tag.rev == locked.rev => Ok(None),
        Some(tag) => Ok(Some(format!(
            "the tag {name} moved from {} to {}",
            locked.rev, tag.rev
        ))),
        None if refs.tags.is_empty() => {
            Err(error!(NotFound, "the tag {name} is gone, with all others"))
        }
        None => Ok(Some(format!("the tag {name} is gone"))),
    }
}

/// A source that is gone or different is a finding. Being unable to ask is a failure.
fn to_findings(
    name: &str,
    subject: impl Display,
    answers: impl IntoIterator<Item = Result<Option<String>>>,
) -> Result<Vec<Finding>> {
    let mut findings = Vec::new();
    for answer in answers {
        let (description, is_gone) = match answer {
            Ok(None) => continue,
            Ok(Some(change)) => (change, false),
            Err(error) => match error.code {
                Code::NotFound | Code::Auth => (error.message, true),
                Code::Integrity | Code::NoTarget => (error.message, false),
                _ => return Err(replace::suggest_if_gone(error, name).about(subject)),
            },
        };
        findings.push(Finding {
            name: name.to_owned(),
            line: format!("{subject}: {description}"),
            is_gone,
        });
    }
    Ok(findings)
}
