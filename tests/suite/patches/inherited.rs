//! Edits in a components folder that someone else installed: `lock --from-installed` and `install`.

use super::*;

/// A project with only bower.json and a components folder at `folder`, as a new owner finds it.
fn inherited_project<'a>(world: &'a World, folder: &str) -> Project<'a> {
    let installed = installed_project(world);
    let project = Project::wanting(world, json!({"gauge": "^1.0.0", "dial": "^1.0.0"}));
    project.write(".bowerrc", json!({"directory": folder}).to_string());
    project
        .program("cp")
        .arg("-r")
        .arg(installed.path("bower_components"))
        .arg(folder)
        .ok();
    project
}

#[test]
fn from_installed_saves_only_what_a_person_changed() {
    let world = World::start();
    let project = inherited_project(&world, "bower_components");
    project.write(INDEX, FIXED_SCRIPT.replace('\n', "\r\n"));
    project.write("bower_components/gauge/crlf.css", "a\nb\n");
    project.write("bower_components/gauge/test/spec.js", "spec\n");
    project.write("bower_components/dial/index.js", "// dial 1.0.0\r\n");
    project
        .shell("cd bower_components/gauge; rm -r lib; chmod +x ended.js")
        .ok();

    let ran = project.ok("lock --from-installed");
    assert_has(&ran.stdout, &[PATCH, "edited index.js"]);
    assert_has(&ran.stderr, &["gauge", "lacks lib"]);
    assert_eq!(
        project.read(PATCH),
        "diff --git a/index.js b/index.js\n--- a/index.js\n+++ b/index.js\n\
         @@ -2,7 +2,7 @@\n 2\n 3\n 4\n-5\n+fixed\n 6\n 7\n 8\n"
    );
    assert!(!project.exists("bower_patches/dial.patch"));

    let before = snapshot(&project.folder);
    project.ok("lock --from-installed");
    assert_same(&snapshot(&project.folder), &before);
    assert!(!project.ok("install").stderr.contains("a copy is in"));
    assert_eq!(project.read(INDEX), FIXED_SCRIPT);
    assert!(project.exists("bower_components/gauge/lib/only.js"));
}

#[test]
fn no_patches_only_warns() {
    let world = World::start();
    let project = inherited_project(&world, "bower_components");
    project.write(INDEX, FIXED_SCRIPT);
    assert_has(
        &project.ok("lock --from-installed --no-patches").stderr,
        &["gauge", "edited index.js"],
    );
    assert!(!project.exists("bower_patches"));
    assert_has(&project.read(LOCK), &["(lock format 1)"]);
}

#[test]
fn from_installed_keeps_a_patch_that_the_project_already_has() {
    let world = World::start();
    let project = patched_project(&world);
    let patch = project.read(PATCH);
    project.write(INDEX, SCRIPT);
    project.ok("lock --from-installed");
    project.write(INDEX, "other\n");
    assert_has(
        &project.ok("lock --from-installed").stderr,
        &["edited index.js", "bower2nix patch gauge"],
    );
    assert_eq!(project.read(PATCH), patch);
}

#[test]
fn edits_to_a_version_that_bower_json_forbids_are_reported() {
    let world = World::start();
    let project = inherited_project(&world, "bower_components");
    project.write(INDEX, FIXED_SCRIPT);
    release_gauge(&world, "2.0.0", "rewritten\n");
    project.want(json!({"gauge": "^2.0.0"}));
    assert_has(
        &project.ok("lock --from-installed").stderr,
        &["gauge 1.0.0", "edited index.js"],
    );
    assert!(!project.exists("bower_patches"));
}

#[test]
fn from_installed_falls_back_to_the_repository_in_the_meta_file() {
    let world = World::start();
    let project = inherited_project(&world, "bower_components");
    world.release("gauge-dist", "1.0.0", &[("index.js", "another history\n")]);
    world.register("gauge", "https://github.com/acme/gauge-dist.git");
    project.clear_cache();
    assert_has(
        &project.ok("lock --from-installed").stderr,
        &["acme/gauge.git"],
    );
    assert_has(&project.read(LOCK), &["https://github.com/acme/gauge.git"]);
    project.ok("check");
    project.shell("rm -r bower_components").ok();
    assert_eq!(project.installed()["gauge/index.js"], SCRIPT);
}

#[test]
fn install_saves_a_copy_before_it_restores_or_removes_an_edited_package() {
    let world = World::start();
    let project = installed_project(&world);
    assert!(!project.ok("install").stderr.contains("a copy is in"));
    for dependencies in [json!({"gauge": "^1.0.0"}), json!({})] {
        project.write(INDEX, FIXED_SCRIPT);
        project.want(dependencies);
        project.ok("lock");
        let said = project.ok("install").stderr;
        assert_has(&said, &["gauge", "bower2nix patch"]);
        let copy = saved_copy(&said);
        assert!(!copy.starts_with(&project.folder));
        assert_eq!(snapshot(&copy)["index.js"], FIXED_SCRIPT);
        assert!(!project.exists(INDEX) || project.read(INDEX) == SCRIPT);
    }
}

#[test]
fn install_saves_an_editors_backup_but_not_a_desktops_file() {
    let world = World::start();
    for folder in ["bower_components", "lib"] {
        let project = inherited_project(&world, folder);
        project.ok("lock");
        project.ok("install");
        project.write(&format!("{folder}/gauge/.DS_Store"), "");
        assert_lacks(&project.ok("install").stderr, "a copy is in");

        project.write(&format!("{folder}/gauge/index.js~"), FIXED_SCRIPT);
        let copy = saved_copy(&project.ok("install").stderr);
        assert_eq!(snapshot(&copy)["index.js~"], FIXED_SCRIPT);
    }
}

