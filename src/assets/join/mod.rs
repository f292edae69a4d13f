//! Several files as one.

pub mod css;
