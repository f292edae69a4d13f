//! The tools that people run on `bower_components` see no difference between our tree and Bower's.

use crate::harness::*;

/// What each tool prints for the project. The test picks some of these out by position.
fn tool_outputs(project: &Project) -> Vec<String> {
    let node = |tool: &str| {
        project
            .program("node")
            .arg(format!("{CHECKOUT}/tests/tools/consume.js"))
            .arg(tool)
            .ok()
            .stdout
    };
    let mut results = [
        "bower-files",
        "read-components",
        "main-bower-files",
        "wiredep",
        "bower-requirejs",
        "gulp",
    ]
    .map(node)
    .to_vec();
    results.push(project.bower("list --offline").ok().stdout);
    project.write(
        "assets/all.js",
        "//= require dom\n//= require widgets\n//= require datepicker\n",
    );
    let sprockets = "env = Sprockets::Environment.new; %w[assets bower_components].each { |path| env.append_path path }; print env['all.js']";
    results.push(
        project
            .program("ruby")
            .args(["-rsprockets", "-e", sprockets])
            .ok()
            .stdout,
    );
    results
}

#[test]
#[ignore = "needs Nix, Bower, the Node tools and Sprockets"]
fn their_tools_give_the_same_results_on_our_tree() {
    let world = World::with_demo();
    let project = Project::from_fixture(&world, "demo/project");
    project.bower("install").ok();
    let on_bowers = tool_outputs(&project);
    for output in &on_bowers {
        assert_has(output, &["dom", "widgets", "datepicker"]);
    }

    project.ok("lock");
    let built = project.nix_build("components { }");
    project
        .shell(&format!(
            "rm -r bower_components; cp -r --no-preserve=mode {}/bower_components .",
            built.display()
        ))
        .ok();
    assert_eq!(tool_outputs(&project), on_bowers);

    let [bower_files, _, _, wiredep, bower_requirejs, ..] = &on_bowers[..] else {
        panic!("a tool is missing");
    };
    assert_eq!(project.ok("assets list").stdout, *bower_files);

    project.ok("assets inject index.html");
    assert_eq!(project.read("index.html"), *wiredep);
    let paths = project.ok("assets requirejs --dev --json").json()["paths"].clone();
    assert_eq!(
        paths,
        serde_json::from_str::<Value>(bower_requirejs).unwrap()
    );
}
