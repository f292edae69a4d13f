//! `bower2nix assets requirejs --autoload`, run with the commands that docs/assets.md gives.

use crate::harness::{assets::*, *};
use std::os::unix::fs::symlink;

const MANUAL: &str = "docs/assets.md";
const PLAIN_SECTION: &str = "Load every package from one script";
const BUILD_SECTION: &str = "Build one file with r.js and almond";

/// Each script calls `ran` with its name. The page's title lists the names, and any error.
const PAGE_START: &str = "<script>function ran(name) { document.title += ' ' + name }\n\
    onerror = error => ran('ERROR ' + error)</script>";

fn package(project: &Project, name: &str, manifest: Value, scripts: &[(&str, &str)]) {
    component(project, name, manifest, &[]);
    for (file, code) in scripts {
        project.write(&format!("bower_components/{name}/{file}"), code);
    }
}

/// A package of each kind that a main script has to load, or has to leave alone.
fn application(world: &World) -> Project<'_> {
    let names = [
        "angular",
        "plugin",
        "gauge",
        "both",
        "umd",
        "server",
        "requirejs",
    ];
    let project = Project::wanting(world, Value::from_iter(names.map(|name| (name, "*"))));
    // This module names itself, so it must stay under `paths` although it has a relative path in it.
    let jquery = "define('jquery', [], function () { ran('jquery'); return window.jQuery = 'real' }, './x');";
    package(
        &project,
        "jquery",
        json!({"main": "dist/jquery.js", "moduleType": "amd"}),
        &[("dist/jquery.js", jquery)],
    );
    package(
        &project,
        "angular",
        json!({"main": "angular.js"}),
        &[("angular.js", "ran('angular+' + window.jQuery)")],
    );
    package(
        &project,
        "plugin",
        json!({"main": ["core.js", "extra.js"], "dependencies": {"jquery": "*"}}),
        &[
            ("core.js", "window.core = jQuery; ran('core')"),
            ("extra.js", "ran('extra+' + core)"),
        ],
    );
    package(
        &project,
        "gauge",
        json!({"main": "src/dial"}),
        &[
            (
                "src/dial.js",
                "define(['./needle', 'jquery'], function (a, b) { ran('dial+' + a + '+' + b) });",
            ),
            ("src/needle.js", "define(function () { return 'needle' });"),
        ],
    );
    package(
        &project,
        "both",
        json!({"main": "lib/both.js", "moduleType": ["globals", "node"], "dependencies": {"plugin": "*"}}),
        &[("lib/both.js", "ran('both+' + core)")],
    );
    package(
        &project,
        "server",
        json!({"main": "index.js", "moduleType": "node"}),
        &[("index.js", "module.exports = ran('server')")],
    );
    package(
        &project,
        "umd",
        json!({"main": ["a.js", "lib/b.js"], "moduleType": "node"}),
        &[
            ("a.js", "define(function () { ran('umd-a') });"),
            ("lib/b.js", "define(function () { ran('umd-b') });"),
        ],
    );
    package(
        &project,
        "requirejs",
        json!({"main": "require.js"}),
        &[("require.js", "ran('second loader')")],
    );

    // The user's module waits for another, so it would lose a race against the packages.
    project.write(
        "js/setup.js",
        "define(['slow'], function () { ran('setup') });",
    );
    project.write("js/slow.js", "define(['slower'], function () {});");
    project.write("js/slower.js", "define({});");
    add_requirejs(&project);
    let node_modules = format!("{CHECKOUT}/tests/tools/node_modules");
    symlink(node_modules, project.path("node_modules")).unwrap();
    project
}

fn run_documented(project: &Project, section: &str, language: &str) -> Ran {
    let commands = documented(MANUAL, section, language);
    with_tools(project, &format!("set -e\n{commands}")).ok()
}

/// Loads a page that has the section's tag, and returns the names of the scripts that ran.
fn scripts_that_ran(project: &Project, section: &str) -> Vec<String> {
    let tag = documented(MANUAL, section, "xhtml");
    project.write("page.html", format!("{PAGE_START}{tag}"));
    let dom = browse(project, "", "page.html");
    let (_, from_title) = dom.split_once("<title>").expect(&dom);
    let (title, _) = from_title.split_once("</title>").unwrap();
    title.split_whitespace().map(str::to_owned).collect()
}

/// What a script adds to its name shows that the scripts which it needs ran before it.
#[track_caller]
fn assert_setup_ran_first_and_then_each_package(mut ran: Vec<String>) {
    assert_eq!(ran[0], "setup", "{ran:?}");
    ran.sort();
    assert_eq!(
        ran,
        [
            "angular+real",
            "both+real",
            "core",
            "dial+needle+real",
            "extra+real",
            "jquery",
            "setup",
            "umd-a",
            "umd-b"
        ]
    );
}

/// Builds the single file, and removes every other script so that the page can load nothing else.
fn build_one_file(project: &Project, command: &str) {
    with_tools(project, command).ok();
    project
        .shell("rm -r bower_components require.js js/main.js js/s*.js")
        .ok();
}

