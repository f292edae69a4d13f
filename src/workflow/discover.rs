//! Finds the project from one of its subfolders, a lock that has another name, and a vendor folder.

use crate::{
    bower::{config::Config, installed::META_FILE, manifest::ProjectManifest},
    files::paths,
    lock,
};
use std::{
    fs,
    path::{Path, PathBuf},
};

/// Enough for any project's top two levels, and no more than a moment's work in a home folder.
const MOST_FOLDERS: usize = 200;

/// The folder in which to read `.bowerrc`, and the project's own, as paths from the current one.
pub struct Found {
    pub start: PathBuf,
    pub folder: PathBuf,
}

/// The nearest project at or above the current folder that is not itself a component.
pub fn project() -> Option<Found> {
    let depth = paths::real(Path::new(".")).ancestors().count();
    let upwards = std::iter::successors(Some(PathBuf::from(".")), |folder| {
        Some(paths::within(folder, ".."))
    });
    let found: Vec<(Found, PathBuf)> = upwards.take(depth).filter_map(project_at).collect();
    let is_component = |index: usize| {
        let folder = paths::real(&found[index].0.folder);
        let is_installed = folder.join(META_FILE).exists();
        let holds_it = |(outer, components): &(Found, PathBuf)| {
            // A `directory` such as "." or ".." holds other things than components.
            let is_apart = !paths::real(&outer.folder).starts_with(components);
            folder.starts_with(components) && folder != *components && (is_apart || is_installed)
        };
        found[index + 1..].iter().any(holds_it)
            || found[index].0.start != Path::new(".")
                && (is_installed || folder.iter().any(|name| name == "bower_components"))
    };
    let nearest = (0..found.len()).find(|&index| !is_component(index));
    let index = nearest.or(found
        .iter()
        .position(|(project, _)| project.start == Path::new(".")))?;
    found.into_iter().nth(index).map(|(project, _)| project)
}

/// With the real path of its components folder.
fn project_at(start: PathBuf) -> Option<(Found, PathBuf)> {
    if ProjectManifest::file_in(&start).is_none()
        && !start.join(".bowerrc").exists()
        && start != Path::new(".")
    {
        return None;
    }
    // A fault in the settings is reported when the project is opened.
    let config = Config::load(&start).ok();
    let moved = config.as_ref().and_then(|config| config.cwd.clone());
    let folder = moved
        .into_iter()
        .chain([start.clone()])
        .find(|folder| ProjectManifest::file_in(folder).is_some())?;
    let directory = config.map_or_else(|| "bower_components".into(), |config| config.directory);
    let components = paths::real(&folder.join(directory));
    Some((Found { start, folder }, components))
}

/// Each lock in `project`, in a folder of it that is no project itself, or likewise in its parent.
pub fn locks_near(project: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let parent = paths::within(project, "..");
    let is_plain = |folder: &PathBuf| {
        let name = folder.file_name().unwrap_or_default().to_string_lossy();
        let is_foreign =
            name.starts_with('.') || ["node_modules", "bower_components"].contains(&&*name);
        folder.is_dir() && !is_foreign && ProjectManifest::file_in(folder).is_none()
    };
    let below = entries(project)
        .into_iter()
        .filter(is_plain)
        .take(MOST_FOLDERS);
    let has_plain_parent = ProjectManifest::file_in(&parent).is_none();
    let above = [parent.clone(), parent.join("nix")]
        .into_iter()
        .filter(move |_| has_plain_parent);
    let files = [project.to_owned()]
        .into_iter()
        .chain(below)
        .chain(above)
        .flat_map(|folder| entries(&folder));
    let is_nix = |path: &PathBuf| {
        path.extension().is_some_and(|extension| extension == "nix") && path.is_file()
    };
    files.filter(is_nix).filter(|path| lock::is_lock_file(path))
}

/// A folder that only happens to have the usual name, and holds other things, is left alone.
pub fn is_vendor_folder(folder: &Path, is_named: bool) -> bool {
    let Ok(found) = fs::read_dir(folder) else {
        return false;
    };
    let names: Vec<String> = found
        .flatten()
        .map(|entry| entry.file_name().to_string_lossy().into_owned())
        .collect();
    is_named
        || names.iter().all(|name| name.starts_with('.'))
        || names.iter().any(|name| lock::entry::looks_vendored(name))
}

pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let found = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut found: Vec<PathBuf> = found
        .map(|entry| paths::within(folder, entry.file_name()))
        .collect();
    found.sort();
    found
}
