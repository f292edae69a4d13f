//! Finds the project's components, and orders them so that each follows its dependencies.

use super::{
    component::{Component, names_in},
    files,
    filter::{Filter, FilterPath, PatternRoots},
    omissions::Omissions,
    outputs::Outputs,
};
use crate::{
    bower::{config::Config, manifest::ProjectManifest},
    error::{Result, error},
    files::paths,
    report::Report,
    text::{self, Object},
    tree,
};
use serde_json::Value;
use std::{
    cell::RefCell,
    collections::HashSet,
    path::{Path, PathBuf},
};

/// The command-line options that choose components and their files.
#[derive(Default)]
pub struct Selection {
    /// The components folder, if it is not the project's usual one.
    pub dir: Option<PathBuf>,
    /// Take devDependencies as well as dependencies.
    pub dev: bool,
    /// Take devDependencies instead of dependencies.
    pub only_dev: bool,
    /// Keys of `group` in bower.json. A key with a leading `!` means the packages not in the group.
    pub groups: Vec<String>,
    /// Treat the project itself as the last component.
    pub with_project: bool,
    pub extensions: Vec<String>,
    /// The patterns of `--match`.
    pub patterns: Vec<String>,
    /// The patterns of `--exclude`.
    pub excluded: Vec<String>,
    /// Chooses the `main` of a package that has one for each environment.
    pub environment: Option<String>,
    pub guess_main: bool,
    pub default_main: Vec<String>,
    /// Warn about a missing package or main file, instead of failing.
    pub skip_missing: bool,
}

/// What the `assets` commands need to know about the user's project.
pub struct AssetProject<'a> {
    pub project: &'a ProjectManifest,
    pub config: &'a Config,
    pub folder: &'a Path,
    pub manifest_path: &'a Path,
    pub report: &'a dyn Report,
}

/// The installed packages of one project, as the command-line options select them.
/// `main_files.rs` has the methods that find their files.
pub struct Components<'a> {
    pub(super) project: AssetProject<'a>,
    pub(super) selection: Selection,
    pub(super) filter: Filter,
    /// The components folder.
    pub(super) dir: PathBuf,
    /// Missing main files are collected here, so that one error can name them all.
    pub(super) missing_mains: RefCell<Vec<MissingMains>>,
    /// The other main files that this run has left out.
    pub(super) omissions: RefCell<Omissions>,
}

/// The entries of a component's `main` that a command needed and that lead to no file.
pub(super) struct MissingMains {
    pub component: Component,
    pub entries: Vec<String>,
}

/// A step of the depth-first search in [`Components::ordered`].
enum OrderingStep {
    /// Read the component with this name, and schedule its dependencies.
    Read(String),
    /// Add the component to the list, now that its dependencies are there.
    Append(Box<Component>),
}

impl<'a> Components<'a> {
    pub fn new(project: AssetProject<'a>, selection: Selection) -> Result<Self> {
        let dir = match &selection.dir {
            Some(dir) => dir.clone(),
            None => paths::within(project.folder, &project.config.directory),
        };
        let filter = Filter::new(
            &selection.extensions,
            &selection.patterns,
            &selection.excluded,
            &PatternRoots {
                project: project.folder,
                components: &dir,
                usual_components: &project.config.directory,
            },
        )?;
        Ok(Self {
            project,
            selection,
            filter,
            dir,
            missing_mains: RefCell::default(),
            omissions: RefCell::default(),
        })
    }

    pub fn report(&self) -> &dyn Report {
        self.project.report
    }

    /// Starts the set of files that a command will write.
    pub fn open_outputs(&self) -> Result<Outputs> {
        Outputs::open(self.project.folder, self.project.manifest_path)
    }

    /// Every component that the project needs, each after its dependencies. In a cycle, the
    /// component that was reached first comes last.
    pub fn ordered(&self) -> Result<Vec<Component>> {
        let mut ordered = Vec::new();
        let mut seen = HashSet::new();
        // The steps form a stack, so names are pushed in reverse to be taken in the manifest's order.
        let direct = self.direct_dependencies()?;
        let mut steps: Vec<_> = direct.into_iter().rev().map(OrderingStep::Read).collect();
        while let Some(step) = steps.pop() {
            match step {
                OrderingStep::Append(component) => ordered.push(*component),
                OrderingStep::Read(name) => {
                    if !seen.insert(name.clone()) {
                        continue;
                    }
                    let Some(component) = self.read_if_wanted(&name)? else {
                        continue;
                    };
                    let dependencies = component.dependencies();
                    steps.push(OrderingStep::Append(Box::new(component)));
                    steps.extend(dependencies.into_iter().rev().map(OrderingStep::Read));
                }
            }
        }
        if self.selection.with_project {
            let manifest = self.project.project;
            ordered.push(self.project_component(manifest.name(), manifest.json.clone()));
        }
        Ok(ordered)
    }

