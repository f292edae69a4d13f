//! Recognises the type of a file from its first bytes.

use std::{
    io::{self, Cursor, Read},
    ops::Range,
};

/// A tar header is the longest signature that we look for.
const TAR_HEADER_BYTES: usize = 512;
const TAR_CHECKSUM_FIELD: Range<usize> = 148..156;

/// Returns the first bytes of a stream, and a reader that still begins with those bytes.
pub fn peek<R: Read>(mut reader: R) -> io::Result<(Vec<u8>, impl Read)> {
    let mut start = Vec::new();
    reader
        .by_ref()
        .take(TAR_HEADER_BYTES as u64)
        .read_to_end(&mut start)?;
    Ok((start.clone(), Cursor::new(start).chain(reader)))
}

/// Whether a body begins as a web page does, which is what a login portal sends for any URL.
pub fn is_html(start: &[u8]) -> bool {
    let start = start.trim_ascii_start();
    let begins_with = |tag: &[u8]| {
        start
            .get(..tag.len())
            .is_some_and(|found| found.eq_ignore_ascii_case(tag))
    };
    begins_with(b"<!doctype html") || begins_with(b"<html")
}

/// Recognises an ordinary zip file, an empty one, and the two marks of one that was made to be
/// split.
pub fn is_zip(start: &[u8]) -> bool {
    matches!(
        start,
        [b'P', b'K', 3, 4, ..]
            | [b'P', b'K', 5, 6, ..]
            | [b'P', b'K', 7, 8, ..]
            | [b'P', b'K', b'0', b'0', b'P', b'K', ..]
    )
}

/// Recognises a tar file by the checksum of its first header, because the oldest have no signature.
pub fn is_tar(start: &[u8]) -> bool {
    let Some(header) = start.get(..TAR_HEADER_BYTES) else {
        return false;
    };
    let octal = String::from_utf8_lossy(&header[TAR_CHECKSUM_FIELD]);
    let stated_sum = u32::from_str_radix(octal.trim_matches([' ', '\0']), 8);

    // The checksum is the sum of the header's bytes, with spaces in place of the checksum itself.
    let mut blanked = header.to_vec();
    blanked[TAR_CHECKSUM_FIELD].fill(b' ');
    let actual_sum: u32 = blanked.into_iter().map(u32::from).sum();
    stated_sum == Ok(actual_sum)
}

/// The name of the archive format or compression that a file's first bytes show, if any.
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
