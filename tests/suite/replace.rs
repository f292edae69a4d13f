//! The `replace` setting in bower.json, which takes a package from another source.

use crate::harness::*;

/// The text that an error tells the user to add to bower.json.
const SUGGESTED_SETTING: &str = r#""bower2nix": { "replace": { "spinner": "OWNER/REPO" } }"#;

/// Creates and locks a project that needs spinner only through its dependencies. `menu` asks for
/// spinner by name, and `form` by its repository.
fn locked_project(world: &World) -> Project<'_> {
    world.publish("spinner", "1.0.0", json!({}));
    world.publish("spinner", "1.1.0", json!({}));
    world.publish("menu", "1.0.0", json!({"spinner": "^1.0.0"}));
    world.publish("form", "1.0.0", json!({"spinner": "acme/spinner#>=1.1.0"}));
    let project = Project::new(world, manifest(json!({})));
    project.ok("lock");
    project
}

/// Returns the manifest of [`locked_project`], with `replace` as its setting.
fn manifest(replace: Value) -> Value {
    json!({"dependencies": {"menu": "*", "form": "*"}, "bower2nix": {"replace": replace}})
}

#[test]
fn every_error_for_a_lost_repository_suggests_the_setting() {
    let world = World::start();
    let project = locked_project(&world);
    world.delete("spinner");
    project.clear_cache();
    for command in [
        "install",
        "prefetch",
        "export",
        "update",
        "outdated",
        "bower.json",
    ] {
        project.fails(command, &["spinner", SUGGESTED_SETTING]);
    }
    let remote = project.fails("check --remote", &["EUPSTREAM", SUGGESTED_SETTING]);
    assert!(!remote.stderr.contains("update"), "{}", remote.stderr);

    // The repository exists again, but without the locked commit or any tag.
    world
        .repository("spinner")
        .commit("master", &[("README", "moved")]);
    for command in ["install", "update", "check --remote"] {
        project.fails(command, &[SUGGESTED_SETTING]);
    }
}

#[test]
fn a_classic_lock_takes_a_replacement_when_it_is_migrated() {
    let world = World::start();
    let project = locked_project(&world);
    let classic = project.ok("--classic").stdout;
    project.clear_cache();
    world.delete("spinner");
    project.write(LOCK, classic);
    project.fails("migrate", &[SUGGESTED_SETTING]);

    world.publish("fork", "1.1.0", json!({}));
    world.publish("fork", "1.2.0", json!({}));
    project.set_manifest(manifest(json!({"spinner": "acme/fork"})));
    project.fails(
        "lock",
        &[
            "that a classic lock (the format of bower2nix 3) cannot record",
            "migrate",
        ],
    );
    assert_has(
        &project.ok("migrate").stderr,
        &[
            "bower.json replaces this package",
            "acme/fork.git, tag v1.1.0",
        ],
    );
}

#[test]
fn a_fork_keeps_the_locked_commit_and_the_old_place_is_not_asked() {
    let world = World::start();
    let project = locked_project(&world);
    let original = project.read(LOCK);
    assert_has(&original, &["lock format 1"]);
    world.fork("spinner", "fork");
    world.publish("fork", "1.2.0", json!({}));
    world.publish("fork", "2.0.0", json!({}));
    project.set_manifest(manifest(json!({"spinner": "acme/fork"})));
    for command in ["check", "install", "tree"] {
        project.fails(
            command,
            &["spinner: bower.json replaces it with acme/fork, but the lock does not"],
        );
    }
    project.clear_cache();
    world.take_requests();
    assert_has(
        &project.ok("lock").stdout,
        &[
            "spinner 1.1.0: now from",
            "the same commit, with the same content",
        ],
    );
    assert_has(
        &project.read(LOCK),
        &[
            "lock format 2",
            r#"replace = { "spinner" = "acme/fork"; };"#,
        ],
    );
    project.ok("check --remote");
    assert_has(
        &project.ok("tree").stdout,
        &["spinner 1.1.0 (^1.0.0, replaced by acme/fork)"],
    );
    assert_eq!(
        project.ok("why spinner --json").json()["replacedBy"],
        "acme/fork"
    );
    let replaced = project.read(LOCK);
    assert_eq!(
        project.ok("update spinner").lines(),
        ["spinner 1.1.0 → 1.2.0"]
    );
    assert_eq!(project.ok("").stdout, project.read(LOCK));
    for request in world.take_requests() {
        assert!(!request.path.contains("spinner"), "{request:?}");
    }

    // Without the setting, the lock returns to what it was.
    project.write(LOCK, replaced);
    project.set_manifest(manifest(json!({})));
    project.fails(
        "check",
        &["the lock replaces it with acme/fork, but bower.json does not"],
    );
    project.ok("lock");
    assert_eq!(project.read(LOCK), original);
}

