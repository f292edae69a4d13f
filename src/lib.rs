//! Locks Bower dependencies for Nix, and links them offline.
//!
//! The command line and the Nix library are the interface. This crate exports only the entry
//! points of its two programs.

#![forbid(unsafe_code)]

mod assets;
mod bower;
mod classic;
mod cli;
mod commands;
mod error;
mod export;
mod files;
mod git;
mod limits;
mod link;
mod lock;
mod locking;
mod net;
mod parallel;
mod patch;
mod project;
mod refs;
mod report;
mod resolve;
mod sbom;
mod source;
mod store;
#[cfg(test)]
mod testing;
mod text;
mod tree;

#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzz;

pub use cli::{run_bower2nix, run_fetch_bower};
