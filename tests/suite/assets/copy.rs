//! `bower2nix assets copy`

use crate::harness::{assets::*, *};
use std::fs;

/// `a` has its files in folders, `b` has one file at its top, and `bare` has no main.
fn with_three_packages(world: &World) -> Project<'_> {
    let project = Project::wanting(world, json!({"a": "*", "b": "*", "bare": "*"}));
    component(
        &project,
        "a",
        json!({"main": ["dist/js/a.js", "dist/a.css"]}),
        &["dist/js/a.js", "dist/a.css", "fonts/x/a.woff"],
    );
    component(&project, "b", json!({"main": "b.js"}), &["b.js"]);
    component(&project, "bare", json!({}), &["lib/c.js", "test/c.js"]);
    project
}

#[test]
fn each_layout_and_option_puts_files_in_their_places() {
    let world = World::start();
    let project = with_three_packages(&world);
    for (options, expected) in [
        (
            "",
            "javascripts/a/a.js javascripts/b/b.js stylesheets/a/a.css",
        ),
        (
            "--layout flat",
            "javascripts/a.js javascripts/b.js stylesheets/a.css",
        ),
        (
            "--layout tree --layout b=flat",
            "javascripts/a/dist/js/a.js javascripts/b.js stylesheets/a/dist/a.css",
        ),
        (
            "--layout together --strip dist --exclude b",
            "a/a.css a/js/a.js",
        ),
        (
            "--exclude *.css --map a/fonts=fonts --map b/b.js=lib/renamed.js",
            "fonts/x/a.woff javascripts/a/a.js lib/renamed.js",
        ),
        (
            "--all-if-no-main --exclude bare/test --match c.js",
            "javascripts/bare/lib/c.js",
        ),
    ] {
        let _ = fs::remove_dir_all(project.path("vendor"));
        project.ok(&format!("assets copy vendor {options}"));
        let copied = snapshot(&project.path("vendor"))
            .into_keys()
            .filter(|path| !path.ends_with('/'));
        assert_eq!(Vec::from_iter(copied).join(" "), expected, "{options}");
    }
    assert_eq!(
        project.read("vendor/javascripts/bare/lib/c.js"),
        "/* bare/lib/c.js */"
    );
}

#[test]
fn nothing_is_copied_if_a_destination_or_a_name_is_wrong() {
    let world = World::start();
    let project = with_three_packages(&world);
    project.fails(
        "assets copy new --map b/b.js=javascripts/a/a.js",
        &["a/dist/js/a.js and bower_components/b/b.js would both be copied to"],
    );
    project.fails(
        "assets copy new --map b/b.js=javascripts",
        &["would both be copied to"],
    );
    project.fails("assets copy new --map b/b.js=../b.js", &["EUNSAFE"]);
    project.fails(
        "assets copy new --layout bar=flat",
        &["did you mean `bare`?"],
    );
    assert!(!project.path("new").exists());
}

#[test]
fn nothing_is_copied_through_a_link() {
    let world = World::start();
    let project = with_three_packages(&world);
    project.shell("mkdir new; ln -s .. new/stylesheets").ok();
    project.fails("assets copy new", &["EUNSAFE"]);
}

#[test]
fn clean_removes_its_own_stale_copies_and_nothing_else() {
    let world = World::with_demo();
    let project = demo(&world);
    project.ok("assets copy vendor --dev");
    project.write("vendor/javascripts/spec/spec.js", "edited");
    project.write("vendor/javascripts/mine.js", "mine");
    project.ok("assets copy vendor/more --match datepicker.js");
    project.ok("assets copy vendor --match dom.js");
    assert!(project.exists("vendor/stylesheets/widgets/widgets.css"));
    let ran = project.ok("assets copy vendor --match dom.js --clean");
    assert_has(
        &ran.stderr,
        &[
            "removed vendor/stylesheets/widgets/widgets.css",
            "spec.js is no longer needed, but was kept because it has been edited",
        ],
    );
    let left = Vec::from_iter(
        read_files(&project.path("vendor"), "")
            .into_iter()
            .map(|(path, _)| path),
    );
    assert_eq!(
        left,
        [
            "javascripts/dom/dom.js",
            "javascripts/mine.js",
            "javascripts/spec/spec.js",
            "more/javascripts/datepicker/datepicker.js"
        ]
    );
    assert!(!project.exists("vendor/stylesheets"));
}
