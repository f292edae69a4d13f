//! The builder of `fetchbower`: gets the source of one lock entry.

use super::local_source::LocalSource;
use crate::{
    bower::{config::Config, pin::Pin, replace},
    classic,
    error::{Code, Error, Result, error},
    lock::{self, Call, vendor_name},
    report::Report,
    source::{FetchOptions, Sources, cache::Cache, copies::Copies},
    tree::{NarHash, Node},
};
use serde::Deserialize;
use std::path::{Path, PathBuf};

#[derive(Deserialize)]
pub struct FetchRequest {
    entry: Call,
    /// The source itself, if it is a local one that lies in `src`.
    local: Option<LocalSource>,
    vendored: Option<PathBuf>,
    mirrors: Vec<String>,
}

impl FetchRequest {
    pub fn run(self, report: &dyn Report) -> Result<Node> {
        let subject = format!("{} {}", self.entry.name, self.entry.version);
        self.fetch(report).map_err(|error| error.about(subject))
    }

    fn fetch(self, report: &dyn Report) -> Result<Node> {
        let config = Config::from_variables()?;
        let sources = &Sources::new(
            config,
            Path::new("."),
            Cache::new(None),
            FetchOptions::default(),
        );
        let (name, version) = (self.entry.name.clone(), self.entry.version.clone());
        let copies = |hash: NarHash, spelled_hash: &str| Copies {
            sources,
            report,
            file_name: vendor_name::of(&name, &version, spelled_hash),
            hash,
            vendored: self.vendored,
            mirrors: &self.mirrors,
        };
        let with_advice = |error: Error| replace::suggest_if_lost(suggest_prefetch(error), &name);

        if self.entry.is_classic() {
            let entry = self.entry.into_classic()?;
            return copies(entry.hash, &entry.hash.to_base32())
                .fetch_with_fallbacks(|| classic::download(sources, &entry).map_err(with_advice));
        }
        let pin = lock::parse_pin(self.entry.pin)?;
        let hash = pin
            .hash()
            .ok_or_else(|| error!(Lock, "the entry in the lock has no hash"))?;
        copies(hash, &hash.to_string())
            .fetch_with_fallbacks(|| fetch_pinned(sources, &pin, self.local).map_err(with_advice))
    }
}

fn fetch_pinned(sources: &Sources, pin: &Pin, local: Option<LocalSource>) -> Result<Node> {
    if let Some(local) = local {
        return local.read(pin);
    }
    if pin.path().is_some() {
        return Err(error!(
            NoFile,
            "{} is not inside `src` (in a flake, `git add` it)",
            pin.place()
        ));
    }
    sources.download(pin)
}

fn suggest_prefetch(error: Error) -> Error {
    match error.code {
        Code::Auth | Code::Command | Code::NoFile | Code::NotFound | Code::Network => error.hint(
            "a Nix build has none of your credentials or files; before you build, run `bower2nix \
             prefetch` or `bower2nix vendor` on a machine that can reach the source",
        ),
        _ => error,
    }
}
