//! bower.json, the lock, the export and the vendor folder change together or not at all.

use super::{EXPORT, complete_demo, git, project_files, with_read_only};
use crate::harness::*;
use std::{
    fs::{self, File},
    io::{BufRead, BufReader},
    os::unix::fs::{MetadataExt, PermissionsExt, chown},
    process::Stdio,
};

#[test]
fn the_redirect_brings_the_export_and_the_vendor_folder_in_step() {
    let world = World::with_demo();
    let project = complete_demo(&world);
    world.publish("dom", "2.3.0", json!({}));
    let ran = project.shell("\"$0\" > bower-packages.nix").ok();
    assert_has(
        &ran.stderr,
        &[
            "wrote bower-components.nix",
            "wrote 1 file in bower_sources",
        ],
    );
    assert!(project.locked().contains(&"dom 2.3.0".to_owned()));
    project.ok("check");
}

#[test]
fn a_redirect_to_another_file_changes_nothing_else() {
    let world = World::with_demo();
    let project = complete_demo(&world);
    let before = project_files(&project);
    world.publish("dom", "2.3.0", json!({}));
    project.shell("\"$0\" > ../other.nix && \"$0\" | cat").ok();
    assert!(project_files(&project) == before);
}

#[test]
fn a_second_run_says_that_it_waits_and_then_sees_the_first_runs_changes() {
    let world = World::with_demo();
    world.publish("extra", "1.0.0", json!({}));
    let project = Project::locked_demo(&world);
    let first_run = File::open(&project.folder).unwrap();
    first_run.lock().unwrap();

    let mut second_run = project
        .command("add extra")
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut messages = BufReader::new(second_run.stderr.take().unwrap()).lines();
    assert_has(
        &messages.next().unwrap().unwrap(),
        &["waiting for another bower2nix"],
    );
    project.edit("bower.json", "my-web-app", "renamed");
    drop(first_run);

    assert!(second_run.wait().unwrap().success());
    assert_has(&project.read("bower.json"), &["renamed", "\"extra\""]);
}

#[test]
fn runs_at_the_same_time_lose_no_addition() {
    let world = World::with_demo();
    let project = complete_demo(&world);
    let mut runs = Vec::new();
    for name in ["p", "q", "r", "s"] {
        world.publish(name, "1.0.0", json!({}));
        runs.push(
            project
                .command(&format!("add -q {name}"))
                .stdout(Stdio::null())
                .spawn()
                .unwrap(),
        );
    }
    for mut run in runs {
        assert!(run.wait().unwrap().success());
    }
    assert_has(
        &project.locked().join(","),
        &["p 1.0.0,q 1.0.0,r 1.0.0,s 1.0.0"],
    );
    project.ok("check");
}

#[test]
fn a_file_that_is_saved_during_a_run_is_never_overwritten() {
    for file in ["bower.json", LOCK] {
        let world = World::with_demo();
        world.publish("extra", "1.0.0", json!({}));
        let project = complete_demo(&world);
        let mut expected = project_files(&project);
        let edited = project.read(file) + "\n\n";
        expected.insert(file.to_owned(), edited.clone().into());
        let path = project.path(file);
        world.intercept(move |_, usual| {
            fs::write(&path, &edited).unwrap();
            usual()
        });
        project.fails(
            "add extra -j1",
            &[&format!("{file} changed while"), "run the command again"],
        );
        assert!(project_files(&project) == expected);
    }
}

#[test]
#[ignore = "needs user namespaces"]
fn a_failed_write_restores_the_files_before_it() {
    let world = World::with_demo();
    world.publish("extra", "1.0.0", json!({}));
    let project = complete_demo(&world);
    let before = project_files(&project);
    for file in ["bower.json", LOCK, EXPORT] {
        project
            .shell(&with_read_only(file, "add extra"))
            .fails(&[&format!("cannot write {file}")]);
        assert!(project_files(&project) == before, "{file}");
    }
}

