//! Locks Bower dependencies for Nix, and links them offline.
//!
//! The command line and the Nix library are the interface. This crate exports only the entry
//! points of its two programs.

#![forbid(unsafe_code)]

mod assets;
mod atomic;
mod bower;
mod classic;
mod cli;
mod date;
mod error;
mod export;
mod git;
mod javascript;
mod json_edit;
mod limits;
mod link;
mod lock;
mod net;
mod parallel;
mod paths;
mod refs;
mod report;
mod resolve;
mod sniff;
mod source;
mod store;
#[cfg(test)]
mod testing;
mod text;
mod tree;
mod urls;
mod workflow;

#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzz;

pub use cli::{run_bower2nix, run_fetch_bower};
