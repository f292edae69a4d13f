//! The environment variables through which Nix talks to a builder.

use crate::error::{Result, error};
use std::{env, path::PathBuf};

pub fn path_in_variable(name: &str) -> Result<PathBuf> {
    env::var_os(name).map(PathBuf::from).ok_or_else(|| {
        error!(
            Invalid,
            "${name} is not set; this command is only for Nix to run"
        )
    })
}
