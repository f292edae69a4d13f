//! Gives new folders the owner and the mode of what they replace.
//!
//! This matters when root runs on a user's checkout, as it does in most containers. Without it, the
//! user could no longer change or delete the components folder.
//!
//! Every failure here is ignored. Only root may give a file away, and some shared folders have no
//! owners or modes at all. Neither is a reason to stop.

use std::{
    fs::{self, Metadata},
    io,
    os::unix::fs::{MetadataExt, lchown},
    path::Path,
};

/// With this bit in its mode, a folder passes its group on to what is created in it.
const SET_GROUP_ID: u32 = 0o2000;

/// How much of a new folder changes its owner.
#[derive(Clone, Copy, PartialEq)]
enum OwnerChange {
    FolderOnly,
    WholeTree,
}

/// Prepares `new`, and everything in it, to be moved to `place`. If something is at `place`, `new`
/// takes its owner and its mode. Otherwise `new` takes the owner of the nearest folder above.
pub fn match_tree(new: &Path, place: &Path) {
    match_place(new, place, OwnerChange::WholeTree);
}

/// Like [`match_tree`], but leaves the content of `new` as it is.
pub fn match_folder(new: &Path, place: &Path) {
    match_place(new, place, OwnerChange::FolderOnly);
}

/// Gives `new`, and everything in it, to the owner of `folder`.
pub fn inherit(new: &Path, folder: &Path) {
    if let (Ok(current), Ok(folder)) = (new.symlink_metadata(), folder.metadata())
        && passes_on_owner(&folder, &current)
    {
        let _ = change_owner(new, &folder, OwnerChange::WholeTree);
    }
}

fn match_place(new: &Path, place: &Path, reach: OwnerChange) {
    let Ok(current) = new.symlink_metadata() else {
        return;
    };
    if let Ok(old) = place.metadata() {
        if old.mode() != current.mode() {
            let _ = fs::set_permissions(new, old.permissions());
        }
        if (old.uid(), old.gid()) != (current.uid(), current.gid()) {
            let _ = change_owner(new, &old, reach);
        }
    } else if let Some(folder) = place.ancestors().find_map(|above| above.metadata().ok())
        && passes_on_owner(&folder, &current)
    {
        let _ = change_owner(new, &folder, reach);
    }
}

/// Whether a new entry of `folder` should get the folder's owner and group.
fn passes_on_owner(folder: &Metadata, entry: &Metadata) -> bool {
    let passes_on_group = folder.mode() & SET_GROUP_ID != 0;
    folder.uid() != entry.uid() || (passes_on_group && folder.gid() != entry.gid())
}

/// Changes a folder's content before the folder itself, so that the new owner cannot redirect the
/// walk with a link. The first refusal ends the walk.
fn change_owner(path: &Path, model: &Metadata, reach: OwnerChange) -> io::Result<()> {
    if reach == OwnerChange::WholeTree && path.symlink_metadata()?.is_dir() {
        for entry in fs::read_dir(path)? {
            change_owner(&entry?.path(), model, reach)?;
        }
    }
    // An ordinary user cannot keep the owner, but may be a member of the group.
    lchown(path, Some(model.uid()), Some(model.gid()))
        .or_else(|_| lchown(path, None, Some(model.gid())))
}
