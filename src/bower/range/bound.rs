//! One comparison with a version, such as `>=1.2.0`.

use semver::Version;
use std::cmp::Ordering;

#[derive(Debug, Clone)]
pub struct Bound {
    pub operator: BoundOperator,
    pub version: Version,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BoundOperator {
    Below,
    AtMost,
    Exactly,
    AtLeast,
    Above,
}

impl Bound {
    pub fn new(operator: BoundOperator, version: Version) -> Self {
        Self { operator, version }
    }

    /// Whether `version` is within this bound. Build metadata such as `+b1` plays no part.
    pub fn admits(&self, version: &Version) -> bool {
        let order = version.cmp_precedence(&self.version);
        match self.operator {
            BoundOperator::Below => order.is_lt(),
            BoundOperator::AtMost => order.is_le(),
            BoundOperator::Exactly => order.is_eq(),
            BoundOperator::AtLeast => order.is_ge(),
            BoundOperator::Above => order.is_gt(),
        }
    }

    pub fn compare_versions(&self, other: &Self) -> Ordering {
        self.version.cmp_precedence(&other.version)
    }
}
