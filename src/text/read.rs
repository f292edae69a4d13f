//! Reads text and JSON files from disk, up to a limit on their size.

use super::{
    encoding::decode,
    json::{Object, parse_object},
};
use crate::{
    error::{Code, IoContext, Result},
    limits,
};
use std::{fs::File, path::Path};

/// Reads a whole file, and fails if it has more than `limit` bytes.
pub fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let file = File::open(path).cannot("read", path)?;
    match limits::read_up_to(file, "the file", limit).cannot("read", path) {
        // Unlike the other errors, this one does not name the file yet.
        Err(error) if error.code == Code::Limit => Err(error.about(path.display())),
        result => result,
    }
}

/// Reads a text file that is no larger than a manifest may be, in any encoding.
pub fn read(path: &Path) -> Result<String> {
    let bytes = read_bytes(path, limits::MANIFEST_BYTES)?;
    Ok(decode(&bytes))
}

/// Reads a file that holds one JSON object.
pub fn read_object(path: &Path) -> Result<Object> {
    let bytes = read_bytes(path, limits::MANIFEST_BYTES)?;
    parse_file(path, &bytes)
}

/// Parses `bytes` as a JSON object. `path` is where they came from, and is only used in errors.
pub fn parse_file(path: &Path, bytes: &[u8]) -> Result<Object> {
    parse_object(&decode(bytes)).map_err(|error| {
        let error = error.about(path.display());
        if str::from_utf8(bytes).is_ok() {
            error
        } else {
            error.hint("the file is not UTF-8, which may be the cause")
        }
    })
}
