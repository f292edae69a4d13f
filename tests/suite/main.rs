//! The programs, run as a user runs them. A test that needs more than git is `#[ignore]`d, and
//! `scripts/test` runs it.

#[path = "../support/mod.rs"]
mod support;

mod add;
mod assets;
mod classic;
mod configuration;
mod crashes;
mod folders;
mod generate;
mod harness;
mod hostile;
mod layout;
mod manual;
mod network;
mod nix;
mod nothing_lost;
mod replace;
mod rescue;
mod vendor;
mod workflow;
