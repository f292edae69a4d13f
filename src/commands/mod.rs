//! What each command does: one file for each, named after it, that reads as a list of steps.
//!
//! A command reads the user's files through `project/`, chooses versions through `locking/`, and
//! returns a result for `cli/` to print. `lock.rs` is a short example to begin with.

pub mod add;
pub mod check;
pub mod export;
pub mod fetch_bower;
pub mod generate;
pub mod install;
pub mod lock;
pub mod migrate;
pub mod nix_builder;
pub mod outdated;
pub mod patch;
pub mod prefetch;
pub mod remove;
pub mod sbom;
pub mod tree;
pub mod update;
pub mod vendor;
pub mod why;
