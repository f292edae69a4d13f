//! What the other commands do in a project that has a patch.

use super::*;

#[test]
fn a_changed_patch_fails_check_and_install_until_it_is_locked() {
    let world = World::start();
    let project = patched_project(&world);
    project.write(PATCH, project.read(PATCH).replace("+fixed", "+by hand"));
    project.fails("check", &["gauge", PATCH, "has changed"]);
    project.fails("install", &["gauge", PATCH, "has changed"]);
    world.take_requests();
    project.ok("lock");
    assert!(world.take_requests().is_empty());
    project.ok("check");
    assert_has(&project.installed()["gauge/index.js"], &["by hand"]);
}

#[test]
fn a_missing_patch_fails_every_command_and_patch_writes_it_again() {
    let world = World::start();
    let project = patched_project(&world);
    project.shell("rm -r bower_patches").ok();
    for command in ["check", "install", "lock", "update"] {
        project.fails(command, &["gauge", PATCH]);
    }
    project.ok("patch");
    project.ok("check");
}

#[test]
fn the_hash_covers_the_whole_files() {
    let world = World::start();
    let project = installed_project(&world);
    project.write("bower_components/gauge/img/pin.png", "\0new");
    project.ok("patch");
    project
        .shell("echo more | tee -a bower_patches/gauge.files/*")
        .ok();
    project.fails("check", &["pin.png", "has changed"]);
    project.shell("rm -r bower_patches/gauge.files").ok();
    project.fails("check", &["pin.png", "is missing"]);
}

#[test]
fn a_patch_whose_line_ends_were_converted_is_recognised() {
    let world = World::start();
    let project = patched_project(&world);
    project.write(PATCH, project.read(PATCH).replace('\n', "\r\n"));
    project.fails("check", &[PATCH, "line ends"]);
    project.ok("lock");
    project.shell("rm -r bower_components").ok();
    assert_eq!(project.installed()["gauge/index.js"], FIXED_SCRIPT);
}

#[test]
fn a_setting_that_the_lock_lacks_fails_check_and_install() {
    let world = World::start();
    let project = patched_project(&world);
    project.want(json!({"gauge": "^1.0.0", "dial": "^1.0.0"}));
    project.fails("check", &["gauge", PATCH]);
    project.fails("install", &["gauge", PATCH]);
    project.ok("lock");
    assert_has(&project.read(LOCK), &["(lock format 1)"]);
}

