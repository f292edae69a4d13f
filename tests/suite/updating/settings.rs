//! Settings that have no effect.

use super::*;

#[test]
fn every_run_of_lock_warns_and_an_up_to_date_one_makes_no_request() {
    let world = World::start();
    world.publish("dom-kit", "1.0.0", json!({}));
    let project = Project::new(
        &world,
        json!({
            "dependencies": {"dom-kit": "1"},
            "resolutions": {"dom-kit": "1.0.0", "absent": "1", "odd": true},
            "bower2nix": {"replace": {"dom-kid": "acme/fork"}},
        }),
    );
    project.write(".bowerrc", r#"{"ignoredDependencies": ["domkit"]}"#);
    let warnings = [
        "\"dom-kit\": \"1.0.0\" has no effect: there is no conflict",
        "\"absent\": \"1\" has no effect: nothing depends on that package",
        "\"odd\": true has no effect: the value is not a version or a range",
        "\"dom-kid\" in \"replace\" has no effect: did you mean `dom-kit`?",
        "\"domkit\" in ignoredDependencies does not match dom-kit",
    ];
    assert_has(&project.ok("lock").stderr, &warnings);
    project.clear_cache();
    world.take_requests();
    let again = project.ok("lock").stderr;
    assert_has(&again, &warnings);
    assert_has(&again, &["needs no change"]);
    assert_no_requests(&world);

    project.set_manifest(json!({"resolutions": ["dom-kit"]}));
    assert_has(
        &project.ok("lock").stderr,
        &["\"resolutions\" is a list, not an object"],
    );
}
