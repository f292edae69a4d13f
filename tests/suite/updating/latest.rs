//! `update --latest`

use super::*;

#[test]
fn ranges_keep_their_style_and_their_source_and_other_targets_stay() {
    let world = World::start();
    let commit = world.publish("dom", "1.0.0", json!({}));
    world.fork("dom", "fork");
    world.repository("dom").commit("5.x", &[("a.js", "")]);
    world.publish("dom", "2.3.4", json!({}));
    world.publish("dom", "3.0.0-rc.1", json!({}));
    world.publish("fork", "1.5.0", json!({}));
    let project = Project::new(&world, json!({}));
    let manifest = |[dom, fork, minor, dev]: [&str; 4]| {
        format!(
            "{{\r\n\t\"name\": \"app\",\r\n\t\"dependencies\": {{ \"dom\": \"{dom}\", \
             \"mine\": \"acme/fork#{fork}\", \"minor\": \"dom#{minor}\", \"any\": \"dom#latest\", \
             \"tip\": \"dom#master\", \"line\": \"dom#5.x\", \"fixed\": \"dom#{commit}\", \
             \"ahead\": \"dom#^3.0.0-rc.1\" }},\r\n\t\
             \"devDependencies\": {{ \"dev\": \"dom#{dev}\" }}\r\n}}"
        )
    };
    let old = manifest(["^1.0.0", "~1.0.0", "1.0.x", "1.0.0"]);
    project.write("bower.json", &old);
    project.ok("lock");
    let old_lock = project.read(LOCK);

    let moved = [
        "dev 1.0.0 → 2.3.4",
        "dom 1.0.0 → 2.3.4",
        "mine 1.0.0 → 1.5.0",
        "minor 1.0.0 → 2.3.4",
    ];
    let preview = project.ok("update --latest --dry-run");
    assert_eq!(preview.lines(), moved);
    assert_has(&preview.stderr, &["dom \"^1.0.0\" → \"^2.3.4\""]);
    assert_eq!(
        (project.read("bower.json"), project.read(LOCK)),
        (old, old_lock)
    );

    assert_eq!(project.ok("update --latest").lines(), moved);
    assert_eq!(
        project.read("bower.json"),
        manifest(["^2.3.4", "~1.5.0", "2.3.x", "2.3.4"])
    );
    project.ok("check");
}

#[test]
fn a_name_takes_its_family_along_and_leaves_the_other_ranges() {
    let world = World::start();
    let project = locked_family(&world, wanting_family());
    publish_family(&world, "2.0.0");
    project.fails("update --latest rout", &["did you mean `route`?"]);
    project.ok("update --latest route");
    assert_eq!(
        project.manifest()["dependencies"],
        json!({"core": "~2.0.0", "route": "~2.0.0", "touch": "~2.0.0", "other": "~1.0.0"})
    );
    assert_eq!(
        project.locked(),
        ["core 2.0.0", "other 1.0.0", "route 2.0.0", "touch 2.0.0"]
    );
}

#[test]
fn a_conflict_among_several_moves_suggests_naming_the_others() {
    let world = World::start();
    for name in ["dom", "dial"] {
        world.publish(name, "1.0.0", json!({}));
        world.publish(name, "2.0.0", json!({}));
    }
    world.publish("menu", "1.0.0", json!({"dom": "^1.0.0"}));
    let project = Project::wanting(&world, json!({"dom": "1", "dial": "1", "menu": "1"}));
    project.ok("lock");
    project.fails("update --latest", &["hint: move only the other packages"]);
    assert_has(
        &project.ok("update --latest dial").stdout,
        &["dial 1.0.0 → 2.0.0"],
    );
}

#[test]
fn a_conflict_changes_no_file_and_a_resolution_that_holds_is_named() {
    let world = World::start();
    world.publish("dom", "1.0.0", json!({}));
    world.publish("dom", "2.0.0", json!({}));
    world.publish("menu", "1.0.0", json!({"dom": "^1.0.0"}));
    let mut manifest = json!({"dependencies": {"dom": "^1.0.0", "menu": "1"}});
    let project = Project::new(&world, manifest.clone());
    project.ok("lock");
    let before = snapshot(&project.folder);
    project.fails(
        "update --latest",
        &[
            "ECONFLICT",
            "menu 1.0.0 wants dom ^1.0.0",
            "bower.json has not changed",
        ],
    );
    assert_same(&snapshot(&project.folder), &before);

    manifest["resolutions"] = json!({"dom": "1.0.0"});
    project.set_manifest(manifest);
    assert_has(
        &project.ok("update --latest").stderr,
        &["dom 1.0.0 cannot move to 2.0.0: \"resolutions\" has 1.0.0, menu 1.0.0 wants ^1.0.0"],
    );
}
