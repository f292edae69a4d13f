//! A package's `ignore` rules. They look like `.gitignore` but differ in the details, which
//! `differential.rs` checks against Bower.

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
/// files are spared, though not from the removal of a folder that holds them.
pub fn remove_ignored(folder: &mut Folder, patterns: &[String], main: &[String]) -> Result<()> {
    // Bower compares paths as text, and so never spares `dist/`.
    let spared = main
        .iter()
        .filter(|path| !path.ends_with('/'))
        .map(|path| normalise(path))
        .chain(["bower.json".to_owned()])
        .collect();
    Walk {
        spared: Some(spared),
        levels: Vec::new(),
    }
    .visit(folder, &[], patterns)
}

/// Keeps what Bower copies out of a local folder. Here nothing is spared.
pub fn keep_copied(folder: &mut Folder, patterns: &[String]) -> Result<()> {
    Walk {
        spared: None,
        levels: Vec::new(),
    }
    .visit(folder, &[], patterns)
}

/// A path from a manifest, as names joined by single slashes.
pub fn normalise(path: &str) -> String {
    let mut names = Vec::new();
    for name in path.split('/').filter(|name| !matches!(*name, "" | ".")) {
        match names.last() {
            Some(&last) if name == ".." && last != ".." => _ = names.pop(),
            _ => names.push(name),
        }
    }
    names.join("/")
}

struct Rule {
    includes: bool,
    glob: Glob,
}

struct Walk {
    spared: Option<HashSet<String>>,
    /// The rules of each folder from the top down to the current one.
    levels: Vec<Vec<Rule>>,
}

impl Walk {
    fn visit(&mut self, folder: &mut Folder, parents: &[&str], given: &[String]) -> Result<()> {
        let from_file = match tree::find(folder, RULES_FILE) {
            Some(Node::File(file)) => String::from_utf8_lossy(&file.read_small()?).into_owned(),
            _ => String::new(),
        };
        self.levels.push(parse_rules(
            given.iter().map(String::as_str).chain(from_file.lines()),
        )?);

        let mut removed: Vec<OsString> = Vec::new();
        for (name, node) in folder.iter_mut() {
            let shown = name.to_string_lossy();
            let path = [parents, &[&shown]].concat();
            let is_folder = matches!(node, Node::Folder(_));
            let (by_manifest, by_all) = self.includes(&path, is_folder);
            if by_all {
                if let Node::Folder(inner) = node {
                    self.visit(inner, &path, &[])?;
                }
            } else if self.removes(&path, by_manifest, is_folder) {
                removed.push(name.clone());
            }
        }
        for name in removed {
            folder.remove(&name);
        }
        self.levels.pop();
        Ok(())
    }

    /// After a download only the top folder's rules remove anything; deeper ones only stop the walk.
    fn removes(&self, path: &[&str], by_manifest: bool, is_folder: bool) -> bool {
        let Some(spared) = &self.spared else {
            return true;
        };
        let (as_other_by_manifest, as_other_by_all) = self.includes(path, !is_folder);
        // Bower asks about an entry as a file first, and as a folder unless that was enough.
        let asked_both_ways = is_folder || !as_other_by_all || !by_manifest;
        let ignored = !by_manifest || (asked_both_ways && !as_other_by_manifest);
        ignored && !spared.contains(&path.join("/"))
    }

    /// The verdict of the top folder's rules, and that of all the rules on the way down.
    fn includes(&self, path: &[&str], as_folder: bool) -> (bool, bool) {
        let mut verdicts = self
            .levels
            .iter()
            .enumerate()
            .scan(true, |included, (depth, rules)| {
                *included = apply(rules, &path[depth..], as_folder, *included);
                Some(*included)
            });
        let top = verdicts.next().unwrap_or(true);
        (top, verdicts.last().unwrap_or(top))
    }
}

fn parse_rules<'a>(patterns: impl Iterator<Item = &'a str>) -> Result<Vec<Rule>> {
    let mut rules = Vec::new();
    let mut count = 0;
    for pattern in patterns
        .map(str::trim)
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
    {
        let plain = pattern.trim_start_matches('!');
        let glob = Glob::parse(plain)?;
        count += glob.alternatives();
        if count > limits::PATTERNS {
            return Err(error!(
                Limit,
                "more ignore patterns than the limit of {}",
                limits::PATTERNS
            ));
        }
        rules.push(Rule {
            includes: (pattern.len() - plain.len()) % 2 == 1,
            glob,
        });
    }
    Ok(rules)
}

/// The last rule that matches decides.
fn apply(rules: &[Rule], path: &[&str], as_folder: bool, inherited: bool) -> bool {
    if rules.is_empty() {
        return inherited;
    }
    // Empty names stand for a slash at the start and at the end.
    let slashed = [&[""], path, &[""]].concat();
    let end = slashed.len() - 1;
    let matches = |rule: &&Rule| {
        let any = |forms: [&[&str]; 2], as_prefix| {
            forms
                .iter()
                .any(|form| rule.glob.matches_as_rule(form, as_prefix))
        };
        let bare = [&slashed[..end], path];
        any(bare, false)
            || as_folder
                && (any([&slashed, &slashed[1..]], false) || rule.includes && any(bare, true))
    };
    rules
        .iter()
        .rfind(matches)
        .map_or(inherited, |rule| rule.includes)
}
