//! The patches that a lock records, and how they compare with bower.json and with the files.

use super::Lock;
use crate::{
    bower::manifest::ProjectManifest,
    error::{Result, error},
    patch::hash_bytes,
    tree::NarHash,
};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LockedPatch {
    /// The patch file, relative to the folder of bower.json.
    pub path: String,
    /// The SHA-256 of the file's bytes.
    pub hash: NarHash,
}

impl LockedPatch {
    /// Fails unless `text` is the patch that was locked.
    pub fn check(&self, text: &[u8]) -> Result<()> {
        if hash_bytes(text) == self.hash {
            return Ok(());
        }
        let cause = if hash_bytes(&with_lf_line_ends(text)) == self.hash {
            ": its line ends have been converted to CRLF"
        } else {
            ""
        };
        Err(error!(
            Integrity,
            "the patch has changed since it was locked{cause}"
        )
        .hint("restore the file, or run `bower2nix lock` to accept the change"))
    }
}

fn with_lf_line_ends(text: &[u8]) -> Vec<u8> {
    let mut converted = Vec::new();
    for &byte in text {
        if byte == b'\n' {
            converted.pop_if(|last| *last == b'\r');
        }
        converted.push(byte);
    }
    converted
}

impl Lock {
    /// Says how the `patches` setting for each locked name differs from the one that was locked.
    pub fn changed_patch_settings(&self, manifest: &ProjectManifest) -> Vec<String> {
        let mut found = Vec::new();
        for name in self.names() {
            let locked = self.settings.patches.get(name).map(|patch| &patch.path);
            match (manifest.settings.patches.get(name), locked) {
                (Some(wanted), locked) if Some(wanted) != locked => found.push(format!(
                    "{name}: bower.json patches it with {wanted}, but the lock does not"
                )),
                (None, Some(locked)) => found.push(format!(
                    "{name}: the lock patches it with {locked}, but bower.json does not"
                )),
                _ => {}
            }
        }
        found
    }
}
