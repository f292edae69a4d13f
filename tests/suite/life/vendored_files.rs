//! A vendored file may be the last copy of its source, so it is removed only when that is safe.

use super::{commit, complete_demo, git};
use crate::harness::*;

const FOLDER: &str = "bower_sources";

fn vendored_file(project: &Project, start: &str) -> String {
    let name = project
        .list(FOLDER)
        .into_iter()
        .find(|name| name.starts_with(start));
    format!("{FOLDER}/{}", name.unwrap())
}

#[test]
fn a_file_goes_with_its_package_and_is_named() {
    let world = World::with_demo();
    let project = complete_demo(&world);
    let file = vendored_file(&project, "spec-");
    assert_has(
        &project.ok("remove spec --dry-run").stderr,
        &[&format!("{file} would be removed")],
    );
    assert!(project.exists(&file));
    assert_has(
        &project.ok("remove spec").stderr,
        &[&format!("removed {file}")],
    );
    assert!(!project.exists(&file));
}

#[test]
fn switching_to_production_removes_nothing_until_the_folder_is_pruned() {
    let world = World::with_demo();
    let project = complete_demo(&world);
    let file = vendored_file(&project, "spec-");
    for command in ["lock --production", "lock", "vendor", "check"] {
        assert_has(
            &project.ok(command).stderr,
            &["does not need spec-0.5.0", "vendor --prune"],
        );
        assert!(project.exists(&file), "{command}");
    }
    assert_has(
        &project.ok("vendor --prune").stderr,
        &[&format!("removed {file}")],
    );
    assert_eq!(project.list(FOLDER).len(), project.locked().len());
}

#[test]
fn an_emptied_lock_gets_a_warning_whose_advice_works() {
    let world = World::with_demo();
    let project = complete_demo(&world);
    git(&project, "git init -q");
    commit(&project);
    let (lock, file) = (project.read(LOCK), vendored_file(&project, "dom-"));
    world.publish("dom", "2.3.0", json!({}));
    project.write(LOCK, "");

    let restore = "git restore bower-packages.nix";
    project.fails("check", &["ELOCK", restore]);
    assert_has(
        &project.ok("lock").stderr,
        &["warning", "all versions are chosen again", restore],
    );
    assert!(project.exists(&file));
    git(&project, restore);
    project.ok("lock");
    project.ok("check");
    assert_eq!(project.read(LOCK), lock);
}

/// A second project at `folder` that needs `spec`, and shares the first one's vendor folder.
fn sharing_project<'a>(project: &Project<'a>, folder: &str, way_back: &str) -> Project<'a> {
    let other = project.subfolder(folder);
    other.want(json!({"spec": "~0.5.0"}));
    other.set_settings(json!({"vendor": format!("{way_back}/{FOLDER}")}));
    other.ok("lock");
    other
}

#[test]
fn what_a_subproject_needs_stays_even_when_pruning() {
    let world = World::with_demo();
    let project = complete_demo(&world);
    let admin = sharing_project(&project, "apps/admin", "../..");
    project.ok("remove spec");
    project.ok("vendor --prune");
    admin.ok("check");
    admin.ok("vendor --prune");
    project.ok("check");
}

#[test]
fn what_a_sibling_in_the_same_repository_needs_stays() {
    let world = World::with_demo();
    let repository = Project::at(&world, "repository");
    let shop = repository.subfolder("shop");
    shop.want(json!({"spec": "~0.5.0"}));
    git(&repository, "git init -q");
    shop.ok("lock");
    shop.ok("vendor");
    let admin = sharing_project(&repository, "admin", "../shop");
    shop.ok("remove spec");
    admin.ok("check");
}

#[test]
fn nothing_is_removed_while_another_lock_of_the_folder_cannot_be_read() {
    let world = World::with_demo();
    let project = complete_demo(&world);
    let file = vendored_file(&project, "spec-");
    sharing_project(&project, "admin", "..").write(LOCK, "");
    assert_has(
        &project.ok("remove spec").stderr,
        &["no file is removed", "admin/bower-packages.nix"],
    );
    assert!(project.exists(&file));
}

#[test]
fn a_changed_setting_moves_the_files_without_a_network() {
    let world = World::with_demo();
    let project = complete_demo(&world);
    let names = project.list(FOLDER);
    project.clear_cache();
    world.leave_only("");
    let moves = [
        (
            json!({"vendor": "third_party/bower"}),
            FOLDER,
            "third_party/bower",
        ),
        (json!({}), "third_party/bower", FOLDER),
    ];
    for (settings, from, to) in moves {
        project.set_settings(settings);
        project.fails("check", &["`vendor` has changed"]);
        project.ok("lock");
        assert_eq!(project.list(to), names);
        assert!(!project.exists(from));
        project.ok("check");
    }
}

#[test]
fn a_setting_that_names_no_folder_gets_a_warning() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    project.set_settings(json!({"vendor": "third_party"}));
    for command in ["lock", "check"] {
        assert_has(
            &project.ok(command).stderr,
            &["nothing is vendored", "`bower2nix vendor`"],
        );
    }
}

#[test]
fn files_that_git_ignores_or_does_not_track_are_reported() {
    let world = World::with_demo();
    let project = complete_demo(&world);
    git(&project, "git init -q");
    for command in ["vendor", "check"] {
        project.write(".gitignore", "");
        assert_has(
            &project.ok(command).stderr,
            &["git does not track", "`git add bower_sources`"],
        );
        project.write(".gitignore", "*.tar.gz\n");
        assert_has(
            &project.ok(command).stderr,
            &[
                "git ignores",
                "dom-2.2.0",
                "`git add --force bower_sources`",
            ],
        );
    }
    git(&project, "git add --force bower_sources");
    assert_lacks(&project.ok("check").stderr, "git ");
}

#[test]
fn a_part_written_file_from_a_killed_run_is_removed() {
    let world = World::with_demo();
    let project = complete_demo(&world);
    let names = project.list(FOLDER);
    project.write("bower_sources/.bower2nix-a1B2c3", "half");
    project.ok("vendor");
    assert_eq!(project.list(FOLDER), names);
}

#[test]
fn a_move_is_not_fooled_by_a_link_or_a_damaged_file_in_the_new_folder() {
    let world = World::with_demo();
    let project = complete_demo(&world);
    let linked = vendored_file(&project, "dom-");
    let damaged = vendored_file(&project, "spec-").replace(FOLDER, "new");
    project.write(&damaged, "damaged");
    project.shell(&format!("ln -s ../{linked} new/")).ok();
    project.clear_cache();
    world.leave_only("");

    project.set_settings(json!({"vendor": "new"}));
    project.ok("lock");
    assert!(project.exists(&linked));
    project.ok("check");
}
