//! Folders as people have them: shared, nested, linked, merged, and full of their own files.

use crate::harness::*;
use std::fs;

/// Sets the dependencies, locks them and installs them. Returns the outcome of `install`.
fn lock_and_install(project: &Project, wants: Value) -> Ran {
    project.want(wants);
    project.ok("lock");
    project.ok("install")
}

#[test]
fn projects_that_share_a_folder_remove_only_their_own() {
    let world = World::with_demo();
    let [one, two] = ["one", "two"].map(|name| Project::at(&world, &format!("team/{name}")));
    for project in [&one, &two] {
        project.write(".bowerrc", r#"{"directory": "../"}"#);
    }
    lock_and_install(
        &one,
        json!({"dom": "2", "spec": "*", "old": "dom#1", "edited": "dom#1"}),
    );
    assert_has(
        &lock_and_install(&two, json!({"dom": "2"})).stderr,
        &["extraneous", "edited, old, spec", "--prune"],
    );

    one.write("../edited/notes.txt", "work");
    let ran = lock_and_install(&one, json!({"old": "dom#2"}));
    assert_has(&ran.stderr, &["removed spec", ": dom, edited;"]);
    assert_has(&one.read("../old/dist/dom.js"), &["2.2.0"]);
    assert_has(
        &lock_and_install(&two, json!({"edited": "dom#2"})).stderr,
        &["removed dom", "edited has been edited"],
    );
    assert_eq!(one.read("../edited/notes.txt"), "work");

    one.ok("install --prune");
    assert_eq!(one.list(".."), ["old", "one", "two"]);
}

#[test]
#[ignore = "needs Bower"]
fn what_bower_installed_elsewhere_is_replaced_and_the_tree_is_bowers() {
    let world = World::with_demo();
    for directory in ["../beside", "public/lib", ""] {
        let project = Project::wanting(&world, json!({"dom": "1"}));
        project.write(
            ".bowerrc",
            json!({"directory": directory, "registry": {"search": ""}}).to_string(),
        );
        project.bower("install").ok();
        lock_and_install(&project, json!({"dom": "2"}));
        let ours = snapshot(&project.path(directory));
        fs::remove_dir_all(project.path(directory).join("dom")).unwrap();
        project.bower("install").ok();
        assert_same(&ours, &snapshot(&project.path(directory)));
    }
}

#[test]
fn a_source_in_the_components_folder_stays_and_stops_nothing() {
    let world = World::with_demo();
    let project = Project::new(&world, json!({}));
    for name in ["same", "renamed", "dev"] {
        project.write(
            &format!("bower_components/{name}/.bower.json"),
            r#"{"name": "x"}"#,
        );
        project.write(&format!("bower_components/{name}/a.js"), name);
    }
    project.set_manifest(json!({
        "dependencies": {"same": "./bower_components/same", "alias": "./bower_components/renamed", "dom": "1"},
        "devDependencies": {"tool": "./bower_components/dev"},
    }));
    project.ok("lock -p");
    assert_has(
        &project.ok("install --prune").stderr,
        &["same is not installed", "installed 2 packages"],
    );
    for name in ["same", "renamed", "dev"] {
        assert_eq!(
            project.read(&format!("bower_components/{name}/.bower.json")),
            r#"{"name": "x"}"#
        );
    }
}

#[test]
fn subcommands_find_the_project_from_below() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    project.ok("install");
    project.write("src/deep/file", "");
    assert_has(
        &project.subfolder("src/deep").ok("check").stderr,
        &["using ../../bower.json"],
    );
    assert_has(
        &project
            .subfolder("bower_components/widgets")
            .ok("lock")
            .stderr,
        &["using ../../bower.json", "needs no change"],
    );
    assert_eq!(
        project
            .subfolder("src")
            .ok("assets list --match dom.js")
            .lines(),
        ["../bower_components/dom/dist/dom.js"]
    );
    project
        .subfolder("src")
        .fails("", &["ENOENT", "the project is in .."]);
}

#[test]
fn a_package_in_a_custom_components_folder_is_not_taken_for_the_project() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    project.write(".bowerrc", r#"{"directory": "public/lib"}"#);
    project.ok("install");
    assert_has(
        &project
            .subfolder("public/lib/widgets/js")
            .ok("check")
            .stderr,
        &["using ../../../../bower.json"],
    );
}

#[test]
fn the_nearest_manifest_is_the_project() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    project.write("src/deep/file", "");
    project.subfolder("src").want(json!({"spec": "*"}));
    assert_eq!(
        project.subfolder("src/deep").ok("lock").lines(),
        ["spec 0.5.0 added"]
    );
    assert!(project.exists("src/bower-packages.nix"));
}

#[test]
fn a_lock_under_another_name_is_pointed_out() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    project.ok("install");
    project
        .shell("mkdir nix; echo '{ }' > default.nix; mv bower-packages.nix nix/bower.nix")
        .ok();
    let advice = "pass `--lock-file nix/bower.nix`";
    let failure = project.fails("install", &["ENOENT", advice]);
    assert_lacks(&failure.stderr, "bower2nix lock");
    project.ok("check --lock-file nix/bower.nix");
    assert_has(&project.ok("lock --dry-run").stderr, &[advice]);
}

