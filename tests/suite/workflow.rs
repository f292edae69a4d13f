//! `lock`, `update`, `check`, `install`, `prefetch`, and the commands that answer questions.

use crate::harness::*;
use std::{fs, os::unix::fs::MetadataExt};

fn locked_project(world: &World) -> Project<'_> {
    world.publish("a", "1.0.0", json!({"c": "^1.0.0"}));
    world.publish("b", "1.0.0", json!({}));
    world.publish("c", "1.0.0", json!({}));
    let project = Project::wanting(world, json!({"a": "^1.0.0", "b": "^1.0.0"}));
    assert_eq!(
        project.ok("lock").lines(),
        ["a 1.0.0 added", "b 1.0.0 added", "c 1.0.0 added"]
    );
    project
}

fn publish_newer(world: &World) {
    world.publish("a", "1.1.0", json!({"c": "^1.1.0"}));
    world.publish("b", "1.1.0", json!({}));
    world.publish("c", "1.1.0", json!({}));
}

#[test]
#[ignore = "needs Nix"]
fn a_year_in_the_life_of_a_lock() {
    let world = World::start();
    let project = locked_project(&world);
    assert_eq!(project.built()["a/index.js"], "// a 1.0.0\n");

    publish_newer(&world);
    world.publish("d", "1.0.0", json!({"c": "*"}));
    project.want(json!({"a": "^1.0.0", "b": "^1.0.0", "d": "~1.0"}));
    let words = [
        "ENOCACHE",
        "d: bower.json wants ~1.0, but the lock has no d",
        "bower2nix lock",
    ];
    project.fails("check", &words);
    project.build_fails("", &words);

    assert_eq!(project.ok("lock").lines(), ["d 1.0.0 added"]);
    assert_eq!(
        project.locked(),
        ["a 1.0.0", "b 1.0.0", "c 1.0.0", "d 1.0.0"]
    );
    let tree = project.built();
    project.ok("check --remote");

    let empty_store = || project.shell("chmod -R u+w ../store; rm -r ../store").ok();
    world.release("b", "v1.0.0", &[("index.js", "published again")]);
    empty_store();
    world.take_requests();
    assert_same(&project.built(), &tree);
    assert!(
        world
            .take_requests()
            .iter()
            .all(|request| request.host == "codeload.github.com")
    );
    project.fails(
        "check --remote",
        &["EUPSTREAM", "b 1.0.0: the tag v1.0.0 moved"],
    );

    empty_store();
    project.clear_cache();
    assert_eq!(project.prefetch().lines().len(), 4);
    world.server.stop();
    assert_same(&project.built(), &tree);
}

#[test]
fn with_nothing_to_change_lock_makes_no_request_and_leaves_the_file() {
    let world = World::start();
    let project = locked_project(&world);
    let reformatted = project
        .read(LOCK)
        .replace("(fetchbower", "# mine\n(\n fetchbower")
        .replace("\"c\" =", "c =")
        .replace("\"github\"", "''github''");
    project.write(LOCK, &reformatted);
    project.write(
        "bower.json",
        r#"{"description": "new", "dependencies": {"b": " ^1.0.0", "a": "^1.0.0"}}"#,
    );
    publish_newer(&world);
    project.clear_cache();
    world.take_requests();
    let inode = || project.path(LOCK).metadata().unwrap().ino();
    let before = inode();
    assert_eq!(project.ok("lock").stdout, "");
    project.ok("check");
    assert_eq!(
        (world.take_requests().len(), inode(), project.read(LOCK)),
        (0, before, reformatted)
    );
}

#[test]
fn update_moves_what_is_named_and_what_that_forces() {
    let world = World::start();
    let project = locked_project(&world);
    publish_newer(&world);
    let (before, moved) = (project.read(LOCK), ["a 1.0.0 → 1.1.0", "c 1.0.0 → 1.1.0"]);
    assert_eq!(project.ok("update a --dry-run").lines(), moved);
    assert_eq!(project.read(LOCK), before);
    assert_eq!(project.ok("update a").lines(), moved);
    project.fails("update aa", &["ENOTFOUND", "did you mean `a`?"]);
    assert_eq!(project.ok("update").lines(), ["b 1.0.0 → 1.1.0"]);
    assert_eq!(project.read(LOCK), project.ok("").stdout);
}

