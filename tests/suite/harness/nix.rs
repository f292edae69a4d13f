//! The methods of [`Project`] that run real Nix, with a throw-away store and a real sandbox.

use super::{BOWER2NIX, CHECKOUT, Project, Ran, Run, Snapshot, fixture, snapshot};
use std::{
    env, fs,
    path::{Path, PathBuf},
    process::Command,
};

impl Project<'_> {
    /// Returns the folder that holds the world's `nix/store`.
    pub fn store(&self) -> PathBuf {
        self.path("../store")
    }

    /// Returns the real place of a path that Nix has printed.
    pub fn in_store(&self, path: &str) -> PathBuf {
        self.store().join(path.trim().trim_start_matches('/'))
    }

    pub fn empty_store(&self) {
        self.shell("chmod -R u+w ../store; rm -rf ../store").ok();
    }

    /// Lets a command use the world's Nix store.
    pub fn with_nix(&self, mut command: Command) -> Command {
        let empty_registry = r#"{"flakes": [], "version": 2}"#;
        fs::write(self.world.root.join("registry.json"), empty_registry).unwrap();
        let root = self.world.root.display();
        // The sandbox has the machine's libraries, because a binary from `cargo build` needs them.
        let settings = format!(
            "store = {root}/store\n\
             substituters =\n\
             sandbox = true\n\
             sandbox-fallback = false\n\
             sandbox-paths = /lib /lib64? /usr {root}/ca.pem\n\
             build-users-group =\n\
             max-jobs = 4\n\
             flake-registry = {root}/registry.json\n\
             experimental-features = nix-command flakes"
        );
        command.env("NIX_CONFIG", settings);
        command
    }

    /// Makes a command for a program, such as `nix-build`, that uses the world's Nix store.
    pub fn nix(&self, program: &str) -> Command {
        self.with_nix(self.program(program))
    }

    /// Returns a folder with `bin/bower2nix`, which stands in for the Nix package.
    pub fn package(&self) -> PathBuf {
        let package = self.world.root.join("bower2nix");
        if !package.exists() {
            fs::create_dir_all(package.join("bin")).unwrap();
            fs::copy(BOWER2NIX, package.join("bin/bower2nix")).unwrap();
        }
        package
    }

    /// Returns a value for `PATH` in which a script finds `bower2nix` by name.
    pub fn search_path_with_bower2nix(&self) -> String {
        let inherited = env::var("PATH").unwrap();
        format!("{}/bin:{inherited}", self.package().display())
    }

    /// Returns a copy of `fixtures/nixpkgs`, whose Rust builder gives the binary that cargo built.
    pub fn stand_in(&self) -> String {
        let folder = self.world.root.join("nixpkgs");
        if !folder.exists() {
            self.copy_folder(&fixture("nixpkgs"), &folder);
            self.copy_folder(&self.package(), &folder.join("built"));
        }
        folder.display().to_string()
    }

    fn copy_folder(&self, from: &Path, to: &Path) {
        self.program("cp").arg("-r").arg(from).arg(to).ok();
    }

    /// Returns the nixpkgs that `BOWER2NIX_TEST_NIXPKGS` names, or else the stand-in.
    pub fn nixpkgs(&self) -> String {
        env::var("BOWER2NIX_TEST_NIXPKGS").unwrap_or_else(|_| self.stand_in())
    }

    /// Copies the Nix files of this repository to a folder of their own, and returns that folder.
    pub fn checkout(&self) -> String {
        let copy = self.world.root.join("checkout").display().to_string();
        let script =
            format!("mkdir -p {copy}; cd {CHECKOUT}; cp -r Cargo.* *.nix flake.lock nix {copy}");
        self.shell(&script).ok();
        copy
    }

    /// Makes a command that builds the export, without the Nix library or the bower2nix binary.
    pub fn export_build(&self, arguments: &str) -> Command {
        let nixpkgs = self.nixpkgs();
        let call = format!(
            "(import {nixpkgs} {{ }}).callPackage ./bower-components.nix {{ {arguments} }}"
        );
        let mut nix = self.nix("nix-build");
        nix.args(["--option", "allow-import-from-derivation", "false"]);
        nix.args(["--no-out-link", "-E", &call]);
        nix
    }

    /// Builds the existing export, and returns its `bower_components`.
    #[track_caller]
    pub fn export_built(&self, arguments: &str) -> Snapshot {
        let store_path = self.export_build(arguments).ok().stdout;
        snapshot(&self.in_store(&store_path).join("bower_components"))
    }

    /// Runs `bower2nix export`, builds the export, and returns its `bower_components`.
    #[track_caller]
    pub fn exported(&self) -> Snapshot {
        self.ok("export");
        self.export_built("")
    }

    /// Makes a command that passes an expression to a Nix program.
    ///
    /// The expression can use `pkgs`, the package `bower2nix`, and the functions of the Nix library.
    /// It can also call `components { … }`, which is `buildBowerComponents` for this project, and
    /// needs only the arguments that differ from the usual ones.
    pub fn nix_expression(&self, program: &str, expression: &str) -> Command {
        let nixpkgs = self.nixpkgs();
        let package = self.package().display().to_string();
        let in_scope = format!(
            r#"let
              pkgs = import {nixpkgs} {{ }};
              bower2nix = {package};
            in
            with import {CHECKOUT}/nix {{ inherit bower2nix; }};
            let
              components = arguments: buildBowerComponents (
                {{ name = "app"; generated = ./bower-packages.nix; src = ./.; }} // arguments
              );
            in
            {expression}"#
        );
        let mut nix = self.nix(program);
        nix.args(["-E", &in_scope]);
        nix
    }

    /// Builds an expression, and returns the real place of each output.
    #[track_caller]
    pub fn nix_build_all(&self, expression: &str) -> Vec<PathBuf> {
        let ran = self
            .nix_expression("nix-build", expression)
            .arg("--no-out-link")
            .ok();
        ran.stdout.lines().map(|path| self.in_store(path)).collect()
    }

    /// Builds an expression that has one output, and returns the real place of that output.
    #[track_caller]
    pub fn nix_build(&self, expression: &str) -> PathBuf {
        let mut outputs = self.nix_build_all(expression);
        assert_eq!(outputs.len(), 1, "{outputs:?}");
        outputs.remove(0)
    }

    /// Builds an expression, and returns the `bower_components` in its output.
    #[track_caller]
    pub fn built_from(&self, expression: &str) -> Snapshot {
        snapshot(&self.nix_build(expression).join("bower_components"))
    }

    /// Builds the project with the Nix library and some more arguments, such as `production = true;`.
    #[track_caller]
    pub fn built_with(&self, arguments: &str) -> Snapshot {
        self.built_from(&format!("components {{ {arguments} }}"))
    }

    /// Builds the project with the Nix library, and returns its `bower_components`.
    #[track_caller]
    pub fn built(&self) -> Snapshot {
        self.built_with("")
    }

    /// Expects the build with the Nix library to fail, with each of `expected` in the message.
    #[track_caller]
    pub fn build_fails(&self, arguments: &str, expected: &[&str]) -> Ran {
        self.nix_expression("nix-build", &format!("components {{ {arguments} }}"))
            .arg("--no-out-link")
            .breaks(expected)
    }

    /// Evaluates an expression, and returns its value as JSON.
    #[track_caller]
    pub fn nix_value(&self, expression: &str) -> serde_json::Value {
        self.nix_expression("nix-instantiate", expression)
            .args(["--eval", "--strict", "--json", "--read-write-mode"])
            .ok()
            .json()
    }

    /// Runs `bower2nix prefetch` against the world's store.
    #[track_caller]
    pub fn prefetch(&self) -> Ran {
        self.with_nix(self.command("prefetch")).ok()
    }
}
