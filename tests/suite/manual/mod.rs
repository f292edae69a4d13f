//! The commands in the README and the manual, as they are written there.

use crate::harness::*;
use std::{fs, process::Command};

/// Makes GitHub serve the stand-in for nixpkgs, as the branch that the template names.
fn serve_nixpkgs(project: &Project) {
    let mut tar = project.program("tar");
    tar.args([
        "-cz",
        "-C",
        &project.stand_in(),
        "--transform=s,^.,nixpkgs,",
        ".",
    ]);
    let tarball = Reply::ok(tar.output().unwrap().stdout);
    let rev = "1".repeat(40);
    let commit = json!({"sha": rev, "commit": {"tree": {"sha": rev}}});

    let world = project.world;
    let api = "api.github.com/repos/NixOS/nixpkgs";
    world.serve(
        &format!("{api}/commits/nixos-26.05"),
        Reply::ok(commit.to_string()),
    );
    world.serve(&format!("{api}/tarball/{rev}"), tarball.clone());
    world.serve(
        &format!("github.com/NixOS/nixpkgs/archive/{rev}.tar.gz"),
        tarball,
    );
}

/// Makes a command that runs `script` as on a user's machine: bower2nix is on the `PATH`, and the
/// world's Nix store is mounted at /nix.
fn on_users_machine(project: &Project, script: &str) -> Command {
    serve_nixpkgs(project);
    let root = project.world.root.display();
    let script = format!(
        "set -e
         mkdir -p {root}/store/nix
         mount --bind {root}/store/nix /nix
         NIX_CONFIG+=$'\\nstore = local'
         {script}"
    );
    let mut shell = project.nix("unshare");
    // As root, Nix would try to drop its groups, which a namespace forbids.
    shell.args([
        "--map-user=1000",
        "--map-group=1000",
        "--keep-caps",
        "--mount",
    ]);
    shell.args(["bash", "-c", &script]);
    shell
        .env("PATH", project.search_path_with_bower2nix())
        .env("BOWER2NIX", project.checkout())
        .env("NIX_PATH", format!("nixpkgs={}", project.stand_in()));
    shell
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
fn the_readme_builds_a_project() {
    let world = World::with_demo();
    let project = Project::from_fixture(&world, "demo/project");
    on_users_machine(
        &project,
        &format!(
            "{}\ncp -rL result built",
            documented("README.md", "Use", "sh")
        ),
    )
    .ok();
    assert_same(
        &snapshot(&project.path("built/bower_components")),
        &project.installed(),
    );
}

#[test]
#[ignore = "needs Nix and user namespaces"]
fn an_upgrade_from_a_classic_lock_builds_the_same_files() {
    let world = World::with_demo();
    let old = Project::from_fixture(&world, "locks/classic");
    let expected = old.built();
    on_users_machine(
        &old,
        &documented("docs/upgrading.md", "1. Migrate and export", "sh"),
    )
    .ok();
    let call = documented("docs/upgrading.md", "2. Change the call", "nix");
    assert_same(
        &snapshot(&old.nix_build(&call).join("bower_components")),
        &expected,
    );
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
