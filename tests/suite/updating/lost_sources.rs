//! A source that is gone does not stop an update, if the package is vendored.

use super::*;

const WARNING: &str = "lost 1.0.0 stays at its vendored version";

/// Locks and vendors `dom` and `lost`, then publishes a newer `dom` and deletes `lost`.
fn project_with_lost_source<'a>(world: &'a World, lock_command: &str) -> Project<'a> {
    world.publish("dom", "1.0.0", json!({}));
    world.publish("lost", "1.0.0", json!({}));
    let project = Project::wanting(world, json!({"dom": "^1.0.0", "lost": "^1.0.0"}));
    project.ok(lock_command);
    project.ok("vendor");
    world.publish("dom", "1.1.0", json!({}));
    world.delete("lost");
    project.clear_cache();
    project
}

#[test]
fn the_vendored_package_stays_and_the_rest_moves() {
    let world = World::start();
    let project = project_with_lost_source(&world, "lock");
    let outdated = project.ok("outdated --json");
    assert_has(&outdated.stderr, &[WARNING]);
    assert_eq!(
        outdated.json(),
        json!([{"name": "dom", "locked": "1.0.0", "wanted": "1.1.0", "latest": "1.1.0"}])
    );
    assert_has(&project.ok("update lost").stderr, &[WARNING, "\"replace\""]);
    for command in ["update --latest --dry-run", "update"] {
        let updated = project.ok(command);
        assert_eq!(updated.lines(), ["dom 1.0.0 → 1.1.0"]);
        assert_has(&updated.stderr, &[WARNING]);
    }
    project.ok("check");
    assert_eq!(project.installed()["lost/index.js"], "// lost 1.0.0\n");

    // The owner may also empty the repository and keep it.
    world
        .repository("lost")
        .commit("master", &[("README", "moved")]);
    assert_has(&project.ok("update").stderr, &[WARNING]);
}

#[test]
fn a_vendored_classic_entry_stays_too() {
    let world = World::start();
    let project = project_with_lost_source(&world, "lock --classic");
    assert_has(&project.ok("outdated").stdout, &["1.1.0"]);
    assert_eq!(project.ok("update").lines(), ["dom 1.0.0 → 1.1.0"]);
    assert_eq!(project.installed()["lost/index.js"], "// lost 1.0.0\n");
}

#[test]
fn a_damaged_copy_or_another_source_is_no_reason_to_stay() {
    let world = World::start();
    let project = project_with_lost_source(&world, "lock");
    project.want(json!({"dom": "^1.0.0", "lost": "acme/mistyped#^1.0.0"}));
    project.fails("update", &["mistyped"]);

    project.want(json!({"dom": "^1.0.0", "lost": "^1.0.0"}));
    project.shell("echo damaged > bower_sources/lost-*").ok();
    project.fails("update", &["lost", "\"replace\""]);
}
