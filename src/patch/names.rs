//! How a patch writes the path of a file, and which paths it may name.

use crate::{
    bower::installed::META_FILE,
    error::{Result, error},
    limits, tree,
};
use std::{
    ffi::OsStr,
    os::unix::ffi::OsStrExt,
    path::{Path, PathBuf},
};

/// The escapes that git and GNU patch use in a quoted name, besides three octal digits.
const ESCAPES: [(u8, u8); 9] = [
    (b'"', b'"'),
    (b'\\', b'\\'),
    (b'a', 0x07),
    (b'b', 0x08),
    (b't', b'\t'),
    (b'n', b'\n'),
    (b'v', 0x0b),
    (b'f', 0x0c),
    (b'r', b'\r'),
];

/// Writes a path as one word. A path with anything unusual in it gets C's quotes and escapes.
pub fn quote(path: &Path) -> String {
    let bytes = path.as_os_str().as_bytes();
    let is_ordinary = |byte: &u8| byte.is_ascii_graphic() && !matches!(byte, b'"' | b'\\');
    if bytes.iter().all(is_ordinary) {
        return path.display().to_string();
    }
    let octal =
        |bytes: &[u8]| -> String { bytes.iter().map(|byte| format!("\\{byte:03o}")).collect() };
    let mut quoted = String::from('"');
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            if matches!(character, '"' | '\\') {
                quoted.extend(['\\', character]);
            } else if character.is_control() {
                quoted += &octal(character.to_string().as_bytes());
            } else {
                quoted.push(character);
            }
        }
        quoted += &octal(chunk.invalid());
    }
    quoted + "\""
}

/// Reads a name that is quoted, or else ends at white space. Returns it and the text after it.
pub fn read_word(text: &[u8]) -> Result<(Vec<u8>, &[u8])> {
    let Some(mut rest) = text.strip_prefix(b"\"") else {
        let length = text.iter().position(u8::is_ascii_whitespace);
        let (word, rest) = text.split_at(length.unwrap_or(text.len()));
        return Ok((word.to_vec(), rest));
    };
    let malformed = || error!(Malformed, "a quoted file name is malformed");
    let mut name = Vec::new();
    loop {
        let (byte, after) = match rest {
            [] => return Err(malformed()),
            [b'"', after @ ..] => return Ok((name, after)),
            [
                b'\\',
                high @ b'0'..=b'3',
                middle @ b'0'..=b'7',
                low @ b'0'..=b'7',
                after @ ..,
            ] => (
                (high - b'0') * 64 + (middle - b'0') * 8 + (low - b'0'),
                after,
            ),
            [b'\\', letter, after @ ..] => {
                let escape = ESCAPES.iter().find(|(known, _)| known == letter);
                (escape.ok_or_else(malformed)?.1, after)
            }
            [byte, after @ ..] => (*byte, after),
        };
        name.push(byte);
        rest = after;
    }
}

/// Takes the first folder off a name in a diff, as `patch -p1` does, and checks the rest.
pub fn without_prefix(name: &[u8]) -> Result<PathBuf> {
    match name.iter().position(|&byte| byte == b'/') {
        Some(0) => path_in_package(name),
        Some(slash) => path_in_package(&name[slash + 1..]),
        None => Err(error!(
            Malformed,
            "the name {} lacks a first folder, such as a/ or b/, for `patch -p1` to strip",
            quote(as_path(name))
        )),
    }
}

/// Checks that a name is a path inside the package, and one that a patch may change.
pub fn path_in_package(name: &[u8]) -> Result<PathBuf> {
    let path = as_path(name);
    if !name.split(|&byte| byte == b'/').all(tree::is_plain_name) {
        return Err(error!(
            Unsafe,
            "{} is not a plain path inside the package",
            quote(path)
        ));
    }
    if name.len() > limits::PATH_BYTES || path.iter().count() > limits::PATH_DEPTH {
        return Err(error!(Limit, "a path is too long, or has too many folders"));
    }
    if path.iter().next().is_some_and(is_reserved) {
        return Err(error!(Unsafe, "a patch may not change {}", quote(path)));
    }
    Ok(path.to_owned())
}

/// Whether a name at the top of a package belongs to Bower or git, and not to the package.
pub fn is_reserved(name: &OsStr) -> bool {
    name.eq_ignore_ascii_case(META_FILE) || name.eq_ignore_ascii_case(".git")
}

/// Whether a diff may name this path. Some releases of GNU patch refuse a name with a line end.
pub fn suits_diff(path: &Path) -> bool {
    !path.as_os_str().as_bytes().iter().any(u8::is_ascii_control)
}

fn as_path(name: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(name))
}