#[test]
#[ignore = "needs Chromium, RequireJS and almond"]
fn the_main_script_works_as_it_is_and_built_into_one_file() {
    let world = World::start();
    let project = application(&world);
    let ran = run_documented(&project, PLAIN_SECTION, "sh");
    assert_has(&ran.stderr, &["server: index.js is not loaded"]);
    assert_setup_ran_first_and_then_each_package(scripts_that_ran(&project, PLAIN_SECTION));

    build_one_file(&project, &documented(MANUAL, BUILD_SECTION, "shell"));
    assert_setup_ran_first_and_then_each_package(scripts_that_ran(&project, BUILD_SECTION));
}

#[test]
#[ignore = "needs Chromium, RequireJS and almond"]
fn a_configuration_in_javascript_works_in_both_forms() {
    let world = World::start();
    let project = application(&world);
    // `core` now comes from a top-level `var`, which is what `exports` is needed for in a built file.
    project.write(
        "bower_components/plugin/core.js",
        "var core = jQuery; ran('core')",
    );
    project.write(
        "config.js",
        "require.config({ deps: ['start'], paths: { start: 'setup' },\n\
         shim: { core: { deps: ['jquery'], exports: 'core' } } }) // the end",
    );
    let main_script = project.ok("assets requirejs --autoload --config config.js --base js");
    project.write("js/main.js", main_script.stdout);
    assert_setup_ran_first_and_then_each_package(scripts_that_ran(&project, PLAIN_SECTION));

    let two_files = "mainConfigFile=js/main.js,config.js";
    assert_has(
        &std::fs::read_to_string(format!("{CHECKOUT}/{MANUAL}")).unwrap(),
        &[two_files],
    );
    let build =
        documented(MANUAL, BUILD_SECTION, "shell").replace("mainConfigFile=js/main.js", two_files);
    build_one_file(&project, &build);
    assert_setup_ran_first_and_then_each_package(scripts_that_ran(&project, BUILD_SECTION));
}

/// A project with one plain script, and the user's configuration in `config.js`.
fn with_config_script<'a>(world: &'a World, code: &str) -> Project<'a> {
    let project = Project::wanting(world, json!({"a": "*"}));
    component(&project, "a", json!({"main": "a.js"}), &["a.js"]);
    project.write("config.js", code);
    project
}

#[test]
fn only_the_top_level_deps_of_a_script_are_loaded_first() {
    for code in [
        "requirejs.config({shim: {a: {deps: ['no']}}, 'deps': ['x', \"y\",]})",
        "var options = {deps: ['x', \"y\"]}; /* deps: ['no'] */ require.config(options);",
        "require({deps: ['x']}); require.config({deps: [\"y\"]})",
    ] {
        let world = World::start();
        let project = with_config_script(&world, code);
        let script = project
            .ok("assets requirejs --autoload --config config.js")
            .stdout;
        let ending =
            "\n;\nrequire(['x', \"y\"], function () {\n  require([\n    \"a\"\n  ]);\n});\n";
        assert!(script.ends_with(&format!("{code}{ending}")), "{script}");
    }
}

#[test]
fn deps_that_cannot_be_read_are_an_error() {
    for (code, expected) in [
        ("require.config({deps: list})", "computes `deps`"),
        ("require.config({deps: ['a' + b]})", "computes `deps`"),
        ("require.config({deps: ['a'].concat(b)})", "computes `deps`"),
        ("require.config({deps: ['a'", "computes `deps`"),
        (
            "var c = {}; c.deps = ['a']; require.config(c)",
            "computes `deps`",
        ),
        ("require.config(extend({deps: ['a']}))", "computes `deps`"),
        ("var require = {deps: ['a']};", "requirejs.config"),
    ] {
        let world = World::start();
        let project = with_config_script(&world, code);
        project.fails(
            "assets requirejs --autoload --config config.js",
            &[expected],
        );
    }
}

#[test]
fn a_package_whose_main_is_a_folder_is_not_loaded_and_gets_a_warning() {
    let world = World::start();
    let project = Project::wanting(&world, json!({"a": "*", "many": "*"}));
    component(&project, "a", json!({"main": "a.js"}), &["a.js"]);
    component(&project, "many", json!({"main": "src"}), &["src/b.js"]);
    let ran = project.ok("assets requirejs --autoload");
    assert_has(&ran.stderr, &["many is not loaded", "many/FILE"]);
    assert!(
        ran.stdout.ends_with("});\nrequire([\n  \"a\"\n]);\n"),
        "{}",
        ran.stdout
    );
}

#[test]
fn a_json_configuration_is_recognised_by_its_extension_in_any_case() {
    let world = World::start();
    let project = with_config_script(&world, "");
    project.write("CONFIG.JSON", r#"{"deps": ["setup"]}"#);
    let ran = project.ok("assets requirejs --autoload --config CONFIG.JSON");
    assert_has(&ran.stdout, &["});\nrequire([\"setup\"], function () {"]);
}
