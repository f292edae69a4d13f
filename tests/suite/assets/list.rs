//! `bower2nix assets list`, and the options that choose main files for every command.

use crate::harness::{assets::*, *};
use std::fs;

#[test]
fn list_puts_dependencies_first() {
    let world = World::with_demo();
    let project = demo(&world);
    assert_eq!(
        listed(&project, ""),
        "dom/dist/dom.js widgets/js/widgets.js widgets/css/widgets.css datepicker/datepicker.js"
    );
}

#[test]
fn match_takes_a_file_name_or_a_path() {
    let world = World::with_demo();
    let project = demo(&world);
    assert_eq!(
        listed(&project, "--dev --match s*.js --match dom/**"),
        "dom/dist/dom.js spec/spec.js"
    );
}

#[test]
fn list_prints_json() {
    let world = World::with_demo();
    let project = demo(&world);
    assert_eq!(
        project.ok("assets list --ext css --json").json(),
        json!([{"package": "widgets", "path": "bower_components/widgets/css/widgets.css", "version": "3.3.0", "dependencies": {"dom": "1.9.0 - 2"}, "level": 2}])
    );
}

#[test]
fn dir_names_another_components_folder_and_self_adds_the_project() {
    let world = World::with_demo();
    let project = demo(&world);
    project.set_manifest(json!({"main": "*.html", "dependencies": {"dom": "*"}}));
    fs::rename(project.path("bower_components"), project.path("moved")).unwrap();
    assert_eq!(
        listed(&project, "--self --dir moved"),
        "moved/dom/dist/dom.js index.html"
    );
    project.fails(
        "assets list",
        &["EASSET", "dom is not installed in bower_components"],
    );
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
    assert_has(&project.ok("assets list").stderr, &["bare has no \"main\""]);
}

#[test]
fn a_main_that_is_missing_or_outside_its_package_is_an_error() {
    let world = World::start();
    let project = Project::wanting(&world, json!({"bare": "*"}));
    component(&project, "bare", json!({}), &[]);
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

/// Each of the three packages names a main file that does not exist.
fn with_stale_mains(world: &World) -> Project<'_> {
    let manifest = json!({"dependencies": {"view": "*", "ui": "*", "gone": "*"}, "overrides": {"ui": {"dependencies": {}}}});
    let project = Project::new(world, manifest);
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
    project
}

#[test]
fn every_command_names_all_the_missing_main_files_and_writes_nothing() {
    let world = World::start();
    let project = with_stale_mains(&world);
    project.write("page.html", "<!-- bower:js --><!-- endbower -->");
    for command in ["copy out", "requirejs", "inject page.html"] {
        project.fails(
            &format!("assets {command}"),
            &["view.js is missing", "./ui.js is missing", "--skip-missing"],
        );
    }
    assert!(!project.exists("out") && !project.read("page.html").contains("script"));
}

#[test]
fn skip_missing_lists_the_files_that_exist() {
    let world = World::start();
    let project = with_stale_mains(&world);
    assert_eq!(listed(&project, "--skip-missing"), "ui/ui.css");
}

#[test]
fn the_suggested_overrides_correct_the_missing_main_files() {
    let world = World::start();
    let project = with_stale_mains(&world);
    let message = project
        .fails("assets list", &["gone.css is missing"])
        .stderr;
    let (_, after_key) = message.split_once("\"overrides\": ").unwrap();
    let (suggested, _) = after_key.split_once("\nhint").unwrap();
    let mut manifest: Value = serde_json::from_str(&project.read("bower.json")).unwrap();
    manifest["overrides"] = serde_json::from_str(suggested).unwrap();
    assert_eq!(manifest["overrides"]["ui"]["dependencies"], json!({}));
    project.set_manifest(manifest);
    assert_eq!(
        listed(&project, ""),
        "view/view.development.js ui/dist/ui.js ui/ui.css"
    );
}

/// There is one package for each way to guess, and two for which nothing may be guessed.
fn without_usable_mains(world: &World) -> Project<'_> {
    let names = ["npm", "early", "named.js", "lone", "settled", "env"];
    let wants = Value::from_iter(names.map(|name| (name, "*")));
    let project = Project::new(
        world,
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
    project
}

#[test]
fn a_guess_is_only_offered_without_guess_main() {
    let world = World::start();
    let project = without_usable_mains(&world);
    let plain = project.ok("assets list");
    assert_eq!(plain.stdout, "");
    assert_has(
        &plain.stderr,
        &[
            "pass --guess-main to use lib/index.js",
            "only for these environments: test",
        ],
    );
}

