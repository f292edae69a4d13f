//! Adapts the advice in an error to a lock that the user named with `--lock-file`.

use crate::{error::Error, files::paths, lock};
use std::path::Path;

/// Hints are written for the default lock. Followed as they are, they would make a second lock.
pub fn adapt_hint(error: Error, lock_path: &Path) -> Error {
    let Some(hint) = &error.hint else {
        return error;
    };
    let is_default = lock_path == Path::new(lock::FILE_NAME);
    let names_command = hint.contains("`bower2nix ") && !hint.contains("--lock-file");
    if is_default || !names_command || paths::is_stream(lock_path) {
        return error;
    }
    let lock_path = lock_path.display();
    let hint = hint.replace(&format!(" {}`", lock::FILE_NAME), &format!(" {lock_path}`"));
    error.hint(format!("{hint}; pass `--lock-file {lock_path}` again"))
}
