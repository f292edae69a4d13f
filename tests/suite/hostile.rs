//! Archives and manifests from strangers, and the stated limits.

use crate::harness::{archives::*, *};
use std::{fs, io::Write};
use tar::EntryType;

/// Serves `reply` as the file `name`, and creates a project that depends on that file.
fn project_wanting_file<'a>(world: &'a World, name: &str, reply: Reply) -> Project<'a> {
    world.serve(&format!("files.example.org/{name}"), reply);
    Project::wanting(
        world,
        json!({"a": format!("https://files.example.org/{name}")}),
    )
}

/// Makes a `bower2nix` command with limited memory. The limit covers the heap and the
/// threads' stacks.
fn with_memory_cap(project: &Project, megabytes: usize, arguments: &str) -> std::process::Command {
    project.shell(&format!(
        "ulimit -d {}; \"$0\" -j 2 {arguments}",
        megabytes * 1024
    ))
}

#[test]
fn paths_that_lead_outside_are_refused() {
    let world = World::start();
    let outside = world.root.join("outside");
    fs::create_dir(&outside).unwrap();
    let (folder, file) = (
        outside.to_str().unwrap(),
        format!("{}/x", outside.display()),
    );
    for (name, archive) in [
        ("up.tar", tar(&[("a/../../outside/x", "x")])),
        ("absolute.tar", tar(&[(&file, "x")])),
        (
            "through-link.tar",
            tar(&[("link@", folder), ("link/x", "x")]),
        ),
        ("hard-link.tar", tar(&[("a", "a"), ("b=", "/etc/passwd")])),
        ("only-link.tar", tar(&[("link@", "/etc")])),
        ("up.zip", zip(&[("../outside/x", "x")])),
        ("windows.zip", zip(&[("..\\outside\\x", "x")])),
    ] {
        project_wanting_file(&world, name, Reply::ok(archive)).fails("lock", &["EUNSAFE", name]);
    }
    assert!(sorted_entries(&outside).is_empty());
}