#[test]
fn lock_mends_a_merge_conflict() {
    for style in ["merge", "diff3"] {
        let world = World::start();
        let publish = |names: &str, version| {
            for name in names.split(' ') {
                world.publish(name, version, json!({}));
            }
        };
        publish("a b c", "1.0.0");
        let project = Project::wanting(&world, json!({"a": "1"}));
        let git = |line: &str| project.shell(&line.replace("git", GIT)).ran();
        project.ok("lock");
        git("git init -qb base; git add .; git commit -qm base");
        for (side, version) in [("b", "1.2.0"), ("c", "1.3.0")] {
            git(&format!("git checkout -qb {side} base"));
            publish("a", version);
            project.want(json!({"a": "1", side: "1"}));
            project.ok("update");
            git("git commit -qam side");
        }
        git(&format!(
            "git checkout -q b; git -c merge.conflictStyle={style} merge c"
        ));
        project.want(json!({"a": "1", "b": "1", "c": "1"}));
        project.fails(
            "check",
            &["ELOCK", "merge conflict markers", "`bower2nix lock`"],
        );
        publish("a b c", "1.9.0");
        assert_eq!(project.ok("lock").lines(), ["a 1.2.0 → 1.3.0"]);
        assert_eq!(project.locked(), ["a 1.3.0", "b 1.0.0", "c 1.0.0"]);
        project.ok("check");
    }
}

#[test]
fn what_a_commit_leaves_out_of_a_working_tree_is_named() {
    let world = World::with_demo();
    let project = Project::wanting(&world, json!({"lib": "./lib"}));
    project.write(
        "lib/bower.json",
        r#"{"name": "lib", "ignore": ["node_modules"]}"#,
    );
    project.write("lib/.gitignore", "dist\nnode_modules\n");
    project.write("lib/node_modules/tool.js", "");
    let commit = format!("{GIT} add .; {GIT} commit -qm one");
    project
        .shell(&format!("cd lib; git init -qb master; {commit}"))
        .ok();
    assert_lacks(&project.ok("lock").stderr, "warning");
    project.write("lib/dist/lib.js", "built");
    project
        .shell(&format!(
            "cd lib; {GIT} submodule -q add {} sub; {commit}",
            world.repository_path("dom").display()
        ))
        .ok();
    for command in ["update", "install"] {
        assert_has(
            &project.ok(command).stderr,
            &[
                "git-ignored files and submodules (dist/, sub/)",
                "`overrides`",
            ],
        );
    }
}

#[test]
#[ignore = "needs Nix and Bower"]
fn links_in_src_are_followed_and_component_json_is_read() {
    let world = World::with_demo();
    let project = Project::wanting(
        &world,
        json!({"folder": "./to-folder", "through": "./to-lib/ui", "file": "./to-file.sh"}),
    );
    for path in ["lib/ui/a.js", "lib/ui/css/b.css", "lib/run.sh"] {
        project.write(path, path);
    }
    let links =
        "ln -s $PWD/lib/ui to-folder; ln -s lib to-lib; ln -s lib/run.sh to-file.sh; chmod +x lib/run.sh
        mv bower.json lib/manifest.json; ln -s lib/manifest.json component.json";
    project.shell(links).ok();
    let expected = project.installed_by_bower();
    assert_has(&project.ok("lock").stderr, &["using component.json"]);
    assert_same(&project.built(), &expected);
    assert_same(&project.installed(), &expected);
    assert_has(
        &project.read("bower_components/folder/.bower.json"),
        &["/to-folder\""],
    );
    fs::remove_file(project.path("to-folder")).unwrap();
    project.build_fails("", &["./to-folder is not inside `src`", "`git add`"]);
}

#[test]
#[ignore = "needs Bower"]
fn odd_settings_and_manifests_install_as_in_bower() {
    let world = World::with_demo();
    let manifest = r#"{
        "name": "odd",
        "main": "dist/",
        "ignore": ["*"],
        "cut": "\ud83d \ud83d\ude00 \\ud83d",
        "size": 1e400,
        "dependencies": true
    }"#;
    world.release(
        "odd",
        "v1.0.0",
        &[("bower.json", manifest), ("dist/a.js", "a")],
    );
    let tag = world
        .repository("dom")
        .0
        .refname_to_id("refs/tags/2.2.0")
        .unwrap();
    let annotated = world
        .repository("widgets")
        .0
        .refname_to_id("refs/tags/v3.3.0")
        .unwrap();
    let wants = json!({
        "odd": "1",
        "by-tag-id": format!("widgets#{annotated}"),
        "plain": format!("dom#{tag}"),
    });
    let project = Project::new(
        &world,
        json!({"dependencies": wants, "resolutions": {"odd": 2}}),
    );
    project.write(
        ".bowerrc",
        r#"{"strict-ssl": 0, "no-proxy": ["127.0.0.1"], "ignoredDependencies": {}}"#,
    );
    write_file(&world.root.join(".bowerrc"), "[]");
    fs::create_dir(world.root.join("home/.bowerrc")).unwrap();
    let texts = || {
        project
            .shell("cd bower_components; find . | sort; cat odd/.bower.json by-tag-id/.bower.json")
            .ok()
            .stdout
    };
    project.bower("install").ok();
    let expected = texts();
    project.ok("lock");
    project.ok("install");
    assert_eq!(texts(), expected);

    project.set_manifest(json!({"dependencies": {"odd": "1"}, "devDependencies": {"a/b": "*"}}));
    assert_eq!(versions(&project.ok("--production").stdout), ["odd 1.0.0"]);
    project.fails("", &["EINVEND", "devDependencies"]);
}
