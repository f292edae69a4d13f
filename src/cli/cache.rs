//! `bower2nix cache` shows or empties the download cache.

use super::{arguments::CacheAction, console::Console};
use crate::{
    error::{Result, error},
    report::Report,
    source::cache,
};

pub fn run(action: &CacheAction, console: &Console) -> Result<()> {
    let Some(folder) = cache::user_folder() else {
        let reason = "there is no cache, because XDG_CACHE_HOME is not set and HOME is not usable";
        return match action {
            CacheAction::Dir => Err(error!(NoFile, "{reason}")),
            CacheAction::Clean => {
                console.note(reason);
                Ok(())
            }
        };
    };
    match action {
        CacheAction::Dir => console.print_lines([folder.to_string_lossy()]),
        CacheAction::Clean => {
            if cache::clean(&folder)? {
                console.warn(&format!(
                    "{} also contains files that bower2nix did not write; those files were kept",
                    folder.display()
                ));
            }
            Ok(())
        }
    }
}
