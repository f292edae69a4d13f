//! Repositories, registries and downloads that are valid but unusual.

use super::fixtures::*;
use crate::harness::{archives::*, *};

#[test]
fn git_lfs_pointers_get_a_warning() {
    let world = World::start();
    let pointer = format!(
        "version https://git-lfs.github.com/spec/v1\noid sha256:{}\nsize 12345\n",
        "0".repeat(64)
    );
    world.release("lfs", "1.0.0", &[("img/logo.png", &pointer), ("a.js", "a")]);
    let project = Project::wanting(&world, json!({"lfs": "1"}));
    assert_has(
        &project.ok("").stderr,
        &["Git LFS pointers", "img/logo.png"],
    );
}

/// The same repositories, over HTTP and on the disk.
fn repository_folders(world: &World) -> [String; 2] {
    [
        "https://git.example.org".to_owned(),
        world.root.join("repositories").display().to_string(),
    ]
}

#[test]
fn a_sha256_repository_is_refused() {
    let world = world_with_a();
    let project = Project::new(&world, json!({}));
    let script = format!(
        "set -e; cd ../repositories; git init -q --bare --object-format=sha256 wide.git; cd wide.git
         git tag 1.0.0 $({GIT} commit-tree -m one $(git mktree < /dev/null))"
    );
    project.shell(&script).ok();
    for folder in repository_folders(&world) {
        project.want(json!({"a": format!("{folder}/wide.git")}));
        project.fails("", &["EUNSUPPORTED", "a SHA-256 repository"]);
    }
}

#[test]
fn a_commit_whose_author_has_no_address_is_read() {
    let world = world_with_a();
    let project = Project::new(&world, json!({}));
    let script = "set -e; cd ../repositories/a.git
        git cat-file commit v1.0.0 | sed '/^author/s/ <.*>//' |
            git hash-object -w --literally -t commit --stdin > refs/tags/1.1.0
        git update-server-info";
    project.shell(script).ok();
    for folder in repository_folders(&world) {
        let url = format!("{folder}/a.git");
        project.want(json!({"a": url, "dumb": "https://dumb.example.org/a.git"}));
        git_clone(&project, &url).ok();
        let lock = without_git(&project, "").ok().stdout;
        assert_eq!(versions(&lock), ["a 1.1.0", "dumb 1.1.0"]);
    }
}

#[test]
fn a_reftable_repository_needs_the_git_program() {
    let world = world_with_a();
    let project = Project::wanting(&world, json!({"table": "./table#1"}));
    let cloned = project
        .shell("git clone -q --ref-format=reftable ../repositories/a.git table")
        .ran();
    if cloned.status == Some(0) {
        assert_eq!(versions(&project.ok("").stdout), ["table 1.0.0"]);
    } else {
        // Git before 2.45 can neither make nor read such a repository.
        project.write("table/.git/config", "[extensions]\nrefStorage = reftable\n");
    }
    without_git(&project, "").fails(&["EUNSUPPORTED", "reftable"]);
}

#[test]
fn a_registry_entry_without_a_url_leads_to_the_next_registry() {
    let world = world_with_a();
    world.serve(
        "registry.example.org/packages/a",
        Reply::ok(r#"{"error": "unknown"}"#),
    );
    let project = Project::wanting(&world, json!({"a": "1"}));
    let registries = ["https://registry.example.org", "https://registry.bower.io"];
    project.write(
        ".bowerrc",
        json!({"registry": {"search": registries}}).to_string(),
    );
    project.ok("lock");
    let mut lookups = world.take_requests();
    lookups.retain(|request| request.path == "/packages/a");
    assert_eq!(lookups.len(), 2);
    for lookup in lookups {
        assert_eq!(lookup.headers["accept"], "application/json");
    }
    assert_eq!(project.installed()["a/a.js"], "one");
}

#[test]
fn an_address_for_a_resolver_plug_in_names_the_plug_in() {
    let world = World::start();
    let project = Project::wanting(&world, json!({"b": "1"}));
    for (url, plug_in) in [
        ("art://team/b", "bower-art-resolver"),
        ("nexus://host/repository/b", "bower-nexus3-resolver"),
    ] {
        world.register("b", url);
        project.fails("update", &["EUNSUPPORTED", plug_in]);
    }
}

const ARCHIVED_FILES: &[(&str, &str)] = &[("PKG/a.js", "a"), ("PKG/b.js", "b")];

/// A project whose package `file` is downloaded from `path`.
fn downloading<'a>(world: &'a World, path: &str) -> Project<'a> {
    Project::wanting(
        world,
        json!({"file": format!("https://files.example.org/{path}")}),
    )
}

#[test]
fn a_slash_before_the_query_and_a_malformed_header_are_accepted() {
    let world = World::start();
    let reply = Reply::ok(gzip(&tar(ARCHIVED_FILES))).header("Bad Name", "x");
    world.serve("files.example.org/pk.tgz?v=1", reply);
    let project = downloading(&world, "pk.tgz/?v=1");
    project.ok("lock");
    assert_eq!(project.installed()["file/b.js"], "b");
}

#[test]
fn latin1_headers_and_a_self_extracting_zip_are_accepted() {
    let world = World::start();
    world.serve(
        "files.example.org/moved",
        Reply::status(302).header("Location", "/get?café"),
    );
    let self_extracting = [vec![b'x'; 600], zip(ARCHIVED_FILES)].concat();
    let reply = Reply::ok(self_extracting)
        .header("Content-Disposition", "attachment; filename=a.zip; by=é");
    world.serve("files.example.org/get?caf%C3%A9", reply);
    let project = downloading(&world, "moved");
    project.ok("lock");
    assert_eq!(project.installed()["file/b.js"], "b");
}

#[test]
fn an_archive_that_bower_would_not_unpack_gets_a_warning() {
    let world = World::start();
    world.serve("files.example.org/packed", Reply::ok(zip(ARCHIVED_FILES)));
    let project = downloading(&world, "packed");
    assert_has(
        &project.ok("lock").stderr,
        &["file *: the source is a zip file and is not unpacked"],
    );
    assert!(project.installed().contains_key("file/index"));
}
