//! Versions that may be incomplete, such as `1`, `1.x` or `1.2.*`, and the bounds that they stand
//! for after `~`, `^` or a comparison sign.

use super::bound::{
    Bound,
    BoundOperator::{self, Above, AtLeast, AtMost, Below, Exactly},
};
use semver::{Prerelease, Version};

/// A complete version has a major, a minor and a patch number.
const NUMBERS_IN_A_VERSION: usize = 3;

pub struct PartialVersion {
    /// The numbers before the first wildcard.
    numbers: Vec<u64>,
    pub prerelease: Prerelease,
}

impl PartialVersion {
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim_start_matches(['v', '=', ' ']);
        let (dotted, prerelease) = match text.split_once('-') {
            Some((_, "")) => return None,
            Some((dotted, prerelease)) => (dotted, Prerelease::new(prerelease).ok()?),
            None => (text, Prerelease::EMPTY),
        };

        let fields: Vec<&str> = dotted.split('.').collect();
        let has_early_prerelease = !prerelease.is_empty() && fields.len() < NUMBERS_IN_A_VERSION;
        if fields.len() > NUMBERS_IN_A_VERSION || has_early_prerelease {
            return None;
        }

        let mut numbers = Vec::new();
        let mut has_seen_wildcard = false;
        for field in fields {
            if matches!(field, "x" | "X" | "*") {
                has_seen_wildcard = true;
                continue;
            }
            // A number after a wildcard has no effect, but it still has to be valid.
            let number = parse_number(field)?;
            if !has_seen_wildcard {
                numbers.push(number);
            }
        }
        Some(Self {
            numbers,
            prerelease,
        })
    }

    pub fn is_complete(&self) -> bool {
        self.numbers.len() == NUMBERS_IN_A_VERSION
    }

    /// Whether even the major number is left open, as in `*`.
    pub fn is_wildcard(&self) -> bool {
        self.numbers.is_empty()
    }

    /// The lowest version that this one covers. For `1.2` that is `1.2.0-0`.
    pub fn lowest(&self) -> Version {
        let mut version = earliest_version(&self.numbers);
        if self.is_complete() && !self.prerelease.is_empty() {
            version.pre = self.prerelease.clone();
        }
        version
    }

    /// The start of the next major version. For `1.2` that is `2.0.0-0`. A wildcard has none.
    fn next_major(&self) -> Option<Version> {
        let major = self.numbers.first()?;
        Some(earliest_version(&[major.saturating_add(1)]))
    }

    /// The start of the next minor version, or of the next major version if no minor is given.
    pub fn next_minor(&self) -> Option<Version> {
        match self.numbers[..] {
            [major, minor, ..] => Some(earliest_version(&[major, minor.saturating_add(1)])),
            _ => self.next_major(),
        }
    }

    /// `~1.2.3` admits changes to the patch number, and `~1` to the minor number too.
    pub fn tilde_bounds(&self) -> Vec<Bound> {
        self.bounds_up_to(self.next_minor())
    }

    /// `^1.2.3` admits changes to everything after the first number that is not zero.
    pub fn caret_bounds(&self) -> Vec<Bound> {
        match self.numbers[..] {
            [0, 0, patch] => {
                let mut version = Version::new(0, 0, patch);
                version.pre = self.prerelease.clone();
                vec![Bound::new(Exactly, version)]
            }
            [0, ..] => self.bounds_up_to(self.next_minor()),
            _ => self.bounds_up_to(self.next_major()),
        }
    }

    /// The bounds of a comparison with an incomplete version.
    pub fn comparison_bounds(&self, operator: BoundOperator) -> Vec<Bound> {
        match operator {
            // `1.2` means all of `1.2.x`.
            Exactly => self.bounds_up_to(self.next_minor()),
            // `>1.2` starts after all of `1.2.x`.
            Above => {
                let start = self.next_minor().unwrap_or_else(|| self.lowest());
                vec![Bound::new(AtLeast, start)]
            }
            Below | AtMost | AtLeast => vec![Bound::new(operator, self.lowest())],
        }
    }

    /// From this version up to `end`, which is excluded. A wildcard has no end, and no bounds.
    fn bounds_up_to(&self, end: Option<Version>) -> Vec<Bound> {
        match end {
            Some(end) => vec![Bound::new(AtLeast, self.lowest()), Bound::new(Below, end)],
            None => Vec::new(),
        }
    }
}

/// Reads a number that has no sign and no leading zero.
fn parse_number(text: &str) -> Option<u64> {
    let number: u64 = text.parse().ok()?;
    (number.to_string() == text).then_some(number)
}

/// The lowest version, pre-releases included, that starts with `numbers`.
fn earliest_version(numbers: &[u64]) -> Version {
    let number = |index: usize| numbers.get(index).copied().unwrap_or(0);
    let mut version = Version::new(number(0), number(1), number(2));
    version.pre = earliest_prerelease();
    version
}

/// `-0`, which sorts before every other pre-release.
pub fn earliest_prerelease() -> Prerelease {
    Prerelease::new("0").expect("0 is a valid pre-release")
}
