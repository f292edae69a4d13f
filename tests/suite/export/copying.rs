//! The build step that copies all sources through one tar stream.

use super::exported_project;
use crate::harness::*;

/// Two packages whose files, apart from bower.json, are all equal.
fn project_with_equal_files(world: &World) -> Project<'_> {
    let files = [("a.js", "same"), ("lib/b.js", "same"), ("c.js", "same")];
    world.release("left", "v1.0.0", &files);
    world.release("right", "v1.0.0", &files);
    exported_project(world, json!({"left": "^1", "right": "^1"}))
}

#[test]
#[ignore = "needs Nix"]
fn files_that_the_store_has_linked_are_copied_separately() {
    let world = World::start();
    let project = project_with_equal_files(&world);
    let store_path = project
        .export_build("")
        .args(["--option", "auto-optimise-store", "true"])
        .ok()
        .stdout;
    let built = snapshot(&project.in_store(&store_path).join("bower_components"));
    assert_same(&built, &project.installed());
}

#[test]
#[ignore = "needs Nix"]
fn a_fetcher_may_give_two_packages_one_path_or_a_folder_inside_one() {
    let world = World::start();
    let project = project_with_equal_files(&world);
    for file in ["a.js", "lib/b.js", "c.js"] {
        project.write(&format!("sources/shared/{file}"), "same");
    }
    let installed = project.installed();
    for source in ["./sources/shared", r#""${./sources}/shared""#] {
        let built = project.export_built(&format!("fetchFromGitHub = _: {source};"));
        assert_same(&built, &installed);
    }
}

#[test]
#[ignore = "needs Nix"]
fn names_that_mean_something_to_tar_stay_names() {
    let world = World::start();
    let long_path = format!("{}/{}.js", "d".repeat(200), "f".repeat(200));
    let files = [
        ("-C", "dash"),
        ("a\\n*", "glob"),
        (long_path.as_str(), "long"),
    ];
    world.release("odd", "v1.0.0", &files);
    let project = exported_project(
        &world,
        json!({"-C": "odd#^1", "a b*": "odd#^1", "host:t'ape": "odd#^1"}),
    );
    let built = project.export_built("");
    assert_same(&built, &project.installed());
    assert!(built.contains_key("a b*/-C"), "{:?}", built.keys());
}

#[test]
#[ignore = "needs Nix"]
fn symbolic_links_in_several_packages_are_left_out() {
    let world = World::start();
    let project = Project::wanting(&world, json!({"a": "./a.tgz", "b": "./b.tgz"}));
    project
        .shell(
            "set -e; for name in a b; do mkdir -p $name/lib; echo $name > $name/index.js; \
             ln -s ../index.js $name/lib/up; ln -s /nowhere $name/absolute; ln -s lib $name/folder; \
             tar -czf $name.tgz $name; done",
        )
        .ok();
    project.ok("lock");
    let built = project.exported();
    assert_same(&built, &project.installed());
    assert!(built.contains_key("b/lib/") && !built.contains_key("b/lib/up@"));
}
