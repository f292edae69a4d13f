//! Joins several scripts or style sheets into one, so that each still means what it meant alone.
//!
//! Plain concatenation is not enough. A `"use strict"` would spread to the other scripts, a
//! relative URL would start from another folder, and an `@import` would be ignored. Begin with
//! [`join`], which hands over to `script.rs` or `css.rs`.

pub mod css;
mod script;
mod source_map;

use super::{asset::Asset, kind::AssetKind};
use crate::error::Result;

/// A callback that is given a style sheet and a relative URL in it. It returns the URL of the
/// sheet's folder as seen from the joined file, or `None` to leave the relative URL unchanged.
pub type Relocate<'a> = &'a mut dyn FnMut(&Asset, &str) -> Result<Option<String>>;

/// The result of joining, which can be put in a page as it is or be written to a file.
pub struct Joined {
    pub text: String,
    declares_encoding: bool,
}

pub fn join(kind: AssetKind, assets: &[Asset], relocate: Relocate) -> Result<Joined> {
    let text = match kind {
        AssetKind::Script => script::join(assets),
        AssetKind::Style => css::join(assets, relocate)?,
    };
    Ok(Joined {
        text,
        declares_encoding: assets.iter().any(|asset| asset.declares_encoding),
    })
}

impl Joined {
    /// The bytes of a file with this text, which declares its encoding if any source did.
    pub fn into_file(self) -> Vec<u8> {
        if self.declares_encoding {
            format!("@charset \"UTF-8\";\n{}", self.text).into_bytes()
        } else {
            self.text.into_bytes()
        }
    }
}