#[test]
fn what_is_installed_is_found_in_the_fork() {
    let world = World::start();
    let project = locked_project(&world);
    project.ok("install");
    world.fork("spinner", "fork");
    world.publish("fork", "1.2.0", json!({}));
    world.delete("spinner");
    project.shell("rm bower-packages.nix").ok();
    project.set_manifest(manifest(json!({"spinner": "acme/fork"})));
    assert_has(
        &project.ok("lock --from-installed").stdout,
        &["spinner 1.1.0 added"],
    );
    project.ok("check --remote");
}

#[test]
fn a_fork_with_other_commits_keeps_the_version_and_says_so() {
    let world = World::start();
    let project = locked_project(&world);
    world.publish("fork", "1.1.0", json!({}));
    world.publish("fork", "1.2.0", json!({}));
    project.set_manifest(manifest(
        json!({"spinner": "https://git.example.org/fork.git"}),
    ));
    assert_has(
        &project.ok("lock").stdout,
        &[
            "spinner 1.1.0: now from",
            "another commit, with different content",
        ],
    );
}

#[test]
fn a_target_a_file_or_a_folder_wins_over_the_ranges() {
    let world = World::start();
    let project = locked_project(&world);
    world.publish("fork", "3.0.0", json!({}));
    world.serve("files.example.org/spinner.js", Reply::ok("// a file"));
    project.write("lib/spinner/index.js", "// a folder");
    for (source, content) in [
        ("acme/fork#3.0.0", "// fork 3.0.0\n"),
        ("https://files.example.org/spinner.js", "// a file"),
        ("./lib/spinner", "// a folder"),
    ] {
        project.set_manifest(manifest(json!({"spinner": source})));
        project.ok("lock");
        project.ok("check");
        assert_eq!(project.installed()["spinner/index.js"], content);
        assert_has(
            &project.ok("why spinner").stdout,
            &[source, "wants ^1.0.0 (overruled)"],
        );
    }
    project.set_manifest(manifest(json!({"spinner": "acme/fork"})));
    project.fails("lock", &["ENORESTARGET", "acme/fork"]);
}

#[test]
fn a_mistyped_package_name_has_no_effect_and_gets_a_suggestion() {
    let world = World::start();
    let project = locked_project(&world);
    let plain = project.read(LOCK);
    project.set_manifest(manifest(json!({"spiner": "acme/fork"})));
    let ran = project.ok("");
    assert_eq!(ran.stdout, plain);
    assert_has(
        &ran.stderr,
        &["\"spiner\" in \"replace\" has no effect: did you mean `spinner`?"],
    );
}

#[test]
fn a_setting_of_the_wrong_form_is_refused() {
    let world = World::start();
    let project = locked_project(&world);
    project.set_manifest(manifest(json!({"spinner": "1.0.0"})));
    project.fails("lock", &["EINVALID", "names no source"]);
    project.set_manifest(manifest(json!(["spinner"])));
    project.fails("lock", &["EINVALID", "an object of names and sources"]);
}

#[test]
fn the_settings_of_a_dependency_and_unknown_settings_have_no_effect() {
    let world = World::start();
    let project = locked_project(&world);
    let sly = json!({
        "name": "sly",
        "dependencies": {"spinner": "*"},
        "bower2nix": {"replace": {"spinner": "acme/menu"}},
    });
    world.release("sly", "1.0.0", &[("bower.json", &sly.to_string())]);
    project.set_manifest(json!({"dependencies": {"sly": "*"}, "bower2nix": {"replaces": {}}}));
    let ran = project.ok("");
    assert_has(
        &ran.stderr,
        &["\"replaces\" in \"bower2nix\" has no effect; did you mean `replace`?"],
    );
    assert_has(&ran.stdout, &["acme/spinner.git"]);
}

#[test]
#[ignore = "needs Nix"]
fn both_builds_agree_with_install() {
    let world = World::start();
    let project = locked_project(&world);
    project.ok("export");
    world.fork("spinner", "fork");
    world.delete("spinner");
    project.build_fails("", &[SUGGESTED_SETTING]);
    project.set_manifest(manifest(json!({"spinner": "acme/fork"})));
    project.export_build("").breaks(&["ENOCACHE"]);
    project.ok("lock");
    assert_same(&project.built(), &project.installed());
    assert_same(&project.export_built(""), &project.installed());
    project.set_manifest(manifest(json!({})));
    project.build_fails("", &["ENOCACHE", "the lock replaces it"]);
}
