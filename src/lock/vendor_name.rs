//! The name of a vendored file: `NAME-VERSION-DIGEST.tar.gz`.
//!
//! DIGEST is the start of the entry's hash, so a vendor folder needs no index.

use crate::{store, tree::NarHash};

const DIGEST_LENGTH: usize = 12;
const EXTENSION: &str = ".tar.gz";

/// This must agree with `nix/vendorName.nix`. `hash` is in base 32 for a classic entry and in SRI
/// for a pinned one, however the lock spells it.
pub fn of(name: &str, version: &str, hash: &str) -> String {
    let name = name.trim();
    // Some web servers read a plus as a space.
    let stem = store::legal_name(&format!("{name}-{version}")).replace('+', "_");
    stem + &ending(hash)
}

/// Whether a file name has the form of a vendored file's name.
pub fn has_form(file_name: &str) -> bool {
    file_name
        .strip_suffix(EXTENSION)
        .and_then(|stem| stem.rsplit_once('-'))
        .is_some_and(|(_, digest)| digest.len() == DIGEST_LENGTH)
}

/// Whether a file's name holds the hash of its content, which shows that bower2nix wrote the file.
pub fn holds_hash(file_name: &str, hash: NarHash) -> bool {
    [hash.to_string(), hash.to_base32()]
        .iter()
        .any(|notation| file_name.ends_with(&ending(notation)))
}

fn ending(hash: &str) -> String {
    let digest: String = hash
        .trim_start_matches("sha256-")
        .chars()
        .take(DIGEST_LENGTH)
        .collect();
    format!("-{}{EXTENSION}", digest.replace(['+', '/'], "_"))
}
