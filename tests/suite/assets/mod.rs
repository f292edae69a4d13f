//! The `assets` commands.

mod bindep;
mod bundles;
mod commands;
mod inject;
mod joining;
mod peers;
mod tools;
