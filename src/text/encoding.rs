//! Detects the encoding of a text file, and converts from and to it.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

const BYTE_ORDER_MARK: char = '\u{feff}';
/// Ctrl-Z, with which some DOS tools end a file.
const DOS_END_OF_FILE: char = '\u{1a}';

/// The size and byte order of the code units that a file is made of.
#[derive(Clone, Copy)]
pub struct Units {
    /// The bytes in one unit: 1 for UTF-8 and Windows-1252, 2 for UTF-16, and 4 for UTF-32.
    pub width: usize,
    pub is_big_endian: bool,
}

impl Units {
    /// Detects the units from the first bytes of a file. Every file that we read starts with a
    /// byte-order mark or an ASCII character, so the places of the zero bytes give the answer.
    pub fn of(bytes: &[u8]) -> Self {
        match bytes {
            [0xff, 0xfe, 0, 0, ..] | [1..=0x7f, 0, 0, 0, ..] => Self::little_endian(4),
            [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=0x7f, ..] => Self::big_endian(4),
            [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => Self::little_endian(2),
            [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Self::big_endian(2),
            _ => Self::little_endian(1),
        }
    }

    fn little_endian(width: usize) -> Self {
        Self {
            width,
            is_big_endian: false,
        }
    }

    fn big_endian(width: usize) -> Self {
        Self {
            width,
            is_big_endian: true,
        }
    }

    /// The value of each code unit in `bytes`. An incomplete unit at the end is left out.
    pub(super) fn values(self, bytes: &[u8]) -> impl Iterator<Item = u32> {
        let append_byte = |value: u32, byte: &u8| (value << 8) | u32::from(*byte);
        bytes.chunks_exact(self.width).map(move |unit| {
            if self.is_big_endian {
                unit.iter().fold(0, append_byte)
            } else {
                unit.iter().rev().fold(0, append_byte)
            }
        })
    }

    /// Decodes UTF-16 or UTF-32 so that [`Self::encode`] gives the same bytes back. The byte-order
    /// mark is kept, and the result is `None` if any part of `bytes` is invalid.
    pub fn decode_exactly(self, bytes: &[u8]) -> Option<String> {
        if !bytes.len().is_multiple_of(self.width) {
            return None;
        }
        if self.width == 4 {
            return self.values(bytes).map(char::from_u32).collect();
        }
        let units: Vec<u16> = self.values(bytes).map(|unit| unit as u16).collect();
        String::from_utf16(&units).ok()
    }

    /// Encodes `text` as UTF-8, UTF-16 or UTF-32, according to the width.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let units: Vec<u32> = match self.width {
            1 => return text.into(),
            2 => text.encode_utf16().map(u32::from).collect(),
            _ => text.chars().map(u32::from).collect(),
        };
        let mut bytes = Vec::with_capacity(units.len() * self.width);
        for unit in units {
            if self.is_big_endian {
                bytes.extend(&unit.to_be_bytes()[4 - self.width..]);
            } else {
                bytes.extend(&unit.to_le_bytes()[..self.width]);
            }
        }
        bytes
    }
}

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. Anything else is taken to be
/// Windows-1252.
pub fn decode(bytes: &[u8]) -> String {
    let units = Units::of(bytes);
    let text = match units.width {
        4 => units
            .values(bytes)
            .map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER))
            .collect(),
        2 if units.is_big_endian => decode_as(UTF_16BE, bytes),
        2 => decode_as(UTF_16LE, bytes),
        _ => match str::from_utf8(bytes) {
            Ok(text) => text.to_owned(),
            Err(_) => decode_as(WINDOWS_1252, bytes),
        },
    };
    text.trim_start_matches(BYTE_ORDER_MARK)
        .trim_end_matches(DOS_END_OF_FILE)
        .to_owned()
}

fn decode_as(encoding: &'static Encoding, bytes: &[u8]) -> String {
    let (text, _encoding_used, _had_errors) = encoding.decode(bytes);
    text.into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "{\"name\": \"café €\"}";

    #[test]
    fn every_unicode_encoding_gives_the_same_text() {
        for saved_text in [TEXT.to_owned(), format!("{BYTE_ORDER_MARK}{TEXT}")] {
            let utf16 = || saved_text.encode_utf16();
            let utf32 = || saved_text.chars().map(u32::from);
            let encodings: [Vec<u8>; 5] = [
                saved_text.clone().into_bytes(),
                utf16().flat_map(u16::to_le_bytes).collect(),
                utf16().flat_map(u16::to_be_bytes).collect(),
                utf32().flat_map(u32::to_le_bytes).collect(),
                utf32().flat_map(u32::to_be_bytes).collect(),
            ];
            for bytes in encodings {
                assert_eq!(decode(&bytes), TEXT);
            }
        }
    }

    #[test]
    fn invalid_utf8_is_read_as_windows_1252() {
        assert_eq!(decode(b"{\"name\": \"caf\xe9 \x80\"}"), TEXT);
    }
}