    /// Makes a component out of files in the project's own folder.
    pub fn project_component(&self, name: &str, manifest: Object) -> Component {
        Component {
            name: name.to_owned(),
            folder: self.project.folder.to_owned(),
            manifest,
            is_main_from_project: true,
            is_project: true,
        }
    }

    /// The packages in bower.json that `--dev`, `--only-dev` and `--group` select.
    fn direct_dependencies(&self) -> Result<Vec<String>> {
        let selection = &self.selection;
        let mut names = Vec::new();
        if !selection.only_dev {
            names.extend(names_in(self.project_field("dependencies")));
        }
        if selection.dev || selection.only_dev {
            names.extend(names_in(self.project_field("devDependencies")));
        }
        if selection.groups.is_empty() {
            return Ok(names);
        }

        let mut chosen = Vec::new();
        for group in &selection.groups {
            let wants_members = !group.starts_with('!');
            let members = self.group_members(group.trim_start_matches('!'))?;
            for name in &names {
                if members.contains(name) == wants_members {
                    chosen.push(name.clone());
                }
            }
        }
        Ok(chosen)
    }

    fn group_members(&self, group: &str) -> Result<Vec<String>> {
        self.project_field("group")
            .and_then(|groups| groups.get(group))
            .and_then(text::strings)
            .ok_or_else(|| error!(Asset, "bower.json has no list \"{group}\" under \"group\""))
    }

    /// Reads a component. Returns `None` if the project ignores it, or if it is not installed and
    /// the options allow that.
    pub fn read_if_wanted(&self, name: &str) -> Result<Option<Component>> {
        if self.is_ignored(name) {
            return Ok(None);
        }
        if !self.dir.join(name).is_dir() {
            if self.filter.excludes(&FilterPath::in_components(name)) {
                return Ok(None);
            }
            if self.selection.skip_missing {
                self.report().warn(&format!(
                    "the package {name} is not installed in {}",
                    self.dir.display()
                ));
                return Ok(None);
            }
        }
        self.read(name).map(Some)
    }

    /// main-bower-files leaves out a package that has `"ignore": true` in `overrides`, and Bower
    /// leaves out the `ignoredDependencies` of .bowerrc.
    fn is_ignored(&self, name: &str) -> bool {
        let ignore = self.overrides(name).and_then(|fields| fields.get("ignore"));
        ignore == Some(&Value::Bool(true))
            || self.project.config.ignored_dependencies.contains(name)
    }

    /// Reads a component, which must be installed.
    pub fn read(&self, name: &str) -> Result<Component> {
        let folder = self.dir.join(name);
        if !tree::is_plain_name(name.as_bytes()) || !folder.is_dir() {
            return Err(error!(
                Asset,
                "the package {name} is not installed in {}",
                self.dir.display()
            )
            .hint("run `bower2nix install`, or name the components folder with --dir"));
        }
        Component::read(name, folder, self.overrides(name))
    }

    /// Splits a path that starts at the project into a base folder and the rest. A path into the
    /// project's usual components folder gets the folder that `--dir` names as its base.
    pub fn locate(&self, path: &str) -> Result<(&Path, String)> {
        let usual_dir = self.project.config.directory.to_string_lossy();
        let usual_prefix = format!("{}/", files::confined(&usual_dir).unwrap_or_default());
        let path = files::confined(path)?;
        Ok(match path.strip_prefix(&usual_prefix) {
            Some(inside) => (&self.dir, inside.to_owned()),
            None => (self.project.folder, path),
        })
    }

    /// A top-level field of the project's bower.json.
    pub(super) fn project_field(&self, key: &str) -> Option<&Value> {
        self.project.project.json.get(key)
    }

    fn overrides(&self, name: &str) -> Option<&Object> {
        self.project_field("overrides")?.get(name)?.as_object()
    }
}