#[test]
fn a_patch_for_a_name_that_is_not_locked_gets_a_warning() {
    let world = World::start();
    let project = patched_project(&world);
    project.write(
        "bower.json",
        project
            .read("bower.json")
            .replace(r#"{"gauge":"bower_"#, r#"{"guage":"bower_"#),
    );
    for _ in 0..2 {
        assert_has(
            &project.ok("lock").stderr,
            &[
                r#""guage" in "patches" has no effect"#,
                "did you mean `gauge`?",
            ],
        );
    }
}

#[test]
fn a_patch_cannot_reach_outside_its_package() {
    let world = World::start();
    let project = patched_project(&world);
    project.write(
        PATCH,
        "--- /dev/null\n+++ b/../dial/new.js\n@@ -0,0 +1 @@\n+x\n",
    );
    project.fails("lock", &["EUNSAFE", PATCH, "../dial/new.js"]);
}

#[test]
fn update_carries_a_patch_to_lines_that_have_moved() {
    let world = World::start();
    let project = patched_project(&world);
    release_gauge(&world, "1.1.0", &format!("new\nlines\n{SCRIPT}"));
    project.ok("update");
    let said = project.ok("install").stderr;
    assert_eq!(project.read(INDEX), format!("new\nlines\n{FIXED_SCRIPT}"));
    assert!(!said.contains("a copy is in"), "{said}");
}

#[test]
fn update_changes_nothing_if_a_patch_no_longer_applies() {
    let world = World::start();
    let project = patched_project(&world);
    release_gauge(&world, "1.1.0", &SCRIPT.replace('3', "three"));
    world.publish("dial", "1.1.0", json!({}));
    let before = snapshot(&project.folder);
    for command in ["update", "update --dry-run"] {
        project.fails(
            command,
            &[
                "EPATCH",
                "gauge 1.1.0",
                PATCH,
                "index.js: hunk 1",
                "bower2nix patch gauge",
            ],
        );
    }
    assert_same(&snapshot(&project.folder), &before);
    project.ok("update dial");
}

#[test]
fn a_patch_follows_a_package_to_its_replacement() {
    let world = World::start();
    let project = patched_project(&world);
    world.fork("gauge", "gauge-fork");
    project.set_manifest(json!({
        "dependencies": {"gauge": "^1.0.0"},
        "bower2nix": {"replace": {"gauge": "acme/gauge-fork"}, "patches": {"gauge": PATCH}},
    }));
    project.ok("lock");
    project.shell("rm -r bower_components").ok();
    assert_eq!(project.installed()["gauge/index.js"], FIXED_SCRIPT);
}

#[test]
fn remove_drops_the_setting_and_keeps_the_file() {
    let world = World::start();
    let project = patched_project(&world);
    let said = project.ok("remove gauge").stderr;
    assert!(
        said.contains(&format!("{PATCH} is now unused")) && !said.contains("no effect"),
        "{said}"
    );
    assert!(project.exists(PATCH) && !project.read("bower.json").contains("patches"));
    assert_has(&project.read(LOCK), &["(lock format 1)"]);
    project.ok("check");
}

#[test]
fn tree_and_why_mark_a_patched_package() {
    let world = World::start();
    let project = patched_project(&world);
    assert_has(
        &project.ok("tree").stdout,
        &["gauge 1.0.0 (^1.0.0, patched)", "dial 1.0.0 (^1.0.0)"],
    );
    assert_has(
        &project.ok("why gauge").stdout,
        &["gauge 1.0.0, patched by bower_patches/gauge.patch"],
    );
    assert_eq!(
        project.ok("tree --json").json()["packages"]["gauge"]["patch"],
        PATCH
    );
    assert_eq!(project.ok("why gauge --json").json()["patch"], PATCH);
}

#[test]
fn a_production_lock_leaves_out_the_patch_of_a_dev_dependency() {
    let world = World::start();
    let project = patched_project(&world);
    project.set_manifest(json!({
        "dependencies": {"dial": "^1.0.0"},
        "devDependencies": {"gauge": "^1.0.0"},
        "bower2nix": {"patches": {"gauge": PATCH}},
    }));
    let said = project.ok("lock --production").stderr;
    assert_has(&said, &["is now unused", "only devDependencies need"]);
    project.ok("check");
    assert!(!project.read(LOCK).contains(PATCH));
    project.ok("lock --dev");
    assert_has(&project.read(LOCK), &[PATCH]);
}

#[test]
fn lock_mends_a_merge_of_two_patches() {
    let world = World::start();
    let project = patched_project(&world);
    let ours = project.read(LOCK);
    project.write("bower_components/dial/index.js", "edited\n");
    project.write(INDEX, FIXED_SCRIPT.replace('6', "six"));
    project.ok("patch");
    let theirs = project.read(LOCK);
    project.write(
        LOCK,
        format!("<<<<<<< ours\n{ours}=======\n{theirs}>>>>>>> theirs\n"),
    );
    project.ok("lock");
    assert_eq!(project.read(LOCK), theirs);
}

#[test]
fn a_vendored_file_stays_that_of_upstream() {
    let world = World::start();
    let project = installed_project(&world);
    project.ok("vendor");
    let vendored = snapshot(&project.path("bower_sources"));
    project.clear_cache();
    project.write(INDEX, FIXED_SCRIPT);
    project.ok("patch --offline");
    assert_same(&snapshot(&project.path("bower_sources")), &vendored);
}

#[test]
fn patch_files_that_git_ignores_get_a_warning() {
    let world = World::start();
    let project = installed_project(&world);
    project.shell("git init -q").ok();
    project.write(".gitignore", "*.patch\n*.files\n");
    project.write(INDEX, FIXED_SCRIPT);
    project.write("bower_components/gauge/img/pin.png", "\0new");
    for command in ["lock --from-installed", "patch", "check"] {
        assert_has(
            &project.ok(command).stderr,
            &["git ignores", PATCH, "gauge.files/"],
        );
    }
    project.shell("git add --force bower_patches").ok();
    assert!(!project.ok("check").stderr.contains("git ignores"));
}

#[test]
fn conflict_markers_in_a_patch_are_named() {
    let world = World::start();
    let project = patched_project(&world);
    let ours = project.read(PATCH);
    let conflict = "<<<<<<< HEAD\n+fixed\n=======\n+other\n>>>>>>> topic\n";
    project.write(PATCH, ours.replace("+fixed\n", conflict));
    for command in ["lock", "install"] {
        project.fails(
            command,
            &[PATCH, "merge conflict markers", "by hand", "take one side"],
        );
    }
    project.fails("check", &[PATCH, "merge conflict markers"]);
    project.write(PATCH, ours.replace("+fixed", "+other"));
    project.ok("lock");
}

#[test]
fn check_blames_a_changed_patch_and_not_the_manifest() {
    let world = World::start();
    let project = patched_project(&world);
    project.write(PATCH, project.read(PATCH).replace("+fixed", "+by hand"));
    let headline = format!("ENOCACHE: the lock does not match {PATCH}\n");
    let advice = "restore the file, or run `bower2nix lock`";
    let ran = project.fails("check", &[&headline, advice]);
    assert_lacks(&ran.stderr, "bower.json");
    assert_eq!(
        project.command("check --json").ran().json()["problems"]["lock"],
        json!([format!(
            "gauge: {PATCH}: the patch has changed since it was locked"
        )])
    );

    // `lock` cannot accept a patch that is missing.
    project.shell("rm -r bower_patches").ok();
    let ran = project.fails("check", &[&headline, "`bower2nix patch gauge`"]);
    assert_lacks(&ran.stderr, "bower2nix lock");

    project.want(json!({"gauge": "^1.0.0"}));
    project.fails("check", &["the lock does not match bower.json", PATCH]);
}

#[test]
fn a_command_that_drops_a_patched_package_says_that_the_patch_is_unused() {
    let world = World::start();
    let project = patched_project(&world);
    let lock = project.read(LOCK);
    world.publish("gauges", "1.0.0", json!({}));
    project.set_manifest(json!({
        "dependencies": {"gauges": "^1.0.0"},
        "bower2nix": {"patches": {"gauge": PATCH}},
    }));
    for command in ["lock", "update"] {
        project.write(LOCK, &lock);
        let at_once = project.ok(command).stderr;
        assert_has(&at_once, &[&format!("its patch {PATCH} is now unused")]);
        let later = project.ok(command).stderr;
        assert_has(&later, &["has no effect", "take gauge out of \"patches\""]);
        assert_lacks(&(at_once + &later), "did you mean");
    }
}

#[test]
fn add_says_whether_a_leftover_patch_is_applied() {
    let world = World::start();
    let project = patched_project(&world);
    project.ok("remove gauge dial");
    assert_lacks(&project.ok("add dial").stderr, "patch");
    let setting = format!(r#""patches": {{ "gauge": "{PATCH}" }}"#);
    assert_has(
        &project.ok("add gauge").stderr,
        &[&format!("{PATCH} is not applied to gauge"), &setting],
    );
    assert_eq!(project.installed()["gauge/index.js"], SCRIPT);

    project.ok("remove gauge");
    project.set_settings(json!({"patches": {"gauge": PATCH}}));
    assert_has(
        &project.ok("add gauge").stderr,
        &[&format!("{PATCH} is applied to gauge")],
    );
    assert_eq!(project.installed()["gauge/index.js"], FIXED_SCRIPT);
}
