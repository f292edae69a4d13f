//! The components' main files in dependency order, and thin views of that list.

mod asset;
pub mod bundle;
mod component;
mod components;
pub mod copy;
mod files;
mod filter;
mod guess;
pub mod inject;
mod join;
pub mod list;
mod main_files;
mod outputs;
mod record;
pub mod requirejs;
mod tokens;
mod tools;
mod web;

pub use components::{AssetProject, Components, Selection};
pub use tools::Tools;
pub use web::Kind;
