//! A script or a style sheet on its way into a page or a bundle.

use super::{files, web::Kind};
use crate::{error::Result, text};
use encoding_rs::Encoding;
use std::path::PathBuf;

#[derive(Clone)]
pub struct Piece {
    /// The file that it comes from, where its relative URLs start.
    pub path: PathBuf,
    pub kind: Kind,
    /// With no `@charset` rule.
    pub text: String,
    /// It said what its encoding was, so whatever it goes into has to say so too.
    pub states_encoding: bool,
    /// No file has this text, so a link needs a new one.
    pub is_changed: bool,
}

impl Piece {
    pub fn read(path: PathBuf, kind: Kind) -> Result<Self> {
        let bytes = files::read(&path)?;
        Ok(Self::decode(path, kind, &bytes))
    }

    /// The piece as a tool has rewritten it.
    pub fn rewritten(self, bytes: &[u8]) -> Self {
        let fresh = Self::decode(self.path, self.kind, bytes);
        Self {
            is_changed: true,
            states_encoding: self.states_encoding || fresh.states_encoding,
            ..fresh
        }
    }

    fn decode(path: PathBuf, kind: Kind, bytes: &[u8]) -> Self {
        let (text, states_encoding) = match kind {
            Kind::Script => (text::decode(bytes), false),
            Kind::Style => decode_sheet(bytes),
        };
        Self {
            path,
            kind,
            text,
            states_encoding,
            is_changed: false,
        }
    }
}

const CHARSET: &str = "@charset \"";

/// As a browser does: a byte-order mark wins, and then the rule, which counts only in this one form.
fn decode_sheet(bytes: &[u8]) -> (String, bool) {
    let label = bytes
        .strip_prefix(CHARSET.as_bytes())
        .and_then(|rest| rest.split(|byte| *byte == b'"').next());
    // A rule that can be read as ASCII is not in UTF-16, whatever it says.
    let declared = label
        .and_then(Encoding::for_label_no_replacement)
        .map(Encoding::output_encoding);
    let text = match declared {
        Some(encoding) => encoding.decode_without_bom_handling(bytes).0.into_owned(),
        None => text::decode(bytes),
    };
    match text
        .strip_prefix(CHARSET)
        .and_then(|rest| rest.split_once('"')?.1.strip_prefix(';'))
    {
        Some(rest) => (rest.trim_start_matches(['\r', '\n']).to_owned(), true),
        None => {
            let was_recoded = !text.is_ascii() && text.as_bytes() != bytes;
            (text, was_recoded)
        }
    }
}
