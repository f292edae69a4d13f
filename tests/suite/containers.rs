//! What containers do to a project: volumes, image layers, other users and no home folder.
//!
//! Each test makes its mounts in a namespace of its own, so it needs no root.

use crate::harness::*;
use std::{
    fs,
    os::unix::fs::{MetadataExt, lchown},
    path::Path,
    process::Command,
};

/// Runs what follows without root's right to ignore modes. It works only in a namespace.
const WITHOUT_PRIVILEGES: &str = "setpriv --bounding-set=-all --inh-caps=-all";

/// A project with version 1 of `a` and `gone` installed, whose lock has version 2 of `a` and `new`.
/// The folder `expected` holds what `install` should give.
fn behind(world: &World) -> Project<'_> {
    world.release("a", "1.0.0", &[("old/one.js", "one"), ("a.js", "one")]);
    world.release("a", "2.0.0", &[("lib/two.js", "two"), ("run*", "two")]);
    world.publish("gone", "1.0.0", json!({}));
    world.publish("new", "1.0.0", json!({}));
    let project = Project::wanting(world, json!({"a": "2", "new": "1"}));
    project
        .shell("\"$0\" lock && \"$0\" install && mv bower_components expected")
        .ok();
    project.want(json!({"a": "1", "gone": "1"}));
    project.shell("\"$0\" lock && \"$0\" install").ok();
    project.want(json!({"a": "2", "new": "1"}));
    project.ok("lock");
    project
}

/// A shell script that may mount things, and that stops at the first failure. `$0` is bower2nix.
fn with_own_mounts(project: &Project, script: &str) -> Command {
    let mut unshare = project.program("unshare");
    unshare.args(["-rm", "bash", "-ec", script, BOWER2NIX]);
    unshare
}

/// Runs `install` twice after `set_up`, and compares the result while the mounts still exist.
#[track_caller]
fn assert_installs_after(set_up: &str, prefix: &str) {
    let world = World::start();
    let project = behind(&world);
    let install = format!("{prefix} \"$0\" install; diff -r bower_components expected");
    let checks = "test -x bower_components/a/run; test -z \"$(find . -name '.bower2nix-*')\"";
    with_own_mounts(
        &project,
        &format!("{set_up}; {install}; {install}; {checks}"),
    )
    .ok();
}

#[test]
#[ignore = "needs user namespaces"]
fn the_components_folder_may_be_a_volume_on_the_same_disk_or_another() {
    assert_installs_after("mount --bind bower_components bower_components", "");
    assert_installs_after("mount -t tmpfs none bower_components", "");
}

/// Makes `$1` an overlay, whose present content is a lower layer as in a Docker image.
const AS_IMAGE_LAYER: &str = "as_image_layer() {
    layers=$(mktemp -dp ..); mount -t tmpfs none $layers; mkdir $layers/upper $layers/work
    cp -a $1 $layers/lower
    options=userxattr,lowerdir=$layers/lower,upperdir=$layers/upper,workdir=$layers/work
    mount -t overlay -o $options none $1
}";

#[test]
#[ignore = "needs user namespaces"]
fn packages_from_an_image_layer_are_replaced_and_removed() {
    assert_installs_after(
        &format!("{AS_IMAGE_LAYER}; as_image_layer $PWD; cd $PWD"),
        "",
    );
}

#[test]
#[ignore = "needs user namespaces"]
fn a_package_that_is_a_volume_stays_mounted() {
    let world = World::start();
    let project = behind(&world);
    let script = "mkdir volumes; mv bower_components/* volumes
        for name in a gone; do
            mkdir bower_components/$name; mount --bind volumes/$name bower_components/$name
        done
        \"$0\" install";
    with_own_mounts(&project, script).ok();
    assert_same(
        &snapshot(&project.path("volumes/a")),
        &snapshot(&project.path("expected/a")),
    );
    assert!(project.list("volumes/gone").is_empty());
    assert!(project.exists("bower_components/new/index.js"));
}

#[test]
#[ignore = "needs user namespaces"]
fn the_rest_of_the_project_may_be_read_only() {
    assert_installs_after(
        "mount --bind $PWD $PWD; cd $PWD; mount --bind bower_components bower_components
         mount -o remount,bind,ro $PWD",
        "",
    );
    assert_installs_after("chmod a-w .", WITHOUT_PRIVILEGES);
}

#[test]
#[ignore = "needs user namespaces"]
fn read_only_packages_copied_from_the_nix_store_leave_no_litter() {
    assert_installs_after("chmod -R a-w bower_components/*", WITHOUT_PRIVILEGES);
}

#[test]
#[ignore = "needs user namespaces and strace"]
fn a_file_system_needs_neither_locks_nor_exchanges() {
    let refusals = "-e inject=flock:error=ENOLCK -e inject=renameat2:error=EINVAL:when=1..2";
    assert_installs_after("true", &format!("strace -f -o /dev/null {refusals}"));
}