#[test]
fn links_are_neither_followed_nor_installed() {
    let world = World::start();
    let secret = world.root.join("secret.json");
    write_file(&secret, r#"{"name": "secret"}"#);
    let secret = secret.to_str().unwrap();
    world.release(
        "a",
        "1.0.0",
        &[
            ("bower.json@", secret),
            (".bower.json@", secret),
            ("up@", "../.."),
            ("a.js", "a"),
        ],
    );
    let project = Project::wanting(
        &world,
        json!({"a": "1", "b": "https://git.example.org/a.git"}),
    );
    project.ok("lock");
    let tree = project.installed();
    assert_eq!(
        Vec::from_iter(tree.keys()),
        [
            "a/",
            "a/.bower.json",
            "a/a.js",
            "b/",
            "b/.bower.json",
            "b/a.js"
        ]
    );
    assert!(!tree.values().any(|content| content.contains("secret")));
    assert_eq!(fs::read_to_string(secret).unwrap(), r#"{"name": "secret"}"#);
}

#[test]
fn dependencies_cannot_reach_the_disk_or_run_a_command() {
    let world = World::start();
    world.publish("private", "1.0.0", json!({}));
    let private = world.repository_path("private").display().to_string();
    world.register("listed", &private);
    let cases = [
        ("../x", "private#1".to_owned(), "EINVEND"),
        ("..", "private#1".to_owned(), "EINVEND"),
        ("x", "--upload-pack=touch ran/a.git".to_owned(), "EINVEND"),
        ("x", "private#--output=ran".to_owned(), "EINVEND"),
        ("x", "ext::sh -c touch% ran /a.git".to_owned(), "EUNSAFE"),
        (
            "x",
            "ssh://-oProxyCommand=touch%20ran/a.git".to_owned(),
            "EUNSAFE",
        ),
        (
            "x",
            "git@-oProxyCommand=touch ran:a.git".to_owned(),
            "EUNSAFE",
        ),
        (
            "x",
            "svn+ssh://-oProxyCommand=touch%20ran/a".to_owned(),
            "EINVEND",
        ),
        ("x", "../home".to_owned(), "local path"),
        ("x", private.clone(), "local path"),
        ("x", format!("file://{private}"), "local path"),
        ("x", "svn+file:///".to_owned(), "local path"),
        ("listed", "1".to_owned(), "local path"),
    ];
    for (index, (name, value, expected)) in cases.into_iter().enumerate() {
        world.publish("stranger", &format!("1.0.{index}"), json!({name: value}));
        let project = Project::wanting(&world, json!({"stranger": "1"}));
        project.fails("lock", &[expected, &format!("stranger 1.0.{index}")]);
        assert_eq!(
            sorted_entries(&project.folder),
            [project.path("bower.json")]
        );
    }
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let world = World::start();
    world.publish("a", "1.0.0", json!({"\u{1b}[2J\nerror: forged": "1"}));
    world.release(
        "b",
        "1.0.0",
        &[(
            "bower.json",
            &json!({"name": "b", "main": "\u{1b}]0;title\u{7}"}).to_string(),
        )],
    );
    let failed = Project::wanting(&world, json!({"a": "1"}))
        .fails("", &["\\u{1b}[2J\\nerror: forged"])
        .stderr;
    let warned = Project::wanting(&world, json!({"b": "1"})).ok("").stderr;
    for message in [failed, warned] {
        assert!(
            !message.trim_end().contains(char::is_control) && message.contains("\\u{1b}"),
            "{message}"
        );
    }
}

/// Expects a run in little memory to stop at the limit that `expected` describes.
#[track_caller]
fn assert_over_limit(project: &Project, expected: &str) {
    with_memory_cap(project, 128, "").fails(&["ELIMIT", expected]);
}

#[track_caller]
fn assert_archive_over_limit(tar_bytes: &[u8], expected: &str) {
    let world = World::start();
    let project = project_wanting_file(&world, "a.tgz", Reply::ok(gzip(tar_bytes)));
    assert_over_limit(&project, expected);
}

#[track_caller]
fn assert_manifest_over_limit(manifest: &str, expected: &str) {
    assert_archive_over_limit(&tar(&[("bower.json", manifest), ("a.js", "")]), expected);
}

#[test]
fn a_huge_manifest_is_refused() {
    assert_manifest_over_limit(&" ".repeat(2 << 20), "limit of 1 MiB");
}

#[test]
fn a_deeply_nested_manifest_is_refused() {
    assert_manifest_over_limit(&"[".repeat(100_000), "limit of 127 levels");
}

#[test]
fn braces_that_expand_to_too_many_patterns_are_refused() {
    let manifest = json!({"name": "a", "ignore": ["{1..9}".repeat(9)]});
    assert_manifest_over_limit(&manifest.to_string(), "limit of 4096 patterns");
}

#[test]
fn a_huge_file_is_refused_by_its_header() {
    let header = tar_header("a", EntryType::Regular, 3 << 30);
    assert_archive_over_limit(header.as_bytes(), "limit of 2048 MiB");
}

#[test]
fn a_huge_file_name_is_refused() {
    let mut archive = tar_header("a", EntryType::GNULongName, 1 << 30)
        .as_bytes()
        .to_vec();
    archive.extend(vec![b'a'; 4 << 20]);
    assert_archive_over_limit(&archive, "a tar header");
}

#[test]
fn too_many_files_are_refused() {
    let mut archive = Vec::new();
    for number in 0..200_001 {
        let header = tar_header(&format!("f{number}"), EntryType::Regular, 0);
        archive.extend_from_slice(header.as_bytes());
    }
    assert_archive_over_limit(&archive, "more files than the limit of 200000");
}

#[test]
fn too_many_packages_are_refused() {
    let world = World::start();
    let dependencies = (0..10_001)
        .map(|number| (format!("p{number}"), "1"))
        .collect();
    let project = Project::wanting(&world, dependencies);
    assert_over_limit(&project, "more packages than the limit of 10000");
}

#[test]
fn memory_does_not_grow_with_the_size_of_an_archive() {
    const SIZE: u64 = 200 << 20;
    let world = World::start();
    let path = world.root.join("large.tar");
    let mut file = fs::File::create(&path).unwrap();
    file.write_all(tar_header("large.bin", EntryType::Regular, SIZE).as_bytes())
        .unwrap();
    file.set_len(SIZE + 3 * 512).unwrap();
    let project = project_wanting_file(
        &world,
        "large.tar",
        Reply {
            file: Some(path),
            ..Reply::status(200)
        },
    );
    with_memory_cap(&project, 48, "lock").ok();
    with_memory_cap(&project, 48, "install").ok();
    assert_eq!(
        project
            .path("bower_components/a/index.bin")
            .metadata()
            .unwrap()
            .len(),
        SIZE
    );
}
