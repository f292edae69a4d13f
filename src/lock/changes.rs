//! What moved between two sets of installed packages, a line for each.

use super::ClassicEntry;
use crate::bower::{package::Package, pin::Pin};
use std::collections::{BTreeMap, BTreeSet};

pub struct Change {
    pub name: String,
    pub line: String,
    pub is_removal: bool,
}

/// The classic entries that came or went, for the names that `told` does not cover.
pub fn of_entries(old: &[ClassicEntry], new: &[ClassicEntry], told: &[Change]) -> Vec<String> {
    let went = old
        .iter()
        .filter(|entry| !new.contains(entry))
        .map(|entry| (entry, "removed"));
    let came = new
        .iter()
        .filter(|entry| !old.contains(entry))
        .map(|entry| (entry, "added"));
    let untold = went
        .chain(came)
        .filter(|(entry, _)| !told.iter().any(|change| change.name == entry.want.name));
    let describe = |(entry, what): (&ClassicEntry, &str)| {
        format!(
            "{what} the entry {}, for {}",
            entry.exact, entry.want.written
        )
    };
    untold.map(describe).collect()
}

pub fn between<'a>(
    old: impl IntoIterator<Item = &'a Package>,
    new: impl IntoIterator<Item = &'a Package>,
) -> Vec<Change> {
    let named = |package: &'a Package| (package.name(), package);
    let old: BTreeMap<&str, &Package> = old.into_iter().map(named).collect();
    let new: BTreeMap<&str, &Package> = new.into_iter().map(named).collect();
    let names: BTreeSet<&str> = old.keys().chain(new.keys()).copied().collect();
    let line = |name: &str| match (old.get(name), new.get(name)) {
        (Some(old), Some(new)) => moved(old, new),
        (Some(old), None) => Some(format!("{old} removed")),
        (None, new) => new.map(|new| format!("{new} added")),
    };
    let change = |name: &str| {
        Some(Change {
            name: name.to_owned(),
            line: line(name)?,
            is_removal: !new.contains_key(name),
        })
    };
    names.into_iter().filter_map(change).collect()
}

fn moved(old: &Package, new: &Package) -> Option<String> {
    let (from, to) = (&old.pin, &new.pin);
    let change = if old.release() != new.release() {
        format!(" → {}", new.release())
    } else if from.place() != to.place() {
        let commit = |pin: &Pin| pin.revision().map(|at| at.rev.clone());
        let what = match (commit(from), commit(to)) {
            (Some(was), Some(is)) if was == is => "the same commit, with ",
            (Some(_), Some(_)) => "another commit, with ",
            _ => "",
        };
        let content = if from.hash().is_some() && from.hash() == to.hash() {
            "the same"
        } else {
            "different"
        };
        format!(
            ": now from {}, was from {} ({what}{content} content)",
            to.place(),
            from.place()
        )
    } else if let (Some(tag), Some(was), Some(is)) = (to.tag(), from.revision(), to.revision())
        && was.rev != is.rev
    {
        format!(": the tag {tag} moved, {} → {}", was.short(), is.short())
    } else if from.hash() != to.hash() {
        ": its content changed".to_owned()
    } else {
        return None;
    };
    Some(format!("{old}{change}"))
}
