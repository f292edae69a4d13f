//! What must hold after every step. The lock is read here with a pattern, not with the program's reader.

use super::upstream::Upstream;
use crate::{harness::*, life::EXPORT};
use regex_lite::Regex;
use std::{
    collections::{BTreeMap, BTreeSet},
    sync::LazyLock,
};

type Files = BTreeMap<String, Vec<u8>>;

const SUBPROJECT_LOCK: &str = "admin/bower-packages.nix";

static ENTRY: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"(?s)\(fetchbower "(.*?)" "(.*?)".*?url = "(.*?)".*?rev = "(.*?)".*?hash = "sha256-(.*?)""#).unwrap()
});
static HASH: LazyLock<Regex> = LazyLock::new(|| Regex::new("sha256-([A-Za-z0-9+/]{43}=)").unwrap());

struct LockedPackage {
    name: String,
    version: String,
    url: String,
    rev: String,
    hash: String,
}

impl LockedPackage {
    fn release(&self) -> String {
        format!("{} {}", self.name, self.version)
    }

    fn vendored_name(&self) -> String {
        format!(
            "{}-{}-{}.tar.gz",
            self.name,
            self.version,
            self.hash[..12].replace(['+', '/'], "_")
        )
    }
}

fn text(files: &Files, path: &str) -> String {
    String::from_utf8(files[path].clone()).unwrap()
}

/// The packages in a lock. One that has conflict markers cannot be read, and gives none.
fn locked_packages(files: &Files, path: &str) -> Vec<LockedPackage> {
    let lock = text(files, path);
    if lock.contains("<<<<<<<") {
        return Vec::new();
    }
    let entries = ENTRY.captures_iter(&lock).map(|entry| {
        let [name, version, url, rev, hash] = entry.extract().1.map(str::to_owned);
        LockedPackage {
            name,
            version,
            url,
            rev,
            hash,
        }
    });
    entries.collect()
}

fn needed_copies(files: &Files, lock: &str) -> BTreeSet<String> {
    locked_packages(files, lock)
        .iter()
        .map(LockedPackage::vendored_name)
        .collect()
}

/// The names of the vendored files, whichever folder they are in.
fn copies(files: &Files) -> BTreeSet<String> {
    let paths = files.keys().filter(|path| path.ends_with(".tar.gz"));
    paths
        .map(|path| path.rsplit('/').next().unwrap().to_owned())
        .collect()
}

pub fn failure_changed_nothing(script: &str, before: &Files, after: &Files) {
    let mut expected = before.clone();
    if script.contains("> bower-packages.nix") {
        expected.insert(LOCK.to_owned(), Vec::new());
    }
    let paths = expected.keys().chain(after.keys());
    let changed: BTreeSet<&String> = paths
        .filter(|path| expected.get(*path) != after.get(*path))
        .collect();
    assert!(changed.is_empty(), "a failed command changed {changed:?}");
}

pub fn no_needed_copy_was_deleted(script: &str, before: &Files, after: &Files) {
    for name in needed_copies(after, SUBPROJECT_LOCK) {
        let path = format!("bower_sources/{name}");
        assert!(
            after.contains_key(&path) || !before.contains_key(&path),
            "the subproject has lost {path}"
        );
    }
    for name in copies(before).difference(&copies(after)) {
        assert!(
            !needed_copies(after, LOCK).contains(name),
            "the lock needs {name}"
        );
        assert!(
            !script.contains("--production"),
            "switching to production removed {name}"
        );
        let had_been_locked = needed_copies(before, LOCK).contains(name);
        assert!(
            had_been_locked || script.contains("--prune"),
            "this run did not unlock {name}"
        );
    }
}

/// Remembers what has been seen, so that an unchanged project is not checked twice in a row.
#[derive(Default)]
pub struct Observer {
    last_state: Files,
    release_with_hash: BTreeMap<String, String>,
}

impl Observer {
    pub fn check_state(&mut self, project: &Project, upstream: &Upstream, files: &Files) {
        if *files == self.last_state {
            return;
        }
        let packages = locked_packages(files, LOCK);
        for package in &packages {
            self.has_its_own_source(package, upstream);
        }
        if project.command("check").ran().status == Some(0) {
            everything_describes_the_same_tree(project, files, &packages);
        }
        self.last_state = files.clone();
    }

    fn has_its_own_source(&mut self, package: &LockedPackage, upstream: &Upstream) {
        let release = package.release();
        assert!(
            package.url.ends_with(&format!("/{}.git", package.name)),
            "{release} is from {}",
            package.url
        );
        assert_eq!(package.rev, upstream.commits[&release], "{release}");
        let owner = self
            .release_with_hash
            .entry(package.hash.clone())
            .or_insert(release.clone());
        assert_eq!(*owner, release, "two releases have one hash");
    }
}

fn everything_describes_the_same_tree(
    project: &Project,
    files: &Files,
    packages: &[LockedPackage],
) {
    let installed = project.installed();
    let scripts = installed
        .iter()
        .filter(|(path, _)| path.ends_with("/main.js"));
    let found: Vec<(String, String)> = scripts
        .map(|(path, content)| (path.clone(), content.clone()))
        .collect();
    let expected: Vec<(String, String)> = packages
        .iter()
        .map(|package| (format!("{}/main.js", package.name), package.release()))
        .collect();
    assert_eq!(found, expected);

    let hashes_in = |path: &str| -> BTreeSet<String> {
        HASH.captures_iter(&text(files, path))
            .map(|found| found[1].to_owned())
            .collect()
    };
    let locked: BTreeSet<String> = packages
        .iter()
        .map(|package| package.hash.clone())
        .collect();
    // The other hashes in the lock are those of patches.
    let of_patches = &hashes_in(LOCK) - &locked;
    assert_eq!(&hashes_in(EXPORT) - &of_patches, locked);
}
