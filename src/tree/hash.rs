//! The SHA-256 of a NAR, in the spellings that Nix uses.

use data_encoding::{BASE64, HEXLOWER};
use serde::{Deserialize, Serialize};
use std::fmt;

const NIX_DIGITS: &[u8; 32] = b"0123456789abcdfghijklmnpqrsvwxyz";
const BASE32_LENGTH: usize = 52;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct NarHash(pub [u8; 32]);

/// Nix's base 32 reads the digest as one little-endian number, and writes its top digit first.
pub fn base32(digest: &[u8]) -> String {
    let bit = |index: usize| {
        digest
            .get(index / 8)
            .map_or(0, |byte| byte >> (index % 8) & 1)
    };
    let digit = |place: usize| {
        (0..5)
            .map(|offset| bit(place * 5 + offset) << offset)
            .sum::<u8>()
    };
    let places = (0..(digest.len() * 8).div_ceil(5)).rev();
    places
        .map(|place| char::from(NIX_DIGITS[usize::from(digit(place))]))
        .collect()
}

impl NarHash {
    pub fn to_hex(self) -> String {
        HEXLOWER.encode(&self.0)
    }

    pub fn to_base32(self) -> String {
        base32(&self.0)
    }

    fn from_base32(text: &str) -> Option<Vec<u8>> {
        let mut digest = vec![0; 32];
        for (place, character) in text.bytes().rev().enumerate() {
            let digit = NIX_DIGITS.iter().position(|&known| known == character)?;
            for offset in (0..5).filter(|offset| digit >> offset & 1 == 1) {
                let index = place * 5 + offset;
                *digest.get_mut(index / 8)? |= 1 << (index % 8);
            }
        }
        Some(digest)
    }
}

impl TryFrom<String> for NarHash {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let digest = match text.strip_prefix("sha256-") {
            Some(encoded) => BASE64.decode(encoded.as_bytes()).ok(),
            None if text.len() == BASE32_LENGTH => Self::from_base32(&text),
            None => HEXLOWER.decode(text.as_bytes()).ok(),
        };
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
        assert!(NarHash::try_from("z".repeat(52)).is_err());
    }
}
