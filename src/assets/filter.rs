//! The options `--ext`, `--match` and `--exclude`.
//!
//! A pattern can name a file in three ways: as `PACKAGE/path/to/file`, by the path that
//! `assets list` prints, or, if the pattern has no slash, by the last name alone, as in .gitignore.

use super::component::Component;
use crate::{bower::glob::Glob, error::Result, files::paths};
use std::{cell::Cell, path::Path};

/// Decides which main files a command uses.
pub struct Filter {
    /// The extensions of `--ext`, in lower case and each with a leading dot.
    suffixes: Vec<String>,
    matches: Vec<MatchPattern>,
    exclusions: Vec<PathPattern>,
}

/// The folders that a pattern can start with when it spells out a whole path.
pub struct PatternRoots<'a> {
    pub project: &'a Path,
    /// The components folder that is being read.
    pub components: &'a Path,
    /// The project's own components folder, relative to the project. `--dir` does not change it.
    pub usual_components: &'a Path,
}

/// A package, a folder or a file, in the forms that patterns are compared with.
pub struct FilterPath {
    /// `PACKAGE/path`
    short: String,
    /// The path from the project's folder, if this is one of the project's own files.
    in_project: Option<String>,
}

impl FilterPath {
    /// One of a component's files.
    pub fn of(component: &Component, file: &str) -> Self {
        Self {
            short: format!("{}/{file}", component.name),
            in_project: component.is_project.then(|| file.to_owned()),
        }
    }

    /// A path that starts in the components folder. A package's name is such a path.
    pub fn in_components(path: &str) -> Self {
        Self {
            short: path.to_owned(),
            in_project: None,
        }
    }

    /// A file of the project's that belongs to no component.
    pub fn in_project(path: &str) -> Self {
        Self {
            short: path.to_owned(),
            in_project: Some(path.to_owned()),
        }
    }

    /// The folder that contains this path, up to the package.
    fn parent(&self) -> Option<Self> {
        let parent_of = |path: &str| Some(path.rsplit_once('/')?.0.to_owned());
        Some(Self {
            short: parent_of(&self.short)?,
            in_project: self.in_project.as_deref().and_then(parent_of),
        })
    }
}

/// A glob from the command line.
struct PathPattern {
    /// The option's value, for messages.
    text: String,
    glob: Glob,
    /// The rest of the pattern, if it starts with the components folder.
    in_components: Option<AnchoredPattern>,
    /// The rest of the pattern, if it starts with the project's folder.
    in_project: Option<AnchoredPattern>,
    has_matched: Cell<bool>,
}

/// A pattern for a whole path below some folder.
struct AnchoredPattern {
    text: String,
    glob: Glob,
}

/// The value of one `--match` option.
struct MatchPattern {
    pattern: PathPattern,
    /// False for a `!pattern`, which drops the files that it matches.
    keeps: bool,
}

impl AnchoredPattern {
    /// The part of `pattern` that is below `folder`, if the pattern leads there.
    fn below(folder: &Path, pattern: &Path) -> Result<Option<Self>> {
        let pattern = paths::absolute(pattern);
        let text = match pattern.strip_prefix(paths::absolute(folder)) {
            Ok(rest) if !rest.as_os_str().is_empty() => rest.to_string_lossy().into_owned(),
            _ => return Ok(None),
        };
        let glob = Glob::parse(&text)?;
        Ok(Some(Self { text, glob }))
    }

    /// A path that was copied from `assets list` matches even if it has characters such as `[`.
    fn matches(&self, path: &str) -> bool {
        self.text == path || self.glob.matches(path)
    }
}

impl PathPattern {
    fn parse(text: &str, roots: &PatternRoots) -> Result<Self> {
        let as_path = Path::new(text);
        let mut in_components = AnchoredPattern::below(roots.components, as_path)?;
        if in_components.is_none() {
            // A path from the project, as a wiredep configuration has it, works with any `--dir`.
            let usual_folder = roots.project.join(roots.usual_components);
            in_components = AnchoredPattern::below(&usual_folder, &roots.project.join(text))?;
        }
        Ok(Self {
            text: text.to_owned(),
            glob: Glob::parse(text)?,
            in_components,
            in_project: AnchoredPattern::below(roots.project, as_path)?,
            has_matched: Cell::new(false),
        })
    }

