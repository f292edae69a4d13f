//! `bower2nix assets requirejs`

use crate::harness::{assets::*, *};

/// An AMD module with an awkward name, a Node package, and a package with two plain scripts.
fn with_each_module_type(world: &World) -> Project<'_> {
    let project = Project::wanting(world, json!({"a.js": "*", "node": "*", "two": "*"}));
    component(
        &project,
        "a.js",
        json!({"main": "</script>.js", "moduleType": ["amd"]}),
        &["</script>.js"],
    );
    component(
        &project,
        "node",
        json!({"main": "lib/n.js", "moduleType": "node"}),
        &["lib/n.js"],
    );
    component(
        &project,
        "two",
        json!({"main": ["x.js", "y.min.js"], "dependencies": {"a.js": "*"}}),
        &["x.js", "y.min.js"],
    );
    project
}

#[test]
fn the_users_json_wins_over_the_generated_settings() {
    let world = World::start();
    let project = with_each_module_type(&world);
    project.write("own.json", r#"{"baseUrl": "js", "paths": {"x": "mine"}}"#);
    let expected = json!({
        "baseUrl": "js",
        "paths": {"a": "../bower_components/a.js/%3C/script%3E", "x": "mine", "y": "../bower_components/two/y.min"},
        "packages": [{"name": "node", "main": "lib/n.js", "location": "../bower_components/node"}],
        "shim": {"x": {"deps": ["a"]}, "y": {"deps": ["a", "x"]}},
    });
    assert_eq!(
        project
            .ok("assets requirejs --config own.json --json")
            .json(),
        expected
    );
}

#[test]
fn paths_start_at_the_base_url_of_the_users_script() {
    let world = World::start();
    let project = with_each_module_type(&world);
    project.write("own.js", "require.config({baseUrl: 'js'});");
    assert_has(
        &project.ok("assets requirejs --config own.js").stdout,
        &["\"../bower_components/two/x\""],
    );
}

#[test]
fn a_computed_base_url_needs_the_base_option() {
    let world = World::start();
    let project = with_each_module_type(&world);
    project.write("computed.js", "require.config({baseUrl: root + '/js'});");
    project.fails("assets requirejs --config computed.js", &["--base"]);
}

#[test]
fn the_users_script_follows_the_generated_call() {
    let world = World::start();
    let project = with_each_module_type(&world);
    project.write("own.js", "require.config({baseUrl: 'js'});");
    let script = project
        .ok("assets requirejs --config own.js --base js")
        .stdout;
    assert!(
        script.ends_with("});\nrequire.config({baseUrl: 'js'});"),
        "{script}"
    );
}

const MODULES: &str = "['one', 'many/a', 'own']";
/// The comment and the regular expression must not confuse the reader of this configuration.
const SETTINGS: &str =
    "{ // baseUrl: 'old'\n 'baseUrl': 'js', skip: /'{/, paths: { own: 'lib/own' } }";

/// The three [`MODULES`] have the values 1, 2 and 3.
fn with_amd_modules(world: &World) -> Project<'_> {
    let project = Project::wanting(world, json!({"one": "*", "many": "*"}));
    component(&project, "one", json!({"main": "one.js"}), &[]);
    component(
        &project,
        "many",
        json!({"main": ["src/", "many.css"]}),
        &["src/b.js", "many.css"],
    );
    for (path, value) in [
        ("bower_components/one/one", 1),
        ("bower_components/many/src/a", 2),
        ("js/lib/own", 3),
    ] {
        project.write(
            &format!("{path}.js"),
            format!("define(function () {{ return {value}; }});"),
        );
    }
    project
}

#[test]
#[ignore = "needs Chromium and RequireJS"]
fn each_form_of_a_configuration_script_works_in_a_browser() {
    let world = World::start();
    let project = with_amd_modules(&world);
    add_requirejs(&project);
    let config_last = "<script src=require.js></script><script src=config.js></script>";
    let config_first = "<script src=config.js></script><script src=require.js></script>";
    for (user_script, tags) in [
        (format!("requirejs.config({SETTINGS});"), config_last),
        (
            format!("var settings = {SETTINGS}; require.config(settings)"),
            config_last,
        ),
        (format!("var require = {SETTINGS};"), config_first),
    ] {
        project.write("own.js", user_script);
        project.write(
            "config.js",
            project.ok("assets requirejs --config own.js").stdout,
        );
        project.write(
            "page.html",
            format!("{tags}<script>require({MODULES}, (...all) => document.title = all)</script>"),
        );
        assert_has(
            &browse(&project, "", "page.html"),
            &["<title>1,2,3</title>"],
        );
    }
}

#[test]
#[ignore = "needs Node and RequireJS"]
fn a_build_file_still_works_in_r_js() {
    let world = World::start();
    let project = with_amd_modules(&world);
    project.write(
        "own.js",
        format!(
            "({{ include: {MODULES}, out: 'built.js', {})",
            &SETTINGS[1..]
        ),
    );
    project.write(
        "build.js",
        project.ok("assets requirejs --config own.js").stdout,
    );
    with_tools(&project, "r.js -o build.js").ok();
    assert_has(
        &project.read("built.js"),
        &["define(\"one\"", "define(\"many/a\"", "define(\"own\""],
    );
}