#[test]
#[ignore = "needs user namespaces"]
fn fetch_bower_replaces_a_package_from_an_image_layer() {
    let world = World::start();
    world.publish("a", "1.0.0", json!({}));
    let project = Project::new(&world, json!({}));
    project.fetch_bower("-o cache a 1.0.0").ok();
    let script = format!(
        "{AS_IMAGE_LAYER}; cp -r cache expected; touch $(echo cache/packages/*/1.0.0)/stray
         as_image_layer cache; {FETCH_BOWER} -o cache a 1.0.0; diff -r cache expected"
    );
    with_own_mounts(&project, &script).ok();
}

fn owner_of(path: &Path) -> (u32, u32) {
    let metadata = path.symlink_metadata().unwrap();
    (metadata.uid(), metadata.gid())
}

/// Calls `visit` for `path` and for everything below it.
fn walk(path: &Path, visit: &impl Fn(&Path)) {
    visit(path);
    if path.is_dir() {
        for entry in sorted_entries(path) {
            walk(&entry, visit);
        }
    }
}

/// Gives the project to another user, and returns its owner. Only root can, so for anyone else the
/// owner stays, and the tests that call this check no more than modes.
fn give_away(project: &Project) -> (u32, u32) {
    walk(&project.folder, &|path| {
        let _ = lchown(path, Some(4321), Some(4322));
    });
    owner_of(&project.folder)
}

#[test]
fn owners_and_modes_are_kept() {
    // With a file of the user's in the folder, the packages are replaced one by one.
    for set_up in ["true", "touch bower_components/notes"] {
        let world = World::start();
        let project = behind(&world);
        let modes = "chmod 2770 bower_components; chmod 750 bower_components/a";
        project.shell(&format!("{set_up}; {modes}")).ok();
        let owner = give_away(&project);
        project.ok("install");
        assert!(project.exists("bower_components/a/lib/two.js"));
        walk(&project.folder, &|path| {
            assert_eq!(owner_of(path), owner, "{}", path.display());
        });
        let mode = |path: &str| fs::metadata(project.path(path)).unwrap().mode() & 0o7777;
        assert_eq!(mode("bower_components"), 0o2770);
        assert_eq!(mode("bower_components/a"), 0o750);
    }
}

#[test]
fn new_folders_belong_to_the_owner_of_the_project() {
    let world = World::start();
    let project = behind(&world);
    project.write(".bowerrc", r#"{"directory": "public/vendor/lib"}"#);
    let owner = give_away(&project);
    project.ok("install");
    project.fetch_bower("-o caches/a a 1.0.0").ok();
    assert!(project.exists("public/vendor/lib/a/run"));
    walk(&project.folder, &|path| {
        assert_eq!(owner_of(path), owner, "{}", path.display());
    });
}

#[test]
#[ignore = "needs user namespaces"]
fn a_home_folder_that_cannot_be_entered_is_not_an_error() {
    let world = World::start();
    world.publish("a", "1.0.0", json!({}));
    let local = format!("{}#1", world.repository_path("a").display());
    let project = Project::wanting(
        &world,
        json!({"a": "https://git.example.org/a.git#1", "local": local, "listed": "a#1"}),
    );
    project.write(".bowerrc", r#"{"directory": "../shared"}"#);
    let lock = project.ok("").stdout;
    // Without a PATH there is no git program to fall back on.
    let script = format!(
        "mkdir -m 0 closed; run() {{ HOME=$PWD/closed {WITHOUT_PRIVILEGES} env PATH=/absent \"$@\"; }}
         run \"$0\" lock; run \"$0\" install; run \"$0\" cache clean
         run {FETCH_BOWER} -o cache a https://git.example.org/a.git#1; rmdir closed"
    );
    with_own_mounts(&project, &script).ok();
    assert_eq!(project.read(LOCK), lock);
    assert_eq!(project.list("../shared"), ["a", "listed", "local"]);
}

#[test]
fn without_a_cache_a_run_downloads_each_source_once() {
    let world = World::start();
    world.publish("a", "1.0.0", json!({}));
    world.publish("b", "1.0.0", json!({}));
    let project = Project::wanting(&world, json!({"a": "1"}));
    for command in ["lock", "vendor", "export"] {
        project.ok(command);
    }
    world.take_requests();
    project.command("add b").env_remove("HOME").ok();
    let mut requests = world.take_requests();
    requests.retain(|request| request.path.contains("/b/tar.gz/"));
    assert_eq!(requests.len(), 1);
}

#[test]
fn a_host_whose_name_ends_in_file_is_reached_with_ssh() {
    let world = World::start();
    world.publish("a", "1.0.0", json!({}));
    let project = Project::wanting(&world, json!({"a": "git@seafile:owner/repo#1"}));
    let repository = world.repository_path("a");
    project.write(
        "ssh",
        format!(
            "echo \"$@\" >> \"$0.log\"; exec git upload-pack {}",
            repository.display()
        ),
    );
    let ssh = format!("sh {}", project.path("ssh").display());
    project.command("lock").env("GIT_SSH_COMMAND", ssh).ok();
    assert_has(&project.read("ssh.log"), &["git@seafile", "owner/repo"]);
    assert_has(&project.read(LOCK), &["url = \"git@seafile:owner/repo\""]);
}
