//! What `outdated` calls Wanted is what `update` takes.

use super::*;

/// `NAME WANTED` for each row of `outdated`.
fn wanted(project: &Project) -> Vec<String> {
    let rows = project.ok("outdated --json").json();
    let describe = |row: &Value| format!("{} {}", row["name"], row["wanted"]).replace('"', "");
    rows.as_array().unwrap().iter().map(describe).collect()
}

#[test]
fn wanted_follows_the_ranges_of_the_new_releases() {
    let world = World::start();
    let project = locked_family(&world, wanting_family());
    world.publish("core", "1.0.2", json!({}));
    let expected = ["core 1.0.1", "other 1.0.1", "route 1.0.1", "touch 1.0.1"];
    assert_eq!(wanted(&project), expected);
    project.ok("update");
    assert_eq!(project.locked(), expected);
}

#[test]
fn wanted_follows_a_name_that_the_registry_has_moved() {
    let world = World::start();
    world.publish("dom", "1.0.0", json!({}));
    let project = Project::wanting(&world, json!({"dom": "1"}));
    project.ok("lock");
    world.publish("successor", "1.4.0", json!({}));
    world.register("dom", "https://github.com/acme/successor.git");
    assert_eq!(wanted(&project), ["dom 1.4.0"]);
    assert_eq!(project.ok("update").lines(), ["dom 1.0.0 → 1.4.0"]);
}

#[test]
fn nothing_is_wanted_if_update_would_fail() {
    let world = World::start();
    let project = locked_family(&world, wanting_family());
    world.publish("route", "1.0.2", json!({"core": "1.0.0"}));
    project.fails("update", &["ECONFLICT"]);
    assert_has(
        &project.ok("outdated").stderr,
        &["`bower2nix update` would fail with ECONFLICT"],
    );
    assert_eq!(wanted(&project), project.locked());
}