#[test]
fn check_lists_each_difference_and_lock_mends_them() {
    let world = World::start();
    let project = locked_project(&world);
    publish_newer(&world);
    project.want(json!({"b": "~1.1.0"}));
    project.fails(
        "check",
        &[
            "b: bower.json wants ~1.1.0, but the lock has 1.0.0",
            "a: the lock has 1.0.0, but nothing wants it",
        ],
    );
    assert_eq!(
        project.ok("lock").lines(),
        ["a 1.0.0 removed", "b 1.0.0 → 1.1.0", "c 1.0.0 removed"]
    );

    world.take_requests();
    for (manifest, difference) in [
        (
            json!({"dependencies": {"b": "1.x"}}),
            "b: bower.json wants 1.x, but the lock has 1.1.0 for ~1.1.0",
        ),
        (
            json!({"devDependencies": {"b": "1.x"}}),
            "b: it has moved between",
        ),
    ] {
        project.set_manifest(manifest);
        project.fails("check", &[difference]);
        assert_eq!(project.ok("lock").stdout, "");
        project.ok("check");
    }
    assert!(world.take_requests().is_empty());
    project.want(json!({"b": "acme/c#1.x"}));
    project.fails("check", &["the lock has 1.1.0 from b"]);
}

#[test]
fn production_and_forced_choices_stay_with_the_lock() {
    let world = World::with_demo();
    let project = Project::new(
        &world,
        json!({"dependencies": {"datepicker": "*", "dom": "1.9.0"}, "devDependencies": {"spec": "*"}}),
    );
    project.ok("lock -p -F");
    project.ok("check");
    assert_eq!(project.ok("update").stdout, "");
    assert_eq!(project.ok("lock --dev").lines(), ["spec 0.5.0 added"]);
    project.ok("install -p");
    assert!(
        project.path("bower_components/dom").exists()
            && !project.path("bower_components/spec").exists()
    );
}

#[test]
fn a_changed_resolution_switches_versions_without_the_network() {
    let world = World::with_demo();
    let project = Project::from_fixture(&world, "demo/project");
    project.ok("lock");
    project.write(
        "bower.json",
        project.read("bower.json").replace(
            "\"resolutions\": {\n    \"dom\": \"^2.2.0\"",
            "\"resolutions\": {\"dom\": \"2.1.0\"",
        ),
    );
    project.fails(
        "install",
        &[
            "ENOCACHE",
            "dom: datepicker 1.0.0 wants ~2.1.0, but the lock has 2.2.0, and no resolution chooses it",
        ],
    );
    world.server.stop();
    assert_eq!(project.ok("lock").lines(), ["dom 2.2.0 → 2.1.0"]);
}

#[test]
fn upstream_changes_are_found_and_never_adopted_silently() {
    let world = World::start();
    let project = locked_project(&world);
    world.serve("files.example.org/f.js", Reply::ok("first"));
    world.release("b", "v1.0.0", &[("index.js", "published again")]);
    project.want(json!({"a": "^1.0.0", "b": "1.0.0", "f": "https://files.example.org/f.js"}));
    assert_eq!(project.ok("lock").lines(), ["f * added"]);
    assert_eq!(project.installed()["b/index.js"], "// b 1.0.0\n");

    world.serve("files.example.org/f.js", Reply::ok("second"));
    world.register("c", "https://git.example.org/c.git");
    project.ok("check");
    project.fails(
        "check --remote",
        &[
            "b 1.0.0: the tag v1.0.0 moved",
            "c now points to https://git.example.org/c.git",
            "the content of https://files.example.org/f.js has changed",
        ],
    );
    project.clear_cache();
    project.fails("install", &["EINTEGRITY", "f.js"]);
    assert_eq!(project.read("bower_components/f/index.js"), "first");
    assert_has(
        &project.ok("update").stdout,
        &[
            "b 1.0.0: the tag v1.0.0 moved",
            "c 1.0.0: now from",
            "f *: its content changed",
        ],
    );
    project.ok("check --remote");
}

#[test]
fn a_lock_that_cannot_be_read_is_never_overwritten() {
    let world = World::start();
    let project = locked_project(&world);
    let good = project.read(LOCK);
    for (bad, cause) in [
        (good[..good.len() / 2].to_owned(), "line "),
        (
            good.replace("  (fetchbower \"b\"", "<<<<<<< ours\n  (fetchbower \"b\""),
            "a merge conflict marker",
        ),
        (
            good.replace("lock format 1", "lock format 3"),
            "upgrade bower2nix",
        ),
        (good.replace("tag =", "tga ="), "unknown field `tga`"),
        (good.replace("\"b\"", "\"a\""), "a has two entries"),
        ("[".repeat(100_000), "nothing but data"),
    ] {
        project.write(LOCK, &bad);
        for command in ["lock", "update", "migrate", "check"] {
            project.fails(command, &["ELOCK", cause]);
        }
        assert_eq!(project.read(LOCK), bad);
    }
    project.write(LOCK, "");
    project.fails("check", &["ELOCK", "the lock is empty"]);
    project.ok("lock");
    assert_eq!(project.read(LOCK), good);
}

