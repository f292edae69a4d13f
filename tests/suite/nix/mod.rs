//! The Nix library and the export, built by real Nix.

mod calls;
mod export;
mod hook;
mod library;
mod library_sources;
