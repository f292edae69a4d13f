//! The order of the lines in a wiredep block. Filling a block must not break a working page.

use crate::harness::{assets::*, *};

/// The list of main files is angular, route, lodash, jquery, bootstrap. `route` needs `angular`, and
/// `bootstrap` needs `jquery`.
fn application(world: &World) -> Project<'_> {
    let wanted = json!({"angular": "*", "route": "*", "lodash": "*", "bootstrap": "*"});
    let project = Project::wanting(world, wanted);
    for name in ["angular", "lodash", "jquery"] {
        package(&project, name, json!({}));
    }
    package(&project, "route", json!({"angular": "*"}));
    package(&project, "bootstrap", json!({"jquery": "*"}));
    project
}

fn package(project: &Project, name: &str, dependencies: Value) {
    let manifest = json!({"main": "index.js", "dependencies": dependencies});
    component(project, name, manifest, &["index.js"]);
}

fn write_block(project: &Project, content: &str) {
    project.write(
        "page.html",
        format!("<!-- bower:js -->\n{content}<!-- endbower -->"),
    );
}

/// A tag for each of the packages in `names`.
fn tags(names: &str) -> String {
    names
        .split_whitespace()
        .map(|name| format!("<script src=\"bower_components/{name}/index.js\"></script>\n"))
        .collect()
}

/// Fills the page, checks that a second run would change nothing, and returns the packages' order.
fn order_after_inject(project: &Project) -> String {
    project.ok("assets inject page.html");
    project.ok("assets inject page.html --check");
    linked_scripts(project, "page.html").replace("/index", "")
}

#[test]
fn a_new_block_has_jquery_before_angular() {
    let world = World::start();
    let project = application(&world);
    write_block(&project, "");
    assert_eq!(
        order_after_inject(&project),
        "jquery angular route lodash bootstrap"
    );
}

#[test]
fn an_order_that_satisfies_the_dependencies_is_kept() {
    let world = World::start();
    let project = application(&world);
    for order in [
        "lodash jquery bootstrap angular route",
        "angular jquery bootstrap route lodash",
    ] {
        write_block(&project, &tags(order));
        assert_eq!(project.ok("assets inject page.html --check").stderr, "");
    }
}

#[test]
fn only_a_line_that_breaks_a_dependency_moves() {
    let world = World::start();
    let project = application(&world);
    write_block(&project, &tags("lodash route jquery bootstrap angular"));
    assert_has(
        &project.ok("assets inject page.html").stderr,
        &["route depends on angular but was listed first"],
    );
    assert_eq!(
        order_after_inject(&project),
        "lodash angular route jquery bootstrap"
    );
}

#[test]
fn new_lines_fit_in_without_reordering_the_old_ones() {
    let world = World::start();
    let project = application(&world);
    for (old, expected) in [
        (
            "lodash gone angular route",
            "lodash jquery angular route bootstrap",
        ),
        (
            "lodash jquery bootstrap",
            "lodash jquery angular route bootstrap",
        ),
        (
            "bootstrap route lodash",
            "jquery angular bootstrap route lodash",
        ),
    ] {
        write_block(&project, &tags(old));
        assert_eq!(order_after_inject(&project), expected, "{old}");
    }
}

#[test]
fn old_lines_are_recognised_in_other_spellings() {
    let world = World::start();
    let project = application(&world);
    let old = "<!-- <script src='bower_components/route/index.js'></script> -->\n\
        <script src='/lib/lodash/index.js?v=1'></script><script src=../jquery/dist/old.js></script>\r\n";
    write_block(
        &project,
        &(old.to_owned() + &tags("bootstrap angular route")),
    );
    assert_eq!(
        order_after_inject(&project),
        "lodash jquery bootstrap angular route"
    );
}

#[test]
fn style_sheets_and_lists_of_files_keep_their_order_too() {
    let world = World::start();
    let project = Project::wanting(&world, json!({"a": "*", "b": "*"}));
    let files = ["one.scss", "twö 2.scss", "one.js", "twö 2.js"];
    component(&project, "a", json!({"main": files}), &files);
    component(
        &project,
        "b",
        json!({"main": ["one.scss", "one.js"]}),
        &files,
    );
    for (page, block_type, start, end) in [
        ("app.scss", "scss", "@import ", ";"),
        ("karma.js", "js", "", ","),
    ] {
        let lines = ["b/one", "a/twö 2", "a/one"]
            .map(|file| format!("{start}\"bower_components/{file}.{block_type}\"{end}\n"));
        project.write(
            page,
            format!("// bower:{block_type}\n{}// endbower", lines.concat()),
        );
        project.ok(&format!("assets inject {page} --check"));
    }
}

/// Blocks hold random packages in random order, and the packages have random dependencies.
#[test]
fn any_block_ends_up_in_dependency_order_and_a_valid_one_keeps_its_order() {
    let world = World::start();
    let mut names = ["angular", "b", "c", "d", "e", "jquery"];
    let project = Project::wanting(&world, Value::from_iter(names.map(|name| (name, "*"))));
    let (mut random, rounds) = seeded(40);
    for round in rounds {
        // A package may depend on any that comes earlier in this order.
        random.shuffle(&mut names);
        let mut needs = Vec::new();
        for (index, name) in names.iter().enumerate() {
            let needed: Vec<&str> = names[..index]
                .iter()
                .copied()
                .filter(|_| random.u8(..4) == 0)
                .collect();
            package(
                &project,
                name,
                needed.iter().map(|name| (*name, "*")).collect(),
            );
            needs.extend(needed.into_iter().map(|dependency| (*name, dependency)));
        }
        let is_valid = round % 2 == 0;
        let mut old = names.to_vec();
        if !is_valid {
            random.shuffle(&mut old);
            old.truncate(random.usize(..=names.len()));
        }
        write_block(&project, &tags(&old.join(" ")));

        let order = order_after_inject(&project);
        let order: Vec<&str> = order.split(' ').collect();
        let position = |name: &str| order.iter().position(|other| *other == name).unwrap();
        assert_eq!(order.len(), names.len());
        for (dependent, dependency) in &needs {
            assert!(
                position(dependency) < position(dependent),
                "round {round}: {old:?} became {order:?} with {needs:?}"
            );
        }
        if is_valid {
            assert_eq!(order, old, "round {round}");
        }
    }
}
