//! Folders as people have them: shared, nested, linked, merged, and full of their own files.

use crate::harness::*;
use std::fs;

fn installed_demo(world: &World) -> Project<'_> {
    let project = Project::from_fixture(world, "demo/project");
    project.ok("lock");
    project.ok("install");
    project
}

fn sync(project: &Project, wants: Value) -> Ran {
    project.want(wants);
    project.ok("lock");
    project.ok("install")
}

#[test]
fn projects_that_share_a_folder_remove_only_their_own() {
    let world = World::with_demo();
    let [one, two] = ["one", "two"].map(|name| Project {
        world: &world,
        folder: world.root.join("team").join(name),
    });
    [&one, &two]
        .iter()
        .for_each(|project| project.write(".bowerrc", r#"{"directory": "../"}"#));
    sync(
        &one,
        json!({"dom": "2", "spec": "*", "old": "dom#1", "edited": "dom#1"}),
    );
    assert_has(
        &sync(&two, json!({"dom": "2"})).stderr,
        &["extraneous", "edited, old, spec", "--prune"],
    );

    one.write("../edited/notes.txt", "work");
    let ran = sync(&one, json!({"old": "dom#2"}));
    assert_has(&ran.stderr, &["removed spec", ": dom, edited;"]);
    assert_has(&one.read("../old/dist/dom.js"), &["2.2.0"]);
    assert_has(
        &sync(&two, json!({"edited": "dom#2"})).stderr,
        &["removed dom", "edited has been edited"],
    );
    assert_eq!(one.read("../edited/notes.txt"), "work");

    one.ok("install --prune");
    assert_eq!(
        Vec::from_iter(
            sorted_entries(&one.path(".."))
                .iter()
                .map(|path| file_name(path))
        ),
        ["old", "one", "two"]
    );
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
        sync(&project, json!({"dom": "2"}));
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
fn a_block_never_runs_on_to_a_later_end() {
    let world = World::with_demo();
    let project = installed_demo(&world);
    for (opening, later) in [
        (
            "<!-- bower:css -->\n<!-- end bower -->",
            "<!-- off bower:js -->\n<!-- endbower -->",
        ),
        (
            "<!-- bower:css -->\n<!-- endbower ->",
            "<!-- bower:js -->\n<!-- endbower -->",
        ),
        ("<!-- bower:css -->", "<!-- bower:js -->\n<!-- endbower -->"),
        ("<!-- @bind:js dom -->", "<!-- @endbind -->"),
    ] {
        let page = format!("\n{opening}\n<h1>Mine</h1>\n{later}");
        project.write("page.html", &page);
        project.fails("assets inject page.html", &["EASSET", "line 2"]);
        assert_eq!(project.read("page.html"), page);
    }
}

#[test]
fn assets_rewrite_their_own_output_and_nothing_else() {
    let world = World::with_demo();
    let project = installed_demo(&world);
    project.write("js/site.js", "mine");
    project.write("B.json", r#"{"site": ["js/site.js"]}"#);
    project.fails(
        "assets bundle B.json",
        &["EEXIST", "js/site.js is one of the inputs"],
    );
    project.write("B.json", r#"{"all": ["js/*.js"]}"#);
    project.write("a.html", "<!-- @bind:js aggregated dom -->");
    project.write("a.php", "<!-- @bind:js aggregated widgets -->");
    let all = [
        "bundle B.json",
        "inject a.html",
        "inject a.php",
        "copy vendor",
    ];
    let run = |commands: &[&str]| {
        commands
            .iter()
            .for_each(|command| assert_eq!(project.ok(&format!("assets {command}")).stderr, ""))
    };
    run(&all);
    project.write("js/site.js", "mine, edited");
    project.write("bower_components/dom/dist/dom.js", "newer");
    run(&all);
    assert_eq!(project.read("js/all.js"), "mine, edited\n;\n");
    assert_eq!(project.read("a.bind-1.js"), "newer\n;\n");
    assert_has(&project.read("a.php"), &["a.php.bind-1.js"]);

    // As release 4.0.0 left things.
    fs::remove_file(project.path(".bower2nix-assets.json")).unwrap();
    run(&["copy vendor"]);
    project.write("js/site.js", "third");
    project.write("bower_components/dom/dist/dom.js", "newest");
    project.write("B.json", r#"{"renamed": ["js/*.js"]}"#);
    run(&all);
    run(&all);
    assert_eq!(project.read("js/renamed.js"), "third\n;\n");

    project.write("vendor/javascripts/dom/dom.js", "patched");
    project.fails(
        "assets copy vendor",
        &["vendor/javascripts/dom/dom.js has been edited"],
    );
    project.fails(
        "assets bundle BowerBundles.json",
        &["bundles.json was made by `assets bundle B.json`"],
    );
}

#[test]
fn the_frozen_assets_record_still_vouches_for_its_files() {
    let world = World::with_demo();
    let project = installed_demo(&world);
    read_files(&fixture("assets-record/format-1"), "")
        .iter()
        .for_each(|(path, text)| project.write(path, text));
    project.ok("assets copy vendor");
    assert_eq!(
        project.read("vendor/javascripts/dom/dom.js"),
        project.read("bower_components/dom/dist/dom.js")
    );
}

#[test]
fn output_cache_and_fetch_bower_leave_other_files() {
    let world = World::with_demo();
    let project = installed_demo(&world);
    project.write("default.nix", "{ fetchbower }: fetchbower");
    project.fails(
        "bower.json default.nix",
        &["EEXIST", "default.nix is not a lock"],
    );
    project.fails(
        "bower-packages.nix bower.json",
        &["the manifest comes first"],
    );
    project.ok("bower.json bower-packages.nix");

    project.write("../home/.cache/bower2nix/README", "mine");
    assert_has(&project.ok("cache clean").stderr, &["not the cache's"]);
    assert_eq!(
        Vec::from_iter(snapshot(&project.path("../home/.cache/bower2nix")).into_keys()),
        ["README"]
    );

    let fetch = || {
        project
            .program(env!("CARGO_BIN_EXE_fetch-bower"))
            .args(["-o", "out", "dom"])
            .ran()
    };
    fetch();
    project.shell("rm out/packages/*/*/.bower.json").ok();
    assert_has(&fetch().stderr, &["EEXIST", "no part of a Bower cache"]);
}

#[test]
fn subcommands_find_the_project_from_below() {
    let world = World::with_demo();
    let project = installed_demo(&world);
    project.write("src/deep/file", "");
    let at = |folder: &str| Project {
        world: &world,
        folder: project.path(folder),
    };
    assert_has(
        &at("src/deep").ok("check").stderr,
        &["using ../../bower.json"],
    );
    assert_has(
        &at("bower_components/widgets").ok("lock").stderr,
        &["using ../../bower.json", "needs no change"],
    );
    assert_eq!(
        at("src").ok("assets list --match dom.js").lines(),
        ["../bower_components/dom/dist/dom.js"]
    );
    at("src").fails("", &["ENOENT", "the project is in .."]);

    project.write(".bowerrc", r#"{"directory": "public/lib"}"#);
    project.ok("install");
    assert_has(
        &at("public/lib/widgets/js").ok("check").stderr,
        &["using ../../../../bower.json"],
    );
    at("src").want(json!({"spec": "*"}));
    assert_eq!(at("src/deep").ok("lock").lines(), ["spec 0.5.0 added"]);
    assert!(project.exists("src/bower-packages.nix"));
}

#[test]
fn a_lock_under_another_name_is_pointed_out() {
    let world = World::with_demo();
    let project = installed_demo(&world);
    project
        .shell("mkdir nix; echo '{ }' > default.nix; mv bower-packages.nix nix/bower.nix")
        .ok();
    let advice = "pass `--lock-file nix/bower.nix`";
    assert!(
        !project
            .fails("install", &["ENOENT", advice])
            .stderr
            .contains("bower2nix lock")
    );
    project.ok("check --lock-file nix/bower.nix");
    assert_has(&project.ok("lock --dry-run").stderr, &[advice]);
}

#[test]
fn lock_mends_a_merge_conflict() {
    for style in ["merge", "diff3"] {
        let world = World::start();
        let publish = |names: &str, version| {
            names
                .split(' ')
                .for_each(|name| _ = world.publish(name, version, json!({})))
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
    assert!(!project.ok("lock").stderr.contains("warning"));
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
    ["lib/ui/a.js", "lib/ui/css/b.css", "lib/run.sh"]
        .iter()
        .for_each(|path| project.write(path, path));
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
    let manifest = r#"{"name": "odd", "main": "dist/", "ignore": ["*"], "cut": "\ud83d \ud83d\ude00 \\ud83d", "size": 1e400, "dependencies": true}"#;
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
    let wants = json!({"odd": "1", "by-tag-id": format!("widgets#{annotated}"), "plain": format!("dom#{tag}")});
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
