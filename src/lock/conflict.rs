//! Reads a lock in which git has left merge conflict markers.

use super::Lock;
use crate::error::Result;

/// The part of a conflicted file that a line is in.
#[derive(Clone, Copy, PartialEq)]
enum Section {
    Shared,
    Ours,
    /// The common ancestor, which git's `diff3` style shows.
    Base,
    Theirs,
}

/// The two texts that result from taking one side of every conflict.
#[derive(Default)]
struct Sides {
    ours: String,
    theirs: String,
}

/// Returns the entries of our side followed by those of their side, so a name may have two entries.
/// Returns `None` if the text has no complete conflict.
pub fn both_sides(text: &str) -> Option<Result<Lock>> {
    split(text).map(|sides| combine(&sides))
}

fn combine(sides: &Sides) -> Result<Lock> {
    let mut lock = Lock::parse_entries(&sides.ours)?;
    let theirs = Lock::parse_entries(&sides.theirs)?;
    lock.settings.production &= theirs.settings.production;
    lock.pinned.extend(theirs.pinned);
    for entry in theirs.classic {
        if !lock.classic.contains(&entry) {
            lock.classic.push(entry);
        }
    }
    // Git merges line by line, so the version on an entry's first line may come from the other side.
    for entry in &mut lock.pinned {
        let elected = &mut entry.elected;
        for package in elected.losers.iter_mut().chain([&mut elected.winner]) {
            if package.pin.is_repository() {
                package.version = package.pin.tag_version();
            }
        }
    }
    Ok(lock)
}

fn split(text: &str) -> Option<Sides> {
    let mut sides = Sides::default();
    let mut section = Section::Shared;
    let mut has_conflict = false;
    for line in text.lines() {
        if let Some(next) = section_after_marker(section, line) {
            has_conflict |= next == Section::Shared;
            section = next;
            continue;
        }
        if matches!(section, Section::Shared | Section::Ours) {
            sides.ours.extend([line, "\n"]);
        }
        if matches!(section, Section::Shared | Section::Theirs) {
            sides.theirs.extend([line, "\n"]);
        }
    }
    (has_conflict && section == Section::Shared).then_some(sides)
}

/// Returns `None` if `line` is not the marker that ends `section`.
fn section_after_marker(section: Section, line: &str) -> Option<Section> {
    match (section, line.get(..7)?) {
        (Section::Shared, "<<<<<<<") => Some(Section::Ours),
        (Section::Ours, "|||||||") => Some(Section::Base),
        (Section::Ours | Section::Base, "=======") => Some(Section::Theirs),
        (Section::Theirs, ">>>>>>>") => Some(Section::Shared),
        _ => None,
    }
}
