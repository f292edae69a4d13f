//! Real Nix, with a throw-away store and a real sandbox.

use super::{BOWER2NIX, CHECKOUT, Project, Ran, Run, Snapshot, assert_has, fixture, snapshot};
use std::{fs, path::PathBuf, process::Command};

impl Project<'_> {
    pub fn store(&self) -> PathBuf {
        self.path("../store")
    }

    /// The host's libraries are in the sandbox because a binary from `cargo build` needs them.
    pub fn with_nix(&self, mut command: Command) -> Command {
        let (root, store) = (self.world.root.display(), self.world.root.join("store"));
        let settings = format!(
            "store = {}\nsubstituters =\nsandbox = true\nsandbox-fallback = false\nbuild-users-group =\nmax-jobs = 4\n\
             sandbox-paths = /lib /lib64? /usr {root}/ca.pem\nflake-registry = {root}/registry.json\n\
             experimental-features = nix-command flakes",
            store.display()
        );
        fs::write(
            self.world.root.join("registry.json"),
            r#"{"flakes": [], "version": 2}"#,
        )
        .unwrap();
        command.env("NIX_CONFIG", settings);
        command
    }

    pub fn nix(&self, program: &str) -> Command {
        self.with_nix(self.program(program))
    }

    /// A folder with `bin/bower2nix`.
    pub fn package(&self) -> PathBuf {
        let package = self.world.root.join("bower2nix");
        if !package.exists() {
            fs::create_dir_all(package.join("bin")).unwrap();
            fs::copy(BOWER2NIX, package.join("bin/bower2nix")).unwrap();
        }
        package
    }

    /// `fixtures/nixpkgs`, whose Rust builder returns the binary that cargo has built.
    pub fn stand_in(&self) -> String {
        let folder = self.world.root.join("nixpkgs");
        if !folder.exists() {
            self.program("cp")
                .arg("-r")
                .arg(fixture("nixpkgs"))
                .arg(&folder)
                .ok();
            self.program("cp")
                .arg("-r")
                .arg(self.package())
                .arg(folder.join("built"))
                .ok();
        }
        folder.display().to_string()
    }

    /// The stand-in, unless the tests were given a real one.
    pub fn nixpkgs(&self) -> String {
        std::env::var("BOWER2NIX_TEST_NIXPKGS").unwrap_or_else(|_| self.stand_in())
    }

    /// The Nix files of this repository, in a folder of their own.
    pub fn checkout(&self) -> String {
        let copy = self.world.root.join("checkout").display().to_string();
        self.shell(&format!(
            "mkdir -p {copy}; cd {CHECKOUT}; cp -r Cargo.* *.nix flake.lock nix {copy}"
        ))
        .ok();
        copy
    }

    pub fn empty_store(&self) {
        self.shell("chmod -R u+w ../store; rm -rf ../store").ok();
    }

    /// Builds `bower-components.nix` with nothing of ours in reach.
    pub fn export_build(&self, arguments: &str) -> Command {
        let call = format!(
            "(import {} {{ }}).callPackage ./bower-components.nix {{ {arguments} }}",
            self.nixpkgs()
        );
        let mut nix = self.nix("nix-build");
        nix.args([
            "--no-out-link",
            "--option",
            "allow-import-from-derivation",
            "false",
            "-E",
            &call,
        ]);
        nix
    }

    #[track_caller]
    pub fn export_built(&self, arguments: &str) -> Snapshot {
        snapshot(
            &self
                .in_store(&self.export_build(arguments).ok().stdout)
                .join("bower_components"),
        )
    }

    #[track_caller]
    pub fn exported(&self) -> Snapshot {
        self.ok("export");
        self.export_built("")
    }

    /// `expression` sees `pkgs`, the library's functions, the package as `bower2nix`, and `components`,
    /// which takes the arguments that differ from the usual ones.
    pub fn nix_expression(&self, program: &str, expression: &str) -> Command {
        let scope = format!(
            "let pkgs = import {} {{ }}; bower2nix = {}; in with import {CHECKOUT}/nix {{ inherit bower2nix; }}; let components = more: \
             buildBowerComponents ({{ name = \"app\"; generated = ./bower-packages.nix; src = ./.; }} // more); in",
            self.nixpkgs(),
            self.package().display()
        );
        let mut nix = self.nix(program);
        nix.args(["-E", &format!("{scope} {expression}")]);
        nix
    }

    #[track_caller]
    pub fn nix_build(&self, expression: &str) -> PathBuf {
        self.in_store(
            &self
                .nix_expression("nix-build", expression)
                .arg("--no-out-link")
                .ok()
                .stdout,
        )
    }

    pub fn in_store(&self, path: &str) -> PathBuf {
        self.store().join(path.trim().trim_start_matches('/'))
    }

    #[track_caller]
    pub fn built_with(&self, arguments: &str) -> Snapshot {
        snapshot(
            &self
                .nix_build(&format!("components {{ {arguments} }}"))
                .join("bower_components"),
        )
    }

    #[track_caller]
    pub fn built(&self) -> Snapshot {
        self.built_with("")
    }

    #[track_caller]
    pub fn build_fails(&self, arguments: &str, expected: &[&str]) -> Ran {
        let ran = self
            .nix_expression("nix-build", &format!("components {{ {arguments} }}"))
            .arg("--no-out-link")
            .ran();
        assert_ne!(ran.status, Some(0));
        assert_has(&ran.stderr, expected);
        ran
    }

    #[track_caller]
    pub fn nix_value(&self, expression: &str) -> serde_json::Value {
        self.nix_expression("nix-instantiate", expression)
            .args(["--eval", "--strict", "--json", "--read-write-mode"])
            .ok()
            .json()
    }

    #[track_caller]
    pub fn prefetch(&self) -> Ran {
        self.with_nix(self.command("prefetch")).ok()
    }
}