#[test]
fn guess_main_takes_the_guesses_and_filters_apply_to_them() {
    let world = World::start();
    let project = without_usable_mains(&world);
    let all = "npm/lib/index.js early/a.js early/a.css named.js/dist/named.js lone/x.js env/t.js";
    assert_eq!(listed(&project, "--guess-main --env test"), all);
    assert_eq!(
        listed(&project, "--guess-main --match !*.css --exclude n*"),
        "early/a.js lone/x.js"
    );
}

#[test]
fn a_match_that_finds_nothing_gets_a_warning() {
    let world = World::start();
    let project = without_usable_mains(&world);
    assert_has(
        &project.ok("assets list --guess-main --match *.jsx").stderr,
        &["--match *.jsx matches no main file"],
    );
}

/// Two packages with a `gauge` folder each, a name that looks like a glob, and a file of the project's.
fn with_files_to_exclude(world: &World) -> Project<'_> {
    let manifest = json!({"main": "src/app.js", "dependencies": {"gauge": "*", "panel": "*"}});
    let project = Project::new(world, manifest);
    project.write("src/app.js", "");
    let files = ["a.js", "b[1].js"];
    component(&project, "gauge", json!({"main": files}), &files);
    component(
        &project,
        "panel",
        json!({"main": "gauge/a.js"}),
        &["gauge/a.js"],
    );
    project
}

#[test]
fn exclude_takes_every_path_that_list_prints() {
    let world = World::start();
    let project = with_files_to_exclude(&world);
    project.shell("cp -r bower_components moved").ok();
    let absolute_dir = format!("--dir {}", project.path("moved").display());
    for (folder, options) in [
        ("", ""),
        ("src", ""),
        ("", "--dir ./moved"),
        ("", &absolute_dir),
    ] {
        let list = |more: &str| {
            let mut command = project.command(&format!("assets list --self {options} {more}"));
            command.current_dir(project.path(folder)).ok()
        };
        let all = list("");
        assert_eq!(all.lines().len(), 4);
        for path in all.lines() {
            let ran = list(&format!("--exclude {path}"));
            let mut expected = all.lines();
            expected.retain(|other| *other != path);
            assert_eq!(ran.lines(), expected);
            assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
        }
    }
}

#[test]
fn a_pattern_may_start_with_the_components_folder() {
    let world = World::start();
    let project = with_files_to_exclude(&world);
    project.shell("cp -r bower_components moved").ok();
    for (options, expected) in [
        ("--exclude ./bower_components/gauge/", "panel/gauge/a.js"),
        (
            "--exclude bower_components/*/a.js",
            "gauge/b[1].js panel/gauge/a.js",
        ),
        (
            "--exclude bower_components/gauge --dir moved",
            "moved/panel/gauge/a.js",
        ),
        ("--match bower_components/gauge/a.js", "gauge/a.js"),
        ("--match !bower_components/gauge/*", "panel/gauge/a.js"),
        // This pattern is for names in the components folder, and does not match the folder itself.
        ("--exclude b*", "gauge/a.js panel/gauge/a.js"),
    ] {
        assert_eq!(listed(&project, options), expected, "{options}");
    }
}

#[test]
fn every_command_warns_of_an_exclude_that_matches_nothing() {
    let world = World::start();
    let project = with_files_to_exclude(&world);
    project.write("page.html", "<!-- bower:js --><!-- endbower -->");
    project.write("B.json", r#"{"all": ["bower_components/gauge/*.js"]}"#);
    let options = "--exclude bower_components/gauge/a.js --exclude gauge/a.js --exclude guage";
    for command in [
        "list",
        "list --ext css",
        "copy out",
        "requirejs",
        "inject page.html",
        "bundle B.json",
    ] {
        assert_eq!(
            project.ok(&format!("assets {command} {options}")).stderr,
            "warning: --exclude guage matches nothing that this command would use\n",
            "{command}"
        );
    }
    assert_eq!(project.read("js/all.js"), "/* gauge/b[1].js */\n;\n");
}

#[test]
fn an_override_with_an_empty_main_drops_the_files_and_keeps_the_dependencies() {
    for main in [json!([]), json!("")] {
        let world = World::start();
        let manifest = json!({"dependencies": {"a": "*"}, "overrides": {"a": {"main": main}}});
        let project = Project::new(&world, manifest);
        component(
            &project,
            "a",
            json!({"main": "a.js", "dependencies": {"b": "*"}}),
            &["a.js"],
        );
        component(&project, "b", json!({"main": "b.js"}), &["b.js"]);
        assert_eq!(listed(&project, ""), "b/b.js");
    }
}
