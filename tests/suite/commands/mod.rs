//! The tests of each command, in a file that is named after the command. `export` is tested in
//! `nix/export.rs`, `migrate` in `classic.rs`, and `assets` in `assets/`.

mod add;
mod check;
mod generate;
mod install;
mod lock;
mod outdated;
mod sbom;
mod tree;
mod update;
mod vendor;
mod why;

use crate::harness::*;

/// Creates and locks a project that wants `a` and `b`, where `a` wants `c`. All are at 1.0.0.
fn locked_project(world: &World) -> Project<'_> {
    world.publish("a", "1.0.0", json!({"c": "^1.0.0"}));
    world.publish("b", "1.0.0", json!({}));
    world.publish("c", "1.0.0", json!({}));
    let project = Project::wanting(world, json!({"a": "^1.0.0", "b": "^1.0.0"}));
    assert_eq!(
        project.ok("lock").lines(),
        ["a 1.0.0 added", "b 1.0.0 added", "c 1.0.0 added"]
    );
    project
}

/// Publishes 1.1.0 of the packages of [`locked_project`]. The new `a` needs the new `c`.
fn publish_newer(world: &World) {
    world.publish("a", "1.1.0", json!({"c": "^1.1.0"}));
    world.publish("b", "1.1.0", json!({}));
    world.publish("c", "1.1.0", json!({}));
}
