//! `bower2nix assets list`, `copy` and `requirejs`

use crate::harness::{assets::*, *};
use std::fs;

#[test]
fn list_puts_dependencies_first_and_filters() {
    let world = World::with_demo();
    let project = demo(&world);
    assert_eq!(
        listed(&project, ""),
        "dom/dist/dom.js widgets/js/widgets.js widgets/css/widgets.css datepicker/datepicker.js"
    );
    assert_eq!(
        listed(&project, "--dev --match s*.js --match dom/**"),
        "dom/dist/dom.js spec/spec.js"
    );
    assert_eq!(
        project.ok("assets list --ext css --json").json(),
        json!([{"package": "widgets", "path": "bower_components/widgets/css/widgets.css", "version": "3.3.0", "dependencies": {"dom": "1.9.0 - 2"}, "level": 2}])
    );
    project.set_manifest(json!({"main": "*.html", "dependencies": {"dom": "*"}}));
    fs::rename(project.path("bower_components"), project.path("moved")).unwrap();
    assert_eq!(
        listed(&project, "--self --dir moved"),
        "moved/dom/dist/dom.js index.html"
    );
    project.fails("assets list", &["EASSET", "dom is not in bower_components"]);
}

#[test]
fn list_honours_overrides_globs_and_cycles() {
    let world = World::start();
    let overrides = json!({"b": {"main": "other.js", "dependencies": {"a": "*", "bare": "*"}}});
    let project = Project::new(
        &world,
        json!({"dependencies": {"a": "*"}, "overrides": overrides}),
    );
    component(
        &project,
        "a",
        json!({"main": ["./lib/**/*.js", "!lib/*.min.js"], "dependencies": {"b": "*"}}),
        &["lib/a.js", "lib/a.min.js", "lib/.hidden.js", "lib/z/b.js"],
    );
    component(
        &project,
        "b",
        json!({"main": "b.js", "dependencies": {"absent": "*"}}),
        &["other.js"],
    );
    component(&project, "bare", json!({}), &[]);
    assert_eq!(listed(&project, ""), "b/other.js a/lib/a.js a/lib/z/b.js");
    assert_has(&project.ok("assets list").stderr, &["bare has no main"]);
    std::os::unix::fs::symlink(
        "../../bower.json",
        project.path("bower_components/bare/link.js"),
    )
    .unwrap();
    for (main, expected) in [
        ("gone.js", "bare: its main file gone.js is missing"),
        ("../../bower.json", "EUNSAFE"),
        ("link.js", "EUNSAFE"),
    ] {
        component(&project, "bare", json!({"main": main}), &[]);
        project.fails("assets list", &[expected]);
    }
}

#[test]
fn every_stale_main_is_named_with_a_block_that_mends_it() {
    let world = World::start();
    let mut manifest = json!({"dependencies": {"view": "*", "ui": "*", "gone": "*"}, "overrides": {"ui": {"dependencies": {}}}});
    let project = Project::new(&world, manifest.clone());
    component(
        &project,
        "view",
        json!({"main": "view.js"}),
        &["view.production.min.js", "view.development.js"],
    );
    component(
        &project,
        "ui",
        json!({"main": ["./ui.js", "ui.css"]}),
        &["test/x/ui.js", "dist/ui.js", "ui.css"],
    );
    component(&project, "gone", json!({"main": "gone.css"}), &[]);
    project.write("page.html", "<!-- bower:js --><!-- endbower -->");
    for command in ["copy out", "requirejs", "inject page.html"] {
        project.fails(
            &format!("assets {command}"),
            &["view.js is missing", "./ui.js is missing", "--skip-missing"],
        );
    }
    assert!(!project.exists("out") && !project.read("page.html").contains("script"));
    assert_eq!(listed(&project, "--skip-missing"), "ui/ui.css");
    let said = project
        .fails("assets list", &["gone.css is missing"])
        .stderr;
    let block = said
        .split_once("\"overrides\": ")
        .unwrap()
        .1
        .split_once("\nhint")
        .unwrap()
        .0;
    manifest["overrides"] = serde_json::from_str(block).unwrap();
    assert_eq!(manifest["overrides"]["ui"]["dependencies"], json!({}));
    project.set_manifest(manifest);
    assert_eq!(
        listed(&project, ""),
        "view/view.development.js ui/dist/ui.js ui/ui.css"
    );
}

