//! Turns a lock and its sources into a components folder. The Nix build and `install` both use this.
//!
//! To *link* is to take each locked source, apply Bower's rules to it, add `.bower.json`, and write
//! the result under the package's name. Begin with [`Linker`] in `linker.rs`, which writes into an
//! empty folder. `install` then moves that folder into place with `replace.rs`, after
//! `ownership.rs` has decided what may be overwritten. `edited.rs` recognises hand edits.

mod classic_entries;
pub mod edited;
mod ledger;
mod linker;
pub mod ownership;
mod provider;
pub mod replace;
mod staging;

pub use linker::Linker;
pub use provider::{Override, TreeProvider};
