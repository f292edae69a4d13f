//! Links a classic entry. Its tree is a Bower cache, in which Bower's rules are already applied.

use super::{Override, TreeProvider};
use crate::{
    bower::{
        installed::{Arrival, Contents, Prepared},
        manifest::dependency_table,
        range::parse_version,
    },
    error::{Result, error},
    lock::{ClassicEntry, plan::Candidate},
    text::Object,
    tree::disk,
};
use serde_json::Value;

pub struct ClassicLink<'a> {
    pub entry: &'a ClassicEntry,
    pub trees: &'a dyn TreeProvider,
    pub overridden_by: Option<&'a Override>,
}

impl ClassicLink<'_> {
    /// Fills in the version and dependencies, which the entry itself does not record.
    pub fn complete(&self, candidate: &mut Candidate) -> Result<()> {
        if self.entry.is_placeholder() {
            return Ok(());
        }
        let label = candidate.label();
        let Some(package) = self.package().map_err(|error| error.about(&label))? else {
            candidate.defect = Some(ClassicEntry::explain_empty("a branch"));
            return Ok(());
        };
        let field = |key: &str| package.meta.get(key).and_then(Value::as_str);
        candidate.version = field("version").and_then(parse_version);
        candidate.release = field("version")
            .or(field("_release"))
            .unwrap_or("*")
            .to_owned();
        let dependencies =
            dependency_table(&package.meta, "dependencies").map_err(|error| error.about(&label))?;
        candidate.dependencies = Some(dependencies);
        Ok(())
    }

    /// The package to install. `label` names it in errors.
    pub fn prepare(&self, label: &str) -> Result<Prepared> {
        // A name can have several classic entries, and Nix had to guess which one gets installed.
        if let Some(guessed) = self
            .overridden_by
            .and_then(|given| given.made_from.as_ref())
            && *guessed != self.entry.exact.written
        {
            return Err(error!(
                Unsupported,
                "{label} is installed, but its function in `overrides` was given version {guessed}"
            )
            .hint("run `bower2nix migrate`, after which the lock says which version wins"));
        }
        let package = self.package().map_err(|error| error.about(label))?;
        package.ok_or_else(|| {
            error!(
                NoCache,
                "{label}: {}",
                ClassicEntry::explain_empty("a branch")
            )
        })
    }

    fn package(&self) -> Result<Option<Prepared>> {
        let locked = self.trees.classic(self.entry)?;
        let Some(given) = self.overridden_by else {
            return Ok(locked);
        };
        let mut contents =
            Contents::from_arrival(Arrival::Git, disk::read(&given.tree)?, self.entry.name())?;
        contents.remove_ignored()?;
        let mut meta = contents.manifest.json;
        if let Some(locked) = locked {
            carry_over_fields(locked.meta, &mut meta, given);
        }
        Ok(Some(Prepared {
            files: contents.files,
            meta,
        }))
    }
}

/// Copies the fields that Bower added to the locked manifest into the manifest of an override.
fn carry_over_fields(locked: Object, meta: &mut Object, given: &Override) {
    let keeps_homepage = given.made_from.is_some() && !meta.contains_key("homepage");
    for (key, value) in locked {
        if key == "version" || key.starts_with('_') || (key == "homepage" && keeps_homepage) {
            meta.insert(key, value);
        }
    }
}
