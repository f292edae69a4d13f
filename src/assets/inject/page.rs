//! A page's bytes and its encoding. The text outside the blocks is never decoded, so filling the
//! page cannot change it.

use crate::{
    assets::kind::AssetKind,
    error::{Result, error},
    text::Units,
};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use regex_lite::Regex;
use std::{ops::Range, sync::LazyLock};

pub const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// Captures the encoding in a `meta` tag, an XML declaration or a JSP directive. The first two
/// alternatives capture nothing, and only skip comments and scripts.
static ENCODING_DECLARATION: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r#"(?is)<!--.*?-->|<script\b.*?</script>|<(?:meta|\?xml|%@)\s[^>]*?(?:charset|encoding)\s*=\s*["']?\s*([\w:.-]+)"#;
    Regex::new(pattern).expect("the pattern is a constant")
});

pub struct Page {
    /// The page in an ASCII-compatible encoding. A UTF-16 or UTF-32 page is held as UTF-8.
    pub bytes: Vec<u8>,
    /// A copy of `bytes` to search in, with `?` for each byte that is not ASCII. An offset means
    /// the same in both.
    pub outline: String,
    /// The encoding for new text. It is `None` if only ASCII is sure to be read correctly.
    encoding: Option<&'static Encoding>,
    /// The width and byte order of the code units in the saved file.
    units: Units,
}

impl Page {
    pub fn new(saved: Vec<u8>) -> Result<Self> {
        let units = Units::of(&saved);
        let is_wide = units.width > 1;
        let bytes = if is_wide {
            units.decode_exactly(&saved).map(String::into_bytes)
        } else {
            Some(saved)
        };
        let bytes = bytes
            .filter(|bytes| !bytes.contains(&0))
            .ok_or_else(|| error!(Asset, "this is not a text file"))?;

        let outline = outline_of(&bytes);
        let declared = if is_wide || bytes.starts_with(BYTE_ORDER_MARK) {
            None
        } else {
            declared_encoding(&outline)
        };
        let is_valid_utf8 = str::from_utf8(&bytes).is_ok();
        let encoding = match declared {
            // An editor takes this file for UTF-8, but a browser obeys the declaration.
            Some(declared) if is_valid_utf8 && declared != UTF_8 => None,
            Some(declared) => Some(declared),
            None if is_valid_utf8 => Some(UTF_8),
            None => Some(WINDOWS_1252),
        };
        Ok(Self {
            bytes,
            outline,
            encoding,
            units,
        })
    }

    /// Decodes a part of the page.
    pub fn text(&self, span: Range<usize>) -> String {
        let encoding = self.encoding.unwrap_or(UTF_8);
        let (text, _had_errors) = encoding.decode_without_bom_handling(&self.bytes[span]);
        text.into_owned()
    }

    /// The line ending of the page's first line.
    pub fn newline(&self) -> &'static str {
        let Some(line_end) = self.outline.find(['\r', '\n']) else {
            return "\n";
        };
        match &self.outline.as_bytes()[line_end..] {
            [b'\r', b'\n', ..] => "\r\n",
            [b'\r', ..] => "\r",
            _ => "\n",
        }
    }

    /// Prepares code for inlining, by escaping each character that the page's encoding lacks.
    pub fn escape_unencodable(&self, kind: AssetKind, code: &str) -> String {
        let mut escaped = String::with_capacity(code.len());
        for character in code.chars() {
            if self.can_encode(character) {
                escaped.push(character);
                continue;
            }
            // In the source, `\é` means just `é`. Its backslash would cancel the escape's own.
            let backslashes = escaped.len() - escaped.trim_end_matches('\\').len();
            if backslashes % 2 == 1 {
                escaped.pop();
            }
            escaped += &kind.escape(character);
        }
        escaped
    }

    fn can_encode(&self, character: char) -> bool {
        if character.is_ascii() {
            // A browser replaces a NUL, and the next run would take the page for a binary file.
            return character != '\0';
        }
        let Some(encoding) = self.encoding else {
            return false;
        };
        if encoding == UTF_8 {
            return true;
        }
        let original = String::from(character);
        let (encoded, ..) = encoding.encode(&original);
        let (decoded, _had_errors) = encoding.decode_without_bom_handling(&encoded);
        decoded == original
    }

    /// Encodes new text so that it can be put among [`Self::bytes`].
    pub fn encode(&self, text: &str) -> Result<Vec<u8>> {
        if let Some(lost) = text.chars().find(|character| !self.can_encode(*character)) {
            return Err(error!(
                Asset,
                "a block needs the character `{lost}`, which the page's encoding does not have"
            )
            .hint("save the page as UTF-8"));
        }
        let (encoded, ..) = self.encoding.unwrap_or(UTF_8).encode(text);
        Ok(encoded.into_owned())
    }

    /// Converts the filled page back to UTF-16 or UTF-32, if the page was saved in one of them.
    pub fn in_saved_form(&self, bytes: Vec<u8>) -> Vec<u8> {
        if self.units.width == 1 {
            bytes
        } else {
            self.units.encode(&String::from_utf8_lossy(&bytes))
        }
    }
}

fn outline_of(bytes: &[u8]) -> String {
    let mut outline = String::with_capacity(bytes.len());
    for &byte in bytes {
        outline.push(if byte.is_ascii() { byte.into() } else { '?' });
    }
    // A marker comment has to follow white space, and one may follow the byte-order mark directly.
    if bytes.starts_with(BYTE_ORDER_MARK) {
        outline.replace_range(..BYTE_ORDER_MARK.len(), "   ");
    }
    outline
}

fn declared_encoding(outline: &str) -> Option<&'static Encoding> {
    let label = ENCODING_DECLARATION
        .captures_iter(outline)
        .find_map(|found| found.get(1))?;
    Encoding::for_label_no_replacement(label.as_str().as_bytes()).map(Encoding::output_encoding)
}