    /// Compares the pattern with `path`, and remembers a match.
    fn matches(&self, path: &FilterPath) -> bool {
        let (anchored, anchored_path) = match &path.in_project {
            Some(in_project) => (&self.in_project, in_project),
            None => (&self.in_components, &path.short),
        };
        let names: Vec<&str> = path.short.split('/').collect();
        let is_match = self.glob.matches_names(&names)
            || anchored
                .as_ref()
                .is_some_and(|pattern| pattern.matches(anchored_path));
        if is_match {
            self.has_matched.set(true);
        }
        is_match
    }
}

impl MatchPattern {
    fn parse(text: &str, roots: &PatternRoots) -> Result<Self> {
        // `!(a|b)` is a glob group, not a negation.
        let negated = text.strip_prefix('!').filter(|rest| !rest.starts_with('('));
        Ok(Self {
            pattern: PathPattern::parse(negated.unwrap_or(text), roots)?,
            keeps: negated.is_none(),
        })
    }
}

impl Filter {
    pub fn new(
        extensions: &[String],
        patterns: &[String],
        excluded: &[String],
        roots: &PatternRoots,
    ) -> Result<Self> {
        let mut suffixes = Vec::new();
        for extension in extensions {
            let extension = extension.trim_start_matches('.').to_ascii_lowercase();
            suffixes.push(format!(".{extension}"));
        }
        let matches = patterns
            .iter()
            .map(|text| MatchPattern::parse(text, roots))
            .collect::<Result<_>>()?;
        let exclusions = excluded
            .iter()
            .map(|text| PathPattern::parse(text.trim_end_matches('/'), roots))
            .collect::<Result<_>>()?;
        Ok(Self {
            suffixes,
            matches,
            exclusions,
        })
    }

    /// Whether all three options let this file of the component through.
    pub fn selects(&self, component: &Component, file: &str) -> bool {
        let path = FilterPath::of(component, file);
        // Both are always evaluated, so that every pattern learns whether it matches.
        let passes_match = self.passes_match(&path);
        let is_excluded = self.excludes(&path);
        passes_match && !is_excluded && self.passes_ext(file)
    }

    /// The last pattern that matches decides. A file that no pattern matches passes only if there
    /// are no patterns, or if the first one is a negation.
    fn passes_match(&self, path: &FilterPath) -> bool {
        let mut passes = self.matches.first().is_none_or(|first| !first.keeps);
        for MatchPattern { pattern, keeps } in &self.matches {
            if pattern.matches(path) {
                passes = *keeps;
            }
        }
        passes
    }

    fn passes_ext(&self, file: &str) -> bool {
        let file = file.to_ascii_lowercase();
        self.suffixes.is_empty() || self.suffixes.iter().any(|suffix| file.ends_with(suffix))
    }

    /// Whether `--exclude` matches `path`, or the package or a folder that contains it.
    pub fn excludes(&self, path: &FilterPath) -> bool {
        let mut is_excluded = path.parent().is_some_and(|parent| self.excludes(&parent));
        for pattern in &self.exclusions {
            is_excluded |= pattern.matches(path);
        }
        is_excluded
    }

    /// A warning for each pattern that has not matched anything, which is usually a typing mistake.
    pub fn unused_pattern_warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for MatchPattern { pattern, keeps } in &self.matches {
            if !pattern.has_matched.get() {
                let sign = if *keeps { "" } else { "!" };
                warnings.push(format!(
                    "--match {sign}{} matches no main file",
                    pattern.text
                ));
            }
        }
        for pattern in &self.exclusions {
            if !pattern.has_matched.get() {
                warnings.push(format!(
                    "--exclude {} matches nothing that this command would use",
                    pattern.text
                ));
            }
        }
        warnings
    }
}
