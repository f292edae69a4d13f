//! Searches the folders near the current one, for the project and for locks with other names.

use crate::{
    bower::{config::Config, installed::META_FILE, manifest::ProjectManifest},
    files::paths,
    lock,
};
use std::{
    fs,
    path::{Path, PathBuf},
};

/// This is enough for the top level of any project, and takes only a moment in a home folder.
const MOST_FOLDERS: usize = 200;

pub struct FoundProject {
    /// The folder in which `.bowerrc` is read, relative to the current folder.
    pub config_folder: PathBuf,
    /// The folder that holds the manifest. It differs from `config_folder` if `.bowerrc` sets `cwd`.
    pub folder: PathBuf,
    /// The real path of the project's components folder.
    components: PathBuf,
}

/// The nearest project in or above the current folder that is not itself an installed package.
pub fn nearest_project() -> Option<FoundProject> {
    let mut projects = Vec::new();
    let mut folder = PathBuf::from(".");
    for _ in paths::real(Path::new(".")).ancestors() {
        projects.extend(FoundProject::at(&folder));
        folder = paths::within(&folder, "..");
    }
    let nearest =
        (0..projects.len()).find(|&index| !projects[index].is_component(&projects[index + 1..]));
    let in_current_folder = projects.iter().position(|project| !project.is_above());
    Some(projects.swap_remove(nearest.or(in_current_folder)?))
}

impl FoundProject {
    fn at(start: &Path) -> Option<Self> {
        // The current folder is always tried, since a .bowerrc further up may set `cwd`.
        let is_worth_trying = start == Path::new(".")
            || ProjectManifest::file_in(start).is_some()
            || start.join(".bowerrc").exists();
        if !is_worth_trying {
            return None;
        }
        // An error in .bowerrc is reported later, when the project is opened.
        let config = Config::load(start).ok();
        let cwd_setting = config.as_ref().and_then(|config| config.cwd.as_deref());
        let folder = cwd_setting
            .into_iter()
            .chain([start])
            .find(|folder| ProjectManifest::file_in(folder).is_some())?;
        let components = match &config {
            Some(config) => folder.join(&config.directory),
            None => folder.join("bower_components"),
        };
        Some(Self {
            config_folder: start.to_owned(),
            folder: folder.to_owned(),
            components: paths::real(&components),
        })
    }

    pub fn is_above(&self) -> bool {
        self.config_folder != Path::new(".")
    }

    /// Whether this is really a package that has been installed for some other project.
    fn is_component(&self, outer_projects: &[Self]) -> bool {
        let folder = paths::real(&self.folder);
        let was_installed = folder.join(META_FILE).exists();
        if self.is_above()
            && (was_installed || folder.iter().any(|name| name == "bower_components"))
        {
            return true;
        }
        outer_projects.iter().any(|outer| {
            let is_inside = folder.starts_with(&outer.components) && folder != outer.components;
            // A components folder such as "." or ".." holds other things besides components.
            let holds_only_components = !paths::real(&outer.folder).starts_with(&outer.components);
            is_inside && (holds_only_components || was_installed)
        })
    }
}

/// Finds locks in the project's folder, in its subfolders, in its parent and in `../nix`. Folders
/// that belong to another project are left out.
pub fn locks_near(project: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let mut folders = vec![project.to_owned()];
    folders.extend(
        sorted_entries(project)
            .into_iter()
            .filter(|path| is_ordinary_folder(path))
            .take(MOST_FOLDERS),
    );
    let parent = paths::within(project, "..");
    if ProjectManifest::file_in(&parent).is_none() {
        folders.extend([parent.clone(), parent.join("nix")]);
    }
    folders
        .into_iter()
        .flat_map(|folder| sorted_entries(&folder))
        .filter(|path| path.extension().is_some_and(|extension| extension == "nix"))
        .filter(|path| path.is_file() && lock::is_lock_file(path))
}

fn is_ordinary_folder(path: &Path) -> bool {
    path.is_dir()
        && !belongs_to_a_tool(&file_name(path))
        && ProjectManifest::file_in(path).is_none()
}

/// Whether a folder with this name holds what a tool put there, rather than the user's own files.
pub fn belongs_to_a_tool(name: &str) -> bool {
    name.starts_with('.') || name == "node_modules" || name == "bower_components"
}

/// The paths in a folder. A folder that cannot be read counts as empty.
pub fn sorted_entries(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut found: Vec<PathBuf> = entries
        .map(|entry| paths::within(folder, entry.file_name()))
        .collect();
    found.sort();
    found
}

pub fn file_name(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}
