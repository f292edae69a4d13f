//! `bower2nix check`, which compares the lock with bower.json, and with upstream if asked to.

use super::{locked_project, publish_newer};
use crate::harness::*;

#[test]
fn check_lists_each_difference_and_lock_mends_them() {
    let world = World::start();
    let project = locked_project(&world);
    publish_newer(&world);
    project.want(json!({"b": "~1.1.0"}));
    project.fails(
        "check",
        &[
            "b: bower.json wants ~1.1.0, but the lock has 1.0.0",
            "a: the lock has 1.0.0, but nothing wants it",
        ],
    );
    assert_eq!(
        project.ok("lock").lines(),
        ["a 1.0.0 removed", "b 1.0.0 → 1.1.0", "c 1.0.0 removed"]
    );
}

#[test]
fn a_new_range_or_table_is_a_difference_that_lock_mends_offline() {
    let world = World::start();
    let project = locked_project(&world);
    publish_newer(&world);
    project.want(json!({"b": "~1.1.0"}));
    project.ok("lock");

    world.take_requests();
    for (manifest, difference) in [
        (
            json!({"dependencies": {"b": "1.x"}}),
            "b: bower.json wants 1.x, but the lock has 1.1.0 for ~1.1.0",
        ),
        (
            json!({"devDependencies": {"b": "1.x"}}),
            "b: it has moved between",
        ),
    ] {
        project.set_manifest(manifest);
        project.fails("check", &[difference]);
        assert_eq!(project.ok("lock").stdout, "");
        project.ok("check");
    }
    assert_no_requests(&world);
}

#[test]
fn another_source_is_a_difference() {
    let world = World::start();
    let project = locked_project(&world);
    project.want(json!({"b": "acme/c#1.x"}));
    project.fails("check", &["the lock has 1.0.0 from b"]);
}

#[test]
fn upstream_changes_are_found_and_never_adopted_silently() {
    let world = World::start();
    let project = locked_project(&world);
    world.serve("files.example.org/f.js", Reply::ok("first"));
    world.release("b", "v1.0.0", &[("index.js", "published again")]);
    project.want(json!({"a": "^1.0.0", "b": "1.0.0", "f": "https://files.example.org/f.js"}));
    assert_eq!(project.ok("lock").lines(), ["f * added"]);
    assert_eq!(project.installed()["b/index.js"], "// b 1.0.0\n");

    world.serve("files.example.org/f.js", Reply::ok("second"));
    world.register("c", "https://git.example.org/c.git");
    project.ok("check");
    project.fails(
        "check --remote",
        &[
            "b 1.0.0: the tag v1.0.0 moved",
            "c now points to https://git.example.org/c.git",
            "the content of https://files.example.org/f.js has changed",
        ],
    );
    project.clear_cache();
    project.fails("install", &["EINTEGRITY", "f.js"]);
    assert_eq!(project.read("bower_components/f/index.js"), "first");
    assert_has(
        &project.ok("update").stdout,
        &[
            "b 1.0.0: the tag v1.0.0 moved",
            "c 1.0.0: now from",
            "f *: its content changed",
        ],
    );
    project.ok("check --remote");
}