#[test]
#[ignore = "needs strace"]
fn after_a_kill_check_fails_and_lock_finishes_the_job() {
    let world = World::with_demo();
    world.publish("extra", "1.0.0", json!({}));
    let finished = complete_demo(&world);
    let old_manifest = finished.read("bower.json");
    finished.ok("add extra");

    // strace kills the run at its first, second, third… rename, until a run completes.
    let mut kills_between_files = 0;
    for count in 1.. {
        let project = complete_demo(&world);
        let inject = format!("-e trace=/^rename -e inject=/^rename:signal=KILL:when={count}");
        let ran = project
            .shell(&format!(
                "strace -o /dev/null {inject} \"$0\" add extra --offline"
            ))
            .ran();
        if ran.status == Some(0) {
            break;
        }
        assert!(count < 20, "{}", ran.stderr);
        let would_be_committed = git(&project, "git init -q; git add -A; git ls-files").stdout;
        assert_has(&would_be_committed, &["bower.json"]);
        assert_lacks(&would_be_committed, ".bower2nix-");
        if project.read("bower.json") == old_manifest {
            project.ok("check");
            project.ok("add extra");
        } else {
            kills_between_files += 1;
            project.fails("check", &["ENOCACHE"]);
            project.ok("lock");
        }
        assert!(
            project_files(&project) == project_files(&finished),
            "{count}"
        );
    }
    // One kill comes before the lock is written, and one before the export.
    assert_eq!(kills_between_files, 2);
}

#[test]
#[ignore = "needs user namespaces"]
fn mounted_files_and_folders_are_written() {
    let mounts = [
        "for file in bower.json bower-packages.nix bower-components.nix; do mount --bind $file $file; done",
        "mount --bind bower_sources bower_sources",
        // The project is read-only, apart from the files themselves.
        "for file in bower*; do mount --bind $file $file; done; mount --rbind . $PWD; mount -o remount,bind,ro $PWD; cd $PWD",
    ];
    let world = World::with_demo();
    world.publish("extra", "1.0.0", json!({}));
    let expected = complete_demo(&world);
    expected
        .shell("\"$0\" add extra && \"$0\" remove spec")
        .ok();
    for mount in mounts {
        let project = complete_demo(&world);
        let script = format!("set -e; {mount}; \"$0\" add extra; \"$0\" remove spec");
        project
            .program("unshare")
            .args(["-rm", "bash", "-c", &script, BOWER2NIX])
            .ok();
        assert!(
            project_files(&project) == project_files(&expected),
            "{mount}"
        );
    }
}

#[test]
fn replaced_files_keep_their_owner_and_mode() {
    let world = World::with_demo();
    world.publish("extra", "1.0.0", json!({}));
    let project = complete_demo(&world);
    let owner_and_mode = |file: &str| {
        let metadata = fs::metadata(project.path(file)).unwrap();
        (metadata.uid(), metadata.gid(), metadata.mode())
    };
    // Only root can give files away. For anyone else they keep the owner that they have.
    let give_away = |file: &str| _ = chown(project.path(file), Some(4321), Some(4321));
    let files = ["bower.json", LOCK, EXPORT];
    for file in files {
        give_away(file);
        fs::set_permissions(project.path(file), fs::Permissions::from_mode(0o640)).unwrap();
    }
    give_away("bower_sources");
    let before = files.map(owner_and_mode);

    project.ok("add extra");
    assert_eq!(files.map(owner_and_mode), before);
    project
        .shell("\"$0\" install && \"$0\" assets copy bower_sources/new/copies")
        .ok();
    assert_eq!(owner_and_mode("bower_sources/new/copies").0, before[0].0);
    let vendored = project
        .list("bower_sources")
        .into_iter()
        .find(|name| name.starts_with("extra-"));
    assert_eq!(
        owner_and_mode(&format!("bower_sources/{}", vendored.unwrap())).0,
        before[0].0
    );
}

#[test]
fn a_lock_can_be_piped_from_another_run_in_the_same_project() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    let piped = project
        .shell("\"$0\" | timeout 60 \"$0\" tree --lock-file /dev/stdin")
        .ok();
    assert_eq!(piped.stdout, project.ok("tree").stdout);
}
