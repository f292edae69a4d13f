//! Applies the `ignore` rules of a package's manifest.
//!
//! The rules look like those of `.gitignore`: the last rule that matches a path decides, and a
//! leading `!` includes the path again. The details differ from git's, and this file follows Bower
//! in all of them. `differential.rs` checks that on random trees.

use super::glob::Glob;
use crate::{
    error::{Result, error},
    limits,
    tree::{self, Folder, Node},
};
use std::{collections::HashSet, ffi::OsString};

/// Bower also obeys a file of this name in any folder that it visits.
const RULES_FILE: &str = ".ignore";

/// Removes what `patterns` ignore, as Bower does after a download. `bower.json` and the `main`
/// files are spared, unless a folder that holds them is removed.
pub fn remove_ignored(folder: &mut Folder, patterns: &[String], main: &[String]) -> Result<()> {
    let mut spared = HashSet::from(["bower.json".to_owned()]);
    for path in main {
        // Bower compares paths as text, so a `main` such as `dist/` never equals any path.
        if !path.ends_with('/') {
            spared.insert(normalise(path));
        }
    }
    IgnoreFilter::new(IgnoreMode::AfterDownload { spared }).filter_folder(folder, &[], patterns)
}

/// Keeps only what Bower copies out of a local folder. Nothing is spared from the rules.
pub fn keep_copied(folder: &mut Folder, patterns: &[String]) -> Result<()> {
    IgnoreFilter::new(IgnoreMode::WhileCopying).filter_folder(folder, &[], patterns)
}

/// Rewrites a path from a manifest as names joined by single slashes. `.` is dropped, and `..`
/// cancels the name before it.
pub fn normalise(path: &str) -> String {
    let mut names = Vec::new();
    for name in path.split('/') {
        let can_go_up = names.last().is_some_and(|last| *last != "..");
        match name {
            "" | "." => {}
            ".." if can_go_up => {
                names.pop();
            }
            _ => names.push(name),
        }
    }
    names.join("/")
}

/// The two occasions on which Bower applies the rules.
enum IgnoreMode {
    /// Bower deletes what the top folder's rules ignore, except for the `spared` paths. The rules
    /// of deeper folders delete nothing, and only stop Bower from looking inside a folder.
    AfterDownload { spared: HashSet<String> },
    /// Bower leaves out whatever any rule ignores.
    WhileCopying,
}

/// Whether a path is matched as a file or as a folder. Links count as files.
#[derive(Clone, Copy, PartialEq)]
enum MatchAs {
    File,
    Folder,
}

/// Whether the rules include a path.
#[derive(Clone, Copy)]
struct Inclusion {
    /// The answer of the top folder's rules alone, which are mostly the manifest's.
    by_top_rules: bool,
    /// The answer of the rules of all the folders on the way down.
    by_all_rules: bool,
}

/// Goes through a tree, and removes the entries that the rules ignore.
struct IgnoreFilter {
    mode: IgnoreMode,
    /// The rules of each folder, from the top folder down to the current one.
    rules_by_depth: Vec<Vec<IgnoreRule>>,
}

impl IgnoreFilter {
    fn new(mode: IgnoreMode) -> Self {
        Self {
            mode,
            rules_by_depth: Vec::new(),
        }
    }

    /// Filters `folder`, which is at `folder_path`. Only the top folder has `manifest_patterns`.
    fn filter_folder(
        &mut self,
        folder: &mut Folder,
        folder_path: &[&str],
        manifest_patterns: &[String],
    ) -> Result<()> {
        let rules_file = read_rules_file(folder)?;
        let lines = manifest_patterns
            .iter()
            .map(String::as_str)
            .chain(rules_file.lines());
        self.rules_by_depth.push(parse_rules(lines)?);

        let mut to_remove: Vec<OsString> = Vec::new();
        for (name, node) in folder.iter_mut() {
            let name_as_text = name.to_string_lossy();
            let path = [folder_path, &[&name_as_text]].concat();
            let match_as = match node {
                Node::Folder(_) => MatchAs::Folder,
                Node::File(_) | Node::Link(_) => MatchAs::File,
            };
            let inclusion = self.inclusion(&path, match_as);
            if inclusion.by_all_rules {
                if let Node::Folder(subfolder) = node {
                    self.filter_folder(subfolder, &path, &[])?;
                }
            } else if self.should_remove(&path, match_as, inclusion) {
                to_remove.push(name.clone());
            }
        }
        for name in to_remove {
            folder.remove(&name);
        }

        self.rules_by_depth.pop();
        Ok(())
    }