#[test]
fn without_a_state_folder_the_copy_goes_to_the_temporary_folder() {
    let world = World::start();
    let project = installed_project(&world);
    project.write(INDEX, FIXED_SCRIPT);
    let mut install = project.command("install");
    install
        .env("XDG_STATE_HOME", project.path("bower.json"))
        .env("TMPDIR", &world.root);
    assert_eq!(
        snapshot(&saved_copy(&install.ok().stderr))["index.js"],
        FIXED_SCRIPT
    );
}

#[test]
fn in_another_folder_install_replaces_only_unedited_packages() {
    let world = World::start();
    let project = inherited_project(&world, "vendor");
    project.write("vendor/gauge/index.js", FIXED_SCRIPT);
    // After a checkout, the times of the files say nothing about edits.
    project
        .shell("touch -d 2020-01-01 vendor/gauge/index.js vendor/dial/.bower.json")
        .ok();
    project.ok("lock");
    assert_has(
        &project.ok("install").stderr,
        &["gauge is not installed", "bower2nix patch"],
    );

    project.shell("rm -rf ~/.local/state").ok();
    release_gauge(&world, "1.1.0", "newer\n");
    world.publish("dial", "1.1.0", json!({}));
    project.ok("update");
    assert_has(&project.ok("install").stderr, &["gauge is not installed"]);
    assert_eq!(project.read("vendor/gauge/index.js"), FIXED_SCRIPT);
    assert_eq!(project.read("vendor/dial/index.js"), "// dial 1.1.0\n");
}

#[test]
fn in_another_folder_install_replaces_a_package_whose_edits_are_in_its_patch() {
    let world = World::start();
    let project = inherited_project(&world, "vendor");
    project.write("vendor/gauge/index.js", FIXED_SCRIPT);
    project.ok("lock --from-installed");
    release_gauge(&world, "1.1.0", &format!("new\n{SCRIPT}"));
    project.ok("update");
    project.ok("install");
    assert_eq!(
        project.read("vendor/gauge/index.js"),
        format!("new\n{FIXED_SCRIPT}")
    );
}

#[test]
fn from_installed_names_a_package_that_was_never_saved_in_the_manifest() {
    let world = World::start();
    let project = inherited_project(&world, "bower_components");
    project.want(json!({"gauge": "^1.0.0"}));
    for command in [
        "lock --from-installed",
        "lock --from-installed --production",
    ] {
        let said = project.ok(command).stderr;
        assert_has(
            &said,
            &["dial is installed, but", r#"add "dial": "^1.0.0" to"#],
        );
        assert_lacks(&said, "gauge is installed");
    }

    let manifest = json!({"devDependencies": {"dial": "^1.0.0", "gauge": "^1.0.0"}});
    project.write("bower.json", manifest.to_string());
    let said = project.ok("lock --from-installed --production").stderr;
    assert_lacks(&said, "is installed, but");
}

#[test]
fn from_installed_without_a_components_folder_suggests_a_date() {
    let world = World::start();
    let project = Project::new(&world, json!({}));
    project.fails("lock --from-installed", &["ENOENT", "lock --before DATE"]);
}

#[test]
fn from_installed_names_a_folder_without_a_meta_file() {
    let world = World::start();
    let project = inherited_project(&world, "bower_components");
    project.write("bower_components/copied/index.js", "mine\n");
    project.shell("rm bower_components/gauge/.bower.json").ok();
    let said = project.ok("lock --from-installed").stderr;
    assert_has(
        &said,
        &[
            "copied has no .bower.json",
            "gauge has no .bower.json",
            "restore that file",
        ],
    );
    assert!(!said.contains("dial has no"), "{said}");
}

#[test]
fn in_another_folder_the_advice_for_an_edited_older_version_works() {
    let world = World::start();
    let project = inherited_project(&world, "vendor");
    project.write("vendor/gauge/index.js", FIXED_SCRIPT);
    release_gauge(&world, "1.1.0", "newer\n");
    project.ok("lock");
    assert_has(
        &project.ok("install").stderr,
        &["move the folder away, run `bower2nix install`, and redo the edits"],
    );
    project.fails(
        "patch gauge",
        &["vendor/gauge away, run `bower2nix install`"],
    );

    project.shell("mv vendor/gauge old-gauge").ok();
    project.ok("install");
    assert_eq!(project.read("vendor/gauge/index.js"), "newer\n");
    project.write("vendor/gauge/index.js", "newer\nfixed\n");
    project.ok("patch gauge");
    assert_has(&project.read(PATCH), &["+fixed"]);
}

#[test]
fn edits_to_a_package_that_the_lock_leaves_out_are_reported() {
    let world = World::start();
    let project = inherited_project(&world, "bower_components");
    project.write(INDEX, FIXED_SCRIPT);
    for dev_dependencies in [json!({}), json!({"gauge": "^1.0.0"})] {
        let manifest = json!({"name": "app", "dependencies": {"dial": "^1.0.0"}, "devDependencies": dev_dependencies});
        project.write("bower.json", manifest.to_string());
        let said = project.ok("lock --from-installed --production").stderr;
        assert_has(
            &said,
            &[
                "gauge 1.0.0 has edits that are not saved",
                "edited index.js",
                "`bower2nix lock --from-installed --dev`",
            ],
        );
        assert!(!said.contains("does not allow"), "{said}");
        assert!(!project.exists(PATCH));
    }
    project.ok("lock --from-installed --dev");
    assert_has(&project.read(PATCH), &["+fixed"]);
    assert_has(
        &project.ok("lock --from-installed --production").stderr,
        &["any edits that its patch does not already have"],
    );
}
