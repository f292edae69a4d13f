//! The one ordered list: each component after those it depends on, with its main files.

use super::{files, outputs::Outputs};
use crate::{
    bower::{
        config::Config,
        glob::Glob,
        installed::META_FILE,
        manifest::{self, Manifest, Project},
    },
    error::{Result, error},
    report::Report,
    text::{self, Object},
    tree::{self, disk},
};
use serde_json::Value;
use std::{
    collections::HashSet,
    path::{Path, PathBuf},
};

/// Which components, and which of their files.
#[derive(Default)]
pub struct Selection {
    pub dir: Option<PathBuf>,
    pub dev: bool,
    pub with_project: bool,
    pub extensions: Vec<String>,
    pub patterns: Vec<String>,
}

/// The project whose components they are.
pub struct Site<'a> {
    pub project: &'a Project,
    pub config: &'a Config,
    pub folder: &'a Path,
    pub manifest_path: &'a Path,
    pub report: &'a dyn Report,
}

pub struct Components<'a> {
    site: Site<'a>,
    selection: Selection,
    patterns: Vec<Glob>,
    pub dir: PathBuf,
}

pub struct Component {
    pub name: String,
    pub folder: PathBuf,
    /// With the project's `overrides` applied.
    pub manifest: Manifest,
    /// In the manifest's order.
    pub dependencies: Vec<String>,
}

impl<'a> Components<'a> {
    pub fn new(site: Site<'a>, selection: Selection) -> Result<Self> {
        let dir = selection
            .dir
            .clone()
            .unwrap_or_else(|| crate::paths::within(site.folder, &site.config.directory));
        let patterns =
            selection.patterns.iter().map(|pattern| Glob::parse(pattern)).collect::<Result<_>>()?;
        Ok(Self { site, selection, patterns, dir })
    }

    pub fn report(&self) -> &dyn Report {
        self.site.report
    }

    pub fn outputs(&self) -> Result<Outputs> {
        Outputs::open(self.site.folder, self.site.manifest_path)
    }

    /// All that the project needs.
    pub fn ordered(&self) -> Result<Vec<Component>> {
        let project = &self.site.project;
        let mut names = table_keys(&project.json, "dependencies");
        if self.selection.dev {
            names.extend(table_keys(&project.json, "devDependencies"));
        }
        let mut ordered = self.with_dependencies(&names)?;
        if self.selection.with_project {
            let manifest =
                Manifest::from_json(project.json.clone()).map_err(|error| error.about("bower.json"))?;
            ordered.push(Component {
                name: project.name().to_owned(),
                folder: self.site.folder.to_owned(),
                manifest,
                dependencies: names,
            });
        }
        Ok(ordered)
    }

    /// Depth first. In a cycle, the component that was reached first comes last.
    pub fn with_dependencies(&self, names: &[String]) -> Result<Vec<Component>> {
        enum Step {
            Enter(String),
            Leave(Box<Component>),
        }
        let mut steps: Vec<Step> = names.iter().rev().cloned().map(Step::Enter).collect();
        let (mut seen, mut ordered) = (HashSet::new(), Vec::new());
        while let Some(step) = steps.pop() {
            match step {
                Step::Leave(component) => ordered.push(*component),
                Step::Enter(name) if !self.is_left_out(&name) && seen.insert(name.clone()) => {
                    let component = self.read(&name)?;
                    let below: Vec<Step> =
                        component.dependencies.iter().rev().cloned().map(Step::Enter).collect();
                    steps.push(Step::Leave(Box::new(component)));
                    steps.extend(below);
                }
                Step::Enter(_) => {}
            }
        }
        Ok(ordered)
    }

    pub fn read(&self, name: &str) -> Result<Component> {
        let folder = self.dir.join(name);
        if !tree::is_plain_name(name.as_bytes()) || !folder.is_dir() {
            return Err(error!(Asset, "{name} is not in {}", self.dir.display())
                .hint("run `bower2nix install`, or name the components folder with --dir"));
        }
        let read = || {
            let mut json = read_manifest(&folder, name)?;
            json.extend(
                self.overrides(name).into_iter().flatten().map(|(key, value)| (key.clone(), value.clone())),
            );
            Manifest::from_json(json)
        };
        let manifest = read().map_err(|error| error.about(name))?;
        Ok(Component {
            name: name.to_owned(),
            folder,
            dependencies: table_keys(&manifest.json, "dependencies"),
            manifest,
        })
    }

