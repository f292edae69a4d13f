//! Sources on this machine: folders, files, archives and git repositories.

use super::{download, git};
use crate::{
    bower::{
        ignore,
        manifest::Manifest,
        package::{Kind, Package, Pin},
    },
    error::{IoContext, Result},
    text,
    tree::{self, File, Folder, Node, disk},
};
use std::{
    env, fs,
    path::{Path, PathBuf},
};

/// Where a path or `file://` URL from a manifest is. As in Bower, a relative path starts at the
/// project, even when a local package wrote it.
pub fn locate(project: &Path, place: &str) -> PathBuf {
    let path = place.split_once("file://").map_or(place, |(_, path)| path);
    match (path.strip_prefix("~/"), env::home_dir()) {
        (Some(in_home), Some(home)) => home.join(in_home),
        _ => project.join(path),
    }
}

pub fn read_file(path: &Path, scratch: &Path) -> Result<(Node, Pin)> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    match download::format_of(&name, None) {
        None => {
            Ok((disk::read(path)?, Pin { kind: Kind::File, file: Some(name.into_owned()), ..Pin::default() }))
        }
        format => {
            let mut file = fs::File::open(path).cannot("read", path)?;
            download::read(&mut file, &name, format, scratch).map_err(|error| error.about(path.display()))
        }
    }
}

/// The tree of a pin whose file or repository is at `path`.
pub fn read_pinned(pin: &Pin, path: &Path, scratch: &Path) -> Result<Node> {
    match (pin.kind, pin.format) {
        (Kind::Git, _) => Ok(Node::Folder(git::read_local(path, pin.rev(), scratch)?.files)),
        (_, None) => disk::read(path),
        (_, format) => {
            let mut file = fs::File::open(path).cannot("read", path)?;
            Ok(download::read(&mut file, "archive", format, scratch)?.0)
        }
    }
}

/// A warning if Bower would install more from a working tree than the pinned commit holds.
pub fn left_out(project: &Path, package: &Package) -> Option<String> {
    let place = package.pin.path.as_ref().filter(|_| package.pin.kind == Kind::Git)?;
    let (path, name) = (locate(project, place), package.name());
    let manifest = Manifest::find(&disk::read_levels(&path, 1).ok()?.into_folder()?, name).ok();
    let is_installed = |extra: &String| {
        let Some(Manifest { ignore: Some(patterns), main, .. }) = &manifest else { return true };
        let leaf = if extra.ends_with('/') {
            Node::Folder(Folder::new())
        } else {
            Node::File(File::from_bytes(b""))
        };
        let names = extra.trim_end_matches('/').rsplit('/');
        let alone = names.fold(leaf, |inner, name| Node::Folder(Folder::from([(name.into(), inner)])));
        let mut alone = alone.into_folder().unwrap_or_default();
        ignore::remove_ignored(&mut alone, patterns, main).is_err() || tree::find(&alone, extra).is_some()
    };
    let extras: Vec<String> = git::beside_commits(&path).into_iter().filter(is_installed).collect();
    (!extras.is_empty()).then(|| {
        format!(
            "{package}: only a commit of {place} is pinned, without its git-ignored files and submodules ({}); \
             to take the folder as it lies, make {name} in the components folder a link to it, and in Nix pass it in `overrides`",
            text::some_of(&extras)
        )
    })
}
