//! `bower2nix add` and `bower2nix remove`, which edit bower.json and then lock.

use crate::harness::{archives::*, *};
use std::fs;

/// Returns the `dependencies` and the `devDependencies` of the manifest.
fn dependency_tables(project: &Project) -> [Value; 2] {
    let manifest = project.manifest();
    ["dependencies", "devDependencies"].map(|table| manifest[table].clone())
}

#[test]
#[ignore = "needs Bower"]
fn what_is_saved_is_what_bower_saves() {
    let world = World::with_demo();
    world.repository("dom").commit("feature/x", &[("a.js", "")]);
    world
        .repository("untagged")
        .commit("master", &[("a.js", "")]);
    world.release(
        "renamed",
        "1.0.0-rc.1",
        &[("bower.json", r#"{"name": "own-name"}"#)],
    );
    world.serve("files.example.org/one.min.js?v=1", Reply::ok("one"));
    let versioned = [
        (
            "top/bower.json",
            r#"{"name": "packed", "version": "1.0.0"}"#,
        ),
        ("top/a.js", ""),
    ];
    world.serve("files.example.org/a.zip", Reply::ok(zip(&versioned)));
    for (options, packages) in [
        (
            "--save",
            "dom spec#~0.5 untagged acme/renamed \
             https://files.example.org/one.min.js?v=1 ./lib/theme.d",
        ),
        (
            "-D",
            "dom@1.9.0 other=spec mine=acme/spec#0.5.0 acme/untagged https://git.example.org/spec.git",
        ),
        (
            "--save",
            "dom#feature/x spec#latest https://files.example.org/a.zip",
        ),
        ("-E", "dom#^1 other=spec acme/renamed"),
    ] {
        let ours = Project::new(&world, json!({}));
        let theirs = Project::new(&world, json!({}));
        for project in [&ours, &theirs] {
            for file in ["a.css", "b.css"] {
                project.write(&format!("lib/theme.d/{file}"), "");
            }
        }
        theirs.bower(&format!("install {options} {packages}")).ok();
        ours.ok(&format!("add {options} {packages}"));
        assert_eq!(
            dependency_tables(&ours),
            dependency_tables(&theirs),
            "{packages}"
        );
        assert_eq!(ours.read(LOCK), ours.ok("").stdout);
    }
}

#[test]
fn other_pins_stay_and_the_manifest_keeps_its_encoding_and_layout() {
    let world = World::with_demo();
    let project = Project::new(&world, json!({}));
    let text = "\u{feff}{\r\n\t\"name\": \"caf\\u00e9 é\",\r\n\
        \t\"dependencies\": {\r\n\t\t\"widgets\": \"3\"\r\n\t}\r\n}";
    project.write("bower.json", utf16(text));
    for command in ["lock", "export", "vendor"] {
        project.ok(command);
    }
    let lock = project.read(LOCK);
    world.publish("dom", "2.9.0", json!({}));
    assert_eq!(project.ok("add spec dom").lines(), ["spec 0.5.0 added"]);
    let added = text.replace(
        "\"3\"",
        "\"3\",\r\n\t\t\"spec\": \"^0.5.0\",\r\n\t\t\"dom\": \"^2.2.0\"",
    );
    assert!(fs::read(project.path("bower.json")).unwrap() == utf16(&added));
    project.ok("check");

    assert_has(
        &project.ok("add -D spec").stderr,
        &["moving spec from dependencies to devDependencies"],
    );
    assert_has(&project.read(LOCK), &["dev = true"]);
    project.ok("add spec");

    assert_has(
        &project.ok("remove spec dom").stderr,
        &["dom stays in the lock"],
    );
    let emptied = text.replace("\t}\r\n", "\t},\r\n\t\"devDependencies\": {}\r\n");
    assert!(fs::read(project.path("bower.json")).unwrap() == utf16(&emptied));
    assert_eq!(project.read(LOCK), lock);
    project.ok("check");
}

#[test]
fn the_advice_for_a_local_repository_works_in_an_empty_project_with_an_export() {
    let world = World::with_demo();
    let project = Project::wanting(&world, json!({}));
    project.ok("lock");
    project.ok("export");
    let add = "add ../repositories/spec.git";
    project.fails(add, &["create the folder bower_sources"]);
    fs::create_dir(project.path("bower_sources")).unwrap();
    project.ok(add);
    project.ok("check");
    assert_eq!(snapshot(&project.path("bower_sources")).len(), 1);
}

#[test]
fn a_failure_or_a_dry_run_changes_no_file() {
    let world = World::with_demo();
    let project = Project::wanting(&world, json!({"widgets": "3"}));
    project.ok("lock");
    project.ok("export");
    let before = snapshot(&project.folder);
    world.publish("needy", "1.0.0", json!({"dom": "master"}));
    for (command, expected) in [
        ("add spec absent", "no package absent"),
        ("add dom#^9", "ENORESTARGET"),
        ("add needy", "ECONFLICT"),
        ("add x=#1", "names no package"),
        ("add ../repositories/spec.git", "cannot be exported"),
        ("remove widget", "did you mean `widgets`?"),
        ("remove widgets dom", "bower2nix why dom"),
    ] {
        project.fails(command, &[expected]);
    }
    assert_has(
        &project.ok("add spec --dry-run").stderr,
        &["bower.json would change"],
    );
    for command in ["install spec", "install --save-dev spec"] {
        assert_eq!(
            project.command(command).breaks(&["bower2nix add"]).status,
            Some(2)
        );
    }
    assert_same(&snapshot(&project.folder), &before);
}

#[test]
fn add_creates_a_manifest_only_if_it_succeeds() {
    let world = World::with_demo();
    let project = Project::at(&world, "my säte");
    fs::create_dir(&project.folder).unwrap();
    project.fails("add absent", &["ENOTFOUND"]);
    assert!(!project.exists("bower.json"));
    project.ok("add dom");
    let expected =
        "{\n  \"name\": \"my s-te\",\n  \"dependencies\": {\n    \"dom\": \"^2.2.0\"\n  }\n}\n";
    assert_eq!(project.read("bower.json"), expected);
}

#[test]
fn add_takes_paths_from_where_it_is_run_and_obeys_save_exact() {
    let world = World::with_demo();
    let project = Project::wanting(&world, json!({"dom": "^2.2.0"}));
    project.ok("lock");
    project.write("src/theme/bower.json", r#"{"name": "dark"}"#);
    let tip = world
        .repository("spec")
        .commit("next", &[("a.js", "")])
        .to_string();
    project.write(".bowerrc", r#"{"save-exact": true}"#);
    project
        .shell("cd src; \"$0\" add ./theme spec#next widgets")
        .ok();
    assert_eq!(
        dependency_tables(&project)[0],
        json!({"dom": "^2.2.0", "dark": "./src/theme", "spec": tip, "widgets": "3.3.0"})
    );
    project.ok("check");
}