    /// Decides about an entry that the rules, taken together, do not include.
    fn should_remove(&self, path: &[&str], match_as: MatchAs, inclusion: Inclusion) -> bool {
        let IgnoreMode::AfterDownload { spared } = &self.mode else {
            return true;
        };
        if spared.contains(&path.join("/")) {
            return false;
        }
        if !inclusion.by_top_rules {
            return true;
        }

        // Bower tests an entry before it knows what the entry is. It tests it as a file, and then
        // as a folder unless the first test included it. It deletes the entry if the top folder's
        // rules ignored it in either test, so the test for the wrong type counts too.
        match match_as {
            MatchAs::Folder => !self.inclusion(path, MatchAs::File).by_top_rules,
            MatchAs::File => {
                let as_folder = self.inclusion(path, MatchAs::Folder);
                !as_folder.by_all_rules && !as_folder.by_top_rules
            }
        }
    }

    /// Applies the rules of each folder in turn. A deeper folder can overrule a higher one.
    fn inclusion(&self, path: &[&str], match_as: MatchAs) -> Inclusion {
        let mut inclusion = Inclusion {
            by_top_rules: true,
            by_all_rules: true,
        };
        for (depth, rules) in self.rules_by_depth.iter().enumerate() {
            let relative_path = &path[depth..];
            if let Some(rule) = last_matching_rule(rules, relative_path, match_as) {
                inclusion.by_all_rules = rule.is_negated;
            }
            if depth == 0 {
                inclusion.by_top_rules = inclusion.by_all_rules;
            }
        }
        inclusion
    }
}

/// The text of the folder's `.ignore` file, which is empty if there is no such file.
fn read_rules_file(folder: &Folder) -> Result<String> {
    match tree::find(folder, RULES_FILE) {
        Some(Node::File(file)) => Ok(String::from_utf8_lossy(&file.read_small()?).into_owned()),
        _ => Ok(String::new()),
    }
}

/// One pattern from `ignore`, or one line of a `.ignore` file.
struct IgnoreRule {
    /// Whether the rule has an odd number of leading `!`, so that it includes what it matches.
    is_negated: bool,
    glob: Glob,
}

fn parse_rules<'a>(lines: impl Iterator<Item = &'a str>) -> Result<Vec<IgnoreRule>> {
    let mut rules = Vec::new();
    let mut expanded_patterns = 0;
    for line in lines.map(str::trim) {
        if line.is_empty() || line.starts_with('#') {
            continue;
        }
        let pattern = line.trim_start_matches('!');
        let negations = line.len() - pattern.len();
        let glob = Glob::parse(pattern)?;

        expanded_patterns += glob.alternative_count();
        if expanded_patterns > limits::PATTERNS {
            return Err(error!(
                Limit,
                "the package has more ignore patterns than the limit of {}",
                limits::PATTERNS
            ));
        }
        rules.push(IgnoreRule {
            is_negated: negations % 2 == 1,
            glob,
        });
    }
    Ok(rules)
}

fn last_matching_rule<'a>(
    rules: &'a [IgnoreRule],
    path: &[&str],
    match_as: MatchAs,
) -> Option<&'a IgnoreRule> {
    if rules.is_empty() {
        // Most folders have no rules, and this saves an allocation for each of their entries.
        return None;
    }
    // An empty name at either end stands for a slash there.
    let between_slashes = [&[""], path, &[""]].concat();
    rules
        .iter()
        .rfind(|rule| rule.matches(&between_slashes, match_as))
}

impl IgnoreRule {
    /// Takes a path in the form `/a/b/`, and tries it with and without each of the outer slashes.
    fn matches(&self, between_slashes: &[&str], match_as: MatchAs) -> bool {
        let end = between_slashes.len() - 1;
        // These are `/a/b` and `a/b`.
        let file_spellings = [&between_slashes[..end], &between_slashes[1..end]];
        // These are `/a/b/` and `a/b/`.
        let folder_spellings = [between_slashes, &between_slashes[1..]];

        if file_spellings
            .iter()
            .any(|path| self.glob.matches_names(path))
        {
            return true;
        }
        if match_as == MatchAs::File {
            return false;
        }
        if folder_spellings
            .iter()
            .any(|path| self.glob.matches_names(path))
        {
            return true;
        }
        // A rule such as `!lib/a.js` also includes the folder `lib`, so that the file is reached.
        self.is_negated
            && file_spellings
                .iter()
                .any(|path| self.glob.may_match_below(path))
    }
}
