//! `bower2nix outdated`, which compares the locked versions with the published ones.

use crate::harness::*;

#[test]
fn a_fresh_lock_has_nothing_outdated() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    assert_eq!(project.ok("outdated --json").json(), json!([]));
}

#[test]
fn the_wanted_and_the_latest_stable_version_are_shown() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    for version in ["2.3.0", "3.0.0", "4.0.0-rc.1"] {
        world.publish("dom", version, json!({}));
    }
    assert_eq!(
        project.ok("outdated").lines(),
        [
            "Package  Locked  Wanted  Latest",
            "dom      2.2.0   2.3.0   3.0.0"
        ]
    );
    assert_eq!(
        project.ok("outdated --json").json(),
        json!([{"name": "dom", "locked": "2.2.0", "wanted": "2.3.0", "latest": "3.0.0"}])
    );
}
