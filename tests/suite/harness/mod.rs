//! The tools that the tests share.
//!
//! A typical test starts a [`World`], which stands in for the registry and the git hosts, and
//! creates a [`Project`] in it. The test runs commands there, and checks their output ([`Ran`]) and
//! the files that they leave ([`Snapshot`]). Begin with `project.rs`. `nix.rs` adds the methods of
//! `Project` that run Nix.

pub mod archives;
pub mod assets;
pub mod daemons;
mod nix;
mod project;
mod run;
mod snapshots;

pub use crate::support::{
    server::{Fault, Reply},
    world::{World, file_name, fixture, read_files, sorted_entries, write_file},
};
pub use project::Project;
pub use run::{Ran, Run, assert_has, assert_lacks};
pub use serde_json::{Value, json};
pub use snapshots::{Snapshot, assert_same, snapshot};

use std::{
    fs,
    ops::Range,
    path::{Path, PathBuf},
    process::Command,
};

pub const BOWER2NIX: &str = env!("CARGO_BIN_EXE_bower2nix");
pub const FETCH_BOWER: &str = env!("CARGO_BIN_EXE_fetch-bower");
/// The top folder of this repository.
pub const CHECKOUT: &str = env!("CARGO_MANIFEST_DIR");
pub const LOCK: &str = "bower-packages.nix";
pub const EXPORT: &str = "bower-components.nix";

/// The start of a git command line that can commit, and can add a local submodule.
pub const GIT: &str =
    "git -c user.name=tests -c user.email=tests@example.org -c protocol.file.allow=always";

/// Returns the random generator and the rounds for a property test. As in the unit tests,
/// `BOWER2NIX_TEST_SEED` sets the seed, and `BOWER2NIX_TEST_SCALE` multiplies the rounds.
pub fn seeded(default_rounds: u64) -> (fastrand::Rng, Range<u64>) {
    let setting = |name: &str| std::env::var(name).map_or(1, |text| text.parse().unwrap());
    let random = fastrand::Rng::with_seed(setting("BOWER2NIX_TEST_SEED"));
    let rounds = default_rounds * setting("BOWER2NIX_TEST_SCALE");
    (random, 0..rounds)
}

/// Returns the path of a program that npm has installed in `tests/tools`.
pub fn node_tool(name: &str) -> String {
    format!("{CHECKOUT}/tests/tools/node_modules/.bin/{name}")
}

/// Returns `NAME VERSION` for each entry in the text of a lock.
pub fn versions(lock: &str) -> Vec<String> {
    let mut versions = Vec::new();
    for line in lock.lines() {
        if let Some(arguments) = line.strip_prefix("  (fetchbower ") {
            let quoted: Vec<&str> = arguments.split('"').skip(1).step_by(2).collect();
            versions.push(format!("{} {}", quoted[0], quoted[1]));
        }
    }
    versions
}

/// Returns the first block of code in `language` that follows a heading in the manual.
#[track_caller]
pub fn documented(page: &str, heading: &str, language: &str) -> String {
    let text = fs::read_to_string(format!("{CHECKOUT}/{page}")).unwrap();
    let (_, after_heading) = text.split_once(&format!("# {heading}\n")).unwrap();
    let (_, after_fence) = after_heading
        .split_once(&format!("```{language}\n"))
        .unwrap();
    let (code, _) = after_fence.split_once("```").unwrap();
    code.to_owned()
}

/// Encodes text as little-endian UTF-16, as some Windows editors save it.
pub fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// Asserts that the world has had no request since `take_requests` was last called.
#[track_caller]
pub fn assert_no_requests(world: &World) {
    let requests = world.take_requests();
    assert!(requests.is_empty(), "{requests:#?}");
}
