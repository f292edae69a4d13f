//! Kills, full disks, damaged caches and other runs at the same time.

use crate::harness::*;
use std::{fs, process::Stdio};

/// Creates a project whose lock and components are at version 1, while bower.json wants version 2.
fn outdated_project(world: &World) -> Project<'_> {
    for name in ["a", "b"] {
        world.publish(name, "1.0.0", json!({}));
        world.release(
            name,
            "2.0.0",
            &[
                ("large.js", &"two\n".repeat(50_000)),
                ("lib/small.js", "two"),
            ],
        );
    }
    let project = Project::wanting(world, json!({"a": "1", "b": "1"}));
    project.ok("lock");
    project.ok("install");
    project.want(json!({"a": "2", "b": "2"}));
    project
}

#[test]
#[ignore = "needs strace"]
fn a_kill_at_any_point_leaves_the_old_state_or_the_new() {
    let world = World::start();
    let project = outdated_project(&world);
    let state = || (project.read(LOCK), project.components());
    let (old_lock, old_components) = state();
    project
        .shell("mkdir old; cp -r bower_components bower-packages.nix ../home/.cache old")
        .ok();
    project.ok("lock");
    project.ok("install");
    let (new_lock, new_components) = state();

    // strace kills the run at the first, second, third… system call of each kind, until a run
    // completes.
    let mut kills = 0;
    for calls in ["write", "/^mkdir", "/^rename", "/^unlink", "fsync"] {
        for count in 1.. {
            let script = format!(
                "rm -r bower_components ../home/.cache
                 cp -r old/bower* .
                 cp -r old/.cache ../home
                 run() {{
                   strace -f -o /dev/null -e trace={calls} \
                     -e inject={calls}:signal=KILL:when={count} \"$0\" -j1 \"$@\"
                 }}
                 run lock && run install"
            );
            if project.shell(&script).ran().status == Some(0) {
                break;
            }
            kills += 1;
            assert!(count < 500, "the run never completes");
            let (lock, components) = state();
            assert!(lock == old_lock || lock == new_lock, "{calls} {count}");
            assert!(
                components == old_components || components == new_components,
                "{calls} {count}"
            );

            // The next run finishes the job.
            project.ok("lock");
            project.ok("install");
            assert!(project.read(LOCK) == new_lock, "{calls} {count}");
            assert!(project.components() == new_components, "{calls} {count}");
        }
    }
    assert!(kills > 30, "{kills}");
}

#[test]
#[ignore = "needs user namespaces"]
fn a_full_disk_damages_nothing() {
    let world = World::start();
    let project = outdated_project(&world);
    let on_small_disk = |script: &str| {
        let set_up =
            "mkdir -p disk; mount -t tmpfs -o size=128k none disk; cp -r bower* disk; cd disk";
        let mut unshare = project.program("unshare");
        unshare.args([
            "-rm",
            "bash",
            "-c",
            &format!("{set_up}; {script}"),
            BOWER2NIX,
        ]);
        unshare
    };
    // This script keeps the status of the command before it, unless that command changed a file.
    let unchanged = "
        status=$?
        diff -r bower_components ../bower_components || exit 9
        cmp bower-packages.nix ../bower-packages.nix || exit 9
        exit $status";
    let full = ["EIO", "No space left"];
    on_small_disk(&format!(
        "XDG_CACHE_HOME=$PWD/cache \"$0\" lock; {unchanged}"
    ))
    .fails(&full);
    on_small_disk(&format!(
        "cat /dev/zero > filler 2> /dev/null; \"$0\" lock; {unchanged}"
    ))
    .fails(&full);
    project.ok("lock");
    on_small_disk(&format!("\"$0\" install; {unchanged}")).fails(&full);
    project.shell("\"$0\" > /dev/full").fails(&full);
}

#[test]
fn a_damaged_cache_mends_itself() {
    let world = World::start();
    let project = outdated_project(&world);
    project.ok("lock");
    let lock = project.read(LOCK);
    let tree = project.installed();
    let damages: [fn(&mut Vec<u8>); 3] = [
        Vec::clear,
        |bytes| bytes.truncate(bytes.len() / 2),
        |bytes| *bytes.iter_mut().nth_back(90).unwrap() ^= 1,
    ];
    for damage in damages {
        let cache = world.root.join("home/.cache/bower2nix/v1");
        let mut cached_files = sorted_entries(&cache.join("facts"));
        cached_files.extend(sorted_entries(&cache.join("trees")));
        for path in cached_files {
            let mut bytes = fs::read(&path).unwrap();
            if bytes.len() > 90 {
                damage(&mut bytes);
            }
            fs::write(path, bytes).unwrap();
        }
        project.fails("install --offline", &["ENOCACHE"]);
        assert_same(&project.installed(), &tree);
        assert_eq!(project.ok("").stdout, lock);
        project.ok("install --offline");
    }
}

#[test]
fn eight_runs_share_one_cache_and_one_project() {
    let world = World::with_demo();
    let project = Project::from_fixture(&world, "demo/project");
    let start = |_| {
        project
            .shell("\"$0\" -q lock && \"$0\" -q install")
            .stdout(Stdio::null())
            .spawn()
            .unwrap()
    };
    let runs: Vec<_> = (0..8).map(start).collect();
    for mut run in runs {
        assert!(run.wait().unwrap().success());
    }
    let tree = project.components();
    assert_eq!(project.ok("--offline").stdout, project.read(LOCK));
    project.clear_cache();
    assert_same(&project.installed(), &tree);
}

#[test]
fn a_missing_or_unusable_home_only_costs_the_cache() {
    let world = World::with_demo();
    let project = Project::from_fixture(&world, "demo/project");
    let lock = project.ok("").stdout;
    project.write(LOCK, &lock);
    // Nothing can be created in /proc, even by root.
    for home in ["unset HOME", "HOME=/proc/absent", "HOME=/proc"] {
        let script = format!(
            "{home}; mkdir tmp; export TMPDIR=$PWD/tmp; \"$0\" && \"$0\" install && rmdir tmp"
        );
        assert_eq!(project.shell(&script).ok().stdout, lock);
    }
}
