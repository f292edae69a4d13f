//! Finding files by pattern, and writing them, without leaving the folder in question.

use crate::{
    bower::{glob::Glob, ignore::normalise},
    error::{IoContext, Result, error},
    files::atomic,
    tree::{self, Node, disk},
};
use std::{
    fs,
    path::{Path, PathBuf},
};

pub fn is_pattern(text: &str) -> bool {
    text.contains(['*', '?', '[', '{', '('])
}

/// A path from a manifest, tidied, if it stays inside its folder.
pub fn confined(path: &str) -> Result<String> {
    let tidy = normalise(&path.replace('\\', "/"));
    if tidy.split('/').next() == Some("..") {
        return Err(error!(Unsafe, "{path} leads outside its folder"));
    }
    Ok(tidy)
}

/// The files under `base` that a path or pattern means, in order. A folder means all its files.
/// As in a shell, a wildcard passes over hidden names.
pub fn expand(base: &Path, pattern: &str) -> Result<Vec<String>> {
    let pattern = confined(pattern)?;
    let is_literal = base.join(&pattern).exists();
    let names: Vec<&str> = pattern.split('/').filter(|name| !name.is_empty()).collect();
    let (fixed, wild) = names.split_at(
        names
            .iter()
            .take_while(|name| is_literal || !is_pattern(name))
            .count(),
    );
    let (fixed, start) = (
        fixed.join("/"),
        fixed
            .iter()
            .fold(base.to_owned(), |path, name| path.join(name)),
    );
    if !start.exists() {
        return Ok(Vec::new());
    }
    let real = |path: &Path| fs::canonicalize(path).cannot("read", path);
    if !real(&start)?.starts_with(real(base)?) {
        return Err(error!(
            Unsafe,
            "{} is a link that leads outside its folder",
            start.display()
        ));
    }
    let levels = if wild.is_empty() || wild.iter().any(|name| name.contains("**")) {
        usize::MAX
    } else {
        wild.len()
    };
    let Node::Folder(folder) = disk::read_levels(&start, levels)? else {
        return Ok(Vec::from_iter(wild.is_empty().then_some(fixed)));
    };
    let glob = Glob::parse(&if wild.is_empty() {
        "**".to_owned()
    } else {
        wild.join("/")
    })?;
    let is_hidden = |name: &str| name.starts_with('.');
    let wants_hidden = wild.iter().copied().any(is_hidden);
    let found = tree::file_paths(&folder)
        .into_iter()
        .filter(|path| glob.matches(path) && (wants_hidden || !path.split('/').any(is_hidden)));
    Ok(found
        .map(|path| normalise(&format!("{fixed}/{path}")))
        .collect())
}

/// Whether `path` is a file in `base`, and no link out of it.
pub fn exists_inside(base: &Path, path: &str) -> bool {
    expand(base, path).is_ok_and(|found| found == [path])
}

pub fn extension(path: &str) -> String {
    Path::new(path)
        .extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_ascii_lowercase()
}

pub fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// Many packages list both `x.less` and the `x.css` that it compiles to.
pub fn without_compiled_twins(all: Vec<String>) -> Vec<String> {
    let is_plain = |path: &str| matches!(extension(path).as_str(), "js" | "css");
    let stem = |path: &str| Path::new(path).file_stem().map(ToOwned::to_owned);
    let plain: Vec<_> = all
        .iter()
        .filter(|path| is_plain(path))
        .map(|path| stem(path))
        .collect();
    all.into_iter()
        .filter(|path| is_plain(path) || !plain.contains(&stem(path)))
        .collect()
}

/// Where `relative` is in `target`. A link on the way could lead anywhere, and is refused.
pub fn destination(target: &Path, relative: &str) -> Result<PathBuf> {
    let mut path = target.to_owned();
    for name in confined(relative)?.split('/') {
        path.push(name);
        if path.is_symlink() {
            return Err(error!(
                Unsafe,
                "{} is a link, and nothing is written through one",
                path.display()
            ));
        }
    }
    Ok(path)
}

pub fn is_up_to_date(path: &Path, bytes: &[u8]) -> bool {
    fs::read(path).is_ok_and(|old| old == bytes)
}

/// Leaves a file that is right untouched, so that watchers and build tools see no change.
pub fn write_if_changed(path: &Path, bytes: &[u8]) -> Result<()> {
    if is_up_to_date(path, bytes) {
        return Ok(());
    }
    let parent = atomic::parent(path);
    fs::create_dir_all(parent).cannot("create", parent)?;
    atomic::write(path, bytes)
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).cannot("read", path)
}
