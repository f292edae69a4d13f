//! Patches in `buildBowerComponents` and in the export.

use super::*;

#[test]
#[ignore = "needs Nix"]
fn every_kind_of_edit_builds_to_the_edited_bytes() {
    let world = World::start();
    let project = installed_project(&world);
    project.ok("export");
    make_every_edit(&project);
    // This patch has no diff.
    project.write("bower_components/dial/dial.png", "\0dial");
    project.ok("patch");
    let edited = project.path("bower_components");
    let built = project.nix_build("components { }");
    assert_same_bytes(&project, &built.join("bower_components"), &edited);
    project.ok("check");
    let exported = project.in_store(&project.export_build("").ok().stdout);
    assert_same_bytes(&project, &exported.join("bower_components"), &edited);
}

#[test]
#[ignore = "needs Nix"]
fn a_changed_or_missing_patch_fails_the_build() {
    let world = World::start();
    let project = installed_project(&world);
    project.write("bower_components/gauge/img/pin.png", "\0new");
    project.ok("patch");
    project.ok("export");
    for (damage, cause) in [
        (
            "echo more | tee -a bower_patches/gauge.files/*",
            "has changed",
        ),
        ("rm -r bower_patches/gauge.files", "is missing"),
        ("echo more >> bower_patches/gauge.patch", "has changed"),
        ("rm -r bower_patches", "git add"),
    ] {
        project.shell(damage).ok();
        project.build_fails("", &["gauge.patch", cause]);
        project
            .export_build("")
            .breaks(&["bower_patches/gauge.", cause]);
    }
}

#[test]
#[ignore = "needs Nix"]
fn a_patch_from_elsewhere_builds_alike_and_production_does_not_need_it() {
    let world = World::start();
    let project = installed_project(&world);
    // The patch has CRLF line ends, and its hunk has moved by two lines.
    let patch = "--- old/index.js\n+++ new/index.js\n@@ -2,3 +2,3 @@\n 4\n-5\n+fixed\n 6\n";
    project.write("my fixes/gauge.diff", patch.replace('\n', "\r\n"));
    project.set_manifest(json!({
        "dependencies": {"dial": "^1.0.0"},
        "devDependencies": {"gauge": "^1.0.0"},
        "bower2nix": {"patches": {"gauge": "my fixes/gauge.diff"}},
    }));
    project.ok("lock");
    let tree = project.installed();
    assert_eq!(tree["gauge/index.js"], FIXED_SCRIPT);
    assert_same(&project.built(), &tree);
    assert_same(&project.exported(), &tree);

    project.shell("rm -r 'my fixes'").ok();
    assert_same(
        &project.built_with("production = true;"),
        &project.export_built("production = true;"),
    );
}

#[test]
#[ignore = "needs Nix"]
fn a_patch_is_applied_on_top_of_an_override() {
    let world = World::start();
    let project = patched_project(&world);
    let overriding = |command: &str| {
        format!(
            "overrides.gauge = old: pkgs.runCommand \"gauge\" {{ }} \
             \"cp -r ${{old}} $out; chmod -R u+w $out; {command} $out/index.js\";"
        )
    };
    let built = project.built_with(&overriding("sed -i 1s/1/one/"));
    assert_eq!(built["gauge/index.js"], FIXED_SCRIPT.replace('1', "one"));
    project.build_fails(&overriding("rm"), &["EPATCH", "gauge", "index.js"]);
}

#[test]
#[ignore = "needs Nix"]
fn the_frozen_lock_of_format_3_its_patches_and_its_vendored_files_still_build() {
    let world = World::start();
    let project = Project::from_fixture(&world, "locks/format-3");
    project.ok("check");
    let tree = project.installed();
    assert_has(&tree["dom/dist/dom.js"], &["// Fixed by hand."]);
    assert_eq!(tree["widgets/pin.png"], "\0pin");
    assert_same(&project.built(), &tree);
    assert_same(&project.exported(), &tree);
    assert!(world.take_requests().is_empty());
}
