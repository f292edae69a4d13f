//! The commands in the README and the manual, as they are written there.

use crate::harness::*;
use std::{fs, process::Command};

/// A shell with bower2nix on its path, and a store of its own at /nix. GitHub serves the stand-in
/// for nixpkgs.
fn machine(project: &Project, script: &str) -> Command {
    let (world, rev) = (project.world, "1".repeat(40));
    let packed = project
        .program("tar")
        .args([
            "-cz",
            "-C",
            &project.stand_in(),
            "--transform=s,^.,nixpkgs,",
            ".",
        ])
        .output();
    let tarball = Reply::ok(packed.unwrap().stdout);
    world.serve(
        "api.github.com/repos/NixOS/nixpkgs/commits/nixos-26.05",
        Reply::ok(json!({"sha": rev, "commit": {"tree": {"sha": rev}}}).to_string()),
    );
    world.serve(
        &format!("api.github.com/repos/NixOS/nixpkgs/tarball/{rev}"),
        tarball.clone(),
    );
    world.serve(
        &format!("github.com/NixOS/nixpkgs/archive/{rev}.tar.gz"),
        tarball,
    );

    let root = world.root.display();
    let set_up = format!(
        "set -e; mkdir -p {root}/store/nix; mount --bind {root}/store/nix /nix; NIX_CONFIG+=$'\\nstore = local'"
    );
    let mut shell = project.nix("unshare");
    // As root, Nix would try to drop its groups, which a namespace forbids.
    shell.args([
        "--map-user=1000",
        "--map-group=1000",
        "--keep-caps",
        "--mount",
        "bash",
        "-c",
        &format!("{set_up}\n{script}"),
    ]);
    shell.env(
        "PATH",
        format!(
            "{}/bin:{}",
            project.package().display(),
            std::env::var("PATH").unwrap()
        ),
    );
    shell
        .env("BOWER2NIX", project.checkout())
        .env("NIX_PATH", format!("nixpkgs={}", project.stand_in()));
    shell
}

#[test]
#[ignore = "needs terser and less"]
fn every_example_of_assets_and_of_the_questions() {
    let world = World::with_demo();
    let project = assets::demo(&world);
    let mut count = 0;
    for page in ["assets", "inject", "commands"] {
        let text = fs::read_to_string(format!("{CHECKOUT}/docs/{page}.md")).unwrap();
        for (language, code) in text
            .split("```")
            .skip(1)
            .step_by(2)
            .filter_map(|block| block.split_once('\n'))
        {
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
    assert!(
        count >= 9
            && project.exists("minified/js/vendor.min.js")
            && project.exists("site/lib/widgets/img/dot.svg")
    );
}

#[test]
#[ignore = "needs Nix and user namespaces"]
fn a_new_project_and_its_dev_shell() {
    let world = World::with_demo();
    world.publish("jquery", "3.7.1", json!({}));
    let project = Project::new(&world, json!({}));
    fs::remove_file(project.path("bower.json")).unwrap();
    let quick_start = documented("docs/nix.md", "A new project", "sh");
    machine(
        &project,
        &format!("{quick_start}\ncp -rL result built; nix flake check --no-build"),
    )
    .ok();
    let expected = snapshot(&project.path("built/bower_components"));
    assert_eq!(expected["jquery/index.js"], "// jquery 3.7.1\n");

    let enter = || machine(&project, "nix develop --command true").ok().stderr;
    enter();
    assert_same(&snapshot(&project.path("bower_components")), &expected);
    for (wants, edit) in [
        (json!({"dom": "1"}), "mine.js"),
        (json!({"dom": "2"}), "other.js"),
    ] {
        project.want(wants);
        project.ok("lock");
        assert_eq!(enter().contains("is left as it is"), edit == "other.js");
        assert_has(
            &project.read("bower_components/dom/dist/dom.js"),
            &["1.9.0"],
        );
        project.write(&format!("bower_components/dom/{edit}"), "edited");
    }
    assert!(
        project.exists("bower_components/dom/mine.js")
            && !project.exists("bower_components/jquery")
    );
}

#[test]
#[ignore = "needs Nix and user namespaces"]
fn the_readme_an_upgrade_and_the_ci_recipe() {
    let world = World::with_demo();
    let project = Project::from_fixture(&world, "demo/project");
    machine(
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

    let old = Project::from_fixture(&world, "locks/classic");
    let expected = old.built();
    machine(
        &old,
        &documented("docs/upgrading.md", "1. Migrate and export", "sh"),
    )
    .ok();
    let call = documented("docs/upgrading.md", "2. Change the call", "nix");
    assert_same(
        &snapshot(&old.nix_build(&call).join("bower_components")),
        &expected,
    );

    // Without `set -e`, as some CI services run a step.
    let recipe = format!(
        "set +e\n{}",
        documented("docs/recipes.md", "Keeping the sources", "sh")
    );
    let cache = world.root.join("binary-cache");
    let with_cache = || {
        machine(&project, &recipe)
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
