//! A project over its life: merges, several runs at once, failed writes, and other users.

mod merges;
mod state_machine;
mod transactions;
mod vendored_files;

use crate::harness::*;
use std::{collections::BTreeMap, fs, path::Path};

const EXPORT: &str = "bower-components.nix";

/// Runs a shell script in which each `git` has an identity to commit with.
fn git(project: &Project, script: &str) -> Ran {
    project
        .shell(&format!("git() {{ command {GIT} \"$@\"; }}; {script}"))
        .ran()
}

fn commit(project: &Project) {
    let ran = git(project, "git add -A && git commit -q --allow-empty -m step");
    assert_eq!(ran.status, Some(0), "{}", ran.stderr);
}

/// The demo project with a lock, an export and a vendor folder.
fn complete_demo(world: &World) -> Project<'_> {
    let project = Project::locked_demo(world);
    project.ok("vendor");
    project.ok("export");
    project
}

/// Every file and folder in a project, apart from git's own and the installed packages.
fn project_files(project: &Project) -> BTreeMap<String, Vec<u8>> {
    let mut files = BTreeMap::new();
    add_files(&project.folder, "", &mut files);
    files
}

fn add_files(folder: &Path, prefix: &str, files: &mut BTreeMap<String, Vec<u8>>) {
    for path in sorted_entries(folder) {
        let name = format!("{prefix}{}", file_name(&path));
        if path.is_file() {
            files.insert(name, fs::read(path).unwrap());
        } else if name != ".git" && name != "bower_components" {
            files.insert(format!("{name}/"), Vec::new());
            add_files(&path, &format!("{name}/"), files);
        }
    }
}

/// A script that runs bower2nix while `file` is mounted read-only, so that not even root can write it.
fn with_read_only(file: &str, arguments: &str) -> String {
    format!(
        "unshare -rm sh -c 'mount --bind -o ro {file} {file} && exec \"$0\" {arguments}' \"$0\""
    )
}
