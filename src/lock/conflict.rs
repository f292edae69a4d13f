//! A lock in which git has left merge conflict markers.

use super::Lock;
use crate::error::Result;

#[derive(Clone, Copy, PartialEq)]
enum Part {
    Both,
    Ours,
    Base,
    Theirs,
}

/// Our side, followed by the entries of theirs, so that a name may have two. `None` if the text
/// has no whole conflict.
pub fn both_sides(text: &str) -> Option<Result<Lock>> {
    let (ours, theirs) = split(text)?;
    let merge = || {
        let (mut ours, theirs) = (Lock::parse_entries(&ours)?, Lock::parse_entries(&theirs)?);
        ours.settings.production &= theirs.settings.production;
        ours.pinned.extend(theirs.pinned);
        for entry in theirs.classic {
            if !ours.classic.contains(&entry) {
                ours.classic.push(entry);
            }
        }
        // Git merges line by line, so an entry's first line may be from the other side.
        for elected in ours.pinned.iter_mut().map(|locked| &mut locked.elected) {
            for package in elected.losers.iter_mut().chain([&mut elected.winner]) {
                if package.pin.is_repository() {
                    package.version = package.pin.tag_version();
                }
            }
        }
        Ok(ours)
    };
    Some(merge())
}

fn split(text: &str) -> Option<(String, String)> {
    let (mut ours, mut theirs, mut part) = (String::new(), String::new(), Part::Both);
    let mut has_conflict = false;
    for line in text.lines() {
        part = match (part, line.get(..7)) {
            (Part::Both, Some("<<<<<<<")) => Part::Ours,
            (Part::Ours, Some("|||||||")) => Part::Base,
            (Part::Ours | Part::Base, Some("=======")) => Part::Theirs,
            (Part::Theirs, Some(">>>>>>>")) => {
                has_conflict = true;
                Part::Both
            }
            _ => {
                if matches!(part, Part::Both | Part::Ours) {
                    ours.extend([line, "\n"]);
                }
                if matches!(part, Part::Both | Part::Theirs) {
                    theirs.extend([line, "\n"]);
                }
                part
            }
        };
    }
    (has_conflict && part == Part::Both).then_some((ours, theirs))
}
