//! `fetch-bower` downloads one package into a Bower cache, as it did in bower2nix 3.

use crate::{
    bower::{config::Config, endpoint::Endpoint},
    classic::CacheBuilder,
    error::{IoContext, Result},
    report::Report,
    source::{
        FetchOptions, Sources,
        cache::{self, Cache},
    },
};
use std::{env, path::Path};
use tempfile::TempDir;

/// The arguments of `fetch-bower`.
pub struct FetchBowerCall<'a> {
    pub name: &'a str,
    pub target: Option<&'a str>,
    pub version: Option<&'a str>,
    /// The cache folder to fill. Without one, a new temporary folder is filled and kept.
    pub out: Option<&'a Path>,
}

/// Returns the text of the package's `.bower.json`.
pub fn run(call: &FetchBowerCall, report: &dyn Report) -> Result<String> {
    let here = Path::new(".");
    let config = Config::load(here)?;
    for notice in &config.notices {
        report.warn(notice);
    }
    let sources = Sources::new(
        config,
        here,
        Cache::new(cache::user_folder()),
        FetchOptions::default(),
    );

    let exact = Endpoint::parse(call.name, call.version.or(call.target).unwrap_or_default())?;
    let package = sources
        .fetch(&exact, &|_| {})
        .map_err(|error| error.about(&exact))?;
    let cache = CacheBuilder::new(
        &sources,
        &package,
        &exact,
        call.target.unwrap_or(&exact.target),
    )?;
    let out = match call.out {
        Some(out) => out.to_owned(),
        None => TempDir::with_prefix("fetch-bower-")
            .cannot("write to", &env::temp_dir())?
            .keep(),
    };
    cache.add_to(&out)?;
    Ok(cache.meta())
}
