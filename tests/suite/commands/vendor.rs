//! `bower2nix vendor`, and mirrors. `network/sources.rs` also vendors each kind of source.

use crate::harness::{archives::*, *};
use std::{collections::BTreeMap, fs};

const MIRROR: &str = "https://files.example.org/kept";

fn vendored_demo(world: &World) -> Project<'_> {
    let project = Project::locked_demo(world);
    project.ok("vendor");
    project
}

/// Returns the name and the bytes of each file in a folder.
fn read_folder(project: &Project, folder: &str) -> BTreeMap<String, Vec<u8>> {
    let paths = sorted_entries(&project.path(folder));
    paths
        .iter()
        .map(|path| (file_name(path).to_owned(), fs::read(path).unwrap()))
        .collect()
}

/// Returns the name of the vendored file that begins with `start`.
fn vendored_name(project: &Project, start: &str) -> String {
    read_folder(project, "bower_sources")
        .into_keys()
        .find(|name| name.starts_with(start))
        .unwrap()
}

#[test]
fn the_files_are_the_same_on_every_run_and_leave_the_lock_as_it_is() {
    let world = World::with_demo();
    let project = vendored_demo(&world);
    let first = read_folder(&project, "bower_sources");
    assert_eq!(first.len(), project.locked().len());
    assert_eq!(project.read(LOCK), project.ok("").stdout);
    assert_has(&project.read(LOCK), &["lock format 1"]);
    project
        .shell("rm -r bower_sources bower_components; \"$0\" cache clean; umask 077; \"$0\" vendor")
        .ok();
    assert!(read_folder(&project, "bower_sources") == first);
}

#[test]
fn the_files_serve_without_a_network_or_a_cache() {
    let world = World::with_demo();
    let project = vendored_demo(&world);
    let tree = project.installed();
    fs::remove_dir_all(project.path("bower_components")).unwrap();
    project.clear_cache();
    world.server.stop();
    assert_has(&project.ok("vendor").stderr, &["needs no change"]);
    assert_same(&project.installed(), &tree);
    project.ok("export");
    project.ok("check");
}

#[test]
fn the_folder_follows_the_lock_and_loses_only_our_own_files() {
    let world = World::with_demo();
    let project = vendored_demo(&world);
    let old = vendored_name(&project, "dom-2.2.0");
    let users_files = ["README.md", "patched-1.0.0-0123456789ab.tar.gz"];
    project.write(&format!("bower_sources/{}", users_files[0]), "notes");
    project.write(
        &format!("bower_sources/{}", users_files[1]),
        gzip(&tar(&[("source/a.js", "mine")])),
    );
    world.publish("dom", "2.3.0", json!({}));
    assert_has(
        &project.ok("update --dry-run").stderr,
        &[
            "would write 1 file in bower_sources",
            &format!("{old} would be removed"),
        ],
    );
    project.write(LOCK, project.ok("").stdout);
    project.fails(
        "check",
        &[
            "ENOCACHE",
            "dom 2.3.0: there is no",
            &format!("does not need {old}"),
            "bower2nix vendor",
        ],
    );

    let report = project.command("check --json").ran();
    assert_eq!(
        (report.status, &report.json()["ok"]),
        (Some(1), &json!(false))
    );
    assert_eq!(
        report.json()["problems"]["vendor"]
            .as_array()
            .unwrap()
            .len(),
        1
    );

    assert_has(
        &project.ok("vendor --prune").stderr,
        &[users_files[1], "was kept because it is damaged"],
    );
    let now = read_folder(&project, "bower_sources");
    assert!(!now.contains_key(&old) && users_files.iter().all(|name| now.contains_key(*name)));
    let clean =
        json!({"ok": true, "problems": {"lock": [], "export": [], "vendor": [], "upstream": []}});
    assert_eq!(project.ok("check --json --remote").json(), clean);

    // A second lock shares the folder.
    project.ok("lock -p --lock-file production.nix");
    assert!(read_folder(&project, "bower_sources") == now);
}

#[test]
fn a_folder_that_only_has_the_name_is_left_alone() {
    let world = World::with_demo();
    let project = Project::from_fixture(&world, "demo/project");
    project.write("bower_sources/site.js", "the user's");
    project.ok("lock");
    project.ok("check");
    assert_eq!(project.list("bower_sources"), ["site.js"]);
}

#[test]
fn a_vendored_file_that_has_become_a_source_stays() {
    let world = World::with_demo();
    let project = vendored_demo(&world);
    let file = format!("./bower_sources/{}", vendored_name(&project, "widgets-"));
    project.set_settings(json!({"replace": {"widgets": file}}));
    project.ok("lock");
    project.ok("check");
    assert!(project.exists(&file));
}

#[test]
#[ignore = "needs Nix"]
fn what_only_the_store_still_has_is_vendored_from_there() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    let tree = project.built();
    project.clear_cache();
    world.leave_only("");
    project.with_nix(project.command("vendor")).ok();
    assert_same(&project.installed(), &tree);
}

