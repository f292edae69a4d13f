//! Set-up and checks that the network tests share.

use crate::{harness::*, support::server::Request};
use std::process::Command;

/// The `Authorization` header for the user `me` with the password `secret`.
pub const LOGIN: &str = "Basic bWU6c2VjcmV0";

/// A world with the package `a`, whose release has a file that `git archive` leaves out.
pub fn world_with_a() -> World {
    let world = World::start();
    let attributes = (".gitattributes", "*.txt export-ignore\n");
    world.release(
        "a",
        "v1.0.0",
        &[("a.js", "one"), ("notes.txt", "notes"), attributes],
    );
    world.repository("a").commit("master", &[("a.js", "newer")]);
    world
}

/// A project that wants version 1 of the git repository at `url`.
pub fn project_for<'a>(world: &'a World, url: &str) -> Project<'a> {
    Project::wanting(world, json!({"a": format!("git+{url}#1")}))
}

/// Real `git clone`, to compare bower2nix with.
pub fn git_clone(project: &Project, url: &str) -> Command {
    project.shell(&format!(
        "rm -rf clone; GIT_TERMINAL_PROMPT=0 git clone -q {url} clone"
    ))
}

/// Runs bower2nix with an empty cache, and with no `git` program to fall back on.
pub fn without_git(project: &Project, arguments: &str) -> Command {
    project.clear_cache();
    let mut command = project.command(arguments);
    command.env("PATH", "/absent");
    command
}

pub fn configure_git(world: &World, text: &str) {
    write_file(&world.root.join("home/.gitconfig"), text);
}

pub fn has_login(request: &Request) -> bool {
    request
        .headers
        .get("authorization")
        .is_some_and(|login| login == LOGIN)
}

/// A reply that asks for a login.
pub fn challenge() -> Reply {
    Reply::status(401).header("WWW-Authenticate", "Basic realm=\"git\"")
}

/// Locks the project, and checks that the export, the Nix library and `install` all give the tree
/// that real Bower installs, with and without vendoring. Returns that tree.
#[track_caller]
pub fn assert_as_bower(project: &Project) -> Snapshot {
    let expected = project.installed_by_bower();
    project.ok("lock");
    // A repository on this disk can be exported only once it is vendored.
    if !project.read(LOCK).contains("./lib/repository") {
        assert_same(&project.exported(), &expected);
        project.empty_store();
    }
    assert_same(&project.built(), &expected);
    project.clear_cache();
    assert_same(&project.installed(), &expected);
    assert_vendors(project, &expected);
    expected
}

/// Checks that a vendored project builds and installs without any request.
#[track_caller]
fn assert_vendors(project: &Project, expected: &Snapshot) {
    project.ok("vendor");
    project.clear_cache();
    project.empty_store();
    project.world.take_requests();
    assert_same(&project.exported(), expected);
    project.empty_store();
    assert_same(&project.built(), expected);
    assert_same(&project.installed(), expected);
    assert!(project.world.take_requests().is_empty());
    project
        .shell("rm -r bower_sources bower-components.nix")
        .ok();
}
