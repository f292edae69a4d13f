//! An old project outlives its upstreams, by the commands in `docs/rescue.md`.

use crate::harness::*;

#[track_caller]
fn follow(project: &Project, heading: &str) -> Ran {
    let mut shell = project.shell(&format!(
        "set -e\n{}",
        documented("docs/rescue.md", heading, "sh")
    ));
    shell
        .env(
            "PATH",
            format!(
                "{}/bin:{}",
                project.package().display(),
                std::env::var("PATH").unwrap()
            ),
        )
        .ok()
}

#[track_caller]
fn assert_builds_from_nothing(project: &Project, expected: &Snapshot) {
    project.clear_cache();
    for build in [Project::built, |project: &Project| project.export_built("")] {
        project.shell("mkdir -p ../store").ok();
        project.empty_store();
        assert_same(&build(project), expected);
    }
}

#[test]
#[ignore = "needs Nix"]
fn the_whole_story() {
    let world = World::start();
    world.publish_on("2016-01-01", "spinner", "1.0.0", json!({}));
    world.publish_on("2016-02-01", "menu", "2.0.0", json!({"spinner": "^1.0.0"}));
    world.publish_on("2021-01-01", "menu", "2.9.0", json!({"spinner": "^9.0.0"}));
    ["chart", "unused"]
        .iter()
        .for_each(|name| _ = world.publish_on("2016-01-01", name, "0.3.0", json!({})));
    world.fork("spinner", "spinner-fork");
    world.publish_on("2024-01-01", "spinner-fork", "1.0.1", json!({}));
    let project = Project::wanting(&world, json!({"menu": "^2.0.0"}));
    let commit = format!(
        "git init -q; git add .; GIT_COMMITTER_DATE=2018-10-16T10:00:00+02:00 {GIT} commit -qm old"
    );
    project.shell(&commit).ok();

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

    ["spinner", "menu", "chart", "unused"]
        .iter()
        .for_each(|name| world.delete(name));
    world.leave_only("files.example.org");
    world.take_requests();
    assert_builds_from_nothing(&project, &expected);
    assert!(world.take_requests().is_empty());

    let settings: Value = serde_json::from_str(&documented(
        "docs/rescue.md",
        "Replace a repository that is gone",
        "json",
    ))
    .unwrap();
    let set = |settings: Value| {
        let mut manifest: Value = serde_json::from_str(&project.read("bower.json")).unwrap();
        manifest["bower2nix"] = settings;
        project.set_manifest(manifest);
    };
    set(json!({"mirrors": settings["bower2nix"]["mirrors"]}));
    project.ok("lock");
    world.serve_folder(
        "files.example.org/bower_sources",
        &project.path("bower_sources"),
    );
    project.shell("rm -r bower_sources").ok();
    project.ok("check");
    assert_builds_from_nothing(&project, &expected);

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
    set(settings["bower2nix"].clone());
    let told = follow(&project, "Replace a repository that is gone").stdout;
    assert_has(
        &told,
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
    assert!(world.take_requests().is_empty());
    project.shell("rm -r third_party").ok();
    assert_builds_from_nothing(&project, &tree);
}