#[test]
#[ignore = "needs Bower"]
fn from_installed_locks_what_runs_today() {
    let world = World::start();
    let project = locked_project(&world);
    world
        .repository("edge")
        .commit("master", &[("a.js", "old tip")]);
    project.want(json!({"a": "^1.0.0", "b": "^1.0.0", "edge": "*"}));
    fs::remove_file(project.path(LOCK)).unwrap();
    project.bower("install").ok();
    let running = snapshot(&project.path("bower_components"));
    publish_newer(&world);
    world
        .repository("edge")
        .commit("master", &[("a.js", "new tip")]);
    world.release("b", "v1.0.0", &[("index.js", "published again")]);
    project.ok("lock --from-installed");
    assert_same(&project.installed(), &running);
    project.want(json!({"b": "^1.1.0"}));
    assert_has(
        &project.ok("lock --from-installed").stderr,
        &["does not allow what is installed: b 1.0.0 → 1.1.0"],
    );
}

#[test]
fn install_removes_only_what_was_installed() {
    let world = World::start();
    let project = locked_project(&world);
    let fresh = project.installed();
    project.write("bower_components/a/stray.js", "");
    world.server.stop();
    project.ok("install --offline");
    assert_same(&snapshot(&project.path("bower_components")), &fresh);

    project.write("bower_components/mine/a.js", "mine");
    project.want(json!({"b": "^1.0.0"}));
    project.ok("lock");
    assert_has(&project.ok("install").stderr, &["removed a", "removed c"]);
    assert_eq!(
        Vec::from_iter(project.installed().into_keys()),
        [
            "b/",
            "b/.bower.json",
            "b/bower.json",
            "b/index.js",
            "mine/",
            "mine/a.js"
        ]
    );

    project
        .shell("cd bower_components; cp -r b checkout; mkdir checkout/.git")
        .ok();
    assert!(project.installed().contains_key("checkout/index.js"));

    fs::remove_file(project.path("bower_components/b/.bower.json")).unwrap();
    assert_has(
        &project.ok("install").stderr,
        &["bower_components/b is in the way"],
    );
    project
        .shell("rm -r bower_components/b && ln -s mine bower_components/b")
        .ok();
    assert_has(&project.ok("install").stderr, &["b is a link"]);
    assert_eq!(project.read("bower_components/b/a.js"), "mine");
}

#[test]
fn tree_why_and_outdated() {
    let world = World::with_demo();
    let project = Project::from_fixture(&world, "demo/project");
    project.ok("lock");
    let drawn = [
        "my-web-app",
        "├── datepicker 1.0.0 (^1.0.0)",
        "│   ├── dom 2.2.0 (~2.1.0)",
        "│   └── widgets 3.3.0 (^3.0.0)",
        "│       └── dom 2.2.0 (1.9.0 - 2)",
        "├── dom 2.2.0 (^2.2.0)",
        "└── spec 0.5.0 (~0.5.0)",
    ];
    assert_eq!(project.ok("tree").lines(), drawn);
    let tree = project.ok("tree --json").json();
    assert_eq!(tree["dependencies"]["spec"], "~0.5.0");
    assert_eq!(
        tree["packages"]["widgets"],
        json!({"version": "3.3.0", "dependencies": {"dom": "1.9.0 - 2"}})
    );

    let reasons = [
        "dom 2.2.0",
        "  bower.json wants ^2.2.0",
        "  bower.json → datepicker 1.0.0 wants ~2.1.0 (overruled)",
        "  bower.json → datepicker 1.0.0 → widgets 3.3.0 wants 1.9.0 - 2",
    ];
    assert_eq!(project.ok("why dom").lines(), reasons);
    let reason = json!({"range": "^3.0.0", "satisfied": true, "path": [{"name": "datepicker", "version": "1.0.0", "installed": true}]});
    assert_eq!(
        project.ok("why widgets --json").json(),
        json!({"name": "widgets", "version": "3.3.0", "wantedBy": [reason]})
    );
    project.fails("why widget", &["did you mean `widgets`?"]);

    assert_eq!(project.ok("outdated --json").json(), json!([]));
    ["2.3.0", "3.0.0", "4.0.0-rc.1"]
        .iter()
        .for_each(|version| drop(world.publish("dom", version, json!({}))));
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

#[test]
fn update_adopts_an_archive_that_drifted() {
    let world = World::start();
    let project = locked_project(&world);
    let drifted = archives::gzip(&archives::tar(&[("b/index.js", "drifted")]));
    world.intercept(move |request, usual| {
        if request.path.contains("/b/tar.gz") {
            Reply::ok(drifted.clone())
        } else {
            usual()
        }
    });
    assert_eq!(
        project.ok("update b").lines(),
        ["b 1.0.0: its content changed"]
    );
}
