//! A page's bytes. What lies outside its blocks is never decoded, so it cannot change.

use crate::{
    assets::web::Kind,
    error::{Result, error},
    text::Units,
};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use regex_lite::Regex;
use std::ops::Range;

pub struct Page {
    /// In an encoding that has ASCII in it; a UTF-16 or UTF-32 page is held as UTF-8.
    pub bytes: Vec<u8>,
    /// A character for each byte, with `?` for all that is not ASCII.
    pub outline: String,
    /// For new text. `None` where only ASCII is sure to be read rightly.
    encoding: Option<&'static Encoding>,
    units: Units,
}

impl Page {
    pub fn new(saved: Vec<u8>) -> Result<Self> {
        let units = Units::of(&saved);
        let bytes = if units.width == 1 {
            Some(saved)
        } else {
            units.decode_exactly(&saved).map(String::into_bytes)
        };
        let bytes = bytes
            .filter(|bytes| !bytes.contains(&0))
            .ok_or_else(|| error!(Asset, "it is not text"))?;
        let mut outline: String = bytes
            .iter()
            .map(|&byte| {
                if byte.is_ascii() {
                    char::from(byte)
                } else {
                    '?'
                }
            })
            .collect();
        let has_mark = bytes.starts_with("\u{feff}".as_bytes());
        if has_mark {
            outline.replace_range(..3, "   ");
        }
        let declared = declared_encoding(&outline).filter(|_| !has_mark && units.width == 1);
        let encoding = match (str::from_utf8(&bytes), declared) {
            (Ok(_), None) => Some(UTF_8),
            // Editors take such a file for UTF-8, and a browser does as it is told.
            (Ok(_), Some(declared)) => Some(declared).filter(|declared| *declared == UTF_8),
            (Err(_), declared) => Some(declared.unwrap_or(WINDOWS_1252)),
        };
        Ok(Self {
            bytes,
            outline,
            encoding,
            units,
        })
    }

    pub fn text(&self, span: Range<usize>) -> String {
        self.encoding
            .unwrap_or(UTF_8)
            .decode_without_bom_handling(&self.bytes[span])
            .0
            .into_owned()
    }

    pub fn newline(&self) -> &'static str {
        match self
            .outline
            .find(['\r', '\n'])
            .map(|end| &self.outline[end..])
        {
            Some(rest) if rest.starts_with("\r\n") => "\r\n",
            Some(rest) if rest.starts_with('\r') => "\r",
            _ => "\n",
        }
    }

    /// Code to inline, with an escape for each character that the page cannot hold.
    pub fn fit(&self, kind: Kind, code: &str) -> String {
        let mut fitted = String::with_capacity(code.len());
        for character in code.chars() {
            if self.holds(character) {
                fitted.push(character);
                continue;
            }
            // A backslash before such a character means only the character.
            if (fitted.len() - fitted.trim_end_matches('\\').len()) % 2 == 1 {
                fitted.pop();
            }
            fitted += &kind.escape(character);
        }
        fitted
    }

    fn holds(&self, character: char) -> bool {
        let survives = |encoding: &'static Encoding| {
            let text = String::from(character);
            encoding == UTF_8
                || encoding
                    .decode_without_bom_handling(&encoding.encode(&text).0)
                    .0
                    == text
        };
        // A browser replaces a NUL, and the next run would take the page for binary.
        character != '\0' && (character.is_ascii() || self.encoding.is_some_and(survives))
    }

    pub fn encode(&self, text: &str) -> Result<Vec<u8>> {
        match text.chars().find(|character| !self.holds(*character)) {
            Some(lost) => Err(
                error!(Asset, "its encoding lacks `{lost}`, which a block holds")
                    .hint("save it as UTF-8"),
            ),
            None => Ok(self.encoding.unwrap_or(UTF_8).encode(text).0.into_owned()),
        }
    }

    /// `bytes` in the form in which the page was saved.
    pub fn as_saved(&self, bytes: Vec<u8>) -> Vec<u8> {
        if self.units.width == 1 {
            bytes
        } else {
            self.units.encode(&String::from_utf8_lossy(&bytes))
        }
    }
}

/// In a `meta` tag, an XML declaration or a JSP directive.
fn declared_encoding(outline: &str) -> Option<&'static Encoding> {
    let pattern = r#"(?is)<!--.*?-->|<script\b.*?</script>|<(?:meta|\?xml|%@)\s[^>]*?(?:charset|encoding)\s*=\s*["']?\s*([\w:.-]+)"#;
    let pattern = Regex::new(pattern).expect("the pattern is a constant");
    let label = pattern
        .captures_iter(outline)
        .find_map(|found| found.get(1))?;
    Encoding::for_label_no_replacement(label.as_str().as_bytes()).map(Encoding::output_encoding)
}
