//! Telling where a path leads, whether or not it exists yet.

use std::{
    env, fs,
    path::{Component, Path, PathBuf},
};

/// As many links as Linux follows.
const LINKS: usize = 40;

/// Absolute, with `.` and `..` worked out from the names alone. Links are not followed.
pub fn absolute(path: &Path) -> PathBuf {
    let mut tidy = if path.is_absolute() {
        PathBuf::new()
    } else {
        env::current_dir().unwrap_or_default()
    };
    for part in path.components() {
        match part {
            Component::ParentDir => _ = tidy.pop(),
            Component::CurDir => {}
            other => tidy.push(other),
        }
    }
    tidy
}

/// Where a write to `path` would land: every link is followed, also one that leads nowhere yet.
pub fn real(path: &Path) -> PathBuf {
    let mut path = Path::new(".").join(path);
    for _ in 0..LINKS {
        if let Ok(found) = fs::canonicalize(&path) {
            return found;
        }
        let Ok(target) = fs::read_link(&path) else {
            break;
        };
        path.pop();
        path.push(target);
    }
    match (path.parent(), path.components().next_back()) {
        (Some(parent), Some(last)) if !parent.as_os_str().is_empty() => {
            absolute(&real(parent).join(last))
        }
        _ => absolute(&path),
    }
}

/// The way from `folder` to `path`, by their names alone.
pub fn relative(folder: &Path, path: &Path) -> PathBuf {
    let (from, to) = (absolute(folder), absolute(path));
    let shared = from
        .components()
        .zip(to.components())
        .take_while(|(a, b)| a == b)
        .count();
    let up = from.components().skip(shared).map(|_| Component::ParentDir);
    up.chain(to.components().skip(shared)).collect()
}

/// Joins without a leading `./`, for a path that is shown.
pub fn within(folder: &Path, path: impl AsRef<Path>) -> PathBuf {
    let joined = folder.strip_prefix(".").unwrap_or(folder).join(path);
    if joined.as_os_str().is_empty() {
        PathBuf::from(".")
    } else {
        joined
    }
}

/// Our folder under an XDG base folder, whose `default` starts at the home folder.
pub fn user_folder(variable: &str, default: &str) -> Option<PathBuf> {
    let named = |name: &str| {
        env::var_os(name)
            .map(PathBuf::from)
            .filter(|path| path.is_absolute())
    };
    Some(
        named(variable)
            .or_else(|| Some(named("HOME")?.join(default)))?
            .join("bower2nix"),
    )
}

/// Where a path or `file://` URL from a manifest is. As in Bower, a relative path starts at the
/// project, even when a local package wrote it.
pub fn locate(project: &Path, place: &str) -> PathBuf {
    let path = place.split_once("file://").map_or(place, |(_, path)| path);
    match (path.strip_prefix("~/"), env::home_dir()) {
        (Some(in_home), Some(home)) => home.join(in_home),
        _ => project.join(path),
    }
}
