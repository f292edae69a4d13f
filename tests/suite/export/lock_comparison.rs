//! At evaluation, the export compares its data with the lock beside it.

use super::{EXPORT, exported_project};
use crate::harness::*;

fn project_with_two_packages(world: &World) -> Project<'_> {
    world.publish("gauge", "1.0.0", json!({}));
    world.publish("dial", "1.0.0", json!({}));
    exported_project(world, json!({"gauge": "^1.0.0", "dial": "^1.0.0"}))
}

#[test]
#[ignore = "needs Nix"]
fn a_lock_from_a_pipe_fails_the_build_until_the_advice_is_followed() {
    let world = World::start();
    let project = project_with_two_packages(&world);
    world.publish("gauge", "1.1.0", json!({}));
    project
        .shell("\"$0\" | cat > new; mv new bower-packages.nix")
        .ok();

    let expected = ["ENOCACHE", "disagree about gauge;", "run `bower2nix lock`"];
    project.export_build("").breaks(&expected);
    project.export_build("bowerJson = null;").breaks(&expected);
    project.ok("lock");
    assert_eq!(
        project.export_built("")["gauge/index.js"],
        "// gauge 1.1.0\n"
    );
}

#[test]
#[ignore = "needs Nix"]
fn every_part_of_the_lock_is_compared() {
    let world = World::start();
    let project = project_with_two_packages(&world);
    let lock = project.read(LOCK);
    for (old, new, named) in [
        (
            "\"dial\" \"1.0.0\" \"^1.0.0\"",
            "\"dial\" \"1.0.0\" \"1.x\"",
            "dial;",
        ),
        (
            "acme/dial.git\";",
            "acme/dial.git\"; aLaterField = \"x\";",
            "dial;",
        ),
        ("fetchbower \"dial\"", "fetchbower \"knob\"", "dial, knob;"),
        (
            "]; }",
            "]; passthru.bower2nix.production = true; }",
            "the settings;",
        ),
    ] {
        assert_has(&lock, &[old]);
        project.write(LOCK, lock.replace(old, new));
        project
            .export_build("")
            .breaks(&["ENOCACHE", &format!("disagree about {named}")]);
    }
}

#[test]
#[ignore = "needs Nix"]
fn a_lock_with_the_same_data_passes_however_it_was_saved() {
    let world = World::start();
    let project = project_with_two_packages(&world);
    let tree = project.export_built("");
    let lock = project
        .read(LOCK)
        .replace("type = ", "dev = false; dependencies = { };\n type =\n")
        .replace('\n', "\r\n");
    project.write(LOCK, format!("\u{feff}/*\n=======\nLicence\n*/\n{lock}"));
    project.ok("check");
    assert_same(&project.export_built(""), &tree);
}

#[test]
#[ignore = "needs Nix"]
fn an_empty_or_conflicted_lock_is_explained() {
    let world = World::start();
    let project = project_with_two_packages(&world);
    let lock = project.read(LOCK);
    project.write(LOCK, "");
    project.export_build("").breaks(&[
        "ELOCK",
        "is empty",
        "`git restore bower-packages.nix`",
        "run `bower2nix lock`",
    ]);
    project.write(
        LOCK,
        format!("<<<<<<< ours\n{lock}=======\n{lock}>>>>>>> theirs\n"),
    );
    project
        .export_build("")
        .breaks(&["ELOCK", "merge conflict markers"]);
}

#[test]
#[ignore = "needs Nix"]
fn the_export_builds_alone() {
    let world = World::start();
    let project = project_with_two_packages(&world);
    let tree = project.export_built("");
    project.shell("rm bower.json bower-packages.nix").ok();
    assert!(project.exists(EXPORT));
    assert_same(&project.export_built("bowerJson = null;"), &tree);
}

#[test]
#[ignore = "needs Nix"]
fn an_entry_that_nothing_asks_for_is_compared_but_not_installed() {
    let world = World::start();
    let project = project_with_two_packages(&world);
    project.want(json!({"gauge": "^1.0.0"}));
    let tree = project.exported();
    assert!(tree.contains_key("gauge/") && !tree.contains_key("dial/"));
}

#[test]
#[ignore = "needs Nix"]
fn the_advice_names_a_lock_that_has_another_name() {
    let world = World::start();
    let project = project_with_two_packages(&world);
    project
        .shell("mkdir nix; mv bower-packages.nix nix/bower.nix")
        .ok();
    project.ok("export --lock-file nix/bower.nix");
    project.want(json!({"gauge": "^1.0.0"}));
    let advice = "run `bower2nix lock --lock-file nix/bower.nix`";
    let failed = project.export_build("").breaks(&["ENOCACHE", advice]);
    assert_lacks(&failed.stderr, "bower2nix export");
    project.ok("lock --lock-file nix/bower.nix");
    assert!(!project.export_built("").contains_key("dial/"));

    // The path starts at bower.json, wherever the export is.
    project.ok("export --lock-file nix/bower.nix nix/export.nix");
    project.want(json!({}));
    project
        .nix_expression(
            "nix-instantiate",
            "let f = import ./nix/export.nix; in f (builtins.mapAttrs (_: _: null) (builtins.functionArgs f) // { bowerJson = ./bower.json; production = false; })",
        )
        .arg("--eval")
        .breaks(&[
            "ENOCACHE",
            advice,
            "and then `bower2nix export --lock-file nix/bower.nix FILE`",
        ]);
}
