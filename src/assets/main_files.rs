//! Turns a component's `main` into files, and explains what to do when files are missing.

use super::{
    component::{Component, names_in},
    components::{Components, MissingMains},
    files::{self, FileMatches},
    filter::FilterPath,
    guess,
};
use crate::{
    error::{Result, error},
    text::Object,
};
use serde_json::{Value, json};
use std::collections::HashSet;

/// The result of expanding a list of paths, globs and `!globs` in a component's folder.
#[derive(Default)]
pub struct Expansion {
    pub found: Vec<String>,
    /// The entries that are plain paths and lead to no file.
    pub missing: Vec<String>,
}

impl Components<'_> {
    /// The main files of a component that the options select and `is_wanted` accepts, relative to
    /// the component's folder. If such a file is missing, [`Self::report_problems`] fails later.
    pub fn main_files(
        &self,
        component: &Component,
        is_wanted: impl Fn(&str) -> bool,
    ) -> Result<Vec<String>> {
        if self
            .filter
            .excludes(&FilterPath::in_components(&component.name))
        {
            return Ok(Vec::new());
        }
        let is_used = |file: &str| self.filter.selects(component, file) && is_wanted(file);
        let entries = self.main_entries(component)?;
        let Expansion { mut found, missing } = self.expand(component, &entries)?;

        let mut needed = Vec::new();
        for entry in missing {
            let file = files::confined(&entry)?;
            if is_used(&file) {
                needed.push(entry);
            } else if self.may_select(component, &file) {
                // The command has no use for this name, but the entry may stand for a script or a folder.
                let warning = missing_file_complaint(component, &entry);
                self.omissions.borrow_mut().add_missing(warning);
            }
        }
        if !needed.is_empty() {
            self.missing_mains.borrow_mut().push(MissingMains {
                component: component.clone(),
                entries: needed,
            });
        }
        found.retain(|file| is_used(file));
        Ok(found)
    }

    /// Whether the options select a missing file, or the script that a name without `.js` stands for.
    fn may_select(&self, component: &Component, file: &str) -> bool {
        self.filter.selects(component, file)
            || files::extension(file).is_empty()
                && self.filter.selects(component, &format!("{file}.js"))
    }

    /// The entries of `main` for the chosen environment, or what the options supply instead.
    fn main_entries(&self, component: &Component) -> Result<Vec<String>> {
        let Some(entries) = component.main(self.selection.environment.as_deref())? else {
            let environments = names_in(component.manifest.get("main")).join(", ");
            self.report().warn(&format!(
                "{} has a \"main\" only for these environments: {environments}; choose one with \
                 --env",
                component.name
            ));
            return Ok(Vec::new());
        };
        if !component.has_main() {
            return Ok(self.entries_without_main(component));
        }
        if entries.is_empty() && self.selection.guess_main && !component.is_main_from_project {
            return Ok(guess::from_scripts_and_styles(component));
        }
        Ok(entries)
    }

    /// What `--guess-main` or `--default-main` gives a package that has no `main`.
    fn entries_without_main(&self, component: &Component) -> Vec<String> {
        let guessed = guess::main_files(component);
        if self.selection.guess_main && !guessed.is_empty() {
            return guessed;
        }
        if self.selection.default_main.is_empty() {
            let mut warning = format!(
                "{} has no \"main\" in its manifest; name its files under \"overrides\" in \
                 bower.json",
                component.name
            );
            if !guessed.is_empty() {
                warning += &format!(", or pass --guess-main to use {}", guessed.join(", "));
            }
            self.report().warn(&warning);
        }
        self.selection.default_main.clone()
    }

    /// Expands `entries` in order. A `!glob` removes files that earlier entries found.
    pub fn expand(&self, component: &Component, entries: &[String]) -> Result<Expansion> {
        let name = &component.name;
        let mut expansion = Expansion::default();
        for entry in entries.iter().filter(|entry| !entry.is_empty()) {
            let negated = entry.strip_prefix('!');
            let FileMatches {
                files: matched,
                links,
            } = matches_of_entry(component, negated.unwrap_or(entry))
                .map_err(|error| error.about(name))?;
            for link in links {
                if negated.is_none()
                    && !entries.contains(&link)
                    && self.filter.selects(component, &link)
                {
                    self.report().warn(&format!("{name}: {link} is left out, because it is a symbolic link; to include it, name it under \"overrides\" in bower.json"));
                }
            }
            if negated.is_some() {
                expansion.found.retain(|file| !matched.contains(file));
            } else if !matched.is_empty() {
                expansion.found.extend(matched);
            } else if files::is_pattern(entry) {
                self.report()
                    .warn(&format!("{name}: no file matches {entry}"));
            } else {
                expansion.missing.push(entry.clone());
            }
        }
        files::remove_repeats(&mut expansion.found);
        Ok(expansion)
    }

    /// Reports the patterns that matched nothing and the main files that were left out, and fails if
    /// needed main files were missing. A command calls this after it has asked for all its files,
    /// and before it prints or writes anything.
    pub fn report_problems(&self) -> Result<()> {
        for warning in self.filter.unused_pattern_warnings() {
            self.report().warn(&warning);
        }

        let missing_mains = self.missing_mains.borrow();
        let mut complaints = Vec::new();
        for MissingMains { component, entries } in missing_mains.iter() {
            for entry in entries {
                complaints.push(missing_file_complaint(component, entry));
            }
        }
        files::remove_repeats(&mut complaints);
        self.omissions.borrow().report(self.report(), &complaints);
        if complaints.is_empty() || self.selection.skip_missing {
            for complaint in &complaints {
                self.report().warn(complaint);
            }
            return Ok(());
        }

        let overrides = self.corrected_overrides(&missing_mains)?;
        Err(error!(Asset, "main files are missing")
            .details(complaints)
            .details(overrides_as_lines(&overrides))
            .hint("correct \"main\" in bower.json, or pass --skip-missing; any \"overrides\" above are guesses, so check them before you paste them"))
    }

    /// The project's `overrides`, with a working `main` for each package that has missing files.
    fn corrected_overrides(&self, missing_mains: &[MissingMains]) -> Result<Object> {
        let existing = self.project_field("overrides").and_then(Value::as_object);
        let mut overrides = existing.cloned().unwrap_or_default();
        let mut corrected = HashSet::new();
        for MissingMains { component, .. } in missing_mains {
            // `overrides` does not apply to the project's own `main`.
            if component.is_project || !corrected.insert(&component.name) {
                continue;
            }
            let fields = overrides.entry(&component.name).or_insert(Value::Null);
            if !fields.is_object() {
                *fields = json!({});
            }
            fields["main"] = self.corrected_main(component)?;
        }
        Ok(overrides)
    }

    /// The component's `main`, with each missing file replaced by a guess or else dropped.
    fn corrected_main(&self, component: &Component) -> Result<Value> {
        let entries = self.main_entries(component)?;
        let missing = self.expand(component, &entries)?.missing;
        let mut corrected = Vec::new();
        for entry in entries {
            if missing.contains(&entry) {
                corrected.extend(guess::replacement_for(component, &entry));
            } else {
                corrected.push(entry);
            }
        }
        match (component.manifest.get("main"), &self.selection.environment) {
            (Some(Value::Object(by_environment)), Some(environment)) => {
                let mut by_environment = by_environment.clone();
                by_environment.insert(environment.clone(), corrected.into());
                Ok(by_environment.into())
            }
            _ => Ok(corrected.into()),
        }
    }
}

/// Expands one entry of `main`. An AMD or Node package may name its script without `.js`.
fn matches_of_entry(component: &Component, entry: &str) -> Result<FileMatches> {
    let mut matches = files::find_matches(&component.folder, entry)?;
    if matches.files.is_empty() {
        let script = files::confined(&format!("{entry}.js"))?;
        if files::exists_inside(&component.folder, &script) {
            matches.files.push(script);
        }
    }
    Ok(matches)
}

fn missing_file_complaint(component: &Component, entry: &str) -> String {
    format!("{}: its main file {entry} is missing", component.name)
}

/// Formats `overrides` for pasting into bower.json, with one line for each package.
fn overrides_as_lines(overrides: &Object) -> Vec<String> {
    if overrides.is_empty() {
        return Vec::new();
    }
    let mut lines = vec!["\"overrides\": {".to_owned()];
    for (index, (name, fields)) in overrides.iter().enumerate() {
        let comma = if index + 1 < overrides.len() { "," } else { "" };
        lines.push(format!("  {}: {fields}{comma}", json!(name)));
    }
    lines.push("}".to_owned());
    lines
}
