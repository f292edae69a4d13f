//! A script or a style sheet that has been read, on its way into a page or a bundle.

use super::{files, kind::AssetKind};
use crate::{error::Result, text};
use encoding_rs::Encoding;
use std::path::PathBuf;

/// How a `@charset` rule starts. Browsers recognise no other spelling.
const CHARSET_START: &str = "@charset \"";

/// The decoded text of a script or a style sheet, which a tool may since have rewritten.
#[derive(Clone)]
pub struct Asset {
    /// The file that the text came from. Relative URLs in the text start at its folder.
    pub path: PathBuf,
    pub kind: AssetKind,
    /// The text, without its `@charset` rule.
    pub text: String,
    /// The source declared its encoding, so any file that this text goes into must do so too.
    pub declares_encoding: bool,
    /// The bytes of the file at `path`. This is `None` once the text has been changed, and a page
    /// can then no longer link to that file.
    pub unchanged_bytes: Option<Vec<u8>>,
}

impl Asset {
    pub fn read(path: PathBuf, kind: AssetKind) -> Result<Self> {
        let bytes = files::read(&path)?;
        let mut asset = Self::decode(path, kind, &bytes);
        asset.unchanged_bytes = Some(bytes);
        Ok(asset)
    }

    pub fn is_changed(&self) -> bool {
        self.unchanged_bytes.is_none()
    }

    /// Replaces the text with what a compiler or a minifier printed.
    pub fn with_tool_output(self, output: &[u8]) -> Self {
        let mut asset = Self::decode(self.path, self.kind, output);
        asset.declares_encoding |= self.declares_encoding;
        asset
    }

    /// Replaces the text. The asset counts as changed only if the new text differs.
    pub fn set_text(&mut self, text: String) {
        if text != self.text {
            self.text = text;
            self.unchanged_bytes = None;
        }
    }

    fn decode(path: PathBuf, kind: AssetKind, bytes: &[u8]) -> Self {
        let mut asset = Self {
            path,
            kind,
            text: match kind {
                AssetKind::Script => text::decode(bytes),
                AssetKind::Style => decode_style_sheet(bytes),
            },
            declares_encoding: false,
            unchanged_bytes: None,
        };
        if kind == AssetKind::Style {
            if let Some(rest) = after_charset_rule(&asset.text) {
                asset.text = rest.to_owned();
                asset.declares_encoding = true;
            } else {
                // Text that needed recoding, as after a byte-order mark, must be declared too.
                asset.declares_encoding = !asset.text.is_ascii() && asset.text.as_bytes() != bytes;
            }
        }
        asset
    }
}

/// Decodes as a browser does. A byte-order mark wins, because a `@charset` rule counts only at the
/// very start of the file.
fn decode_style_sheet(bytes: &[u8]) -> String {
    match charset_rule_encoding(bytes) {
        Some(encoding) => encoding.decode_without_bom_handling(bytes).0.into_owned(),
        None => text::decode(bytes),
    }
}

fn charset_rule_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let rest = bytes.strip_prefix(CHARSET_START.as_bytes())?;
    let label = rest.split(|byte| *byte == b'"').next()?;
    // The rule was readable as ASCII, so the file is not UTF-16 even if the rule says so.
    // `output_encoding` turns UTF-16 into UTF-8.
    Encoding::for_label_no_replacement(label).map(Encoding::output_encoding)
}

/// The rest of a style sheet, if the sheet starts with a `@charset` rule.
fn after_charset_rule(sheet: &str) -> Option<&str> {
    let (_label, rest) = sheet.strip_prefix(CHARSET_START)?.split_once('"')?;
    Some(rest.strip_prefix(';')?.trim_start_matches(['\r', '\n']))
}
