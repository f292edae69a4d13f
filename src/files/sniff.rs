//! Tells what a stream is from its first bytes.

use std::io::{self, Cursor, Read};

/// The first 512 bytes, and a reader that still begins with them.
pub fn peek<R: Read>(mut from: R) -> io::Result<(Vec<u8>, impl Read)> {
    let mut start = Vec::new();
    from.by_ref().take(512).read_to_end(&mut start)?;
    Ok((start.clone(), Cursor::new(start).chain(from)))
}

/// Whether a body begins as a web page does, which is what a login portal sends for any URL.
pub fn is_html(start: &[u8]) -> bool {
    let start = start.trim_ascii_start();
    let begins = |tag: &[u8]| {
        start
            .get(..tag.len())
            .is_some_and(|found| found.eq_ignore_ascii_case(tag))
    };
    begins(b"<!doctype html") || begins(b"<html")
}

pub fn is_zip(start: &[u8]) -> bool {
    matches!(
        start,
        [b'P', b'K', 3, 4, ..]
            | [b'P', b'K', 5, 6, ..]
            | [b'P', b'K', 7, 8, ..]
            | [b'P', b'K', b'0', b'0', b'P', b'K', ..]
    )
}

/// By the checksum of its first header, as the oldest tars have no mark.
pub fn is_tar(start: &[u8]) -> bool {
    let Some(header) = start.get(..512) else {
        return false;
    };
    let stated = String::from_utf8_lossy(&header[148..156]);
    let sum: u32 = header[..148]
        .iter()
        .chain(&[b' '; 8])
        .chain(&header[156..])
        .map(|byte| u32::from(*byte))
        .sum();
    u32::from_str_radix(stated.trim_matches([' ', '\0']), 8) == Ok(sum)
}

/// The kind of archive or compression that a file begins as.
pub fn packed_as(start: &[u8]) -> Option<&'static str> {
    match start {
        [0x1f, 0x8b, ..] => Some("gzip"),
        [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..] => Some("bzip2"),
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some("xz"),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => Some("zstd"),
        [b'7', b'z', 0xbc, 0xaf, ..] => Some("7z"),
        [b'R', b'a', b'r', b'!', 0x1a, ..] => Some("RAR"),
        _ if is_zip(start) => Some("zip"),
        _ => is_tar(start).then_some("tar"),
    }
}
