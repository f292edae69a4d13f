//! The packages that the project can depend on, and what each release really holds.

use crate::harness::*;
use std::collections::{BTreeMap, BTreeSet};

/// These are neighbours in the lock, so that git's conflicts run from one entry into the next.
pub const NAMES: [&str; 5] = ["a", "b", "c", "d", "e"];

pub struct Upstream<'a> {
    world: &'a World,
    /// The commit of each `NAME VERSION`.
    pub commits: BTreeMap<String, String>,
    pub deleted: BTreeSet<&'static str>,
}

impl<'a> Upstream<'a> {
    pub fn new(world: &'a World) -> Self {
        let mut upstream = Self {
            world,
            commits: BTreeMap::new(),
            deleted: BTreeSet::new(),
        };
        for name in NAMES {
            upstream.release(name);
        }
        upstream
    }

    /// Publishes the next version. Every other release of `a` depends on `e`.
    pub fn release(&mut self, name: &str) {
        let count = self
            .commits
            .keys()
            .filter(|release| release.starts_with(name))
            .count();
        let version = format!("1.{count}.0");
        let dependencies = if name == "a" && count % 2 == 1 {
            json!({"e": "^1.0.0"})
        } else {
            json!({})
        };
        let manifest = json!({"name": name, "dependencies": dependencies}).to_string();
        let release = format!("{name} {version}");
        let commit = self.world.release(
            name,
            &version,
            &[("bower.json", &manifest), ("main.js", &release)],
        );
        self.commits.insert(release, commit);
    }

    pub fn delete(&mut self, name: &'static str) {
        self.world.delete(name);
        self.deleted.insert(name);
    }
}
