//! Describes what moved between two sets of installed packages, in one line for each name.

use crate::bower::{package::Package, pin::Pin};
use std::collections::{BTreeMap, BTreeSet};

pub struct PackageChange {
    pub name: String,
    /// For example `jquery 2.2.2 → 2.2.4`.
    pub line: String,
    pub is_removal: bool,
}

/// If a name occurs more than once on a side, its last package counts.
pub fn between<'a>(
    old: impl IntoIterator<Item = &'a Package>,
    new: impl IntoIterator<Item = &'a Package>,
) -> Vec<PackageChange> {
    let (old, new) = (by_name(old), by_name(new));
    let names: BTreeSet<&str> = old.keys().chain(new.keys()).copied().collect();
    let mut changes = Vec::new();
    for name in names {
        let line = match (old.get(name), new.get(name)) {
            (Some(old), Some(new)) => describe_move(old, new),
            (Some(old), None) => Some(format!("{old} removed")),
            (None, Some(new)) => Some(format!("{new} added")),
            (None, None) => None,
        };
        if let Some(line) = line {
            changes.push(PackageChange {
                name: name.to_owned(),
                line,
                is_removal: !new.contains_key(name),
            });
        }
    }
    changes
}

fn by_name<'a>(packages: impl IntoIterator<Item = &'a Package>) -> BTreeMap<&'a str, &'a Package> {
    packages
        .into_iter()
        .map(|package| (package.name(), package))
        .collect()
}

/// Returns `None` if both are the same code from the same place.
fn describe_move(old: &Package, new: &Package) -> Option<String> {
    if old.release() != new.release() {
        return Some(format!("{old} → {}", new.release()));
    }
    if old.pin.place() != new.pin.place() {
        return Some(format!("{old}: {}", describe_new_place(&old.pin, &new.pin)));
    }
    if let (Some(tag), Some(before), Some(after)) =
        (new.pin.tag(), old.pin.revision(), new.pin.revision())
        && before.rev != after.rev
    {
        return Some(format!(
            "{old}: the tag {tag} moved, {} → {}",
            before.short(),
            after.short()
        ));
    }
    (old.pin.hash() != new.pin.hash()).then(|| format!("{old}: its content changed"))
}

fn describe_new_place(old: &Pin, new: &Pin) -> String {
    let commit = match (old.revision(), new.revision()) {
        (Some(before), Some(after)) if before.rev == after.rev => "the same commit, with ",
        (Some(_), Some(_)) => "another commit, with ",
        _ => "",
    };
    let has_same_content = old.hash().is_some() && old.hash() == new.hash();
    let content = if has_same_content {
        "the same"
    } else {
        "different"
    };
    format!(
        "now from {}, was from {} ({commit}{content} content)",
        new.place(),
        old.place()
    )
}
