//! The SHA-256 of a NAR, in the spellings that Nix uses.

use data_encoding::{BASE64, HEXLOWER, HEXLOWER_PERMISSIVE};
use serde::{Deserialize, Serialize};
use std::fmt;

const NIX_DIGITS: &[u8; 32] = b"0123456789abcdfghijklmnpqrsvwxyz";
const BITS_PER_DIGIT: usize = 5;
const BASE16_LENGTH: usize = 64;
const BASE32_LENGTH: usize = 52;
const BASE64_LENGTH: usize = 44;

/// The hash of a tree. It is read from any notation that Nix accepts, and is printed as SRI.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct NarHash(pub [u8; 32]);

/// Encodes a digest in Nix's base 32, which reads the digest as one little-endian number and writes
/// the most significant digit first.
pub fn base32(digest: &[u8]) -> String {
    let digit_count = (digest.len() * 8).div_ceil(BITS_PER_DIGIT);
    let mut text = String::with_capacity(digit_count);
    for place in (0..digit_count).rev() {
        let mut digit = 0;
        for bit in 0..BITS_PER_DIGIT {
            if is_bit_set(digest, place * BITS_PER_DIGIT + bit) {
                digit |= 1 << bit;
            }
        }
        text.push(char::from(NIX_DIGITS[digit]));
    }
    text
}

/// A bit past the end of the digest counts as zero.
fn is_bit_set(digest: &[u8], index: usize) -> bool {
    digest
        .get(index / 8)
        .is_some_and(|byte| byte & (1 << (index % 8)) != 0)
}

impl NarHash {
    pub fn to_hex(self) -> String {
        HEXLOWER.encode(&self.0)
    }

    pub fn to_base32(self) -> String {
        base32(&self.0)
    }

    /// Returns `None` for an unknown digit, and for a number that does not fit into 32 bytes.
    fn from_base32(text: &str) -> Option<Vec<u8>> {
        let mut digest = vec![0; 32];
        for (place, character) in text.bytes().rev().enumerate() {
            let digit = NIX_DIGITS.iter().position(|&known| known == character)?;
            for bit in 0..BITS_PER_DIGIT {
                if digit & (1 << bit) != 0 {
                    let index = place * BITS_PER_DIGIT + bit;
                    *digest.get_mut(index / 8)? |= 1 << (index % 8);
                }
            }
        }
        Some(digest)
    }

    /// Reads base 64 as Nix does, which skips line breaks and stops at the first `=`.
    fn from_base64(text: &str) -> Option<Vec<u8>> {
        let digits = text.split('=').next()?.replace('\n', "");
        // The last digit has two bits to spare, which Nix ignores. One more digit makes them part
        // of a whole byte that can be dropped.
        let mut digest = BASE64.decode(format!("{digits}A").as_bytes()).ok()?;
        digest.pop();
        Some(digest)
    }

    /// Reads every notation that Nix accepts, as `nix/hashNotation.nix` does.
    fn from_any_notation(text: &str) -> Option<Vec<u8>> {
        if let Some(digits) = text.strip_prefix("sha256-") {
            return Self::from_base64(digits);
        }
        let digits = text.strip_prefix("sha256:").unwrap_or(text);
        match digits.len() {
            BASE16_LENGTH => HEXLOWER_PERMISSIVE.decode(digits.as_bytes()).ok(),
            BASE32_LENGTH => Self::from_base32(digits),
            BASE64_LENGTH => Self::from_base64(digits),
            _ => None,
        }
    }
}

impl TryFrom<String> for NarHash {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let digest = Self::from_any_notation(&text);
        let digest = digest.and_then(|bytes| bytes.try_into().ok());
        digest
            .map(Self)
            .ok_or_else(|| format!("\"{text}\" is not a SHA-256 hash"))
    }
}

impl From<NarHash> for String {
    fn from(hash: NarHash) -> Self {
        hash.to_string()
    }
}

impl fmt::Display for NarHash {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "sha256-{}", BASE64.encode(&self.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_spellings_of_one_hash_agree() {
        let hex = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855";
        let base32 = "0mdqa9w1p6cmli6976v4wi0sw9r4p5prkj7lzfd1877wk11c9c73";
        let sri = "sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU=";
        for spelling in [hex, base32, sri] {
            let hash = NarHash::try_from(spelling.to_owned()).unwrap();
            assert_eq!(
                [hash.to_hex(), hash.to_base32(), hash.to_string()],
                [hex, base32, sri]
            );
        }
    }

    #[test]
    fn a_base32_number_that_is_too_large_is_refused() {
        assert!(NarHash::try_from("z".repeat(52)).is_err());
    }
}
