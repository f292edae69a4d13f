//! `update NAME` on packages that require exact versions of each other.

use super::*;

const FAMILY_MOVED: [&str; 3] = [
    "core 1.0.0 → 1.0.1",
    "route 1.0.0 → 1.0.1",
    "touch 1.0.0 → 1.0.1",
];

#[test]
fn naming_any_member_moves_the_family_and_nothing_else() {
    let mut with_resolution = wanting_family();
    with_resolution["resolutions"] = json!({"core": "~1.0.0"});
    let without_core = json!({"dependencies": {"route": "1", "touch": "1"}});
    for manifest in [wanting_family(), with_resolution, without_core] {
        let world = World::start();
        let project = locked_family(&world, manifest);
        assert_eq!(project.ok("update core --dry-run").lines(), FAMILY_MOVED);
        assert_eq!(project.ok("update route").lines(), FAMILY_MOVED);
        project.ok("check");
    }
}

#[test]
fn a_chain_of_exact_versions_moves_as_one() {
    let world = World::start();
    let publish = |version: &str| {
        world.publish("base", &format!("1.{version}"), json!({}));
        world.publish(
            "middle",
            &format!("2.{version}"),
            json!({"base": format!("1.{version}")}),
        );
        world.publish(
            "top",
            &format!("3.{version}"),
            json!({"middle": format!("2.{version}")}),
        );
    };
    publish("0.0");
    let project = Project::wanting(&world, json!({"base": "1", "middle": "2", "top": "3"}));
    project.ok("lock");
    publish("1.0");
    project.ok("update base");
    assert_eq!(
        project.locked(),
        ["base 1.1.0", "middle 2.1.0", "top 3.1.0"]
    );
}

#[test]
fn a_member_that_can_move_alone_does() {
    let world = World::start();
    let project = locked_family(&world, wanting_family());
    world.publish("route", "1.0.2", json!({"core": "1.0.0"}));
    assert_eq!(project.ok("update route").lines(), ["route 1.0.0 → 1.0.2"]);
}

#[test]
fn what_holds_a_family_is_named() {
    let world = World::start();
    let mut manifest = wanting_family();
    manifest["dependencies"]["touch"] = json!("1.0.0");
    let project = locked_family(&world, manifest);
    let touch_is_held = "touch 1.0.0 cannot move to 1.0.1: bower.json wants 1.0.0; \
                         to go past the range in bower.json, run `bower2nix update --latest touch`";
    project.edit("bower.json", r#""other":"~1.0.0""#, r#""other":"1.0.0""#);
    let conflict = project.fails("update route", &["ECONFLICT", touch_is_held]);
    assert_lacks(&conflict.stderr, "other 1.0.0 cannot move");
    assert_has(&project.ok("update touch").stderr, &[touch_is_held]);

    let held = project.ok("update core");
    assert_eq!(held.stdout, "");
    assert_has(
        &held.stderr,
        &["core 1.0.0 cannot move to 1.0.1", "touch 1.0.0 wants 1.0.0"],
    );
    assert_eq!(project.ok("update --latest touch").lines(), FAMILY_MOVED);
}

#[test]
fn a_conflict_over_ranges_names_the_update_that_works() {
    let world = World::start();
    let publish = |version: &str| {
        world.publish("core", version, json!({}));
        for name in ["menu", "form"] {
            world.publish(name, version, json!({"core": format!("~{version}")}));
        }
    };
    publish("1.0.0");
    let project = Project::wanting(&world, json!({"menu": "1", "form": "1"}));
    project.ok("lock");
    publish("1.1.0");
    project.fails(
        "update menu",
        &["ECONFLICT", "together, with `bower2nix update menu form`"],
    );
    assert_eq!(project.ok("update menu form").lines().len(), 3);
}
