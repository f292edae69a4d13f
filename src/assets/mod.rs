//! The components' main files in dependency order, and thin views of that list.

mod bindep;
pub mod bundle;
mod components;
pub mod copy;
mod css;
mod files;
pub mod inject;
mod outputs;
mod record;
pub mod requirejs;
mod web;

pub use components::{Components, Selection, Site};
