//! A package that is within the limits can be vendored, and one that is past them cannot be locked.

use crate::harness::*;
use tar::EntryType;

/// A project that wants a local tar with these files. The tar lists none of their folders.
fn project_with<'a>(world: &'a World, paths: &[String]) -> Project<'a> {
    let mut builder = tar::Builder::new(Vec::new());
    for path in paths.iter().map(String::as_str).chain(["a.js"]) {
        let mut header = archives::tar_header("", EntryType::Regular, 0);
        builder.append_data(&mut header, path, &b""[..]).unwrap();
    }
    let project = Project::wanting(world, json!({"p": "./p.tar"}));
    project.write("p.tar", builder.into_inner().unwrap());
    project
}

#[track_caller]
fn assert_vendors(paths: &[String]) {
    let world = World::start();
    let project = project_with(&world, paths);
    for command in ["lock", "vendor", "check"] {
        assert_lacks(&project.ok(command).stderr, "damaged");
    }
}

fn path_of_depth(depth: usize) -> String {
    "d/".repeat(depth - 1) + "f"
}

fn path_of_length(length: usize) -> String {
    let folders = ("d".repeat(199) + "/").repeat(length / 200);
    folders + &"f".repeat(length % 200)
}

#[test]
fn a_path_at_the_limit_is_vendored() {
    assert_vendors(&[path_of_depth(100), path_of_length(4096)]);
}

#[test]
fn a_path_past_the_limit_is_refused_at_once() {
    let world = World::start();
    for path in [path_of_depth(101), path_of_length(4097)] {
        project_with(&world, &[path]).fails("lock", &["ELIMIT"]);
    }
}

#[test]
fn folders_that_upstream_does_not_list_do_not_fill_the_list_of_names() {
    // The paths take 0.7 MB, and the paths of all their folders take 35 MB.
    let chain = ("d".repeat(39) + "/").repeat(98);
    let paths: Vec<String> = (0..185).map(|top| format!("{top}/{chain}f")).collect();
    assert_vendors(&paths);
}

#[test]
fn an_error_names_a_local_archive_once() {
    let world = World::start();
    let project = project_with(&world, &[]);
    project.ok("lock");
    let lock = project.read(LOCK);

    let project = project_with(&world, &[path_of_depth(101)]);
    project.write(LOCK, lock);
    project.clear_cache();
    for command in ["", "install"] {
        let said = project.fails(command, &["ELIMIT"]).stderr;
        assert_eq!(said.matches("p.tar").count(), 1, "{said}");
    }
}
