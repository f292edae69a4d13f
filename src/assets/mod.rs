//! The components' main files in dependency order, and thin views of that list.

pub mod bundle;
mod components;
pub mod copy;
mod files;
pub mod inject;
mod join;
mod outputs;
mod record;
pub mod requirejs;
mod web;

pub use components::{Components, Selection, Site};
