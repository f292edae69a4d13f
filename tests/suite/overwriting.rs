//! Commands that write files replace their own earlier output, and never a file of the user's.
//! `nothing_lost.rs` tests the same promise with random folders and commands.

use crate::harness::*;
use std::fs;

fn installed_demo(world: &World) -> Project<'_> {
    let project = Project::locked_demo(world);
    project.ok("install");
    project
}

#[test]
fn an_unclosed_block_in_a_page_does_not_swallow_what_follows() {
    let world = World::with_demo();
    let project = installed_demo(&world);
    for (opening, later) in [
        (
            "<!-- bower:css -->\n<!-- end bower -->",
            "<!-- off bower:js -->\n<!-- endbower -->",
        ),
        (
            "<!-- bower:css -->\n<!-- endbower ->",
            "<!-- bower:js -->\n<!-- endbower -->",
        ),
        ("<!-- bower:css -->", "<!-- bower:js -->\n<!-- endbower -->"),
        ("<!-- @bind:js dom -->", "<!-- @endbind -->"),
    ] {
        let page = format!("\n{opening}\n<h1>Mine</h1>\n{later}");
        project.write("page.html", &page);
        project.fails("assets inject page.html", &["EASSET", "line 2"]);
        assert_eq!(project.read("page.html"), page);
    }
}

#[test]
fn a_bundle_does_not_overwrite_one_of_its_inputs() {
    let world = World::with_demo();
    let project = installed_demo(&world);
    project.write("js/site.js", "mine");
    project.write("B.json", r#"{"site": ["js/site.js"]}"#);
    project.fails(
        "assets bundle B.json",
        &["EEXIST", "js/site.js is one of the inputs"],
    );
}

#[test]
fn assets_rewrite_their_own_output_and_nothing_else() {
    let world = World::with_demo();
    let project = installed_demo(&world);
    project.write("js/site.js", "mine");
    project.write("B.json", r#"{"all": ["js/*.js"]}"#);
    project.write("a.html", "<!-- @bind:js aggregated dom -->");
    project.write("a.php", "<!-- @bind:js aggregated widgets -->");
    let all = [
        "bundle B.json",
        "inject a.html",
        "inject a.php",
        "copy vendor",
    ];
    let run = |commands: &[&str]| {
        for command in commands {
            assert_eq!(project.ok(&format!("assets {command}")).stderr, "");
        }
    };
    run(&all);
    project.write("js/site.js", "mine, edited");
    project.write("bower_components/dom/dist/dom.js", "newer");
    run(&all);
    assert_eq!(project.read("js/all.js"), "mine, edited\n;\n");
    assert_eq!(project.read("a.bind-1.js"), "newer\n;\n");
    assert_has(&project.read("a.php"), &["a.php.bind-1.js"]);

    // Release 4.0.0 kept no record of its output, and that output must still be recognised.
    fs::remove_file(project.path(".bower2nix-assets.json")).unwrap();
    run(&["copy vendor"]);
    project.write("js/site.js", "third");
    project.write("bower_components/dom/dist/dom.js", "newest");
    project.write("B.json", r#"{"renamed": ["js/*.js"]}"#);
    run(&all);
    run(&all);
    assert_eq!(project.read("js/renamed.js"), "third\n;\n");

    project.write("vendor/javascripts/dom/dom.js", "patched");
    project.fails(
        "assets copy vendor",
        &["vendor/javascripts/dom/dom.js has been edited"],
    );
    project.fails(
        "assets bundle BowerBundles.json",
        &["bundles.json was made by `assets bundle B.json`"],
    );
}

#[test]
fn the_frozen_assets_record_still_vouches_for_its_files() {
    let world = World::with_demo();
    let project = installed_demo(&world);
    for (path, text) in read_files(&fixture("assets-record/format-1"), "") {
        project.write(&path, text);
    }
    project.ok("assets copy vendor");
    assert_eq!(
        project.read("vendor/javascripts/dom/dom.js"),
        project.read("bower_components/dom/dist/dom.js")
    );
}

#[test]
fn a_lock_is_written_only_over_a_lock() {
    let world = World::with_demo();
    let project = installed_demo(&world);
    project.write("default.nix", "{ fetchbower }: fetchbower");
    project.fails(
        "bower.json default.nix",
        &["EEXIST", "default.nix is not a lock"],
    );
    project.fails(
        "bower-packages.nix bower.json",
        &["the first argument must be the manifest"],
    );
    project.ok("bower.json bower-packages.nix");
}

#[test]
fn cache_clean_leaves_other_files() {
    let world = World::with_demo();
    let project = installed_demo(&world);
    project.write("../home/.cache/bower2nix/README", "mine");
    assert_has(
        &project.ok("cache clean").stderr,
        &["that bower2nix did not write"],
    );
    assert_eq!(
        Vec::from_iter(snapshot(&project.path("../home/.cache/bower2nix")).into_keys()),
        ["README"]
    );
}

#[test]
fn fetch_bower_leaves_a_folder_that_is_not_a_cached_package() {
    let world = World::with_demo();
    let project = Project::new(&world, json!({}));
    project.fetch_bower("-o out dom").ok();
    project.shell("rm out/packages/*/*/.bower.json").ok();
    project
        .fetch_bower("-o out dom")
        .fails(&["EEXIST", "not part of a Bower cache"]);
}
