//! A folder, a file or an archive on this machine.

use super::{
    kind::{Fetched, Job, Source},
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
    pub path: &'a Path,
    /// The file is read as it was when it was locked, whatever its name is here.
    pub locked: Option<&'a Packing>,
}

impl Source for Local<'_> {
    fn fetch(&self, job: &Job) -> Result<Fetched> {
        let path = self.path;
        if self.locked.is_none() && fs::metadata(path).cannot("read", path)?.is_dir() {
            return Ok(Fetched {
                tree: disk::read(path)?,
                pin: Pin::Folder(self.written.to_owned()),
            });
        }
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let (tree, packing) = match self
            .locked
            .map_or_else(|| packing::format_of(&name, None), Packing::format)
        {
            None => (disk::read(path)?, Packing::Plain(name.into_owned())),
            format => {
                let mut file = fs::File::open(path).cannot("read", path)?;
                packing::read(&mut file, &name, format, job.scratch)
                    .map_err(|error| error.about(path.display()))?
            }
        };
        let place = Place::Path(self.written.to_owned());
        job.pin(tree, |hash| {
            Pin::Download(
                Download {
                    place,
                    packing,
                    etag: None,
                },
                hash,
            )
        })
    }
}

/// A warning if Bower would install more from a working tree than the pinned commit holds.
pub fn left_out(project: &Path, package: &Package) -> Option<String> {
    let place = package
        .pin
        .path()
        .filter(|_| matches!(package.pin, Pin::Git(..)))?;
    let (path, name) = (paths::locate(project, place), package.name());
    let manifest = Manifest::find(&disk::read_levels(&path, 1).ok()?.into_folder()?, name).ok();
    let is_installed = |extra: &String| {
        let Some(Manifest {
            ignore: Some(patterns),
            main,
            ..
        }) = &manifest
        else {
            return true;
        };
        let leaf = if extra.ends_with('/') {
            Node::Folder(Folder::new())
        } else {
            Node::File(File::from_bytes(b""))
        };
        let names = extra.trim_end_matches('/').rsplit('/');
        let alone = names.fold(leaf, |inner, name| {
            Node::Folder(Folder::from([(name.into(), inner)]))
        });
        let mut alone = alone.into_folder().unwrap_or_default();
        ignore::remove_ignored(&mut alone, patterns, main).is_err()
            || tree::find(&alone, extra).is_some()
    };
    let extras: Vec<String> = git::paths_outside_commits(&path)
        .into_iter()
        .filter(is_installed)
        .collect();
    (!extras.is_empty()).then(|| {
        format!(
            "{package}: only a commit of {place} is pinned, without its git-ignored files and submodules ({}); \
             to take the folder as it lies, make {name} in the components folder a link to it, and in Nix pass it in `overrides`",
            text::some_of(&extras)
        )
    })
}
