//! Tools for the file system that know nothing of Bower: working out paths, replacing a file in one
//! step, and telling a file's type from its first bytes. Begin with `paths.rs`.

pub mod atomic;
pub mod folders;
pub mod owners;
pub mod paths;
pub mod sniff;
