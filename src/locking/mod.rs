//! Makes a new lock from an old one, in memory. Nothing here writes a file.
//!
//! Each command has a *goal*: to resolve afresh, to keep what still fits, to update, to take what is
//! installed, or to migrate. Begin with `goals.rs`, where each goal is a short list of steps.
//!
//! The goals differ mainly in which packages they *keep*. A kept package is offered to the resolver
//! before anything is fetched, and stays for as long as it satisfies what asks for it. The shared
//! steps are methods of [`Locker`], and `baseline.rs` holds the steps that involve the old lock.
//!
//! A *trial* is a resolution that is only looked at. `families.rs` uses trials to find out what has
//! to move together, and `additions.rs` to find a release that fits.

mod additions;
mod baseline;
mod differences;
mod families;
mod from_installed;
mod goals;
mod held_packages;
mod ineffective_settings;
mod latest;
mod locked_trees;
mod locker;
mod merge;
mod originals;
mod patches;
mod provider;
pub mod upstream;

pub use baseline::{NewLock, OldLock, OldLockState};
pub use families::with_lockstep_relatives;
pub use from_installed::installed_folders;
pub use locked_trees::LockedTrees;
pub use locker::{Locker, LockingOptions, unknown_package};
pub use originals::{InstalledPackage, RecordedOriginals};
pub use patches::{ChangedPatch, patchable};
