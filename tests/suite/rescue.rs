//! An old project outlives its upstreams, by the commands in `docs/rescue.md`.

use crate::harness::*;

/// Runs the shell commands that docs/rescue.md gives under `heading`.
#[track_caller]
fn follow(project: &Project, heading: &str) -> Ran {
    let commands = documented("docs/rescue.md", heading, "sh");
    project
        .shell(&format!("set -e\n{commands}"))
        .env("PATH", project.search_path_with_bower2nix())
        .ok()
}

/// Checks that the Nix library and the export each build `expected` from an empty cache and store.
#[track_caller]
fn assert_builds_from_nothing(project: &Project, expected: &Snapshot) {
    project.clear_cache();
    project.empty_store();
    assert_same(&project.built(), expected);
    project.empty_store();
    assert_same(&project.export_built(""), expected);
}

#[test]
#[ignore = "needs Nix"]
fn an_old_project_is_locked_vendored_mirrored_and_moved_to_a_fork() {
    let world = World::start();
    world.publish_on("2016-01-01", "spinner", "1.0.0", json!({}));
    world.publish_on("2016-02-01", "menu", "2.0.0", json!({"spinner": "^1.0.0"}));
    world.publish_on("2021-01-01", "menu", "2.9.0", json!({"spinner": "^9.0.0"}));
    for name in ["chart", "unused"] {
        world.publish_on("2016-01-01", name, "0.3.0", json!({}));
    }
    world.fork("spinner", "spinner-fork");
    world.publish_on("2024-01-01", "spinner-fork", "1.0.1", json!({}));
    let project = Project::wanting(&world, json!({"menu": "^2.0.0"}));
    let commit = format!(
        "git init -q; git add .; GIT_COMMITTER_DATE=2018-10-16T10:00:00+02:00 {GIT} commit -qm old"
    );
    project.shell(&commit).ok();

    // Today's versions no longer resolve, so the project is locked as of its last commit.
    project.fails("lock", &["ENORESTARGET"]);
    follow(&project, "Find the versions that worked");
    project.ok("add chart unused");
    project.ok("remove unused");
    assert_eq!(
        project.locked(),
        ["chart 0.3.0", "menu 2.0.0", "spinner 1.0.0"]
    );
    follow(&project, "Keep the sources");
    let expected = project.installed();

    // Every repository disappears, and the vendored files take their place.
    for name in ["spinner", "menu", "chart", "unused"] {
        world.delete(name);
    }
    world.leave_only("files.example.org");
    world.take_requests();
    assert_builds_from_nothing(&project, &expected);
    assert_no_requests(&world);

    // The vendored files move to a mirror.
    let settings: Value = serde_json::from_str(&documented(
        "docs/rescue.md",
        "Replace a repository that is gone",
        "json",
    ))
    .unwrap();
    project.set_settings(json!({"mirrors": settings["bower2nix"]["mirrors"]}));
    project.ok("lock");
    world.serve_folder(
        "files.example.org/bower_sources",
        &project.path("bower_sources"),
    );
    project.shell("rm -r bower_sources").ok();
    project.ok("check");
    assert_builds_from_nothing(&project, &expected);

    // The hosts are back, but the registry is not. An update needs a fork of spinner.
    world.intercept(|request, usual| {
        if request.path.contains("/packages/") {
            Reply::status(404)
        } else {
            usual()
        }
    });
    project.fails(
        "update spinner",
        &[r#""replace": { "spinner": "OWNER/REPO" }"#],
    );
    project.set_settings(settings["bower2nix"].clone());
    let output = follow(&project, "Replace a repository that is gone").stdout;
    assert_has(
        &output,
        &[
            "the same commit, with the same content",
            "spinner 1.0.0 → 1.0.1",
        ],
    );
    project.ok("check");
    let updated = project.installed();
    assert_eq!(updated["spinner/index.js"], "// spinner-fork 1.0.1\n");
    assert_builds_from_nothing(&project, &updated);
}

#[test]
#[ignore = "needs Nix"]
fn the_frozen_lock_of_format_2_its_export_and_its_vendored_files_still_build() {
    let world = World::with_demo();
    let project = Project::from_fixture(&world, "locks/format-2");
    project.ok("check");
    let tree = project.installed();
    assert_has(
        &tree["dom/.bower.json"],
        &["git.example.org/dom.git", "\"version\":\"2.1.0\""],
    );
    assert_builds_from_nothing(&project, &tree);
    assert_no_requests(&world);
    project.shell("rm -r third_party").ok();
    assert_builds_from_nothing(&project, &tree);
}
