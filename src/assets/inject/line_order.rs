//! Orders the lines of a wiredep block.
//!
//! Manifests do not declare everything that a page relies on, so the order that a block already has
//! is worth more than any that we could compute. Lines keep that order, and one moves only if a
//! declared dependency demands it. New lines go where the list of main files would put them.

use crate::{
    assets::{component::Component, files, web},
    report::Report,
};
use regex_lite::Regex;
use std::{
    collections::{HashMap, HashSet},
    sync::LazyLock,
};

/// An HTML comment, or a whole line that is a comment in one of the other languages.
static COMMENT: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?s:<!--.*?-->)|(?m:^[ \t]*(?:/|#|-#).*)").expect("the pattern is a constant")
});

/// One line of the filled block.
pub struct BlockLine {
    pub text: String,
    /// The index of the file's package in the list of components.
    pub component: usize,
    /// The file's path in its package.
    pub file: String,
    /// The URL or path by which `text` refers to the file, without any `?v=`.
    pub reference: String,
}

/// Returns the text of `lines`, which come in the order of `components`, in the block's new order.
pub fn arrange(
    lines: &[BlockLine],
    components: &[Component],
    old_content: &str,
    report: &dyn Report,
) -> Vec<String> {
    let arranger = LineArranger {
        lines,
        components,
        old_positions: old_positions(lines, components, old_content),
        dependencies: transitive_dependencies(components),
        report,
    };
    let preferred = arranger.preferred_order();
    let mut is_placed = vec![false; lines.len()];
    let mut arranged = Vec::new();
    for &line in &preferred {
        arranger.place(line, &preferred, &mut is_placed, &mut arranged);
    }
    arranged
}

/// Its methods identify a line by its index in `lines`.
struct LineArranger<'a> {
    lines: &'a [BlockLine],
    components: &'a [Component],
    /// For each line, its place in the old block. A new line has none.
    old_positions: Vec<Option<usize>>,
    /// For each component, the indexes of all those that it needs, directly or not.
    dependencies: Vec<HashSet<usize>>,
    report: &'a dyn Report,
}

impl LineArranger<'_> {
    /// The old lines in their old order. Each new line follows all the lines that precede it in the
    /// list of main files, and those that it needs.
    fn preferred_order(&self) -> Vec<usize> {
        let (mut order, new_lines): (Vec<usize>, Vec<usize>) =
            (0..self.lines.len()).partition(|&line| self.is_old(line));
        order.sort_by_key(|&line| self.old_positions[line]);
        for line in new_lines {
            let last_predecessor = order.iter().rposition(|&other| {
                other < line || self.is_old(other) && self.must_precede(other, line)
            });
            order.insert(last_predecessor.map_or(0, |position| position + 1), line);
        }
        order
    }

    /// Appends a line to `arranged`, after any lines that it needs and that are not there yet.
    fn place(
        &self,
        line: usize,
        preferred: &[usize],
        is_placed: &mut [bool],
        arranged: &mut Vec<String>,
    ) {
        if is_placed[line] {
            return;
        }
        is_placed[line] = true;
        for &other in preferred {
            if is_placed[other] || !self.must_precede(other, line) {
                continue;
            }
            if self.is_old(other) && self.is_old(line) {
                self.report.warn(&format!(
                    "the lines of a block are reordered, because {} depends on {} but was listed \
                     first",
                    self.component_of(line).name,
                    self.component_of(other).name
                ));
            }
            self.place(other, preferred, is_placed, arranged);
        }
        arranged.push(self.lines[line].text.clone());
    }

    fn must_precede(&self, first: usize, second: usize) -> bool {
        let first_package = self.lines[first].component;
        let second_package = self.lines[second].component;
        let second_needs_first = self.dependencies[second_package].contains(&first_package);
        let first_needs_second = self.dependencies[first_package].contains(&second_package);
        // Packages in a cycle need each other, and then either order will do.
        if second_needs_first != first_needs_second {
            return second_needs_first;
        }
        // The other rules are only defaults, which the block's own order overrules.
        if self.is_old(first) && self.is_old(second) {
            return false;
        }
        let is_earlier_in_main = first_package == second_package && first < second;
        is_earlier_in_main
            || self
                .component_of(second)
                .prefers_to_follow(self.component_of(first))
    }

    fn is_old(&self, line: usize) -> bool {
        self.old_positions[line].is_some()
    }

    fn component_of(&self, line: usize) -> &Component {
        &self.components[self.lines[line].component]
    }
}

fn transitive_dependencies(components: &[Component]) -> Vec<HashSet<usize>> {
    let mut index_of = HashMap::new();
    for (index, component) in components.iter().enumerate() {
        if !component.is_project {
            index_of.insert(component.name.as_str(), index);
        }
    }
    let mut all = Vec::new();
    for component in components {
        let mut needed = HashSet::new();
        let mut pending = component.dependencies();
        while let Some(name) = pending.pop() {
            if let Some(&index) = index_of.get(name.as_str())
                && needed.insert(index)
            {
                pending.extend(components[index].dependencies());
            }
        }
        all.push(needed);
    }
    all
}

/// Finds each line's file in the old block. Another tool or other options may have written the
/// block, and a package may have moved its files since, so several clues are tried.
fn old_positions(
    lines: &[BlockLine],
    components: &[Component],
    old_content: &str,
) -> Vec<Option<usize>> {
    let old_content = COMMENT.replace_all(old_content, "");
    // One line of the old block can hold several tags, or several items of a list.
    let mut unclaimed: Vec<&str> = old_content.split(['\n', '\r', '<', ',']).collect();
    let mut positions = vec![None; lines.len()];
    // Every line gets to try a better clue before any line tries a weaker one.
    for clue in LineClue::BEST_FIRST {
        for (line, position) in lines.iter().zip(&mut positions) {
            if position.is_some() {
                continue;
            }
            let path = clue.path(line, &components[line.component].name);
            let url = web::encode_path(&path);
            *position = unclaimed
                .iter()
                .position(|text| mentions(text, &path) || mentions(text, &url));
            if let Some(claimed) = *position {
                unclaimed[claimed] = "";
            }
        }
    }
    positions
}

/// A part of a path by which a file can be recognised in the old block.
#[derive(Clone, Copy)]
enum LineClue {
    WholeReference,
    PackageAndFile,
    PackageFolder,
    FileName,
}

impl LineClue {
    const BEST_FIRST: [Self; 4] = [
        Self::WholeReference,
        Self::PackageAndFile,
        Self::PackageFolder,
        Self::FileName,
    ];

    fn path(self, line: &BlockLine, package: &str) -> String {
        match self {
            Self::WholeReference => line.reference.clone(),
            Self::PackageAndFile => format!("{package}/{}", line.file),
            Self::PackageFolder => format!("{package}/"),
            Self::FileName => files::file_name(&line.file).to_owned(),
        }
    }
}

/// Whether `text` has `path` as whole names, so that `ui.js` is not found in `jquery-ui.js`.
fn mentions(text: &str, path: &str) -> bool {
    let is_in_name = |character: char| character.is_alphanumeric() || "-_.%".contains(character);
    text.match_indices(path).any(|(start, _)| {
        let before = &text[..start];
        let after = &text[start + path.len()..];
        let ends_name =
            path.ends_with('/') || !(after.starts_with(is_in_name) || after.starts_with('/'));
        !before.ends_with(is_in_name) && ends_name
    })
}