    /// The selected main files of a component, relative to its folder.
    pub fn main_files(&self, component: &Component) -> Result<Vec<String>> {
        self.main_files_where(component, |_| true)
    }

    /// A missing file is a failure only if it would have been used.
    pub fn main_files_where(
        &self,
        component: &Component,
        wanted: impl Fn(&str) -> bool,
    ) -> Result<Vec<String>> {
        let (name, mut found) = (&component.name, Vec::new());
        let is_used = |path: &str| wanted(path) && self.selects(component, path);
        if !component.has_main() {
            self.report()
                .warn(&format!("{name} has no main; name its files under \"overrides\" in bower.json"));
        }
        for main in component.manifest.main.iter().filter(|main| !main.is_empty()) {
            let pattern = main.strip_prefix('!');
            let matched = files::expand(&component.folder, pattern.unwrap_or(main))
                .map_err(|error| error.about(name))?;
            if pattern.is_some() {
                found.retain(|path| !matched.contains(path));
            } else if matched.is_empty() && files::is_pattern(main) {
                self.report().warn(&format!("{name}: no file matches its main {main}"));
            } else if matched.is_empty() && is_used(&files::confined(main)?) {
                return Err(error!(Asset, "{name}: its main file {main} is missing").hint(format!(
                    "correct it in bower.json: \"overrides\": {{ \"{name}\": {{ \"main\": […] }} }}"
                )));
            } else {
                found.extend(matched);
            }
        }
        let mut seen = HashSet::new();
        found.retain(|path| is_used(path) && seen.insert(path.clone()));
        Ok(found)
    }

    pub fn selects(&self, component: &Component, path: &str) -> bool {
        let (extensions, lower) = (&self.selection.extensions, path.to_ascii_lowercase());
        let has_extension = |wanted: &String| {
            lower.ends_with(&format!(".{}", wanted.trim_start_matches('.').to_ascii_lowercase()))
        };
        (extensions.is_empty() || extensions.iter().any(has_extension))
            && (self.patterns.is_empty() || component.any_matches(&self.patterns, path))
    }

    /// A path from the project, with the components folder wherever `--dir` says that it is.
    pub fn locate(&self, path: &str) -> Result<(&Path, String)> {
        let usual = format!(
            "{}/",
            files::confined(&self.site.config.directory.to_string_lossy()).unwrap_or_default()
        );
        let path = files::confined(path)?;
        Ok(match path.strip_prefix(&usual) {
            Some(inside) => (&self.dir, inside.to_owned()),
            None => (self.site.folder, path),
        })
    }

    fn overrides(&self, name: &str) -> Option<&Object> {
        self.site.project.json.get("overrides")?.get(name)?.as_object()
    }

    /// `"ignore": true` in an override is main-bower-files' way to say so.
    fn is_left_out(&self, name: &str) -> bool {
        let is_ignored =
            self.overrides(name).and_then(|fields| fields.get("ignore")) == Some(&Value::Bool(true));
        is_ignored || self.site.config.ignored_dependencies.contains(name)
    }
}

impl Component {
    /// An empty list is an answer: no files.
    pub fn has_main(&self) -> bool {
        self.manifest.json.get("main").is_some_and(|main| main != "")
    }

    pub fn path(&self, file: &str) -> PathBuf {
        self.folder.strip_prefix(".").unwrap_or(&self.folder).join(file)
    }

    /// Patterns see `NAME/path`, or just the file's name if they have no slash.
    pub fn any_matches(&self, patterns: &[Glob], path: &str) -> bool {
        let names: Vec<&str> = [self.name.as_str()].into_iter().chain(path.split('/')).collect();
        patterns.iter().any(|glob| glob.matches_as_rule(&names, false))
    }
}

fn read_manifest(folder: &Path, name: &str) -> Result<Object> {
    let meta = folder.join(META_FILE);
    if meta.is_file() {
        return manifest::parse_bytes(&text::read_bytes(&meta, 4 * crate::limits::MANIFEST_BYTES)?);
    }
    Ok(Manifest::find(&disk::read_levels(folder, 1)?.into_folder().unwrap_or_default(), name)?.json)
}

fn table_keys(json: &Object, key: &str) -> Vec<String> {
    json.get(key)
        .and_then(Value::as_object)
        .into_iter()
        .flat_map(Object::keys)
        .map(|name| name.trim().to_owned())
        .collect()
}
