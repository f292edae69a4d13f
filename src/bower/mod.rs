//! Bower's rules as types. Nothing here touches the network.
//!
//! A *manifest* (`manifest.rs`) lists dependencies. Each line of that list is a *want*
//! (`endpoint.rs`), which has a name, a *source* and a *target*. The source says where the package
//! comes from (`location.rs`). The target is a version range (`range/`), a tag, a branch or a
//! commit, and `target.rs` picks the ref that it means. Fetching a want gives a package
//! (`package.rs`), whose *pin* (`pin.rs`) records exactly where its files are. `installed.rs` turns
//! those files into what Bower leaves in `bower_components`, after the package's ignore rules
//! (`ignore.rs`, `glob/`).
//!
//! `config/` reads `.bowerrc`, `settings.rs` and `replace.rs` read our own settings in bower.json,
//! `argument.rs` reads a package from the command line, and `saved_range.rs` writes a range for
//! bower.json. Begin with `endpoint.rs` and `package.rs`.

pub mod argument;
pub mod config;
pub mod endpoint;
pub mod glob;
pub mod ignore;
pub mod installed;
pub mod location;
pub mod manifest;
pub mod package;
pub mod pin;
mod pin_fields;
pub mod range;
pub mod replace;
pub mod saved_range;
pub mod settings;
pub mod target;

#[cfg(test)]
mod differential;
