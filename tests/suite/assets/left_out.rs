//! No command leaves out a main file without saying so.

use crate::harness::{assets::*, *};

const BLOCKS: &str = "<!-- bower:css --><!-- endbower --><!-- bower:js --><!-- endbower -->";

/// A project with one package, `gauge`, and a page that has a block for each kind of file.
fn with_gauge<'a>(world: &'a World, main: Value, files: &[&str]) -> Project<'a> {
    let project = Project::wanting(world, json!({"gauge": "*"}));
    component(&project, "gauge", json!({"main": main}), files);
    project.write("page.html", BLOCKS);
    project
}

fn requirejs_paths(project: &Project) -> Value {
    project.ok("assets requirejs --json").json()["paths"].clone()
}

#[test]
fn a_main_without_its_extension_is_found_by_every_command() {
    for name in ["dial", "lib/jquery.dial"] {
        let world = World::start();
        let script = format!("{name}.js");
        let project = with_gauge(&world, json!(format!("./{name}")), &[&script]);
        assert_eq!(listed(&project, "--ext js"), format!("gauge/{script}"));
        assert_eq!(
            requirejs_paths(&project),
            json!({"gauge": format!("bower_components/gauge/{name}")})
        );
        project.ok("assets copy vendor --layout together");
        assert!(project.exists(&format!("vendor/gauge/{script}")));
        project.write("bind.html", "<!-- @bind:js gauge -->");
        assert_eq!(project.ok("assets inject page.html bind.html").stderr, "");
        for page in ["page.html", "bind.html"] {
            assert_eq!(linked_scripts(&project, page), format!("gauge/{name}"));
        }
    }
}

#[test]
fn a_missing_main_of_an_unknown_type_gets_a_warning() {
    for main in ["dial", "src/"] {
        let world = World::start();
        let project = with_gauge(&world, json!(main), &[]);
        let warning = format!("warning: gauge: its main file {main} is missing\n");
        for command in ["requirejs", "inject page.html", "list --ext js"] {
            assert_eq!(project.ok(&format!("assets {command}")).stderr, warning);
        }
        assert_eq!(project.ok("assets requirejs --exclude gauge").stderr, "");
    }
}

#[test]
fn a_script_that_is_not_a_js_file_gets_a_warning() {
    for file in ["dial", "dial.mjs", "dial.coffee"] {
        let world = World::start();
        let project = with_gauge(&world, json!(file), &[file]);
        project.write("karma.js", "// bower:js\n// endbower");
        project.write("bind.html", "<!-- @bind:js gauge -->");
        for command in [
            "requirejs",
            "inject page.html",
            "inject karma.js",
            "inject bind.html",
        ] {
            let ran = project.ok(&format!("assets {command}"));
            assert_has(
                &ran.stderr,
                &[&format!("warning: gauge: {file} is left out")],
            );
        }
    }
}

#[test]
fn requirejs_keeps_a_script_that_is_beside_a_main_folder() {
    let world = World::start();
    let project = with_gauge(&world, json!(["src", "dial"]), &["src/a.js", "dial.js"]);
    assert_eq!(
        requirejs_paths(&project),
        json!({"a": "bower_components/gauge/src/a", "dial": "bower_components/gauge/dial"})
    );
}

#[test]
fn requirejs_refuses_to_give_two_packages_one_id() {
    for other in [
        json!({"main": "src"}),
        json!({"main": "src/a.js", "moduleType": "node"}),
    ] {
        let world = World::start();
        let project = with_gauge(&world, json!("a.js"), &["a.js"]);
        project.want(json!({"gauge": "*", "gauge.js": "*"}));
        component(&project, "gauge.js", other, &["src/a.js"]);
        project.fails("assets requirejs", &["would both be the module gauge"]);
    }
}

#[test]
fn a_source_is_compiled_even_if_an_unrelated_file_has_its_name() {
    let world = World::start();
    let files = ["dist/main.css", "themes/main.less"];
    let project = with_gauge(&world, json!(files), &files);
    project.write("bind.html", "<!-- @bind:css gauge -->");
    assert_eq!(
        project
            .ok("assets inject page.html bind.html --convert less=cat")
            .stderr,
        ""
    );
    for page in ["page", "bind"] {
        let compiled = format!("{page}.bind-1.css");
        assert_has(
            &project.read(&format!("{page}.html")),
            &["gauge/dist/main.css", &compiled],
        );
        assert_eq!(project.read(&compiled), "/* gauge/themes/main.less */\n");
    }
}

#[test]
fn a_source_whose_compiled_form_is_listed_is_left_out_with_a_note() {
    let world = World::start();
    let files = ["less/main.less", "dist/css/main.css"];
    let project = with_gauge(&world, json!(files), &files);
    let ran = project.ok("assets inject page.html --convert less=cat");
    assert_has(
        &ran.stderr,
        &["gauge: less/main.less is left out, because dist/css/main.css is its compiled form"],
    );
    assert_eq!(project.read("page.html").matches("<link").count(), 1);
}

#[test]
fn a_source_without_a_compiler_gets_a_warning_unless_another_block_takes_it() {
    let world = World::start();
    let files = ["less/main.less", "scss/_main.scss"];
    let project = with_gauge(&world, json!(files), &files);
    assert_has(
        &project.ok("assets inject page.html").stderr,
        &[
            "warning: gauge: less/main.less is left out, because it needs compiling; name its compiler with --convert less=COMMAND",
        ],
    );
    project.write("app.scss", "// bower:scss\n// endbower");
    assert_eq!(project.ok("assets inject page.html app.scss").stderr, "");
}

#[test]
fn a_symbolic_link_that_a_glob_matches_gets_a_warning_until_it_is_named() {
    let world = World::start();
    let project = with_gauge(&world, json!("js/*.js"), &["js/a.js", "b.js"]);
    project
        .shell("ln -s ../b.js bower_components/gauge/js/b.js")
        .ok();
    assert_has(
        &project.ok("assets list").stderr,
        &["gauge: js/b.js is left out, because it is a symbolic link"],
    );
    component(
        &project,
        "gauge",
        json!({"main": ["js/*.js", "js/b.js"]}),
        &[],
    );
    assert_eq!(project.ok("assets list").stderr, "");
    assert_eq!(listed(&project, ""), "gauge/js/a.js gauge/js/b.js");
}
