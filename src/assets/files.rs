//! Finds, reads and writes files without leaving a given folder. Paths and patterns come from
//! packages, so neither `..` nor a symbolic link may lead anywhere else.

use crate::{
    bower::{glob::Glob, ignore::normalise},
    error::{IoContext, Result, error},
    files::{atomic, folders},
    tree::{self, Folder, Node, disk},
};
use std::{
    collections::HashSet,
    fs,
    hash::Hash,
    path::{Path, PathBuf},
};

/// Folder names that only say which language a file is in, or whether it has been built.
const LAYOUT_FOLDERS: [&str; 23] = [
    "assets",
    "build",
    "dist",
    "lib",
    "out",
    "release",
    "source",
    "src",
    "css",
    "less",
    "sass",
    "scss",
    "styl",
    "styles",
    "stylesheets",
    "stylus",
    "coffee",
    "es6",
    "javascripts",
    "js",
    "jsx",
    "scripts",
    "ts",
];

/// Whether `text` has a character that is special in a glob.
pub fn is_pattern(text: &str) -> bool {
    text.contains(['*', '?', '[', '{', '('])
}

/// Normalises a relative path from a manifest, and fails if the path leads out of its folder.
pub fn confined(path: &str) -> Result<String> {
    let normalised = normalise(&path.replace('\\', "/"));
    if normalised.split('/').next() == Some("..") {
        return Err(error!(Unsafe, "{path} leads outside its folder"));
    }
    Ok(normalised)
}

/// What a path or a glob matches, relative to the folder that was searched.
#[derive(Default)]
pub struct FileMatches {
    pub files: Vec<String>,
    /// The symbolic links that a glob matched, or that are in a matched folder. They are not followed.
    pub links: Vec<String>,
}

/// The files under `base` that a path or a glob names, in order and relative to `base`. A folder
/// stands for all the files in it. As in a shell, a wildcard does not match hidden names.
pub fn expand(base: &Path, pattern: &str) -> Result<Vec<String>> {
    Ok(find_matches(base, pattern)?.files)
}

/// Like [`expand`], and also returns the symbolic links that were skipped.
pub fn find_matches(base: &Path, pattern: &str) -> Result<FileMatches> {
    let pattern = confined(pattern)?;
    let names: Vec<&str> = pattern.split('/').filter(|name| !name.is_empty()).collect();
    // A file that exists is taken literally, even if its name looks like a glob.
    let literal_count = if base.join(&pattern).exists() {
        names.len()
    } else {
        names.iter().take_while(|name| !is_pattern(name)).count()
    };
    let (literal_names, glob_names) = names.split_at(literal_count);
    let literal_path = literal_names.join("/");

    let mut start = base.to_owned();
    start.extend(literal_names);
    if !start.exists() {
        return Ok(FileMatches::default());
    }
    refuse_link_out_of(base, &start)?;

    let is_literal = glob_names.is_empty();
    let glob_text = if is_literal {
        "**".to_owned()
    } else {
        glob_names.join("/")
    };
    let depth = if glob_text.contains("**") {
        usize::MAX
    } else {
        glob_names.len()
    };
    let folder = match disk::read_levels(&start, depth)? {
        Node::Folder(folder) => folder,
        _ if is_literal => {
            return Ok(FileMatches {
                files: vec![literal_path],
                links: Vec::new(),
            });
        }
        _ => return Ok(FileMatches::default()),
    };

    let glob = Glob::parse(&glob_text)?;
    let wants_hidden = has_hidden_name(&glob_text);
    let matching = |paths: Vec<String>| {
        paths
            .into_iter()
            .filter(|path| glob.matches(path) && (wants_hidden || !has_hidden_name(path)))
            .map(|path| normalise(&format!("{literal_path}/{path}")))
            .collect()
    };
    Ok(FileMatches {
        files: matching(tree::file_paths(&folder)),
        links: matching(link_paths(&folder)),
    })
}

fn link_paths(folder: &Folder) -> Vec<String> {
    let mut paths = Vec::new();
    for (name, node) in folder {
        let name = name.to_string_lossy();
        match node {
            Node::Link(_) => paths.push(name.into_owned()),
            Node::Folder(inner) => paths.extend(
                link_paths(inner)
                    .iter()
                    .map(|path| format!("{name}/{path}")),
            ),
            Node::File(_) => {}
        }
    }
    paths
}

fn refuse_link_out_of(base: &Path, path: &Path) -> Result<()> {
    let real_path = fs::canonicalize(path).cannot("read", path)?;
    let real_base = fs::canonicalize(base).cannot("read", base)?;
    if real_path.starts_with(real_base) {
        return Ok(());
    }
    Err(error!(
        Unsafe,
        "{} is a link that leads outside its folder",
        path.display()
    ))
}

fn has_hidden_name(path: &str) -> bool {
    path.split('/').any(|name| name.starts_with('.'))
}

/// Whether `path` is a file in `base`, and not a link to somewhere else.
pub fn exists_inside(base: &Path, path: &str) -> bool {
    expand(base, path).is_ok_and(|found| found == [path])
}

/// The extension in lower case and without its dot. It is empty if the file has none.
pub fn extension(path: impl AsRef<Path>) -> String {
    let extension = path.as_ref().extension().unwrap_or_default();
    extension.to_string_lossy().to_ascii_lowercase()
}

pub fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// The part of `path` before its file name, with the final slash. It is empty for a bare name.
pub fn folder_prefix(path: &str) -> &str {
    &path[..path.len() - file_name(path).len()]
}

/// A name that is the same for a source and for the file that it compiles to. `less/x.less`,
/// `scss/_x.scss` and `dist/css/x.min.css` all give `x`, but `themes/x.less` gives `themes/x`.
pub fn neutral_name(package: &str, file: &str) -> String {
    let mut names: Vec<&str> = folder_prefix(file)
        .split_terminator('/')
        .filter(|folder| *folder != package && !LAYOUT_FOLDERS.contains(folder))
        .collect();
    let name = file_name(file);
    let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
    names.push(stem.trim_start_matches('_').trim_end_matches(".min"));
    names.join("/")
}

/// Keeps only the first occurrence of each item.
pub fn remove_repeats<T: Clone + Eq + Hash>(items: &mut Vec<T>) {
    let mut seen = HashSet::new();
    items.retain(|item| seen.insert(item.clone()));
}

/// The path to write to for `relative` in the folder `target`. A symbolic link on the way could
/// lead anywhere, so it is an error.
pub fn destination(target: &Path, relative: &str) -> Result<PathBuf> {
    let mut path = target.to_owned();
    for name in confined(relative)?.split('/') {
        path.push(name);
        if path.is_symlink() {
            return Err(error!(
                Unsafe,
                "{} is a symbolic link, and bower2nix does not write through links",
                path.display()
            ));
        }
    }
    Ok(path)
}

pub fn is_up_to_date(path: &Path, content: &[u8]) -> bool {
    fs::read(path).is_ok_and(|existing| existing == content)
}

/// Writes a file unless it already has this content, so that file watchers see no needless change.
pub fn write_if_changed(path: &Path, content: &[u8]) -> Result<()> {
    if is_up_to_date(path, content) {
        return Ok(());
    }
    let parent = atomic::parent(path);
    folders::create_all(parent).cannot("create", parent)?;
    atomic::write(path, content)
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).cannot("read", path)
}
