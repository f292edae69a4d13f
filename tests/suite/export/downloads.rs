//! URLs and archives that curl, tar and unzip would treat differently from our own downloader.

use super::exported_project;
use crate::harness::{archives::*, *};
use tar::EntryType;

/// Serves each download, and checks that the export builds what `install` gives.
#[track_caller]
fn assert_export_matches_install(downloads: Vec<(&str, Reply)>) -> Snapshot {
    let world = World::start();
    let mut dependencies = serde_json::Map::new();
    for (index, (path, reply)) in downloads.into_iter().enumerate() {
        let url = format!("https://files.example.org/{path}");
        let as_requested = url::Url::parse(&url).unwrap();
        world.serve(as_requested.as_str().trim_start_matches("https://"), reply);
        dependencies.insert(format!("p{index}"), url.into());
    }
    let project = exported_project(&world, dependencies.into());
    let tree = project.export_built("");
    assert_same(&tree, &project.installed());
    tree
}

/// A tar of empty entries, each with its path, type and mode.
fn tar_with_modes(entries: &[(&str, EntryType, u32)]) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for (path, kind, mode) in entries {
        let mut header = tar_header(path, *kind, 0);
        header.set_mode(*mode);
        header.set_cksum();
        builder.append(&header, &[][..]).unwrap();
    }
    builder.into_inner().unwrap()
}

#[test]
#[ignore = "needs Nix"]
fn content_encoding_is_removed_from_every_kind_of_download() {
    let encoded = |body: &[u8]| Reply::ok(gzip(body)).header("Content-Encoding", "gzip");
    let files = &[("top/a.js", "a"), ("top/b.js", "b")];
    let tree = assert_export_matches_install(vec![
        ("plain.js", encoded(b"plain")),
        ("twice.js.gz", encoded(&gzip(b"twice"))),
        ("once.tar.gz", encoded(&tar(files))),
        ("twice.tar.gz", encoded(&gzip(&tar(files)))),
        ("a.zip", encoded(&zip(files))),
        // This file is gzip data, and is meant to stay so.
        ("image.svgz", Reply::ok(gzip(b"<svg/>"))),
        (
            "odd-header.js",
            Reply::ok("text").header("Content-Encoding", "UTF-8"),
        ),
    ]);
    assert_eq!(
        (&*tree["p0/index.js"], &*tree["p1/index.js"]),
        ("plain", "twice")
    );
}

#[test]
#[ignore = "needs Nix"]
fn a_url_is_requested_as_it_was_when_it_was_locked() {
    let paths = [
        "a[1-2].js",
        "b.js?only={c,d}&list[]=1",
        "two words é.js",
        "it's*$HOME.js",
    ];
    let tree = assert_export_matches_install(paths.map(|path| (path, Reply::ok(path))).into());
    assert_eq!(tree["p0/index.js"], paths[0]);
}

#[test]
#[ignore = "needs Nix"]
fn untidy_tars_unpack_to_the_locked_files() {
    let odd_modes = tar_with_modes(&[
        ("package/", EntryType::Directory, 0o666),
        ("package/closed/", EntryType::Directory, 0o000),
        ("package/closed/unreadable.js", EntryType::Regular, 0o000),
        ("package/only-others-run.js", EntryType::Regular, 0o655),
        ("package/setuid.sh", EntryType::Regular, 0o6777),
        ("package/pipe", EntryType::Fifo, 0o644),
        ("package/device", EntryType::Char, 0o644),
    ]);
    let hidden_top = tar(&[("./.top/a.js", "a"), ("./.top/b.js=", "./.top/a.js")]);
    let padded = [
        gzip(&tar(&[("a.js", "old"), ("a.js", "new"), ("b.js", "b")])),
        vec![0; 100],
    ]
    .concat();
    let tree = assert_export_matches_install(vec![
        ("modes.tgz", Reply::ok(gzip(&odd_modes))),
        ("hidden.tar", Reply::ok(hidden_top)),
        ("padded.tgz", Reply::ok(padded)),
    ]);
    assert!(tree.contains_key("p0/closed/unreadable.js") && tree.contains_key("p0/setuid.sh*"));
}

