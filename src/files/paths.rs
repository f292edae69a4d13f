//! Works out where a path leads, whether or not it exists yet.

use std::{
    env, fs,
    os::unix::fs::MetadataExt,
    path::{Component, Path, PathBuf},
};

/// Linux follows this many symbolic links before it gives up.
const MAX_LINKS: usize = 40;

/// Makes `path` absolute, and resolves `.` and `..` from the names alone. Links are not followed.
pub fn absolute(path: &Path) -> PathBuf {
    let mut result = if path.is_absolute() {
        PathBuf::new()
    } else {
        env::current_dir().unwrap_or_default()
    };
    for component in path.components() {
        match component {
            Component::ParentDir => {
                result.pop();
            }
            Component::CurDir => {}
            other => result.push(other),
        }
    }
    result
}

/// The file that a write to `path` would create or change. Every link is followed, including a link
/// whose target does not exist yet.
pub fn real(path: &Path) -> PathBuf {
    let mut path = Path::new(".").join(path);
    for _ in 0..MAX_LINKS {
        if let Ok(canonical) = fs::canonicalize(&path) {
            return canonical;
        }
        let Ok(target) = fs::read_link(&path) else {
            break;
        };
        path.pop();
        path.push(target);
    }
    // The path does not exist, but there may still be links in the folders above it.
    match (path.parent(), path.components().next_back()) {
        (Some(parent), Some(last)) if !parent.as_os_str().is_empty() => {
            absolute(&real(parent).join(last))
        }
        _ => absolute(&path),
    }
}

/// The relative path from `folder` to `path`, worked out from their names alone.
pub fn relative(folder: &Path, path: &Path) -> PathBuf {
    let from = absolute(folder);
    let to = absolute(path);
    let shared_count = from
        .components()
        .zip(to.components())
        .take_while(|(left, right)| left == right)
        .count();
    let steps_up = from
        .components()
        .skip(shared_count)
        .map(|_| Component::ParentDir);
    let steps_down = to.components().skip(shared_count);
    steps_up.chain(steps_down).collect()
}

/// Joins `path` to `folder` without a leading `./`, so that the result looks tidy in messages.
pub fn within(folder: &Path, path: impl AsRef<Path>) -> PathBuf {
    let joined = folder.strip_prefix(".").unwrap_or(folder).join(path);
    if joined.as_os_str().is_empty() {
        PathBuf::from(".")
    } else {
        joined
    }
}

/// Our folder under the XDG base folder that the environment variable `variable` names. If that is
/// not set, the base folder is `default`, relative to the home folder.
pub fn user_folder(variable: &str, default: &str) -> Option<PathBuf> {
    let base = match absolute_path_in(variable) {
        Some(base) => base,
        None => absolute_path_in("HOME")?.join(default),
    };
    Some(base.join("bower2nix"))
}

/// The path in an environment variable. A relative path counts as unset, as XDG requires.
fn absolute_path_in(variable: &str) -> Option<PathBuf> {
    let path = PathBuf::from(env::var_os(variable)?);
    path.is_absolute().then_some(path)
}

/// Finds a path or a `file://` URL from a manifest on disk. As in Bower, a relative path starts at
/// the project, even if it is written in the manifest of a local package.
pub fn locate(project: &Path, place: &str) -> PathBuf {
    let path = place.split_once("file://").map_or(place, |(_, path)| path);
    match (path.strip_prefix("~/"), env::home_dir()) {
        (Some(in_home), Some(home)) => home.join(in_home),
        _ => project.join(path),
    }
}

/// Whether `path` is one of the names of `file`, which may be an open file such as standard output.
pub fn leads_to(path: &Path, file: &fs::Metadata) -> bool {
    fs::metadata(path).is_ok_and(|found| (found.dev(), found.ino()) == (file.dev(), file.ino()))
}

/// Whether `path` is a pipe or a device, or a name such as /dev/stdin that stands for an open file.
pub fn is_stream(path: &Path) -> bool {
    let names_open_file = ["/dev/stdin", "/dev/stdout", "/dev/fd"]
        .iter()
        .any(|name| path.starts_with(name));
    names_open_file || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}
