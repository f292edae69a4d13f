//! Reads text and JSON however an editor saved them, and helps to word messages.
//!
//! A manifest may be UTF-8, UTF-16, UTF-32 or Windows-1252, with or without a byte-order mark.
//! `encoding.rs` turns any of these into a string, `json.rs` parses the string and explains syntax
//! errors, and `read.rs` does both for a file on disk. Begin with `read.rs`.
//!
//! `json_edit.rs` changes one member of a JSON file and leaves its other bytes alone.
//! `javascript.rs` covers the places where Bower's output depends on how JavaScript treats text.
//! `wording.rs` has phrases that many messages share, and `date.rs` and `urls.rs` handle dates and
//! URLs.

pub mod date;
mod encoding;
pub mod javascript;
mod json;
pub mod json_edit;
mod json_layout;
mod read;
pub mod urls;
mod wording;

pub use encoding::{Units, decode};
pub use javascript::encode_component;
pub use json::{Object, parse_json, parse_object, strings};
pub use read::{parse_file, read, read_bytes, read_object};
pub use wording::{did_you_mean, kind_of, some_of};
