//! The one ordered list: each component after those it depends on.

use super::{
    component::{Component, names_in},
    files,
    filter::Filter,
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

/// Which components, and which of their files.
#[derive(Default)]
pub struct Selection {
    pub dir: Option<PathBuf>,
    pub dev: bool,
    pub only_dev: bool,
    /// Keys of `group` in bower.json. A `!` before one means all that it does not list.
    pub groups: Vec<String>,
    pub with_project: bool,
    pub extensions: Vec<String>,
    pub patterns: Vec<String>,
    pub excluded: Vec<String>,
    pub environment: Option<String>,
    pub guess_main: bool,
    pub default_main: Vec<String>,
    pub skip_missing: bool,
}

/// The project whose components they are.
pub struct AssetProject<'a> {
    pub project: &'a ProjectManifest,
    pub config: &'a Config,
    pub folder: &'a Path,
    pub manifest_path: &'a Path,
    pub report: &'a dyn Report,
}

pub struct Components<'a> {
    pub(super) site: AssetProject<'a>,
    pub(super) selection: Selection,
    pub(super) filter: Filter,
    pub dir: PathBuf,
    /// Each main file that was wanted and is missing, so that one run can name them all.
    pub(super) missing: RefCell<Vec<(Component, String)>>,
}

impl<'a> Components<'a> {
    pub fn new(site: AssetProject<'a>, selection: Selection) -> Result<Self> {
        let dir = selection
            .dir
            .clone()
            .unwrap_or_else(|| paths::within(site.folder, &site.config.directory));
        let filter = Filter::new(
            &selection.extensions,
            &selection.patterns,
            &selection.excluded,
        )?;
        Ok(Self {
            site,
            selection,
            filter,
            dir,
            missing: RefCell::default(),
        })
    }

    pub fn report(&self) -> &dyn Report {
        self.site.report
    }

    pub fn outputs(&self) -> Result<Outputs> {
        Outputs::open(self.site.folder, self.site.manifest_path)
    }

    /// All that the project needs, depth first. In a cycle, the component that was reached first
    /// comes last.
    pub fn ordered(&self) -> Result<Vec<Component>> {
        enum Step {
            Enter(String),
            Leave(Box<Component>),
        }
        let mut steps: Vec<Step> = self.direct()?.into_iter().rev().map(Step::Enter).collect();
        let (mut seen, mut ordered) = (HashSet::new(), Vec::new());
        while let Some(step) = steps.pop() {
            match step {
                Step::Leave(component) => ordered.push(*component),
                Step::Enter(name) if seen.insert(name.clone()) => {
                    let Some(component) = self.read_if_wanted(&name)? else {
                        continue;
                    };
                    let below = component.dependencies();
                    steps.push(Step::Leave(Box::new(component)));
                    steps.extend(below.into_iter().rev().map(Step::Enter));
                }
                Step::Enter(_) => {}
            }
        }
        let project = self.site.project;
        ordered.extend(
            self.selection
                .with_project
                .then(|| self.in_project(project.name(), project.json.clone())),
        );
        Ok(ordered)
    }

    /// A component whose files are the project's own.
    pub fn in_project(&self, name: &str, json: Object) -> Component {
        Component {
            name: name.to_owned(),
            folder: self.site.folder.to_owned(),
            json,
            is_main_settled: true,
        }
    }

    fn direct(&self) -> Result<Vec<String>> {
        let (
            json,
            Selection {
                dev,
                only_dev,
                groups,
                ..
            },
        ) = (&self.site.project.json, &self.selection);
        let mut names = names_in(json.get("dependencies").filter(|_| !only_dev));
        names.extend(names_in(
            json.get("devDependencies").filter(|_| dev | only_dev),
        ));
        if groups.is_empty() {
            return Ok(names);
        }
        let mut chosen = Vec::new();
        for group in groups {
            let key = group.trim_start_matches('!');
            let members = json
                .get("group")
                .and_then(|all| text::strings(all.get(key)?));
            let members = members
                .ok_or_else(|| error!(Asset, "bower.json has no list \"{key}\" under \"group\""))?;
            chosen.extend(
                names
                    .iter()
                    .filter(|name| members.contains(name) != group.starts_with('!'))
                    .cloned(),
            );
        }
        Ok(chosen)
    }

    /// `None` for one that is left out, or that is absent and may be.
    pub fn read_if_wanted(&self, name: &str) -> Result<Option<Component>> {
        // This is main-bower-files' way to leave one out.
        let is_ignored = self.overrides(name).and_then(|fields| fields.get("ignore"))
            == Some(&Value::Bool(true));
        let is_absent = !self.dir.join(name).is_dir();
        if is_ignored
            || self.site.config.ignored_dependencies.contains(name)
            || is_absent && self.filter.excludes(name)
        {
            return Ok(None);
        }
        if is_absent && self.selection.skip_missing {
            self.report()
                .warn(&format!("{name} is not in {}", self.dir.display()));
            return Ok(None);
        }
        self.read(name).map(Some)
    }

    pub fn read(&self, name: &str) -> Result<Component> {
        let folder = self.dir.join(name);
        if !tree::is_plain_name(name.as_bytes()) || !folder.is_dir() {
            return Err(error!(Asset, "{name} is not in {}", self.dir.display())
                .hint("run `bower2nix install`, or name the components folder with --dir"));
        }
        Component::read(name, folder, self.overrides(name))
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
        self.site
            .project
            .json
            .get("overrides")?
            .get(name)?
            .as_object()
    }
}
