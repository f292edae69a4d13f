//! Limits on the memory and disk space that an untrusted package may use. `docs/limits.md` states
//! them for users.

use crate::error::{Error, error};
use std::{
    cell::Cell,
    io::{self, Read, Seek, SeekFrom},
    rc::Rc,
};

const MIB: u64 = 1 << 20;

/// The size of a manifest, or of a similar small file.
pub const MANIFEST_BYTES: u64 = MIB;
/// The size of a lock.
pub const LOCK_BYTES: u64 = 32 * MIB;
/// A patch, and each file that a patch changes.
pub const PATCH_BYTES: u64 = 256 * MIB;
/// The size of all the files in one package.
pub const UNPACKED_BYTES: u64 = 2048 * MIB;
/// The size of one file in a git repository.
pub const GIT_FILE_BYTES: u64 = 256 * MIB;
/// The size of a repository's list of tags and branches.
pub const REF_LIST_BYTES: u64 = 32 * MIB;
/// The size of the headers of one tar entry.
pub const TAR_HEADER_BYTES: u64 = MIB;
/// The size of a zip file's index.
pub const ZIP_INDEX_BYTES: u64 = 32 * MIB;
/// The length of all the paths in one package.
pub const PATH_LIST_BYTES: u64 = 32 * MIB;
/// The number of files, folders and links in one package.
pub const FILES: usize = 200_000;
/// The number of names in one path.
pub const PATH_DEPTH: usize = 100;
/// The length of one path.
pub const PATH_BYTES: usize = 4096;
/// The number of packages that one resolution may fetch.
pub const PACKAGES: usize = 10_000;
/// The number of patterns in one list of ignore rules, after braces are expanded.
pub const PATTERNS: usize = 4096;

pub fn too_large(what: &str, limit: u64) -> Error {
    error!(
        Limit,
        "{what} is larger than the limit of {} MiB",
        limit / MIB
    )
}

pub fn too_many_files() -> Error {
    error!(
        Limit,
        "the package has more files than the limit of {FILES}"
    )
}

/// A reader that fails once more than `limit` bytes have been read from it.
pub struct Capped<R> {
    inner: R,
    /// What is being read, as the subject of the error message.
    what: &'static str,
    limit: u64,
    remaining: Rc<Cell<u64>>,
}

impl<R> Capped<R> {
    pub fn new(inner: R, what: &'static str, limit: u64) -> Self {
        Self {
            inner,
            what,
            limit,
            remaining: Rc::new(Cell::new(limit)),
        }
    }

    /// The number of bytes that may still be read. The caller can set it, even after it has given
    /// the reader to a parser.
    pub fn allowance(&self) -> Rc<Cell<u64>> {
        Rc::clone(&self.remaining)
    }
}

impl<R: Read> Read for Capped<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        let Some(remaining) = self.remaining.get().checked_sub(count as u64) else {
            return Err(too_large(self.what, self.limit).into());
        };
        self.remaining.set(remaining);
        Ok(count)
    }
}

impl<R: Seek> Seek for Capped<R> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.inner.seek(position)
    }
}

/// Reads everything, and fails if that is more than `limit` bytes. `what` names the data in the
/// error.
pub fn read_up_to(reader: impl Read, what: &'static str, limit: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    Capped::new(reader, what, limit).read_to_end(&mut bytes)?;
    Ok(bytes)
}
