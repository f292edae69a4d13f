//! Bower's rules as types. Nothing here touches the network.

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
pub mod settings;
pub mod target;

#[cfg(test)]
mod differential;
