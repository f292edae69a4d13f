//! `bower-packages.nix`: its model, how it is read and written, and how it compares with bower.json.

pub mod changes;
mod document;
pub mod plan;
pub mod staleness;
pub mod syntax;

pub use document::{Call, Document, parse_pin};

use crate::{
    bower::{
        endpoint::Endpoint,
        manifest::Project,
        package::{Elected, Package},
    },
    error::{Result, error},
    tree::NarHash,
};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

pub const FILE_NAME: &str = "bower-packages.nix";
pub const REGENERATE: &str =
    "run `bower2nix lock` (or `bower2nix bower.json bower-packages.nix` to start afresh)";

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Lock {
    pub settings: Settings,
    pub pinned: Vec<Locked>,
    pub classic: Vec<Classic>,
    /// The comments that bower2nix 3 left where it could not fetch a package.
    pub failures: Vec<String>,
}

/// What shaped the tree besides bower.json.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
pub struct Settings {
    pub production: bool,
    pub ignored_dependencies: BTreeSet<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Locked {
    pub elected: Elected,
    /// Only devDependencies lead to it.
    pub dev: bool,
}

/// An entry as bower2nix 3 wrote them.
#[derive(Debug, Clone, PartialEq)]
pub struct Classic {
    /// From the first and third arguments.
    pub want: Endpoint,
    /// From the first and second: what is fetched.
    pub exact: Endpoint,
    pub hash: NarHash,
}

impl Classic {
    /// bower2nix 3 gave a relative path a hash of zeros.
    pub fn is_placeholder(&self) -> bool {
        self.hash == NarHash([0; 32])
    }
}

impl Lock {
    pub fn new(elected: Vec<Elected>, settings: Settings, project: &Project) -> Result<Self> {
        let pinned = elected.into_iter().map(|elected| Locked { elected, dev: false }).collect();
        let mut lock = Self { settings, pinned, ..Self::default() };
        let needed = plan::Plan::new(project, &lock, plan::candidates(&lock), true)?.chosen;
        for locked in &mut lock.pinned {
            locked.dev = !needed.contains_key(locked.elected.winner.name());
        }
        Ok(lock)
    }

    pub fn parse(text: &str) -> Result<Self> {
        if text.trim().is_empty() {
            return Err(error!(
                Lock,
                "the lock is empty, which is what `bower2nix > {FILE_NAME}` leaves when it fails"
            )
            .hint(REGENERATE));
        }
        // Nix takes a carriage return for a line end, in comments and strings too.
        let text = &text.replace("\r\n", "\n").replace('\r', "\n");
        document::check_format(text)?;
        syntax::parse(text)?.into_lock(text)
    }

    pub fn render(&self) -> String {
        syntax::render(&Document::of(self), self.pinned.is_empty() && !self.classic.is_empty())
    }

    pub fn is_classic(&self) -> bool {
        self.pinned.is_empty() && !(self.classic.is_empty() && self.failures.is_empty())
    }

    pub fn elected(&self) -> impl Iterator<Item = &Elected> + Clone {
        self.pinned.iter().map(|locked| &locked.elected)
    }

    /// The pinned packages that get installed.
    pub fn winners(&self) -> impl Iterator<Item = &Package> {
        self.elected().map(|elected| &elected.winner)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        let classic = self.classic.iter().map(|entry| entry.want.name.as_str());
        self.winners().map(Package::name).chain(classic)
    }
}
