//! Gets packages from wherever they are: one file for each kind of source, behind `kind::Source`.
//! `sources.rs` chooses the kind, and keeps what has been fetched.

mod archive;
pub mod cache;
pub mod copies;
mod dated_refs;
mod download;
mod git;
mod github;
mod inspect;
pub mod kind;
pub mod local;
mod packing;
mod registry;
mod sources;
mod svn;
pub mod vendored;

pub use sources::{CachePolicy, FetchOptions, Sources};
