//! `builtinFetchers = true`, with which Nix downloads from GitHub during evaluation.

use super::{EXPORT, exported_project};
use crate::harness::*;

const BUILTIN: &str = "builtinFetchers = true;";

fn requested_hosts(world: &World) -> Vec<String> {
    let mut hosts: Vec<String> = world
        .take_requests()
        .into_iter()
        .map(|request| request.host)
        .collect();
    hosts.sort();
    hosts
}

fn project_with_gauge(world: &World) -> Project<'_> {
    world.publish("gauge", "1.0.0", json!({}));
    exported_project(world, json!({"gauge": "^1.0.0"}))
}

#[test]
#[ignore = "needs Nix"]
fn builtins_give_the_same_tree_and_the_same_store_paths() {
    let world = World::start();
    let files = &[
        ("a.js", "a"),
        ("run*", ""),
        ("link@", "a.js"),
        ("é.js", ""),
        ("submodule^", ""),
    ];
    world.release("odd", "1.0.0", files);
    world.serve("files.example.org/a.js", Reply::ok("a"));
    let project = exported_project(
        &world,
        json!({"odd": "*", "file": "https://files.example.org/a.js"}),
    );
    world.take_requests();
    assert_same(&project.export_built(BUILTIN), &project.installed());
    assert_eq!(
        requested_hosts(&world),
        ["codeload.github.com", "files.example.org"]
    );

    let store_paths = |arguments: &str| {
        let sources = format!("(pkgs.callPackage ./{EXPORT} {{ {arguments} }}).sources");
        project.nix_value(&format!("builtins.mapAttrs (_: toString) {sources}"))
    };
    assert_eq!(store_paths(BUILTIN), store_paths(""));
}

#[test]
#[ignore = "needs Nix"]
fn evaluation_fetches_nothing_by_default() {
    let world = World::start();
    let project = project_with_gauge(&world);
    world.take_requests();
    project.nix_value(&format!("(pkgs.callPackage ./{EXPORT} {{ }}).drvPath"));
    assert!(world.take_requests().is_empty());
}

#[test]
#[ignore = "needs Nix"]
fn prefetched_sources_and_vendored_files_come_before_a_builtin() {
    let world = World::start();
    let project = project_with_gauge(&world);
    let tree = project.installed();
    world.take_requests();
    project.prefetch();
    assert_same(&project.export_built(BUILTIN), &tree);
    project.empty_store();
    project.ok("vendor");
    assert_same(&project.export_built(BUILTIN), &tree);
    assert!(world.take_requests().is_empty());
}

#[test]
#[ignore = "needs Nix"]
fn a_mirror_still_serves_a_deleted_repository() {
    let world = World::start();
    let project = project_with_gauge(&world);
    project.set_manifest(json!({
        "dependencies": {"gauge": "^1.0.0"},
        "bower2nix": {"mirrors": ["https://files.example.org/kept"]},
    }));
    project.ok("lock");
    project.ok("vendor");
    world.serve_folder("files.example.org/kept", &project.path("bower_sources"));
    project.shell("rm -r bower_sources").ok();
    world.delete("gauge");
    assert_eq!(
        project.export_built(BUILTIN)["gauge/index.js"],
        "// gauge 1.0.0\n"
    );
}