#[test]
#[ignore = "needs Nix"]
fn untidy_zips_unpack_to_the_locked_files() {
    let backslashes = zip(&[
        ("top\\empty\\", ""),
        ("top\\lib\\a.js", "a"),
        ("top\\b.js", "b"),
    ]);
    let self_extracting = [vec![b'x'; 600], zip(&[("a.js", "a"), ("b.js", "b")])].concat();
    let tree = assert_export_matches_install(vec![
        ("windows.zip", Reply::ok(backslashes)),
        ("program.zip", Reply::ok(self_extracting)),
        (
            "names.zip",
            Reply::ok(zip(&[("é ü.js", "a"), ("b.js;1", "b"), ("Icon\r", "")])),
        ),
    ]);
    assert_eq!(tree["p0/lib/a.js"], "a");
}

#[test]
#[ignore = "needs Nix"]
fn a_download_that_has_changed_fails_by_name() {
    let world = World::start();
    world.serve("files.example.org/a.js", Reply::ok("first"));
    let project = exported_project(&world, json!({"gauge": "https://files.example.org/a.js"}));
    world.serve("files.example.org/a.js", Reply::ok("second"));
    project
        .export_build("")
        .breaks(&["EINTEGRITY", "bower-gauge-", "bower2nix check --remote"]);
}

#[test]
#[ignore = "needs Nix"]
fn the_fetchers_of_2020_build_the_export() {
    let world = World::start();
    world.publish("gauge", "1.0.0", json!({}));
    world.serve(
        "files.example.org/download.zip",
        Reply::ok(zip(&[("a.js", "a"), ("b.js", "b")])),
    );
    let dependencies = json!({
        "git": "https://git.example.org/gauge.git",
        "zip": "https://files.example.org/download.zip",
    });
    let project = exported_project(&world, dependencies);
    // fetchgit had no `hash`. fetchzip had no `extension`, and a `postFetch` replaced its unpacking.
    let old_fetchers = format!(
        "inherit (let pkgs = import {} {{ }}; in {{
           fetchgit = {{ name, url, rev, sha256, fetchSubmodules }}@given: pkgs.fetchgit given;
           fetchzip = given: assert !(given ? extension || given ? postFetch); pkgs.fetchzip given;
         }}) fetchgit fetchzip;",
        project.nixpkgs()
    );
    assert_same(&project.export_built(&old_fetchers), &project.installed());
}

/// Checks that the export sends a login to a server that Nix trusts, and to no other.
#[track_caller]
fn assert_login_needs_a_trusted_server(project: &Project) {
    let logins_sent = || {
        let requests = project.world.take_requests();
        requests
            .iter()
            .filter(|request| request.headers.contains_key("authorization"))
            .count()
    };
    logins_sent();
    project
        .export_build("")
        .env_remove("NIX_SSL_CERT_FILE")
        .env_remove("SSL_CERT_FILE")
        .breaks(&["certificate"]);
    assert_eq!(logins_sent(), 0);
    assert_eq!(project.export_built("")["gauge/index.js"], "gauge");
    assert_eq!(logins_sent(), 1);
}

#[test]
#[ignore = "needs Nix"]
fn a_login_in_a_download_url_goes_only_to_a_verified_server() {
    let world = World::start();
    world.serve("files.example.org/a.js", Reply::ok("gauge"));
    let project = exported_project(
        &world,
        json!({"gauge": "https://me:secret@files.example.org/a.js"}),
    );
    assert_login_needs_a_trusted_server(&project);
}

#[test]
#[ignore = "needs Nix"]
fn a_login_in_a_mirror_url_goes_only_to_a_verified_server() {
    let world = World::start();
    world.serve("cdn.example.org/a.js", Reply::ok("gauge"));
    let project = Project::new(
        &world,
        json!({
            "dependencies": {"gauge": "https://cdn.example.org/a.js"},
            "bower2nix": {"mirrors": ["https://me:secret@files.example.org/kept"]},
        }),
    );
    for command in ["lock", "export", "vendor"] {
        project.ok(command);
    }
    world.serve_folder("files.example.org/kept", &project.path("bower_sources"));
    project.shell("rm -r bower_sources").ok();
    world.leave_only("files.example.org");
    assert_login_needs_a_trusted_server(&project);
}
