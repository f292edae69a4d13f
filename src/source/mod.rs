//! Fetches packages from wherever they are.
//!
//! A *source* is a place that a package comes from. Each kind has one file, which implements
//! [`kind::Source`]: `github.rs`, `git.rs`, `svn.rs`, `download.rs` and `local.rs`. Fetching gives a
//! *tree*, the untouched upstream files, and a *pin*, which records where that tree came from and its
//! hash. Start with [`Sources`] in `sources/mod.rs`. It picks the kind of source for a dependency or
//! a pin, and uses the cache on disk (`cache.rs`) to avoid fetching anything twice.

mod archive;
pub mod cache;
pub mod copies;
mod dated_refs;
mod download;
mod git;
mod github;
mod github_mirror;
mod inspect;
pub mod kind;
pub mod local;
mod packing;
mod registry;
mod sources;
mod svn;
pub mod vendored;

pub use sources::{CachePolicy, FetchOptions, Sources};
