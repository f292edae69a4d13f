//! `bower2nix lock`, which brings the lock in step with bower.json and keeps every pin that it can.

use super::{locked_project, publish_newer};
use crate::harness::*;
use std::{fs, os::unix::fs::MetadataExt};

#[test]
#[ignore = "needs Nix"]
fn a_year_in_the_life_of_a_lock() {
    let world = World::start();
    let project = locked_project(&world);
    assert_eq!(project.built()["a/index.js"], "// a 1.0.0\n");

    // A new dependency is added, and the other packages keep their versions.
    publish_newer(&world);
    world.publish("d", "1.0.0", json!({"c": "*"}));
    project.want(json!({"a": "^1.0.0", "b": "^1.0.0", "d": "~1.0"}));
    let out_of_step = [
        "ENOCACHE",
        "d: bower.json wants ~1.0, but the lock has no d",
        "bower2nix lock",
    ];
    project.fails("check", &out_of_step);
    project.build_fails("", &out_of_step);

    assert_eq!(project.ok("lock").lines(), ["d 1.0.0 added"]);
    assert_eq!(
        project.locked(),
        ["a 1.0.0", "b 1.0.0", "c 1.0.0", "d 1.0.0"]
    );
    let tree = project.built();
    project.ok("check --remote");

    // A tag moves upstream. The build still fetches the locked commit, and asks nothing else.
    world.release("b", "v1.0.0", &[("index.js", "published again")]);
    project.empty_store();
    world.take_requests();
    assert_same(&project.built(), &tree);
    let hosts: Vec<String> = world
        .take_requests()
        .into_iter()
        .map(|request| request.host)
        .collect();
    assert_eq!(hosts, ["codeload.github.com"; 4]);
    project.fails(
        "check --remote",
        &["EUPSTREAM", "b 1.0.0: the tag v1.0.0 moved"],
    );

    // After `prefetch`, the build needs no network.
    project.empty_store();
    project.clear_cache();
    assert_eq!(project.prefetch().lines().len(), 4);
    world.server.stop();
    assert_same(&project.built(), &tree);
}

#[test]
fn with_nothing_to_change_lock_makes_no_request_and_leaves_the_file() {
    let world = World::start();
    let project = locked_project(&world);
    let reformatted = project
        .read(LOCK)
        .replace("(fetchbower", "# mine\n(\n fetchbower")
        .replace("\"c\" =", "c =")
        .replace("\"github\"", "''github''");
    project.write(LOCK, &reformatted);
    project.write(
        "bower.json",
        r#"{"description": "new", "dependencies": {"b": " ^1.0.0", "a": "^1.0.0"}}"#,
    );
    publish_newer(&world);
    project.clear_cache();
    world.take_requests();
    let inode = || project.path(LOCK).metadata().unwrap().ino();
    let before = inode();
    assert_eq!(project.ok("lock").stdout, "");
    project.ok("check");
    assert_no_requests(&world);
    assert_eq!(inode(), before);
    assert_eq!(project.read(LOCK), reformatted);
}

#[test]
fn production_and_forced_choices_stay_with_the_lock() {
    let world = World::with_demo();
    let project = Project::new(
        &world,
        json!({"dependencies": {"datepicker": "*", "dom": "1.9.0"}, "devDependencies": {"spec": "*"}}),
    );
    project.ok("lock -p -F");
    project.ok("check");
    assert_eq!(project.ok("update").stdout, "");
    assert_eq!(project.ok("lock --dev").lines(), ["spec 0.5.0 added"]);
    project.ok("install -p");
    assert_eq!(
        project.list("bower_components"),
        ["datepicker", "dom", "widgets"]
    );
}

#[test]
fn a_changed_resolution_switches_versions_without_the_network() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    project.edit(
        "bower.json",
        "\"resolutions\": {\n    \"dom\": \"^2.2.0\"",
        r#""resolutions": {"dom": "2.1.0""#,
    );
    project.fails(
        "install",
        &[
            "ENOCACHE",
            "dom: datepicker 1.0.0 wants ~2.1.0, but the lock has 2.2.0, and no resolution chooses it",
        ],
    );
    world.server.stop();
    assert_eq!(project.ok("lock").lines(), ["dom 2.2.0 → 2.1.0"]);
}

#[test]
fn a_lock_that_cannot_be_read_is_never_overwritten() {
    let world = World::start();
    let project = locked_project(&world);
    let good = project.read(LOCK);
    for (damaged, cause) in [
        (good[..good.len() / 2].to_owned(), "line "),
        (
            good.replace("  (fetchbower \"b\"", "<<<<<<< ours\n  (fetchbower \"b\""),
            "a merge conflict marker",
        ),
        (
            good.replace("lock format 1", "lock format 4"),
            "upgrade bower2nix",
        ),
        (good.replace("tag =", "tga ="), "unknown field `tga`"),
        (good.replace("\"b\"", "\"a\""), "a has two entries"),
        ("[".repeat(100_000), "nothing but data"),
    ] {
        project.write(LOCK, &damaged);
        for command in ["lock", "update", "migrate", "check"] {
            project.fails(command, &["ELOCK", cause]);
        }
        assert_eq!(project.read(LOCK), damaged);
    }
}

#[test]
fn an_empty_lock_fails_the_check_and_is_made_again() {
    let world = World::start();
    let project = locked_project(&world);
    let good = project.read(LOCK);
    project.write(LOCK, "");
    project.fails("check", &["ELOCK", "the lock is empty"]);
    project.ok("lock");
    assert_eq!(project.read(LOCK), good);
}

#[test]
#[ignore = "needs Bower"]
fn from_installed_locks_what_runs_today() {
    let world = World::start();
    let project = locked_project(&world);
    world
        .repository("edge")
        .commit("master", &[("a.js", "old tip")]);
    project.want(json!({"a": "^1.0.0", "b": "^1.0.0", "edge": "*"}));
    fs::remove_file(project.path(LOCK)).unwrap();
    project.bower("install").ok();
    let running = project.components();
    publish_newer(&world);
    world
        .repository("edge")
        .commit("master", &[("a.js", "new tip")]);
    world.release("b", "v1.0.0", &[("index.js", "published again")]);
    project.ok("lock --from-installed");
    assert_same(&project.installed(), &running);
    project.want(json!({"b": "^1.1.0"}));
    assert_has(
        &project.ok("lock --from-installed").stderr,
        &["does not allow the installed version, so the lock differs: b 1.0.0 → 1.1.0"],
    );
}