#[test]
fn a_guess_is_offered_and_taken_only_on_request() {
    let world = World::start();
    let names = ["npm", "early", "named.js", "lone", "settled", "env"];
    let wants = Value::from_iter(names.map(|name| (name, "*")));
    let project = Project::new(
        &world,
        json!({"dependencies": wants, "overrides": {"settled": {"main": []}}}),
    );
    component(&project, "npm", json!({}), &["npm.js", "lib/index.js"]);
    project.write("bower_components/npm/package.json", r#"{"main": "./lib"}"#);
    component(
        &project,
        "early",
        json!({"main": [], "scripts": ["a.js"], "styles": ["a.css"]}),
        &["a.js", "a.css"],
    );
    component(
        &project,
        "named.js",
        json!({"version": "1.0.0"}),
        &["dist/named.js", "other.js"],
    );
    component(
        &project,
        "lone",
        json!({"version": "1.0.0"}),
        &["x.js", "x.min.js", "Gruntfile.js"],
    );
    component(&project, "settled", json!({"scripts": ["a.js"]}), &["a.js"]);
    component(
        &project,
        "env",
        json!({"main": {"test": "t.js"}}),
        &["t.js"],
    );
    let plain = project.ok("assets list");
    assert_eq!(plain.stdout, "");
    assert_has(
        &plain.stderr,
        &[
            "let --guess-main take lib/index.js",
            "only for these environments: test",
        ],
    );
    let all = "npm/lib/index.js early/a.js early/a.css named.js/dist/named.js lone/x.js env/t.js";
    assert_eq!(listed(&project, "--guess-main --env test"), all);
    assert_eq!(
        listed(&project, "--guess-main --match !*.css --exclude n*"),
        "early/a.js lone/x.js"
    );
    assert_has(
        &project.ok("assets list --guess-main --match *.jsx").stderr,
        &["--match *.jsx matches no main file"],
    );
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
            "spec.js is stale, but has been edited",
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

#[test]
#[ignore = "needs Node and RequireJS"]
fn requirejs_serves_each_form_of_a_configuration() {
    let world = World::start();
    let project = Project::wanting(&world, json!({"one": "*", "many": "*"}));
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
    let modules = "['one', 'many/a', 'own']";
    let settings = "{ // baseUrl: 'old'\n 'baseUrl': 'js', skip: /'{/, paths: { own: 'lib/own' } }";
    fs::copy(
        format!("{CHECKOUT}/tests/tools/node_modules/requirejs/require.js"),
        project.path("require.js"),
    )
    .unwrap();
    for (own, is_first) in [
        (format!("requirejs.config({settings});"), false),
        (
            format!("var settings = {settings}; require.config(settings)"),
            false,
        ),
        (format!("var require = {settings};"), true),
    ] {
        project.write("own.js", own);
        project.write(
            "config.js",
            project.ok("assets requirejs --config own.js").stdout,
        );
        let mut scripts =
            ["require", "config"].map(|name| format!("<script src={name}.js></script>"));
        scripts.rotate_left(usize::from(is_first));
        project.write(
            "page.html",
            format!(
                "{}<script>require({modules}, (...all) => document.title = all)</script>",
                scripts.concat()
            ),
        );
        assert_has(
            &browse(&project, "", "page.html"),
            &["<title>1,2,3</title>"],
        );
    }
    project.write(
        "own.js",
        format!(
            "({{ include: {modules}, out: 'built.js', {})",
            &settings[1..]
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

#[test]
fn copy_has_four_layouts_and_its_adjustments() {
    let world = World::start();
    let project = Project::wanting(&world, json!({"a": "*", "b": "*", "bare": "*"}));
    component(
        &project,
        "a",
        json!({"main": ["dist/js/a.js", "dist/a.css"]}),
        &["dist/js/a.js", "dist/a.css", "fonts/x/a.woff"],
    );
    component(&project, "b", json!({"main": "b.js"}), &["b.js"]);
    component(&project, "bare", json!({}), &["lib/c.js", "test/c.js"]);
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

    project.fails(
        "assets copy new --map b/b.js=javascripts/a/a.js",
        &["a/dist/js/a.js and bower_components/b/b.js would both go to"],
    );
    project.fails(
        "assets copy new --map b/b.js=javascripts",
        &["would both go to"],
    );
    project.fails("assets copy new --map b/b.js=../b.js", &["EUNSAFE"]);
    project.fails(
        "assets copy new --layout bar=flat",
        &["did you mean `bare`?"],
    );
    assert!(!project.path("new").exists());
    project.shell("mkdir new; ln -s .. new/stylesheets").ok();
    project.fails("assets copy new", &["EUNSAFE"]);
}

#[test]
fn requirejs_is_merged_under_the_users_own() {
    let world = World::start();
    let project = Project::wanting(&world, json!({"a.js": "*", "node": "*", "two": "*"}));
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
    project.write("own.js", "require.config({baseUrl: 'js'});");
    assert_has(
        &project.ok("assets requirejs --config own.js").stdout,
        &["\"../bower_components/two/x\""],
    );
    project.write("computed.js", "require.config({baseUrl: root + '/js'});");
    project.fails("assets requirejs --config computed.js", &["--base"]);
    assert!(
        project
            .ok("assets requirejs --config own.js --base js")
            .stdout
            .ends_with("});\nrequire.config({baseUrl: 'js'});")
    );
}
