//! `add` in a project that already has packages.

use super::*;

#[test]
fn a_fork_stays_unless_the_source_is_named() {
    let world = World::start();
    world.publish("dom", "1.0.0", json!({}));
    world.publish("dom", "1.1.0", json!({}));
    world.fork("dom", "fork");
    world.publish("fork", "2.0.0", json!({}));
    let project = Project::wanting(&world, json!({"dom": "acme/fork#1.0.0"}));
    for (argument, saved) in [
        ("dom#1.1.0", "acme/fork#1.1.0"),
        ("dom", "acme/fork#^1.1.0"),
        ("dom@latest", "acme/fork#^2.0.0"),
        ("dom=dom#1.1.0", "1.1.0"),
    ] {
        assert_has(
            &project.ok(&format!("add {argument}")).stderr,
            &[&format!("saved \"dom\": \"{saved}\" in dependencies")],
        );
        assert_eq!(project.manifest()["dependencies"]["dom"], saved);
    }
}

#[test]
fn latest_moves_a_locked_package_with_its_family() {
    let world = World::start();
    let project = locked_family(&world, wanting_family());
    assert_has(
        &project.ok("add -E route@latest --dry-run").stderr,
        &["would save \"route\": \"1.0.1\""],
    );
    project.ok("add route@latest");
    assert_eq!(
        project.locked(),
        ["core 1.0.1", "other 1.0.0", "route 1.0.1", "touch 1.0.1"]
    );
    assert_eq!(project.manifest()["dependencies"]["route"], "^1.0.1");
}

#[test]
fn the_saved_range_admits_a_version_with_build_metadata() {
    let world = World::start();
    world.publish("dom", "1.0.0+7", json!({}));
    let project = Project::new(&world, json!({}));
    project.ok("add dom");
    assert_eq!(project.manifest()["dependencies"]["dom"], "^1.0.0");
    project.ok("check");
}

#[test]
fn a_conflict_names_the_newest_release_that_fits() {
    let world = World::start();
    for minor in 0..12 {
        publish_family(&world, &format!("1.{minor}.0"));
    }
    // `core` is held by bower.json in one project, and by another package in the other.
    for dependencies in [json!({"core": "~1.1.0"}), json!({"touch": "1.1.0"})] {
        let project = Project::wanting(&world, dependencies);
        project.ok("lock");
        project.fails(
            "add route",
            &[
                "ECONFLICT",
                "route 1.1.0 is the newest release that causes no conflict, so add `route#1.1.0`",
            ],
        );
        assert_eq!(project.ok("add route#1.1.0").lines(), ["route 1.1.0 added"]);
    }
}

#[test]
fn a_resolution_does_not_overrule_in_silence() {
    let world = World::start();
    publish_family(&world, "1.5.0");
    publish_family(&world, "1.8.0");
    let project = Project::new(
        &world,
        json!({"dependencies": {"core": "1.5.0", "touch": "1.5.0"}, "resolutions": {"core": "1.5.0"}}),
    );
    project.ok("lock");
    assert_has(
        &project.ok("add route").stderr,
        &[
            "warning: route 1.8.0 needs core 1.8.0, but \"resolutions\" in bower.json chooses core 1.5.0",
        ],
    );
    // Saving this range would make bower.json disagree with what is installed.
    project.fails(
        "add core#^1.8.0",
        &[
            "ECONFLICT",
            "chooses core 1.5.0",
            r#""resolutions": { "core": "^1.8.0" }"#,
        ],
    );
    project.edit(
        "bower.json",
        r#""resolutions":{"core":"1.5.0"}"#,
        r#""resolutions":{"core":"^1.8.0"}"#,
    );
    project.ok("add core#^1.8.0");
    assert_eq!(project.locked()[0], "core 1.8.0");
}

#[test]
fn force_latest_saves_a_range_for_the_version_that_it_chose() {
    let world = World::start();
    publish_family(&world, "1.0.0");
    publish_family(&world, "2.0.0");
    let project = Project::wanting(&world, json!({"route": "2.0.0"}));
    assert_has(
        &project.ok("add -F core#~1.0.0").stderr,
        &["core 2.0.0 is chosen although ~1.0.0 was asked for"],
    );
    assert_eq!(project.manifest()["dependencies"]["core"], "^2.0.0");
}
