//! Folders, files and repositories on this machine.

use super::fixtures::assert_as_bower;
use crate::{
    harness::{archives::*, *},
    support::repository::Repo,
};

#[test]
#[ignore = "needs Nix and Bower"]
fn local_sources_inside_src() {
    let world = World::start();
    world.publish("dep", "1.0.0", json!({}));
    let project = Project::wanting(
        &world,
        json!({
            "folder": "./lib/folder", "file": "./lib/one.js", "archive": "./lib/a.tar.gz", "repository": "./lib/repository#^1",
        }),
    );
    project.write(
        "lib/folder/bower.json",
        r#"{"name": "f", "ignore": ["junk"], "dependencies": {"dep": "1", "inner": "./lib/inner"}}"#,
    );
    for path in [
        "lib/folder/f.js",
        "lib/folder/junk/x",
        "lib/inner/only.js",
        "lib/one.js",
    ] {
        project.write(path, path);
    }
    project.write("lib/a.tar.gz", gzip(&tar(&[("a.js", "a"), ("b.js", "b")])));
    Repo::open(&project.path("lib/repository")).release("v1.0.0", &[("r.js", "r")]);
    assert_as_bower(&project);
    assert!(!project.read(LOCK).contains(world.root.to_str().unwrap()));

    project.write("lib/folder/f.js", "edited");
    project.ok("check");
    assert_eq!(project.built()["folder/f.js"], "edited");
    project.write(
        "lib/inner/bower.json",
        r#"{"name": "inner", "dependencies": {"new": "1"}}"#,
    );
    project.fails(
        "check",
        &["inner: the version or dependencies of ./lib/inner have changed"],
    );
    project.build_fails("", &["ENOCACHE", "the lock has no new"]);
}

#[test]
#[ignore = "needs Nix"]
fn local_sources_outside_src() {
    let world = World::start();
    world.publish("repository", "1.0.0", json!({}));
    let project = Project::new(&world, json!({}));
    project.write("shared-ui/bower.json", r#"{"name": "ui"}"#);
    project.write("one.js", "one");
    let wants = json!({"ui": "../shared-ui", "one": "../one.js", "repository": world.repository_path("repository")});
    project.write("web/bower.json", json!({"dependencies": wants}).to_string());
    project.ok("web/bower.json bower-packages.nix");

    let whole = "bowerJson = \"web/bower.json\";";
    project.build_fails(
        whole,
        &["repository.git is not inside `src`", "bower2nix prefetch"],
    );
    project
        .with_nix(project.command("prefetch --bower-json web --lock-file bower-packages.nix"))
        .ok();
    let tree = project.built_with(whole);
    assert!(tree.contains_key("ui/bower.json") && tree.contains_key("repository/index.js"));
    project.build_fails(
        "src = ./web;",
        &["the folder ../shared-ui is not inside `src`"],
    );
    assert_same(
        &project.built_with("src = ./web; overrides.ui = ./shared-ui;"),
        &tree,
    );
}
