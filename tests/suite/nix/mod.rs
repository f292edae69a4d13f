//! The Nix library and the export, built by real Nix.

mod calls;
mod export;
mod library;
