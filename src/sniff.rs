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
    let begins = |tag: &[u8]| start.get(..tag.len()).is_some_and(|found| found.eq_ignore_ascii_case(tag));
    begins(b"<!doctype html") || begins(b"<html")
}
