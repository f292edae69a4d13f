//! A project folder in a world, and ways to run things in it.

pub mod archives;
pub mod assets;
pub mod daemons;
mod nix;

pub use crate::support::{
    server::{Fault, Reply},
    world::{World, file_name, fixture, read_files, sorted_entries, write_file},
};
pub use serde_json::{Value, json};

use std::{
    collections::BTreeMap,
    fs,
    os::unix::fs::PermissionsExt,
    path::{Path, PathBuf},
    process::Command,
    sync::atomic::{AtomicUsize, Ordering},
};

pub const BOWER2NIX: &str = env!("CARGO_BIN_EXE_bower2nix");
pub const CHECKOUT: &str = env!("CARGO_MANIFEST_DIR");
pub const LOCK: &str = "bower-packages.nix";

pub struct Project<'a> {
    pub world: &'a World,
    pub folder: PathBuf,
}

impl<'a> Project<'a> {
    /// `manifest` needs no name.
    pub fn new(world: &'a World, manifest: Value) -> Self {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let project = Self {
            world,
            folder: world
                .root
                .join(format!("project-{}", COUNT.fetch_add(1, Ordering::SeqCst))),
        };
        project.set_manifest(manifest);
        project
    }

    pub fn wanting(world: &'a World, dependencies: Value) -> Self {
        Self::new(world, json!({"dependencies": dependencies}))
    }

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

    pub fn set_manifest(&self, mut manifest: Value) {
        manifest["name"] = "app".into();
        self.write("bower.json", manifest.to_string());
    }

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

    pub fn program(&self, program: &str) -> Command {
        let mut command = self.world.command(program);
        command.current_dir(&self.folder);
        command
    }

    /// `bower2nix` with arguments that are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(BOWER2NIX);
        command.args(arguments.split_whitespace());
        command
    }

    #[track_caller]
    pub fn ok(&self, arguments: &str) -> Ran {
        self.command(arguments).ok()
    }

    #[track_caller]
    pub fn fails(&self, arguments: &str, expected: &[&str]) -> Ran {
        self.command(arguments).fails(expected)
    }

    /// A shell line in which `$0` is bower2nix.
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

    /// `NAME VERSION` for each entry of the lock.
    pub fn locked(&self) -> Vec<String> {
        versions(&self.read(LOCK))
    }

    /// The components folder, as `install` leaves it.
    #[track_caller]
    pub fn installed(&self) -> Snapshot {
        self.ok("install");
        snapshot(&self.path("bower_components"))
    }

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

    /// What real Bower installs. The components folder is left absent.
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

/// The seed and the number of rounds, as the unit tests take them.
pub fn seeded(quick: u64) -> (fastrand::Rng, std::ops::Range<u64>) {
    let setting = |name: &str| std::env::var(name).map_or(1, |text| text.parse().unwrap());
    (
        fastrand::Rng::with_seed(setting("BOWER2NIX_TEST_SEED")),
        0..quick * setting("BOWER2NIX_TEST_SCALE"),
    )
}

pub const GIT: &str =
    "git -c user.name=tests -c user.email=tests@example.org -c protocol.file.allow=always";

pub fn node_tool(name: &str) -> String {
    format!("{CHECKOUT}/tests/tools/node_modules/.bin/{name}")
}

pub fn versions(lock: &str) -> Vec<String> {
    let entries = lock
        .lines()
        .filter_map(|line| line.strip_prefix("  (fetchbower "))
        .map(|rest| rest.split('"').collect::<Vec<_>>());
    entries
        .map(|parts| format!("{} {}", parts[1], parts[3]))
        .collect()
}

#[derive(Debug)]
pub struct Ran {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }

    pub fn lines(&self) -> Vec<&str> {
        self.stdout.lines().collect()
    }
}

/// The first block of code under a heading of the manual.
#[track_caller]
pub fn documented(page: &str, heading: &str, language: &str) -> String {
    let text = fs::read_to_string(format!("{CHECKOUT}/{page}")).unwrap();
    let section = text.split_once(&format!("# {heading}\n")).unwrap().1;
    section
        .split_once(&format!("```{language}\n"))
        .unwrap()
        .1
        .split_once("```")
        .unwrap()
        .0
        .to_owned()
}

pub trait Run {
    fn ran(&mut self) -> Ran;

    /// Any status but 0, as Nix has several.
    #[track_caller]
    fn breaks(&mut self, expected: &[&str]) -> Ran {
        let ran = self.ran();
        assert_ne!(ran.status, Some(0), "{}", ran.stderr);
        assert_has(&ran.stderr, expected);
        ran
    }

    #[track_caller]
    fn ok(&mut self) -> Ran {
        let ran = self.ran();
        assert_eq!(ran.status, Some(0), "{}{}", ran.stdout, ran.stderr);
        ran
    }

    /// Exit status 1, no result, and each of `expected` in the message.
    #[track_caller]
    fn fails(&mut self, expected: &[&str]) -> Ran {
        let ran = self.ran();
        assert_eq!(
            (ran.status, ran.stdout.as_str()),
            (Some(1), ""),
            "{}",
            ran.stderr
        );
        assert_has(&ran.stderr, expected);
        ran
    }
}

impl Run for Command {
    fn ran(&mut self) -> Ran {
        let output = self
            .output()
            .unwrap_or_else(|cause| panic!("cannot run {:?}: {cause}", self.get_program()));
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Ran {
            status: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }
}

#[track_caller]
pub fn assert_has(text: &str, expected: &[&str]) {
    for part in expected {
        assert!(text.contains(part), "no {part:?} in:\n{text}");
    }
}

/// Each path, marked as `ls -F` does, with its content.
pub type Snapshot = BTreeMap<String, String>;

/// In `.bower.json`, what may differ from Bower's is left out: the HTTP headers, and where on this
/// disk a local source is.
pub fn snapshot(folder: &Path) -> Snapshot {
    let mut found = Snapshot::new();
    for path in sorted_entries(folder) {
        let (name, metadata) = (file_name(&path), path.symlink_metadata().unwrap());
        if metadata.is_symlink() {
            found.insert(
                format!("{name}@"),
                path.read_link().unwrap().display().to_string(),
            );
        } else if metadata.is_dir() {
            found.insert(format!("{name}/"), String::new());
            found.extend(
                snapshot(&path)
                    .into_iter()
                    .map(|(inner, content)| (format!("{name}/{inner}"), content)),
            );
        } else {
            let mut content = String::from_utf8_lossy(&fs::read(&path).unwrap()).into_owned();
            if name == ".bower.json" {
                let mut meta: serde_json::Map<String, Value> =
                    serde_json::from_str(&content).unwrap();
                meta.retain(|key, value| {
                    key != "_cacheHeaders"
                        && (key != "_source" || value.as_str().unwrap().contains(':'))
                });
                content = Value::from(meta).to_string();
            }
            let mark = if metadata.permissions().mode() & 0o100 == 0 {
                ""
            } else {
                "*"
            };
            found.insert(format!("{name}{mark}"), content);
        }
    }
    found
}

#[track_caller]
pub fn assert_same(ours: &Snapshot, theirs: &Snapshot) {
    assert!(!ours.is_empty());
    let only = |a: &Snapshot, b: &Snapshot| {
        a.iter()
            .filter(|(path, content)| b.get(*path) != Some(content))
            .map(|(path, content)| format!("{path}: {content}"))
            .collect::<Vec<_>>()
    };
    assert!(
        ours == theirs,
        "only ours: {:#?}\nonly theirs: {:#?}",
        only(ours, theirs),
        only(theirs, ours)
    );
}
