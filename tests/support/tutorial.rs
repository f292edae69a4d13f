//! The inherited application of `docs/tutorial.md`. A reader gets it from `scripts/demo --tutorial`,
//! and the test of that page uses the same code.

use super::{
    repository::borrow_files,
    world::{World, file_name, fixture, read_files, sorted_entries, write_file},
};
use std::{ffi::OsStr, path::PathBuf, process::Command};

/// The name of the application's folder in the world's root.
pub const FOLDER: &str = "shop";

const GIT_CONFIG: &str = "\
[user]
name = Tutorial
email = tutorial@example.org
[init]
defaultBranch = main
[core]
pager = cat
";

pub struct Tutorial {
    pub world: World,
}

impl Tutorial {
    /// Publishes `fixtures/tutorial/packages`, and commits `fixtures/tutorial/project` to a new
    /// git repository.
    pub fn start() -> Self {
        let tutorial = Self {
            world: World::start(),
        };
        let world = &tutorial.world;
        for package in sorted_entries(&fixture("tutorial/packages")) {
            for release in sorted_entries(&package) {
                let files = read_files(&release, "");
                let (name, tag) = (file_name(&package), file_name(&release));
                world.release(name, tag, &borrow_files(&files));
            }
        }

        for (path, content) in read_files(&fixture("tutorial/project"), "") {
            write_file(&tutorial.folder().join(path), content);
        }
        write_file(&world.root.join("home/.gitconfig"), GIT_CONFIG);
        let mut commit = tutorial.command("sh");
        commit.args(["-ec", "git init -q; git add .; git commit -qm Shop"]);
        assert!(commit.status().unwrap().success());
        tutorial
    }

    pub fn folder(&self) -> PathBuf {
        self.world.root.join(FOLDER)
    }

    /// Makes a command that runs in the application's folder, with the stand-in as `<nixpkgs>`.
    ///
    /// Nix gets a store directory of its own and no sandbox. A reader therefore needs no user
    /// namespaces, the reader's own store is not touched, and a `result` link can still be followed.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let nix = self.world.root.join("nix");
        let nixpkgs = format!("nixpkgs={}", fixture("nixpkgs").display());
        let settings = "store = local\nsubstituters =\nsandbox = false\nbuild-users-group =";
        let mut command = self.world.command(program);
        command
            .current_dir(self.folder())
            .env("NIX_CONFIG", settings)
            .env("NIX_PATH", nixpkgs)
            .env("NIX_STORE_DIR", nix.join("store"))
            .env("NIX_STATE_DIR", nix.join("var"))
            .env("NIX_LOG_DIR", nix.join("log"));
        command
    }
}
