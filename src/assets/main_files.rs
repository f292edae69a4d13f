//! From a component's `main` to its files, and what to say where that fails.

use super::{
    component::{Component, names_in},
    components::Components,
    files, guess,
};
use crate::{
    error::{Result, error},
    text::Object,
};
use serde_json::{Value, json};
use std::collections::HashSet;

/// What a list of paths, patterns and `!patterns` means in a component.
#[derive(Default)]
pub struct Expansion {
    pub found: Vec<String>,
    /// The plain paths that lead to nothing.
    pub missing: Vec<String>,
}

impl Components<'_> {
    /// The selected main files of a component, relative to its folder. A missing one that is
    /// `wanted` fails the run in [`Self::finish`].
    pub fn main_files(
        &self,
        component: &Component,
        wanted: impl Fn(&str) -> bool,
    ) -> Result<Vec<String>> {
        if self.filter.excludes(&component.name) {
            return Ok(Vec::new());
        }
        let is_used = |path: &str| self.filter.selects(&component.name, path) && wanted(path);
        let Expansion { mut found, missing } =
            self.expand(component, &self.main_entries(component)?)?;
        for main in missing {
            if is_used(&files::confined(&main)?) {
                self.missing.borrow_mut().push((component.clone(), main));
            }
        }
        found.retain(|path| is_used(path));
        Ok(found)
    }

    /// `main` for this environment, or what the options put in its place.
    pub fn main_entries(&self, component: &Component) -> Result<Vec<String>> {
        let (name, selection) = (&component.name, &self.selection);
        let Some(entries) = component.main(selection.environment.as_deref())? else {
            let known = names_in(component.json.get("main")).join(", ");
            self.report().warn(&format!(
                "{name} has a main only for these environments: {known}; choose one with --env"
            ));
            return Ok(Vec::new());
        };
        if component.has_main() {
            let is_open = entries.is_empty() && selection.guess_main && !component.is_main_settled;
            return Ok(if is_open {
                guess::declared(component)
            } else {
                entries
            });
        }
        let guessed = guess::main(component);
        if selection.guess_main && !guessed.is_empty() {
            return Ok(guessed);
        }
        if selection.default_main.is_empty() {
            let offer = if guessed.is_empty() {
                String::new()
            } else {
                format!(", or let --guess-main take {}", guessed.join(", "))
            };
            self.report().warn(&format!(
                "{name} has no main; name its files under \"overrides\" in bower.json{offer}"
            ));
        }
        Ok(selection.default_main.clone())
    }

    pub fn expand(&self, component: &Component, entries: &[String]) -> Result<Expansion> {
        let (name, mut result) = (&component.name, Expansion::default());
        for entry in entries.iter().filter(|entry| !entry.is_empty()) {
            let negated = entry.strip_prefix('!');
            let matched = files::expand(&component.folder, negated.unwrap_or(entry))
                .map_err(|error| error.about(name))?;
            if negated.is_some() {
                result.found.retain(|path| !matched.contains(path));
            } else if !matched.is_empty() {
                result.found.extend(matched);
            } else if files::is_pattern(entry) {
                self.report()
                    .warn(&format!("{name}: no file matches {entry}"));
            } else {
                result.missing.push(entry.clone());
            }
        }
        let mut seen = HashSet::new();
        result.found.retain(|path| seen.insert(path.clone()));
        Ok(result)
    }

    /// To be called once all files have been asked for, and before any output.
    pub fn finish(&self) -> Result<()> {
        for pattern in self.filter.idle_patterns() {
            self.report()
                .warn(&format!("--match {pattern} matches no main file"));
        }
        let missing = self.missing.borrow();
        let mut seen = HashSet::new();
        let lines = missing.iter().map(|(component, main)| {
            format!("{}: its main file {main} is missing", component.name)
        });
        let lines: Vec<String> = lines.filter(|line| seen.insert(line.clone())).collect();
        if lines.is_empty() || self.selection.skip_missing {
            lines.iter().for_each(|line| self.report().warn(line));
            return Ok(());
        }
        let block = self.overrides_for(missing.iter().map(|(component, _)| component))?;
        Err(error!(Asset, "main files are missing").details(lines.into_iter().chain(block)).hint(
            "correct them in bower.json, where the files above are guesses to check; or pass --skip-missing",
        ))
    }

    /// The lines of the project's `overrides`, with a `main` that works for each of `stale`.
    fn overrides_for<'c>(&self, stale: impl Iterator<Item = &'c Component>) -> Result<Vec<String>> {
        let own = self
            .site
            .project
            .json
            .get("overrides")
            .and_then(Value::as_object);
        let mut overrides: Object = own.cloned().unwrap_or_default();
        for component in stale.filter(|component| component.folder != self.site.folder) {
            let entries = self.main_entries(component)?;
            let missing = self.expand(component, &entries)?.missing;
            let mend = |entry: String| {
                if missing.contains(&entry) {
                    guess::stand_in(component, &entry)
                } else {
                    Some(entry)
                }
            };
            let mended: Vec<String> = entries.into_iter().filter_map(mend).collect();
            let fields = overrides.entry(&component.name).or_insert(Value::Null);
            if !fields.is_object() {
                *fields = json!({});
            }
            match (&component.json.get("main"), &self.selection.environment) {
                (Some(all @ Value::Object(_)), Some(environment)) => {
                    fields["main"] = (*all).clone();
                    fields["main"][environment] = mended.into();
                }
                _ => fields["main"] = mended.into(),
            }
        }
        let entry = |(index, (name, fields)): (usize, (&String, &Value))| {
            format!(
                "  {}: {fields}{}",
                Value::from(name.as_str()),
                if index + 1 < overrides.len() { "," } else { "" }
            )
        };
        let entries = overrides.iter().enumerate().map(entry);
        let block = ["\"overrides\": {".to_owned()]
            .into_iter()
            .chain(entries)
            .chain(["}".to_owned()]);
        Ok(block.filter(|_| !overrides.is_empty()).collect())
    }
}
