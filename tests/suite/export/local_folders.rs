//! Packages that are folders in the project.

use super::{EXPORT, exported_project, run_with_git};
use crate::harness::*;

/// A project with one package, `ui`, that has these `ignore` patterns and these files.
fn project_with_folder<'a>(world: &'a World, ignore: Value, files: &[&str]) -> Project<'a> {
    let project = Project::wanting(world, json!({"ui": "./ui"}));
    project.write(
        "ui/bower.json",
        format!("{:#}\n", json!({"name": "ui", "ignore": ignore})),
    );
    for file in files {
        project.write(&format!("ui/{file}"), file);
    }
    project
}

#[test]
fn the_export_is_the_same_in_every_clone() {
    let world = World::start();
    let litter = [
        ".DS_Store",
        "docs/build.log",
        "cache/only.log",
        "dist/ui.js",
    ];
    let committed = ["ui.js", "docs/guide.txt", "docs/tracked.log"];
    let ignore = json!(["**/.*", "docs/*.log", "cach?"]);
    let project = project_with_folder(&world, ignore, &[&litter[..], &committed].concat());
    project.write(".gitignore", ".DS_Store\n*.log\ndist/\n");
    run_with_git(
        &project,
        r#"git init -qb main; git add -f ui/docs/tracked.log; "$0" lock; "$0" export
        git add .; git commit -qm base; "$0" check
        git clone -q . ../clone; (cd ../clone; "$0" check; "$0" export; git diff --exit-code)
        git clone -qc core.autocrlf=true . ../windows; cd ../windows; "$0" check"#,
    );
    assert_has(&project.read(EXPORT), &["docs/tracked.log"]);
}

#[test]
#[ignore = "needs Nix"]
fn simple_patterns_also_remove_files_that_came_later() {
    let world = World::start();
    let ignore = json!([
        "*.txt",
        "!keep.txt",
        "**/.*",
        "*.md",
        "node_modules",
        "/top"
    ]);
    let project = project_with_folder(&world, ignore, &["ui.js", "keep.txt", "notes.txt"]);
    project.ok("lock");
    project.ok("export");
    for file in [
        ".DS_Store",
        "a/.hidden/b.js",
        "a/b.md",
        "a/node_modules/c.js",
        "top/d.js",
        "a/top/e.js",
    ] {
        project.write(&format!("ui/{file}"), file);
    }
    project.ok("check");
    let tree = project.export_built("");
    assert_same(&tree, &project.installed());
    let files: Vec<&String> = tree.keys().filter(|path| !path.ends_with('/')).collect();
    assert_eq!(
        files,
        [
            "ui/.bower.json",
            "ui/a/top/e.js",
            "ui/bower.json",
            "ui/keep.txt",
            "ui/ui.js"
        ]
    );
}

#[test]
#[ignore = "needs Nix"]
fn a_manifest_with_other_line_ends_is_unchanged() {
    let world = World::start();
    let project = project_with_folder(&world, json!([]), &["ui.js"]);
    project.ok("lock");
    project.ok("export");
    project.write(
        "ui/bower.json",
        project.read("ui/bower.json").replace('\n', "\r\n"),
    );
    assert_eq!(project.export_built("")["ui/ui.js"], "ui.js");
}

#[test]
#[ignore = "needs Nix"]
fn an_empty_submodule_fails_the_build() {
    let world = World::start();
    let project = exported_project(&world, json!({}));
    world.release("gauge", "1.0.0", &[("a.js", "a"), ("b.js", "b")]);
    run_with_git(
        &project,
        r#"git init -qb main; git submodule -q add "$PWD/../repositories/gauge.git" parts/gauge
        echo '{"dependencies": {"gauge": "./parts/gauge"}}' > bower.json
        "$0" lock; git add .; git commit -qm base"#,
    );
    assert_eq!(project.export_built("")["gauge/a.js"], "a");
    let assert_fails = |folder: &str, arguments: &str| {
        let call = format!("pkgs.callPackage \"${{{folder}}}/{EXPORT}\" {{ {arguments} }}");
        project
            .nix_expression("nix-build", &call)
            .arg("--no-out-link")
            .breaks(&["ENOENT", "parts/gauge", "?submodules=1"]);
    };
    assert_fails("builtins.fetchGit ./.", "");
    run_with_git(&project, "git submodule -q deinit parts/gauge");
    assert_fails("./.", "bowerJson = null;");
}
