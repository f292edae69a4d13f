//! Several scripts or style sheets as one, such that each still means what it did alone.

pub mod css;
mod script;

use super::{asset::Piece, web::Kind};
use crate::error::Result;

/// Given a piece and a relative URL in it, the URL of the piece's folder from the new place, or
/// `None` to leave that URL as it is.
pub type Relocate<'a> = &'a mut dyn FnMut(&Piece, &str) -> Result<Option<String>>;

pub struct Joined {
    pub text: String,
    states_encoding: bool,
}

pub fn join(kind: Kind, pieces: &[Piece], relocate: Relocate) -> Result<Joined> {
    let text = match kind {
        Kind::Script => script::join(pieces),
        Kind::Style => css::join(pieces, relocate)?,
    };
    Ok(Joined {
        text,
        states_encoding: pieces.iter().any(|piece| piece.states_encoding),
    })
}

impl Joined {
    pub fn into_file(self) -> Vec<u8> {
        let charset = if self.states_encoding {
            "@charset \"UTF-8\";\n"
        } else {
            ""
        };
        [charset, &self.text].concat().into_bytes()
    }
}
