//! End-to-end tests, which run the programs as a user runs them.
//!
//! `commands/` has a file for each command. The other files each test one subject across several
//! commands, and `harness/` has the tools that they share. A test that needs any program besides
//! git is marked `#[ignore]`, and `scripts/test` runs it.

#[path = "../support/mod.rs"]
mod support;

mod assets;
mod classic;
mod command_line;
mod commands;
mod configuration;
mod containers;
mod crashes;
mod export;
mod folders;
mod harness;
mod hostile;
mod layout;
mod life;
mod manual;
mod network;
mod nix;
mod nothing_lost;
mod overwriting;
mod patches;
mod replace;
mod requests;
mod rescue;
mod updating;
mod vendored_limits;
