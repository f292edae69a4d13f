//! `bower2nix cache` shows or empties the download cache.

use super::{arguments::CacheAction, console::Console};
use crate::{
    error::{Result, error},
    report::Report,
    source::cache,
};

pub fn run(action: &CacheAction, console: &Console) -> Result<()> {
    let folder = cache::user_folder().ok_or_else(|| {
        error!(
            NoFile,
            "there is no cache, because neither XDG_CACHE_HOME nor HOME is set"
        )
    })?;
    match action {
        CacheAction::Dir => console.print_lines([folder.to_string_lossy()]),
        CacheAction::Clean => {
            if cache::clean(&folder)? {
                console.warn(&format!(
                    "{} also holds files that are not the cache's, which are left",
                    folder.display()
                ));
            }
            Ok(())
        }
    }
}