#[test]
fn a_failed_run_leaves_no_trace() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    project.clear_cache();
    world.delete("widgets");
    project.fails("vendor -j1", &["widgets", "\"replace\""]);
    assert!(!project.exists("bower_sources"));
}

#[test]
#[ignore = "needs Nix"]
fn a_damaged_file_is_named_and_never_used() {
    let world = World::with_demo();
    let project = vendored_demo(&world);
    let (name, good) = (
        vendored_name(&project, "dom-"),
        read_folder(&project, "bower_sources"),
    );
    let path = format!("bower_sources/{name}");
    let tree = project.installed();
    project.ok("export");
    let forged = gzip(&tar(&[("source/bower.json", r#"{"name": "dom"}"#)]));
    for damaged in [
        &good[&name][..100],
        b"version https://git-lfs.github.com/spec/v1\n",
        &forged,
    ] {
        project.write(&path, damaged);
        project.fails("check", &[&name, "is damaged"]);
        assert_has(&project.ok("install").stderr, &[&name, "is damaged"]);
        assert_same(&project.installed(), &tree);
        project
            .export_build("")
            .breaks(&[&format!("the vendored file {name} is damaged")]);
    }
    assert_same(&project.built(), &tree);
    project.ok("vendor");
    assert!(read_folder(&project, "bower_sources") == good);

    // With no upstream to fall back on, a forged file is an error.
    project.write(&path, forged);
    project.clear_cache();
    project.empty_store();
    world.leave_only("");
    project.fails("install", &["EINTEGRITY", &name]);
    project.build_fails("", &["EINTEGRITY", &name]);
}

#[test]
#[ignore = "needs Nix"]
fn a_mirror_serves_what_is_gone_or_has_changed() {
    let world = World::start();
    let long = format!("{}/é ${{x}}.js", "folder".repeat(30));
    let target = format!(".//{long}");
    world.release(
        "odd",
        "1.0.0+b",
        &[
            (&long, "a"),
            ("far@", &target),
            ("near@", "./a//b/"),
            ("run*", ""),
            ("empty^", ""),
        ],
    );
    world.serve("cdn.example.org/one.js", Reply::ok("first"));
    world.serve(
        "cdn.example.org/all.tgz",
        Reply::ok(gzip(&tar(&[("top/a.js", "first")]))),
    );
    let wants = json!({
        "odd": "*",
        "git": "https://git.example.org/odd.git",
        "one": "https://cdn.example.org/one.js",
        "all": "https://cdn.example.org/all.tgz",
    });
    let project = Project::wanting(&world, wants);
    project.ok("lock");
    project.set_settings(json!({
        "vendor": "third party/bower",
        "mirrors": ["https://files.example.org/bad/", MIRROR],
    }));
    project.fails("check", &["`vendor` has changed", "`mirrors` has changed"]);
    project.ok("export");
    project.ok("vendor");
    project.ok("check");
    let tree = project.installed();
    let names = read_folder(&project, "third party/bower");
    world.serve_folder("files.example.org/kept", &project.path("third party/bower"));
    for name in names.keys() {
        world.serve(
            &format!("files.example.org/bad/{name}"),
            Reply::ok(gzip(&tar(&[("source/a.js", "bad")]))),
        );
    }

    // Every upstream source is now gone or changed.
    world.delete("odd");
    world.serve("cdn.example.org/one.js", Reply::ok("second"));
    world.serve(
        "cdn.example.org/all.tgz",
        Reply::ok(gzip(&tar(&[("top/a.js", "second")]))),
    );
    project.fails("check --remote", &["EUPSTREAM"]);

    // The vendored files serve without a request.
    project.clear_cache();
    world.take_requests();
    assert_eq!(project.prefetch().lines().len(), names.len());
    project.empty_store();
    assert_same(
        &project.built_with("src = pkgs.runCommand \"src\" { } \"cp -r ${./.} $out\";"),
        &tree,
    );
    assert_no_requests(&world);

    // Without the vendored files, the damaged mirror is skipped and the good one serves.
    project.shell("rm -r 'third party' bower_components").ok();
    project.clear_cache();
    assert_has(
        &project.ok("install").stderr,
        &[
            "/bad/one-",
            "is damaged",
            &format!("from the mirror {MIRROR}/one-"),
        ],
    );
    assert_same(&project.installed(), &tree);
    project.empty_store();
    assert_same(&project.built(), &tree);
    project.empty_store();
    assert_same(&project.export_built(""), &tree);
    project.empty_store();
    world.leave_only("cdn.example.org");
    project.export_build("").breaks(&["404"]);
}

#[test]
#[ignore = "needs Nix"]
fn a_classic_lock_is_vendored_as_it_is() {
    let world = World::with_demo();
    let project = Project::from_fixture(&world, "locks/classic");
    let lock = project.read(LOCK);
    let tree = project.installed();
    project.ok("vendor");
    project.clear_cache();
    world.leave_only("");
    assert_same(&project.built(), &tree);
    assert_same(&project.installed(), &tree);
    project.ok("lock");
    assert_eq!(project.read(LOCK), lock);
}
