//! Adapts the advice in a message to a lock that the user named with `--lock-file`.

use crate::{files::paths, lock};
use std::path::Path;

/// Advice is written for the default lock. Followed as it is, it would make a second lock.
pub fn adapt_advice(message: &str, lock_path: &Path) -> String {
    let is_default = lock_path == Path::new(lock::FILE_NAME);
    let names_command = message.contains("`bower2nix ") && !message.contains("--lock-file");
    if is_default || !names_command || paths::is_stream(lock_path) {
        return message.to_owned();
    }
    let lock_path = lock_path.display();
    let message = message.replace(&format!(" {}`", lock::FILE_NAME), &format!(" {lock_path}`"));
    format!("{message}; pass `--lock-file {lock_path}` again")
}
