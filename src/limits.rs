//! Bounds on what a stranger's package may cost. `docs/limits.md` states them for users.

use crate::error::{Error, error};
use std::{
    cell::Cell,
    io::{self, Read, Seek, SeekFrom},
    rc::Rc,
};

const MIB: u64 = 1 << 20;

pub const MANIFEST_BYTES: u64 = MIB;
pub const LOCK_BYTES: u64 = 32 * MIB;
pub const UNPACKED_BYTES: u64 = 2048 * MIB;
pub const GIT_FILE_BYTES: u64 = 256 * MIB;
pub const REF_LIST_BYTES: u64 = 32 * MIB;
pub const TAR_HEADER_BYTES: u64 = MIB;
pub const ZIP_INDEX_BYTES: u64 = 32 * MIB;
pub const PATH_LIST_BYTES: u64 = 32 * MIB;
pub const FILES: usize = 200_000;
pub const PATH_DEPTH: usize = 100;
pub const PATH_BYTES: usize = 4096;
pub const PACKAGES: usize = 10_000;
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

/// A reader that fails once it has given more bytes than its allowance.
pub struct Capped<R> {
    inner: R,
    what: &'static str,
    limit: u64,
    left: Rc<Cell<u64>>,
}

impl<R> Capped<R> {
    pub fn new(inner: R, what: &'static str, limit: u64) -> Self {
        Self {
            inner,
            what,
            limit,
            left: Rc::new(Cell::new(limit)),
        }
    }

    /// Lets the allowance be renewed while a parser owns the reader.
    pub fn allowance(&self) -> Rc<Cell<u64>> {
        Rc::clone(&self.left)
    }
}

impl<R: Read> Read for Capped<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        let left = self.left.get().checked_sub(count as u64);
        self.left
            .set(left.ok_or_else(|| too_large(self.what, self.limit))?);
        Ok(count)
    }
}

impl<R: Seek> Seek for Capped<R> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.inner.seek(position)
    }
}

pub fn read_up_to(reader: impl Read, what: &'static str, limit: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    Capped::new(reader, what, limit).read_to_end(&mut bytes)?;
    Ok(bytes)
}
