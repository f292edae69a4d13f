//! `bower2nix update`, which moves packages to the newest versions that their ranges allow.

use super::{locked_project, publish_newer};
use crate::harness::*;

#[test]
fn the_named_package_moves_and_so_does_what_it_needs() {
    let world = World::start();
    let project = locked_project(&world);
    publish_newer(&world);
    assert_eq!(
        project.ok("update a").lines(),
        ["a 1.0.0 → 1.1.0", "c 1.0.0 → 1.1.0"]
    );
    assert_eq!(project.locked(), ["a 1.1.0", "b 1.0.0", "c 1.1.0"]);
}

#[test]
fn without_a_name_the_result_is_a_fresh_lock() {
    let world = World::start();
    let project = locked_project(&world);
    publish_newer(&world);
    project.ok("update a");
    assert_eq!(project.ok("update").lines(), ["b 1.0.0 → 1.1.0"]);
    assert_eq!(project.read(LOCK), project.ok("").stdout);
}

#[test]
fn a_dry_run_lists_the_changes_and_leaves_the_lock() {
    let world = World::start();
    let project = locked_project(&world);
    publish_newer(&world);
    let before = project.read(LOCK);
    assert_eq!(
        project.ok("update a --dry-run").lines(),
        ["a 1.0.0 → 1.1.0", "c 1.0.0 → 1.1.0"]
    );
    assert_eq!(project.read(LOCK), before);
}

#[test]
fn a_mistyped_name_gets_a_suggestion() {
    let world = World::start();
    let project = locked_project(&world);
    project.fails("update aa", &["ENOTFOUND", "did you mean `a`?"]);
}

#[test]
fn update_adopts_an_archive_that_drifted() {
    let world = World::start();
    let project = locked_project(&world);
    let drifted = archives::gzip(&archives::tar(&[("b/index.js", "drifted")]));
    world.intercept(move |request, usual| {
        if request.path.contains("/b/tar.gz") {
            Reply::ok(drifted.clone())
        } else {
            usual()
        }
    });
    assert_eq!(
        project.ok("update b").lines(),
        ["b 1.0.0: its content changed"]
    );
}
