//! A project folder in a [`World`], and the programs that a test runs in it.

use super::{
    BOWER2NIX, FETCH_BOWER, LOCK, Ran, Run, Snapshot, Value, World, file_name, fixture, json,
    node_tool, snapshot, sorted_entries, versions, write_file,
};
use std::{
    fs,
    path::PathBuf,
    process::Command,
    sync::atomic::{AtomicUsize, Ordering},
};

/// A folder with a bower.json. Its methods take paths that are relative to the folder.
pub struct Project<'a> {
    pub world: &'a World,
    pub folder: PathBuf,
}

impl<'a> Project<'a> {
    /// Creates a project in a new folder. `manifest` does not need a name.
    pub fn new(world: &'a World, manifest: Value) -> Self {
        static PROJECT_COUNT: AtomicUsize = AtomicUsize::new(0);
        let number = PROJECT_COUNT.fetch_add(1, Ordering::SeqCst);
        let project = Self::at(world, &format!("project-{number}"));
        project.set_manifest(manifest);
        project
    }

    /// Refers to a folder below the world's root, without creating anything.
    pub fn at(world: &'a World, folder: &str) -> Self {
        Self {
            world,
            folder: world.root.join(folder),
        }
    }

    /// Refers to a folder inside this project, in order to run commands from there.
    pub fn subfolder(&self, path: &str) -> Self {
        Self {
            world: self.world,
            folder: self.path(path),
        }
    }

    /// Creates a project whose manifest has only `dependencies`.
    pub fn wanting(world: &'a World, dependencies: Value) -> Self {
        Self::new(world, json!({"dependencies": dependencies}))
    }

    /// Creates a project from a copy of `fixtures/NAME`.
    pub fn from_fixture(world: &'a World, name: &str) -> Self {
        let project = Self::new(world, json!({}));
        project
            .program("cp")
            .arg("-r")
            .arg(fixture(name).join("."))
            .arg(".")
            .ok();
        project
    }

    /// Creates a copy of the demo project, and locks it. The world must have the demo's packages.
    pub fn locked_demo(world: &'a World) -> Self {
        let project = Self::from_fixture(world, "demo/project");
        project.ok("lock");
        project
    }

    pub fn manifest(&self) -> Value {
        serde_json::from_str(&self.read("bower.json")).unwrap()
    }

    /// Sets the `bower2nix` key of the manifest, and keeps the other keys.
    pub fn set_settings(&self, settings: Value) {
        let mut manifest = self.manifest();
        manifest["bower2nix"] = settings;
        self.write("bower.json", manifest.to_string());
    }

    /// Replaces bower.json. The project is always named `app`.
    pub fn set_manifest(&self, mut manifest: Value) {
        manifest["name"] = "app".into();
        self.write("bower.json", manifest.to_string());
    }

    /// Replaces bower.json with a manifest that has only `dependencies`.
    pub fn want(&self, dependencies: Value) {
        self.set_manifest(json!({"dependencies": dependencies}));
    }

    pub fn path(&self, path: &str) -> PathBuf {
        self.folder.join(path)
    }

    pub fn write(&self, path: &str, content: impl AsRef<[u8]>) {
        write_file(&self.path(path), content);
    }

    pub fn read(&self, path: &str) -> String {
        fs::read_to_string(self.path(path)).unwrap()
    }

    /// Replaces text in a file. The test fails if the file does not have `old`.
    #[track_caller]
    pub fn edit(&self, path: &str, old: &str, new: &str) {
        let text = self.read(path);
        assert!(text.contains(old), "no {old:?} in {path}:\n{text}");
        self.write(path, text.replace(old, new));
    }

    /// Returns the sorted names in a folder.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let paths = sorted_entries(&self.path(folder));
        paths
            .iter()
            .map(|path| file_name(path).to_owned())
            .collect()
    }

    /// Makes a command that runs any program in the project's folder.
    pub fn program(&self, program: &str) -> Command {
        let mut command = self.world.command(program);
        command.current_dir(&self.folder);
        command
    }

    /// Makes a `bower2nix` command. `arguments` is split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(BOWER2NIX);
        command.args(arguments.split_whitespace());
        command
    }

    /// Makes a `fetch-bower` command. `arguments` is split at spaces.
    pub fn fetch_bower(&self, arguments: &str) -> Command {
        let mut command = self.program(FETCH_BOWER);
        command.args(arguments.split_whitespace());
        command
    }

    /// Runs `bower2nix`, which must succeed.
    #[track_caller]
    pub fn ok(&self, arguments: &str) -> Ran {
        self.command(arguments).ok()
    }

    /// Runs `bower2nix`, which must fail with each of `expected` in its message.
    #[track_caller]
    pub fn fails(&self, arguments: &str, expected: &[&str]) -> Ran {
        self.command(arguments).fails(expected)
    }

    /// Makes a command that runs a Bash script, in which `$0` is bower2nix.
    pub fn shell(&self, line: &str) -> Command {
        let mut shell = self.program("bash");
        shell.args(["-c", line, BOWER2NIX]);
        shell
    }

    pub fn exists(&self, path: &str) -> bool {
        self.path(path).symlink_metadata().is_ok()
    }

    pub fn clear_cache(&self) {
        self.ok("cache clean");
    }

    /// Returns `NAME VERSION` for each entry of the lock.
    pub fn locked(&self) -> Vec<String> {
        versions(&self.read(LOCK))
    }

    /// Returns what is in `bower_components` now.
    pub fn components(&self) -> Snapshot {
        snapshot(&self.path("bower_components"))
    }

    /// Runs `bower2nix install`, and returns what is then in `bower_components`.
    #[track_caller]
    pub fn installed(&self) -> Snapshot {
        self.ok("install");
        self.components()
    }

    /// Makes a command that runs real Bower, with a time limit because Bower can hang.
    pub fn bower(&self, arguments: &str) -> Command {
        let mut bower = self.program("timeout");
        bower
            .args([
                "120",
                &node_tool("bower"),
                "--allow-root",
                "--config.interactive=false",
            ])
            .args(arguments.split_whitespace());
        bower
    }

    /// Returns what real Bower installs in an empty `bower_components`, and removes that folder.
    #[track_caller]
    pub fn installed_by_bower(&self) -> Snapshot {
        let components = self.path("bower_components");
        let _ = fs::remove_dir_all(&components);
        self.bower("install").ok();
        let installed = snapshot(&components);
        fs::remove_dir_all(components).unwrap();
        installed
    }
}
