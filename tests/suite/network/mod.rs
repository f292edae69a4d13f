//! Each kind of source and host, and what happens when the network fails.
//!
//! Every server is a stand-in on loopback. Start with `sources.rs`, which fetches each kind of source
//! and compares the result with real Bower's.

mod before;
mod certificates;
mod faults;
mod fixtures;
mod git_settings;
mod github_mirror;
mod hosts;
mod local;
mod sources;
mod subversion;
mod unusual;
