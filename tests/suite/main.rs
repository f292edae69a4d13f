//! The programs, run as a user runs them. A test that needs more than git is `#[ignore]`d, and
//! `scripts/test` runs it.

#[path = "../support/mod.rs"]
mod support;

mod add;
mod asset_peers;
mod asset_tools;
mod assets;
mod before;
mod bindep;
mod bundles;
mod classic;
mod configuration;
mod crashes;
mod export;
mod folders;
mod generate;
mod harness;
mod hostile;
mod hosts;
mod inject;
mod joining;
mod layout;
mod manual;
mod network_faults;
mod nix_calls;
mod nix_library;
mod nothing_lost;
mod replace;
mod rescue;
mod sources;
mod vendor;
mod workflow;
