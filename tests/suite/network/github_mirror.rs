//! A lock that was made on the open internet, used where `insteadOf` names a mirror of GitHub.

use super::fixtures::*;
use crate::{harness::*, support::repository::Files};

const REMOTE_MIRROR: &str = "https://git.example.org/";

/// Locks and installs the package `a` from GitHub, and returns the project with what it installed.
fn locked_on_github<'a>(world: &'a World, files: Files) -> (Project<'a>, Snapshot) {
    world.release("a", "v1.0.0", files);
    world.repository("a").commit("master", &[("a.js", "newer")]);
    let project = Project::wanting(world, json!({"a": "acme/a#1"}));
    project.ok("lock");
    assert_has(&project.read(LOCK), &["type = \"github\""]);
    let installed = project.installed();
    (project, installed)
}

/// Also sets what would change the files of `git archive`, if the user's settings counted there.
fn use_mirror(project: &Project, mirror: &str) {
    let rule = format!("[url \"{mirror}\"]\ninsteadOf = https://github.com/acme/\n");
    configure_git(project.world, &format!("{rule}[core]\nautocrlf = true\n"));
    project.write("../home/.config/git/attributes", "* export-ignore\n");
    project.clear_cache();
    project.shell("rm -rf bower_components").ok();
    project.world.take_requests();
}

#[test]
fn a_mirror_gives_the_files_of_the_tarball_without_asking_github() {
    let world = World::start();
    let attributes = "*.txt export-ignore\nversion.js export-subst ident\n*.bat text eol=crlf\n";
    let (project, expected) = locked_on_github(
        &world,
        &[
            (".gitattributes", attributes),
            ("notes.txt", "notes\n"),
            ("version.js", "$Format:%H %cI%d$ $Id$\n"),
            ("run.bat", "one\ntwo\n"),
            ("submodule^", ""),
        ],
    );
    assert_eq!(expected["a/run.bat"], "one\r\ntwo\r\n");
    assert_has(&expected["a/version.js"], &["(tag: v1.0.0) $Id: "]);
    let on_disk = format!("file://{}/repositories/", world.root.display());
    for mirror in [REMOTE_MIRROR, "https://old.example.org/", &on_disk] {
        use_mirror(&project, mirror);
        assert_same(&project.installed(), &expected);
        let requests = world.take_requests();
        assert!(
            !requests
                .iter()
                .any(|request| request.host.contains("github"))
        );
    }
}

#[test]
fn a_package_without_attributes_needs_no_git_program() {
    let world = World::start();
    let (project, expected) = locked_on_github(&world, &[("a.js*", "one\n"), ("link@", "a.js")]);
    world.leave_only("git.example.org");
    let on_disk = format!("{}/repositories/", world.root.display());
    for mirror in [REMOTE_MIRROR, &on_disk] {
        use_mirror(&project, mirror);
        without_git(&project, "install").ok();
        assert_same(&project.components(), &expected);
    }
}

#[test]
fn a_tarball_that_the_commit_cannot_give_comes_from_github_or_fails_by_name() {
    let world = World::start();
    // On GitHub a branch also points to the commit, and `%d` lists it.
    let files = [
        (".gitattributes", "a.js export-subst\n"),
        ("a.js", "$Format:%d$"),
    ];
    world.repository("a").release("v1.0.0", &files);
    let project = Project::wanting(&world, json!({"a": "acme/a#1"}));
    project.ok("lock");
    let expected = project.installed();
    use_mirror(&project, REMOTE_MIRROR);
    assert_same(&project.installed(), &expected);

    use_mirror(&project, REMOTE_MIRROR);
    world.leave_only("git.example.org");
    let words = [
        "EINTEGRITY: a ",
        "git.example.org/a.git",
        "export-subst",
        "bower2nix vendor",
    ];
    project.fails("install", &words);
    project.ok("update a");
    assert_eq!(project.installed()["a/a.js"], "$Format:%d$");
}
