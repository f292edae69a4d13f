//! What each command does, put together from the folders below it. Nothing here prints.

pub mod adopt;
pub mod builder;
pub mod check;
mod discover;
pub mod edit;
pub mod export;
mod goal;
pub mod graph;
pub mod install;
pub mod outdated;
pub mod prefetch;
mod provider;
mod recover;
pub mod relock;
pub mod save;
mod supply;
mod upstream;
mod vendor;
mod workspace;

pub use goal::Goal;

pub use workspace::{ProjectOptions, Workspace};
