//! The commands in the README and the manual, as they are written there.
//!
//! A `console` block is a transcript: `transcript.rs` runs its commands and compares their output.
//! An `sh` block only has to succeed.

mod contents;
mod transcript;
mod troubleshooting;
mod tutorial;
mod users_machine;
mod workflows;

use crate::harness::*;
use std::fs;
use users_machine::on_users_machine;

/// Returns the text of a file in this repository.
fn read_page(path: &str) -> String {
    fs::read_to_string(format!("{CHECKOUT}/{path}")).unwrap()
}

/// Returns the language and the code of each fenced block in a Markdown text.
fn code_blocks(markdown: &str) -> impl Iterator<Item = (&str, &str)> {
    let fenced = markdown.split("```").skip(1).step_by(2);
    fenced.filter_map(|block| block.split_once('\n'))
}

#[test]
#[ignore = "needs terser and less"]
fn every_example_in_the_pages_on_assets_and_commands() {
    let world = World::with_demo();
    let project = assets::demo(&world);
    let mut count = 0;
    for page in ["assets", "inject", "commands"] {
        let text = fs::read_to_string(format!("{CHECKOUT}/docs/{page}.md")).unwrap();
        for (language, code) in code_blocks(&text) {
            let run = |line: &str| {
                assets::with_tools(&project, &format!("set -e\n{line}"))
                    .ok()
                    .stdout
            };
            match language {
                "sh" => _ = run(code),
                "console" => {
                    for (line, expected) in
                        code.split("$ ").filter_map(|step| step.split_once('\n'))
                    {
                        assert_eq!(run(line), expected);
                    }
                }
                "html" => {
                    project.write("example.html", code);
                    run("bower2nix assets inject example.html");
                    assert_has(
                        &project.read("example.bind-1.js"),
                        &["dom 2.2.0", "datepicker 1.0.0"],
                    );
                }
                _ => continue,
            }
            count += 1;
        }
    }
    assert!(count >= 9, "only {count} examples were found");
    assert!(project.exists("minified/js/vendor.min.js"));
    assert!(project.exists("site/lib/widgets/img/dot.svg"));
}

#[test]
#[ignore = "needs Nix and user namespaces"]
fn a_new_project_and_its_dev_shell() {
    let world = World::with_demo();
    world.publish("jquery", "3.7.1", json!({}));
    let project = Project::new(&world, json!({}));
    fs::remove_file(project.path("bower.json")).unwrap();
    let quick_start = documented("docs/nix.md", "A new project", "sh");
    on_users_machine(
        &project,
        &format!("{quick_start}\ncp -rL result built; nix flake check --no-build"),
    )
    .ok();
    let expected = snapshot(&project.path("built/bower_components"));
    assert_eq!(expected["jquery/index.js"], "// jquery 3.7.1\n");

    let enter = || {
        on_users_machine(&project, "nix develop --command true")
            .ok()
            .stderr
    };
    enter();
    assert_same(&project.components(), &expected);

    // The hook replaces its own unedited copy when the lock changes.
    project.want(json!({"dom": "1"}));
    project.ok("lock");
    assert_lacks(&enter(), "is left as it is");
    assert_eq!(project.list("bower_components"), ["dom"]);
    assert_has(
        &project.read("bower_components/dom/dist/dom.js"),
        &["1.9.0"],
    );

    // The hook keeps a copy that has been edited.
    project.write("bower_components/dom/mine.js", "edited");
    let edited = project.components();
    project.want(json!({"dom": "2"}));
    project.ok("lock");
    assert_has(&enter(), &["is left as it is"]);
    assert_same(&project.components(), &edited);

    // Git ignores the packages and the link to the result.
    let mut untracked =
        project.shell("chmod -R u+w built; rm -r built; git ls-files --others --exclude-standard");
    assert_eq!(untracked.ok().stdout, "");

    // A stale export stops the build, but not the shell.
    project.want(json!({"spec": "*"}));
    on_users_machine(&project, "nix build").breaks(&["ENOCACHE"]);
    assert_has(&enter(), &["cannot be built", "bower2nix lock"]);
    project.ok("lock");
    assert_lacks(&enter(), "cannot be built");
    assert!(project.exists("bower_components/spec/.bower.json"));
}

#[test]
#[ignore = "needs Nix and user namespaces"]
fn the_readme_builds_a_project_and_mends_enocache() {
    let world = World::with_demo();
    let project = Project::from_fixture(&world, "demo/project");
    let shell = |script: &str| on_users_machine(&project, script);
    let first_use = documented("README.md", "Use", "console");
    transcript::check(&first_use, shell);
    shell("cp -rL result built").ok();
    assert_same(
        &snapshot(&project.path("built/bower_components")),
        &project.installed(),
    );

    project.want(json!({"dom": "1"}));
    project.export_build("").breaks(&["ENOCACHE"]);
    let heading = "When the build fails with ENOCACHE";
    transcript::check(&documented("README.md", heading, "console"), shell);
    assert_eq!(project.locked(), ["dom 1.9.0"]);
    assert_same(&project.export_built(""), &project.installed());
}

#[test]
#[ignore = "needs Nix and user namespaces"]
fn an_upgrade_from_a_classic_lock_builds_the_same_files() {
    let world = World::with_demo();
    let old = Project::from_fixture(&world, "locks/classic");
    let expected = old.built();
    transcript::check(
        &documented("docs/upgrading.md", "1. Migrate and export", "console"),
        |script| on_users_machine(&old, script),
    );
    let call = documented("docs/upgrading.md", "2. Change the call", "nix");
    assert_same(&old.built_from(&call), &expected);
}

#[test]
#[ignore = "needs Nix and user namespaces"]
fn the_ci_recipe_fills_a_binary_cache_and_fails_if_a_source_is_gone() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    // Some CI services run a step without `set -e`.
    let recipe = format!(
        "set +e\n{}",
        documented("docs/recipes.md", "Keeping the sources", "sh")
    );
    let cache = world.root.join("binary-cache");
    let with_cache = || {
        on_users_machine(&project, &recipe)
            .env("BINARY_CACHE", format!("file://{}", cache.display()))
            .ran()
    };
    assert_eq!(with_cache().status, Some(0));
    assert_eq!(sorted_entries(&cache.join("nar")).len(), 4);
    project.empty_store();
    project.clear_cache();
    fs::remove_dir_all(world.repository_path("dom")).unwrap();
    assert_eq!(with_cache().status, Some(1));
}
