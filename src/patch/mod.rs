//! Hand edits to a package, kept as a patch.
//!
//! A patch is a unified diff in git's style. A diff cannot carry everything: binary files, empty
//! folders and a few odd names are described by *directives*, which are comment lines that GNU patch
//! skips. A directive that writes a file names a *whole file*, which is stored beside the patch, and
//! gives its SHA-256. The hash of the patch file therefore covers the whole files too.
//!
//! Two programs apply patches: this module, for `install` and `buildBowerComponents`, and GNU patch,
//! for the export. They must give the same bytes. So `parse.rs` and `apply.rs` accept only what GNU
//! patch treats in the same way, and refuse everything else by name. `tests.rs` compares the two.
//!
//! Begin with [`Patch`]. `compare.rs` finds the edits in an installed package, `create.rs` turns
//! them into a patch, and `stored.rs` reads a patch from the disk.

mod apply;
mod compare;
mod create;
mod directive;
mod header;
mod hunk;
mod inherited;
mod names;
mod parse;
mod stored;
#[cfg(test)]
mod tests;

pub use compare::Edits;
pub use directive::Directive;
pub use stored::{Patch, whole_files_folder};

use crate::{
    error::{Error, Result, error},
    limits,
    tree::{File, NarHash},
};
use sha2::{Digest, Sha256};

/// The SHA-256 of a file's bytes, which is what `builtins.hashFile` gives in Nix.
pub fn hash_bytes(bytes: &[u8]) -> NarHash {
    NarHash(Sha256::digest(bytes).into())
}

fn read_content(file: &File) -> Result<Vec<u8>> {
    let read = || limits::read_up_to(file.open()?, "a patched file", limits::PATCH_BYTES);
    read()
        .map_err(|cause| Error::from_io(&cause, |cause| error!(Io, "cannot read a file: {cause}")))
}

/// Whether a diff can show these bytes. Like git, this takes a zero byte to mean a binary file.
fn is_text(bytes: &[u8]) -> bool {
    !bytes.contains(&0)
}

/// Splits a file into lines that keep their line ends. The last line may have none.
fn lines_of(bytes: &[u8]) -> Vec<&[u8]> {
    bytes.split_inclusive(|&byte| byte == b'\n').collect()
}
