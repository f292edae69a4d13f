//! The `assets` commands, which put installed packages to use in a web page.
//!
//! A *component* is one package in the components folder, and its *main files* are the files that
//! the `main` field of its manifest names. Every command starts from the same list: the main files
//! of the project's components, with each component after the ones that it depends on. An *asset*
//! is a script or a style sheet whose text has been read, so that it can be compiled, minified or
//! joined with others.
//!
//! Begin with `components.rs`, which orders the components, and `main_files.rs`, which finds their
//! files. Then read the module of a command: `list`, `copy`, `requirejs`, `inject` or `bundle`.
//! Commands write only through `outputs.rs`, which refuses to overwrite the user's files.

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
mod kind;
mod lenient_json;
pub mod list;
mod loadable;
mod main_files;
mod omissions;
mod outputs;
mod record;
pub mod requirejs;
mod tokens;
mod tools;
mod web;

pub use components::{AssetProject, Components, Selection};
pub use kind::AssetKind;
pub use tools::Tools;
