//! `lock` after a merge conflict.

use super::{commit, git};
use crate::harness::*;

/// Starts a repository, commits `theirs` on a branch and `ours` on the main one, and merges them.
/// Their bower.json wins any conflict.
fn merge(project: &Project, ours: impl Fn(), theirs: impl Fn()) {
    git(project, "git init -qb main");
    commit(project);
    git(project, "git checkout -qb other");
    theirs();
    commit(project);
    git(project, "git checkout -q main");
    ours();
    commit(project);
    git(
        project,
        "git merge other; git checkout -q other -- bower.json",
    );
    assert_has(&project.read(LOCK), &["<<<<<<<"]);
}

/// Git keeps both sides of a conflict until the file is added. Without them, only the text is left.
fn with_and_without_gits_sides(test: impl Fn(&dyn Fn(&Project))) {
    test(&|_| {});
    test(&|project| _ = git(project, "git add -A"));
}

fn swap_against_move_to_dev(world: &World) -> Project<'_> {
    for name in ["aa", "moment", "luxon", "zz"] {
        world.release(name, "1.0.0", &[("a.js", name)]);
    }
    let project = Project::wanting(world, json!({"aa": "1", "moment": "1", "zz": "1"}));
    project.ok("lock");
    let swap = || {
        project.ok("remove moment");
        project.ok("add luxon#1");
    };
    merge(&project, || _ = project.ok("add -D moment#1"), swap);
    project
}

#[test]
fn an_entry_that_the_conflict_cuts_never_gets_another_packages_code() {
    with_and_without_gits_sides(|after_merge| {
        let world = World::start();
        let project = swap_against_move_to_dev(&world);
        after_merge(&project);
        world.release("luxon", "1.5.0", &[("a.js", "too new")]);

        project.ok("lock");
        assert_eq!(project.locked(), ["aa 1.0.0", "luxon 1.0.0", "zz 1.0.0"]);
        assert_eq!(project.installed()["luxon/a.js"], "luxon");
        project.ok("check --remote");
    });
}

#[test]
fn the_sides_that_git_keeps_need_no_network() {
    let world = World::start();
    let project = swap_against_move_to_dev(&world);
    project.clear_cache();
    world.take_requests();
    project.ok("lock");
    assert_no_requests(&world);
    assert_lacks(&project.read(LOCK), "moment");
}

/// Each side updates to a release of its own. The newer one must stay, whichever side has it.
fn assert_newer_stays(want: &str, publish: impl Fn(&World, usize)) {
    for newer_is_ours in [true, false] {
        with_and_without_gits_sides(|after_merge| {
            let world = World::start();
            publish(&world, 0);
            let project = Project::wanting(&world, json!({"a": want}));
            project.ok("lock");
            let locks = [1, 2].map(|release| {
                publish(&world, release);
                project.ok("").stdout
            });
            let (ours, theirs) = if newer_is_ours {
                (&locks[1], &locks[0])
            } else {
                (&locks[0], &locks[1])
            };
            merge(
                &project,
                || project.write(LOCK, ours),
                || project.write(LOCK, theirs),
            );
            after_merge(&project);
            project.ok("lock");
            assert_eq!(project.read(LOCK), locks[1]);
        });
    }
}

#[test]
fn the_later_commit_on_a_branch_stays() {
    assert_newer_stays("master", |world, release| {
        world.release(
            "a",
            &format!("build-{release}"),
            &[("a.js", &release.to_string())],
        );
    });
}

#[test]
fn the_later_commit_of_a_moved_tag_stays() {
    assert_newer_stays("1.0.0", |world, release| {
        world.release("a", "1.0.0", &[("a.js", &release.to_string())]);
    });
}

#[test]
fn the_download_that_a_url_serves_today_stays() {
    assert_newer_stays("https://cdn.example.org/a.js", |world, release| {
        world.serve("cdn.example.org/a.js", Reply::ok(release.to_string()));
    });
}

#[test]
fn the_newer_version_stays_although_it_was_locked_for_another_range() {
    let world = World::start();
    for version in ["1.0.0", "1.1.0"] {
        world.publish("a", version, json!({}));
    }
    let project = Project::wanting(&world, json!({"a": "1.0.0"}));
    project.ok("lock");
    let ours = || {
        world.publish("a", "1.2.0", json!({}));
        project.ok("add a#~1.2.0");
    };
    merge(&project, ours, || _ = project.ok("add a#^1.1.0"));
    world.publish("a", "1.3.0", json!({}));
    project.ok("lock");
    assert_eq!(project.locked(), ["a 1.2.0"]);
    project.ok("check");
}

#[test]
fn a_side_that_cannot_be_read_is_reported_and_not_overwritten() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    project.edit(
        LOCK,
        "paths = [\n",
        "paths = [\n<<<<<<< ours\n{\n=======\n>>>>>>> theirs\n",
    );
    let conflicted = project.read(LOCK);
    project.fails(
        "lock",
        &["ELOCK", "one side cannot be read", "restore the file"],
    );
    assert_eq!(project.read(LOCK), conflicted);
}

#[test]
fn an_update_of_a_classic_lock_survives_a_merge_with_its_migration() {
    let world = World::start();
    for name in ["a", "b"] {
        world.publish(name, "1.0.0", json!({}));
    }
    let project = Project::wanting(&world, json!({"a": "^1.0.0", "b": "^1.0.0"}));
    project.ok("lock --classic");
    world.publish("a", "1.1.0", json!({}));
    let migrate = || {
        project.ok("migrate");
        project.ok("export");
    };
    merge(&project, migrate, || _ = project.ok("update a"));
    world.publish("a", "1.2.0", json!({}));

    project.ok("lock");
    assert_eq!(project.locked(), ["a 1.1.0", "b 1.0.0"]);
    assert_eq!(project.read(LOCK).matches("rev = ").count(), 2);
    project.ok("check");
}
