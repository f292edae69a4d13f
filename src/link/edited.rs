//! Tells whether an installed package has hand edits, and keeps a copy of one that has.

use crate::{
    bower::{
        installed::{Contents, META_FILE},
        package::Package,
    },
    error::{IoContext, Result, error},
    files::paths,
    patch::Edits,
    store,
    tree::{self, Folder, Node, disk, nar},
};
use std::{
    fs,
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
    time::{Duration, SystemTime},
};

/// The files that a package has when nobody has edited it.
#[derive(Clone)]
pub struct Original {
    pub files: Folder,
    /// The same before the package's ignore rules.
    unfiltered: Folder,
}

/// Which differences from an [`Original`] count as edits.
#[derive(Clone, Copy, PartialEq)]
pub enum Strictness {
    /// Every difference. This suits a package that is known to have been installed here.
    Exact,
    /// Not line ends, modes or missing files, which a trip through git can cause.
    Inherited,
}

/// Finds what an installed package held before any edits.
pub trait OriginalProvider: Sync {
    /// The version that the package's `.bower.json` records, without and with its patch. The list is
    /// empty if those files cannot be found.
    fn originals(&self, installed: &Path) -> Vec<Original>;
}

impl Original {
    /// The files of `package` without any patch. `upstream` is the tree that its pin leads to.
    pub fn of(package: &Package, upstream: Node) -> Result<Self> {
        let mut contents = Contents::of(upstream, &package.pin, package.name())?;
        let unfiltered = contents.files.clone();
        contents.remove_ignored()?;
        tree::remove_links(&mut contents.files);
        Ok(Self {
            files: contents.files,
            unfiltered,
        })
    }

    /// A package that the linker has written.
    pub(super) fn linked_at(folder: &Path) -> Result<Self> {
        Ok(Self {
            files: read_folder(folder)?,
            unfiltered: Folder::new(),
        })
    }

    pub fn edits_in(&self, installed: &Path, strictness: Strictness) -> Result<Edits> {
        let installed = read_folder(installed)?;
        match strictness {
            Strictness::Exact => Edits::exact(&self.files, installed),
            Strictness::Inherited => Edits::inherited(&self.files, &self.unfiltered, installed),
        }
    }
}

fn read_folder(path: &Path) -> Result<Folder> {
    let folder = disk::read(path)?.into_folder();
    folder.ok_or_else(|| error!(Invalid, "{} is not a folder", path.display()))
}

/// Copies files that are about to be lost to the user's state folder, and returns the copy's path.
/// Without a state folder that can be written to, the copy goes to the temporary folder.
pub fn save_copy(name: &str, files: &Node) -> Result<PathBuf> {
    let copy_name = format!(
        "{}-{}",
        store::legal_name(name),
        &nar::hash(files)?.to_hex()[..12]
    );
    if let Some(state_folder) = paths::user_folder("XDG_STATE_HOME", ".local/state")
        && let Ok(copy) = copy_into(&state_folder.join("edited"), &copy_name, files)
    {
        return Ok(copy);
    }
    let temporary = tempfile::TempDir::with_prefix("bower2nix-edited-")
        .cannot("write to", &std::env::temp_dir())?;
    copy_into(&temporary.keep(), &copy_name, files)
}

fn copy_into(folder: &Path, copy_name: &str, files: &Node) -> Result<PathBuf> {
    let copy = folder.join(copy_name);
    if copy.exists() && nar::hash(&disk::read(&copy)?)? == nar::hash(files)? {
        return Ok(copy);
    }
    fs::create_dir_all(folder).cannot("create", folder)?;
    let staging = tempfile::tempdir_in(folder).cannot("write to", folder)?;
    let staged = staging.path().join(copy_name);
    disk::write(files, &staged)?;
    fs::rename(&staged, &copy).cannot("create", &copy)?;
    Ok(copy)
}

/// A guess for a package whose original cannot be found. Bower writes `.bower.json` last, so any
/// newer file is an edit.
pub(super) fn is_as_bower_left_it(package: &Path) -> bool {
    let Ok(metadata) = package.join(META_FILE).metadata() else {
        return false;
    };
    let Ok(installed_at) = metadata.modified() else {
        return false;
    };
    is_unmodified_since(package, installed_at)
}

/// Whether no file at or below `path` is newer than `time`. An unreadable file counts as newer.
fn is_unmodified_since(path: &Path, time: SystemTime) -> bool {
    let Ok(metadata) = path.symlink_metadata() else {
        return false;
    };
    if !metadata.is_dir() {
        // A file that is copied or moved in can keep an old date, but gets a new change time.
        let changed = Duration::new(metadata.ctime() as u64, metadata.ctime_nsec() as u32);
        return time
            .duration_since(SystemTime::UNIX_EPOCH)
            .is_ok_and(|limit| changed <= limit);
    }
    let Ok(children) = fs::read_dir(path) else {
        return false;
    };
    children
        .flatten()
        .all(|child| is_unmodified_since(&child.path(), time))
}
