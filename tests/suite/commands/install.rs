//! `bower2nix install`. Shared and unusual components folders are tested in `folders.rs`.

use super::locked_project;
use crate::harness::*;
use std::fs;

#[test]
fn a_package_is_restored_from_the_cache() {
    let world = World::start();
    let project = locked_project(&world);
    let fresh = project.installed();
    project.write("bower_components/a/stray.js", "");
    world.server.stop();
    project.ok("install --offline");
    assert_same(&project.components(), &fresh);
}

#[test]
fn packages_that_left_the_lock_are_removed_and_other_folders_stay() {
    let world = World::start();
    let project = locked_project(&world);
    project.ok("install");
    project.write("bower_components/mine/a.js", "mine");
    project.want(json!({"b": "^1.0.0"}));
    project.ok("lock");
    assert_has(&project.ok("install").stderr, &["removed a", "removed c"]);
    assert_eq!(
        Vec::from_iter(project.installed().into_keys()),
        [
            "b/",
            "b/.bower.json",
            "b/bower.json",
            "b/index.js",
            "mine/",
            "mine/a.js"
        ]
    );
}

#[test]
fn a_git_checkout_is_not_removed() {
    let world = World::start();
    let project = locked_project(&world);
    project.ok("install");
    project
        .shell("cd bower_components; cp -r b checkout; mkdir checkout/.git")
        .ok();
    assert!(project.installed().contains_key("checkout/index.js"));
}

#[test]
fn a_folder_without_bowers_metadata_is_not_replaced() {
    let world = World::start();
    let project = locked_project(&world);
    project.ok("install");
    fs::remove_file(project.path("bower_components/b/.bower.json")).unwrap();
    assert_has(
        &project.ok("install").stderr,
        &["bower_components/b is in the way"],
    );
}

#[test]
fn a_link_in_the_place_of_a_package_is_not_replaced() {
    let world = World::start();
    let project = locked_project(&world);
    project.ok("install");
    project.write("bower_components/mine/a.js", "mine");
    project
        .shell("rm -r bower_components/b && ln -s mine bower_components/b")
        .ok();
    assert_has(&project.ok("install").stderr, &["b is a symbolic link"]);
    assert_eq!(project.read("bower_components/b/a.js"), "mine");
}
