//! Reads a lock in which git has left merge conflict markers.
//!
//! Git merges line by line, so a conflict can begin or end in the middle of an entry. Taking one side
//! of such a *cut* entry can give the first line of one package and the hash of another. A cut entry
//! is therefore never trusted as it stands.

use super::{Lock, PinnedEntry};
use crate::error::{Error, Result, error};

/// The entries of both sides of a merge.
pub struct MergedLock {
    /// The entries of our side followed by those of their side, so a name may have two.
    pub lock: Lock,
    /// Those entries of `lock` that neither side may really have had.
    pub cut: Vec<PinnedEntry>,
}

/// The part of a conflicted file that a line is in.
#[derive(Clone, Copy, PartialEq)]
enum Section {
    Shared,
    Ours,
    /// The common ancestor, which git's `diff3` style shows.
    Base,
    Theirs,
}

/// The text that results from taking one side of every conflict.
#[derive(Default)]
struct Side {
    text: String,
    /// For each entry so far, whether a conflict marker lies inside it.
    is_cut: Vec<bool>,
    /// A marker has been passed since the last line that holds data.
    has_passed_marker: bool,
    /// The list of entries has ended, and the settings follow.
    is_past_entries: bool,
}

pub fn has_markers(text: &str) -> bool {
    split(text).is_some()
}

pub fn markers_error() -> Error {
    error!(Lock, "the lock has merge conflict markers").hint(
        "resolve any merge conflict in bower.json, then run `bower2nix lock`, which repairs the \
         lock",
    )
}

/// Reads a text that has conflict markers. `originals` are the whole files of our side and of their
/// side, if git still has them. The real entries in those files take the place of any cut ones.
pub fn read(text: &str, originals: Option<[Lock; 2]>) -> Result<MergedLock> {
    let from_text = split(text)
        .ok_or_else(markers_error)
        .and_then(|[ours, theirs]| Ok([ours.parse()?, theirs.parse()?]));
    let [ours, theirs] = match (from_text, originals) {
        (Ok([mut ours, mut theirs]), Some([our_original, their_original])) => {
            let cut_names: Vec<String> = ours
                .cut
                .iter()
                .chain(&theirs.cut)
                .map(|entry| entry.name().to_owned())
                .collect();
            ours.take_entries_from(our_original, &cut_names);
            theirs.take_entries_from(their_original, &cut_names);
            [ours, theirs]
        }
        (Ok(sides), None) => sides,
        (Err(_), Some(originals)) => originals.map(|lock| MergedLock {
            lock,
            cut: Vec::new(),
        }),
        (Err(cause), None) => {
            return Err(error!(
                Lock,
                "the lock has merge conflict markers, and one side cannot be read"
            )
            .details([cause.message])
            .hint(
                "restore the file from either of the merged commits, then run `bower2nix lock`",
            ));
        }
    };
    Ok(ours.followed_by(theirs))
}

impl MergedLock {
    fn take_entries_from(&mut self, original: Lock, names: &[String]) {
        let is_named = |entry: &PinnedEntry| names.iter().any(|name| name == entry.name());
        self.lock.pinned.retain(|entry| !is_named(entry));
        self.lock
            .pinned
            .extend(original.pinned.into_iter().filter(is_named));
        self.cut.clear();
    }

    fn followed_by(mut self, theirs: Self) -> Self {
        self.lock.settings.production &= theirs.lock.settings.production;
        for (name, source) in theirs.lock.settings.replace {
            self.lock.settings.replace.entry(name).or_insert(source);
        }
        self.lock.pinned.extend(theirs.lock.pinned);
        for entry in theirs.lock.classic {
            if !self.lock.classic.contains(&entry) {
                self.lock.classic.push(entry);
            }
        }
        self.cut.extend(theirs.cut);
        self
    }
}

impl Side {
    fn add_line(&mut self, line: &str) {
        self.text.extend([line, "\n"]);
        // Lines of brackets alone are the same in every entry, so it does not matter whose they are.
        if !line.contains(char::is_alphanumeric) || line.trim_start().starts_with('#') {
            return;
        }
        self.is_past_entries |= line.contains("passthru");
        if line.contains("(fetchbower") {
            // A classic entry ends in its hash. It has only one line, so it cannot be cut.
            if !line.trim_end().ends_with("\")") {
                self.is_cut.push(false);
            }
        } else if let Some(is_cut) = self.is_cut.last_mut() {
            *is_cut |= self.has_passed_marker && !self.is_past_entries;
        }
        self.has_passed_marker = false;
    }

    fn parse(&self) -> Result<MergedLock> {
        let lock = Lock::parse_entries(&self.text)?;
        // In a lock with an unusual layout the entries cannot be told apart, so all count as cut.
        let is_layout_known = self.is_cut.len() == lock.pinned.len();
        let cut = lock
            .pinned
            .iter()
            .enumerate()
            .filter(|(index, _)| !is_layout_known || self.is_cut[*index])
            .map(|(_, entry)| entry.clone())
            .collect();
        Ok(MergedLock { lock, cut })
    }
}

/// Returns our side and their side, or `None` if the text has no complete conflict.
fn split(text: &str) -> Option<[Side; 2]> {
    if !text.contains("<<<<<<<") {
        return None;
    }
    let (mut ours, mut theirs) = (Side::default(), Side::default());
    let mut section = Section::Shared;
    let mut has_conflict = false;
    for line in text.lines() {
        if let Some(next) = section_after_marker(section, line) {
            has_conflict |= next == Section::Shared;
            section = next;
            ours.has_passed_marker = true;
            theirs.has_passed_marker = true;
            continue;
        }
        if matches!(section, Section::Shared | Section::Ours) {
            ours.add_line(line);
        }
        if matches!(section, Section::Shared | Section::Theirs) {
            theirs.add_line(line);
        }
    }
    (has_conflict && section == Section::Shared).then_some([ours, theirs])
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
