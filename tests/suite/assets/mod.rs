//! The `assets` commands.

mod autoload;
mod bindep;
mod bundles;
mod copy;
mod inject;
mod joining;
mod left_out;
mod line_order;
mod list;
mod other_tools;
mod peers;
mod requirejs;
