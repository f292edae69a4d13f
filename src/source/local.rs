//! A folder, a file or an archive on this machine.

use super::{
    kind::{FetchContext, Fetched, Source},
    packing,
};
use crate::{
    bower::{
        ignore,
        manifest::Manifest,
        package::Package,
        pin::{Download, Packing, Pin, Place},
    },
    error::{IoContext, Result},
    files::paths,
    git, text,
    tree::{self, File, Folder, Node, disk},
};
use std::{fs, path::Path};

pub struct Local<'a> {
    /// The path as a manifest has it.
    pub written: &'a str,
    /// Where the file or folder really is.
    pub path: &'a Path,
    /// How the file was unpacked when it was locked. This wins over what its name suggests now.
    pub locked: Option<&'a Packing>,
}

impl Source for Local<'_> {
    fn fetch(&self, job: &FetchContext) -> Result<Fetched> {
        let path = self.path;
        if self.locked.is_none() && fs::metadata(path).cannot("read", path)?.is_dir() {
            return Ok(Fetched {
                tree: disk::read(path)?,
                pin: Pin::Folder(self.written.to_owned()),
            });
        }
        let (tree, packing) = self.read_file(job.scratch)?;
        let download = Download {
            place: Place::Path(self.written.to_owned()),
            packing,
            etag: None,
        };
        job.pin(tree, |hash| Pin::Download(download, hash))
    }
}

impl Local<'_> {
    fn read_file(&self, scratch: &Path) -> Result<(Node, Packing)> {
        let path = self.path;
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let format = match self.locked {
            Some(packing) => packing.format(),
            None => packing::format_of(&name, None),
        };
        if format.is_none() {
            return Ok((disk::read(path)?, Packing::Plain(name.into_owned())));
        }
        let mut file = fs::File::open(path).cannot("read", path)?;
        let unpacked = packing::read(&mut file, &name, format, scratch);
        match self.locked {
            Some(_) => unpacked.map_err(|error| error.about(self.written)),
            // The caller names the dependency, which includes the path.
            None => unpacked,
        }
    }
}

/// Returns a warning if `package` is a commit of a local working tree, and Bower would install
/// files from that working tree that the commit does not contain.
pub fn uncommitted_files_warning(project: &Path, package: &Package) -> Option<String> {
    if !matches!(package.pin, Pin::Git(..)) {
        return None;
    }
    let place = package.pin.path()?;
    let name = package.name();
    let working_tree = paths::locate(project, place);
    let top_level = disk::read_levels(&working_tree, 1).ok()?.into_folder()?;

    let mut uncommitted = git::paths_outside_commits(&working_tree);
    if let Ok(manifest) = Manifest::find(&top_level, name) {
        uncommitted.retain(|path| !is_ignored_by(&manifest, path));
    }
    if uncommitted.is_empty() {
        return None;
    }
    Some(format!(
        "{package}: only a commit of {place} is pinned, without its git-ignored files and \
         submodules ({}); to use all the files in that folder, make {name} in the components \
         folder a symbolic link to the folder, and in Nix pass the folder in `overrides`",
        text::some_of(&uncommitted)
    ))
}

/// Whether the manifest's `ignore` patterns remove `path`. The patterns can only be applied to a
/// tree, so they are applied to a tree that contains nothing else.
fn is_ignored_by(manifest: &Manifest, path: &str) -> bool {
    let Some(patterns) = &manifest.ignore else {
        return false;
    };
    let mut files = folder_with_only(path);
    ignore::remove_ignored(&mut files, patterns, &manifest.main).is_ok()
        && tree::find(&files, path).is_none()
}

/// A tree with one empty file at `path`, or one empty folder if `path` ends in a slash.
fn folder_with_only(path: &str) -> Folder {
    let mut node = if path.ends_with('/') {
        Node::Folder(Folder::new())
    } else {
        Node::File(File::from_bytes(b""))
    };
    for name in path.trim_end_matches('/').rsplit('/') {
        node = Node::Folder(Folder::from([(name.into(), node)]));
    }
    node.into_folder().unwrap_or_default()
}
