//! `bower2nix patch`

use super::*;

#[test]
fn every_kind_of_edit_survives_a_new_install() {
    let world = World::start();
    let project = installed_project(&world);
    make_every_edit(&project);
    project.ok("patch gauge");
    project.ok("check");
    project.shell("mv bower_components edited").ok();
    project.ok("install");
    assert_same_bytes(
        &project,
        &project.path("bower_components"),
        &project.path("edited"),
    );
}

#[test]
fn a_patch_survives_the_line_end_conversion_of_git() {
    let world = World::start();
    let project = installed_project(&world);
    project.write(INDEX, FIXED_SCRIPT);
    project.write(
        "bower_components/gauge/new\nline",
        "text that is stored whole\n",
    );
    project.ok("patch");
    let git = format!("{GIT} -c core.autocrlf=true");
    project
        .shell(&format!(
            "{git} init -q && {git} add bower_patches && rm -r bower_patches && {git} checkout ."
        ))
        .ok();
    project.ok("check");
}

#[test]
fn undoing_the_edits_gives_back_the_old_lock_and_manifest() {
    let world = World::start();
    let project = installed_project(&world);
    let before = snapshot(&project.folder);
    let upstream_hashes = |lock: String| -> Vec<String> {
        lock.lines()
            .filter(|line| line.starts_with("    hash = "))
            .map(str::to_owned)
            .collect()
    };
    project.write("bower_components/gauge/img/pin.png", "\0first");
    project.ok("patch");
    assert_has(&project.read(LOCK), &["(lock format 3)", PATCH]);
    assert_has(
        &project.read("bower.json"),
        &[r#""patches":{"gauge":"bower_patches/gauge.patch"}"#],
    );
    assert_eq!(
        upstream_hashes(project.read(LOCK)),
        upstream_hashes(before[LOCK].clone())
    );

    project.write("bower_components/gauge/img/pin.png", "\0second");
    project.ok("patch");
    let whole_files = snapshot(&project.path("bower_patches/gauge.files"));
    assert_eq!(Vec::from_iter(whole_files.values()), ["\0second"]);

    project.write("bower_components/gauge/img/pin.png", "\0pin");
    assert_has(&project.ok("patch").stdout, &["no edit is left"]);
    assert_same(&snapshot(&project.folder), &before);
}

#[test]
fn the_example_in_the_manual_gives_the_output_that_it_shows() {
    let world = World::with_demo();
    let project = Project::from_fixture(&world, "demo/project");
    project.ok("lock");
    let example = documented("docs/patches.md", "Keep an edit", "console");
    for step in example.split("$ ").skip(1) {
        let (line, expected) = step.split_once('\n').unwrap();
        let mut shell = project.shell(&format!("exec 2>&1; {line}"));
        assert_eq!(
            shell
                .env("PATH", project.search_path_with_bower2nix())
                .ok()
                .stdout,
            expected
        );
    }
}

#[test]
fn a_dry_run_lists_the_edits_and_writes_nothing() {
    let world = World::start();
    let project = installed_project(&world);
    project.write(INDEX, FIXED_SCRIPT);
    let before = snapshot(&project.folder);
    assert_has(
        &project.ok("patch --dry-run").stdout,
        &[PATCH, "edited index.js"],
    );
    assert_same(&snapshot(&project.folder), &before);
}

#[test]
fn only_the_named_packages_are_saved() {
    let world = World::start();
    let project = installed_project(&world);
    project.write(INDEX, FIXED_SCRIPT);
    project.write("bower_components/dial/index.js", "edited\n");
    project.ok("patch dial");
    assert!(project.exists("bower_patches/dial.patch") && !project.exists(PATCH));
    project.fails("patch guage", &["guage is not in the lock", "gauge"]);
}

#[test]
fn a_new_version_of_a_patch_keeps_its_description() {
    let world = World::start();
    let project = patched_project(&world);
    project.write(
        PATCH,
        format!("Fixes the fifth line.\n\n{}", project.read(PATCH)),
    );
    project.write(INDEX, FIXED_SCRIPT.replace('6', "six"));
    project.ok("patch");
    assert!(
        project
            .read(PATCH)
            .starts_with("Fixes the fifth line.\n\ndiff --git")
    );
    assert_has(&project.read(PATCH), &["+fixed\n+six\n"]);
}

#[test]
fn a_patch_that_was_never_installed_is_not_lost() {
    let world = World::start();
    let project = patched_project(&world);
    let patch = project.read(PATCH);
    project.write(INDEX, SCRIPT);
    let said = project.ok("patch").stderr;
    assert_eq!(
        std::fs::read_to_string(saved_copy(&said).join("gauge.patch")).unwrap(),
        patch
    );
}

#[test]
fn a_patch_file_that_bower_json_does_not_name_is_not_overwritten() {
    let world = World::start();
    let project = installed_project(&world);
    project.write(PATCH, "mine\n");
    project.write(INDEX, FIXED_SCRIPT);
    project.fails("patch", &["EEXIST", PATCH]);
    assert_eq!(project.read(PATCH), "mine\n");
}

#[test]
fn another_installed_version_is_not_taken_for_an_edit() {
    let world = World::start();
    let project = installed_project(&world);
    release_gauge(&world, "1.1.0", "newer\n");
    project.ok("update");
    project.fails(
        "patch gauge",
        &["gauge 1.1.0", "1.0.0 is installed", "bower2nix install"],
    );
    assert_has(&project.ok("patch").stderr, &["1.0.0 is installed"]);
    assert!(!project.exists("bower_patches"));
}

#[test]
fn a_symbolic_link_is_refused_by_name() {
    let world = World::start();
    let project = installed_project(&world);
    project
        .shell("ln -s index.js bower_components/gauge/alias.js")
        .ok();
    project.fails("patch", &["gauge", "alias.js", "symbolic link"]);
}

#[test]
fn a_local_folder_is_edited_in_place_and_not_patched() {
    let world = World::start();
    let project = Project::wanting(&world, json!({"theme": "./theme"}));
    project.write("theme/bower.json", r#"{"name": "theme"}"#);
    project.write("theme/a.css", "a\n");
    project.ok("lock");
    project.ok("install");
    project.write("bower_components/theme/a.css", "b\n");
    project.fails("patch theme", &["local folder", "./theme"]);
}

#[test]
fn an_edit_to_the_dependencies_gets_a_warning_and_moves_nothing() {
    let world = World::start();
    let project = installed_project(&world);
    let manifest = r#"{"name": "gauge", "dependencies": {"absent": "*"}}"#;
    project.write("bower_components/gauge/bower.json", manifest);
    assert_has(
        &project.ok("patch").stderr,
        &["gauge", "dependencies", "no effect"],
    );
    project.shell("rm -r bower_components").ok();
    let installed = project.installed();
    assert_eq!(installed["gauge/bower.json"], manifest);
    assert!(!installed["gauge/.bower.json"].contains("absent"));
}

#[test]
fn a_classic_lock_must_be_migrated_first() {
    let world = World::start();
    release_gauge(&world, "1.0.0", SCRIPT);
    let project = Project::wanting(&world, json!({"gauge": "^1.0.0"}));
    project.ok("lock --classic");
    project.ok("install");
    project.write(INDEX, FIXED_SCRIPT);
    project.fails("patch", &["classic", "bower2nix migrate"]);
    assert_has(
        &project.ok("lock --from-installed").stderr,
        &["index.js", "bower2nix migrate"],
    );
    project.ok("migrate");
    project.ok("patch");

    project.shell("rm bower-packages.nix").ok();
    project.fails("lock --classic", &["classic", "patches"]);
}

#[test]
fn a_project_folder_named_patch_is_still_an_input() {
    let world = World::start();
    let project = installed_project(&world);
    project.write("patch/bower.json", r#"{"dependencies": {"dial": "*"}}"#);
    assert_eq!(versions(&project.ok("patch").stdout), ["dial 1.0.0"]);
    project.write(INDEX, FIXED_SCRIPT);
    project.ok("patch --bower-json .");
    assert!(project.exists(PATCH));
}
