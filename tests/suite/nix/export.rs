//! `bower2nix export`. `network/sources.rs` also builds an export for each kind of source.

use crate::harness::{archives::*, *};
use std::{ffi::OsStr, fs, os::unix::ffi::OsStrExt};

fn exported_demo(world: &World) -> Project<'_> {
    let project = Project::locked_demo(world);
    project.ok("export");
    project
}

#[test]
#[ignore = "needs Nix"]
fn the_export_shares_the_store_paths_of_prefetch() {
    let world = World::with_demo();
    world.release(
        "crlf",
        "1.0.0",
        &[
            (".gitattributes", "*.bat eol=crlf\n*.js ident\n"),
            ("a.bat", "a\n"),
            ("a.js", "$Id$"),
        ],
    );
    let project = Project::from_fixture(&world, "locks/format-1");
    project.edit(
        "bower.json",
        r#""file""#,
        r#""crlf": "https://git.example.org/crlf.git", "file""#,
    );
    project.ok("lock");
    let tree = project.exported();
    assert_eq!((&*tree["crlf/a.bat"], &*tree["crlf/a.js"]), ("a\n", "$Id$"));
    project.empty_store();
    project.prefetch();
    world.server.stop();
    assert_same(&project.export_built(""), &tree);
    assert_same(&project.built(), &tree);
    assert_same(
        &project.export_built("production = true;"),
        &project.built_with("production = true;"),
    );
}

#[test]
#[ignore = "needs Nix"]
fn any_name_stays_text_and_local_sources_are_relative() {
    let world = World::start();
    let project = Project::new(&world, json!({}));
    let odd_names = [
        "$(touch x)",
        "'q' \"d\"",
        "${a}''",
        "-rf",
        "new\nline",
        "back\\n\\",
        "*",
        "%s é",
    ];
    project.write(
        "my lib/bower.json",
        r#"{"name": "a", "description": "'' ${x} $(y) \\n", "ignore": ["*.md", "node_modules"]}"#,
    );
    for name in odd_names {
        for extension in ["md", "js"] {
            project.write(&format!("my lib/{name}.{extension}"), name);
        }
    }
    project.write("my lib/docs/a.txt", "");
    fs::write(
        project
            .path("my lib/docs")
            .join(OsStr::from_bytes(b"caf\xe9.md")),
        "",
    )
    .unwrap();
    project.write("a.zip", zip(&[("top/-x y/a.js*", "a")]));
    project.write("one.js", "one");
    project
        .shell("ln -s 'my lib' link; ln -s one.js 'my lib/inner'; chmod +x one.js")
        .ok();
    let wants =
        json!({"dependencies": {"-n $'a": "../link", "zip": "../a.zip", "one": "../one.js"}});
    project.write("web/bower.json", wants.to_string());
    project.ok("lock --bower-json web");
    project.ok(&format!("export --bower-json web {EXPORT}"));
    let text = project.read(EXPORT);
    assert!(!text.contains(world.root.to_str().unwrap()));
    let tree = project.export_built("");
    assert_same(
        &tree,
        &project
            .built_with("generated = ./web/bower-packages.nix; bowerJson = \"web/bower.json\";"),
    );
    assert_eq!(
        tree.keys().filter(|path| path.ends_with(".js")).count(),
        odd_names.len() + 1
    );

    // An ignored file does not change the export, but a change to the local manifest is noticed.
    project.write("my lib/node_modules/tool.js", "");
    project.ok(&format!("export --bower-json web {EXPORT}"));
    assert_eq!(project.read(EXPORT), text);
    project.write("my lib/bower.json", r#"{"name": "a"}"#);
    project.export_build("").breaks(&["ENOCACHE", "my lib"]);
}

#[test]
#[ignore = "needs Nix"]
fn a_package_of_thirty_thousand_files_fits_the_kernels_limits() {
    let world = World::start();
    let names: Vec<String> = (0..30_000)
        .map(|number| {
            format!(
                "top/{}/{number:0>80}.{}",
                number % 50,
                ["js", "md", "md"][number % 3]
            )
        })
        .collect();
    let mut files: Vec<(&str, &str)> = names.iter().map(|name| (name.as_str(), "")).collect();
    files.push(("top/bower.json", r#"{"name": "large", "ignore": ["*.md"]}"#));
    world.serve("files.example.org/large.tgz", Reply::ok(gzip(&tar(&files))));
    let project = Project::wanting(
        &world,
        json!({"large": "https://files.example.org/large.tgz"}),
    );
    project.ok("lock");
    // A third of the files are kept, in 50 folders, with the package's folder and two manifests.
    assert_eq!(project.exported().len(), 10_000 + 50 + 3);
}

#[test]
#[ignore = "needs Nix"]
fn the_build_fails_only_if_the_dependencies_in_the_manifest_change() {
    let world = World::with_demo();
    let project = exported_demo(&world);
    let manifest = project.read("bower.json");
    let tree = project.export_built("");
    project.write(
        "bower.json",
        format!(
            "\u{feff}{}",
            manifest.replacen('{', "{\"description\": \"new\",\r\n", 1)
        ),
    );
    assert_same(&project.export_built(""), &tree);
    project.ok("check");
    for (old, new) in [("^1.0.0", "1.x"), ("\"resolutions\"", "\"unused\"")] {
        project.write("bower.json", manifest.replace(old, new));
        project
            .export_build("")
            .breaks(&["ENOCACHE", "run `bower2nix lock`"]);
    }
    assert_same(&project.export_built("bowerJson = null;"), &tree);

    project.write("bower.json", utf16(&manifest));
    assert_same(&project.exported(), &tree);
}

#[test]
fn the_export_is_reproducible_and_is_checked_offline_in_any_layout() {
    let world = World::with_demo();
    let project = exported_demo(&world);
    let first = project.read(EXPORT);
    project.clear_cache();
    assert_eq!(project.ok("export -").stdout, first);
    project.write(
        EXPORT,
        first.replace(" = {\n", " =\n{").replace('\n', "\r\n"),
    );
    project.clear_cache();
    project.ok("check --offline");
}

#[test]
fn an_edited_export_fails_the_check_and_lock_restores_it() {
    let world = World::with_demo();
    let project = exported_demo(&world);
    let first = project.read(EXPORT);
    project.edit(EXPORT, "\"test\"", "\"dist\"");
    project.fails(
        "check",
        &["ENOCACHE", "bower-components.nix is out of step"],
    );
    assert_has(
        &project.ok("lock --dry-run").stderr,
        &["bower-components.nix would change"],
    );
    project.ok("lock");
    assert_eq!(project.read(EXPORT), first);
}

#[test]
fn the_export_follows_each_change_to_the_lock() {
    let world = World::with_demo();
    let project = exported_demo(&world);
    for (version, command) in [
        ("2.3.0", "update"),
        ("2.4.0", "bower.json bower-packages.nix"),
    ] {
        world.publish("dom", version, json!({}));
        project.ok(command);
        assert_has(
            &project.read(EXPORT),
            &[&format!("bower-dom-{version}-src")],
        );
        project.ok("check");
    }
}

#[test]
fn a_file_of_the_users_with_the_name_of_the_export_is_left_alone() {
    let world = World::with_demo();
    let project = exported_demo(&world);
    project.write(EXPORT, "{ }: \"the user's own\"");
    project.ok("update");
    project.ok("check");
    project.fails("export", &["EEXIST"]);
    assert_eq!(project.read(EXPORT), "{ }: \"the user's own\"");
}

#[test]
fn a_classic_lock_cannot_be_exported() {
    let world = World::with_demo();
    let classic = Project::from_fixture(&world, "locks/classic");
    classic.fails(
        "export",
        &["EUNSUPPORTED", "dom 2.2.0", "bower2nix migrate"],
    );
}

#[test]
fn a_local_repository_or_an_absolute_path_cannot_be_exported() {
    let world = World::with_demo();
    let wants = json!({
        "repository": world.repository_path("dom"),
        "folder": fixture("demo/packages/dom/1.9.0"),
    });
    let project = Project::wanting(&world, wants);
    project.ok("lock");
    project.fails(
        "export",
        &[
            "repository 2.2.0: ",
            "a repository on this disk",
            "folder *: ",
            "not a relative path",
        ],
    );
    assert!(!project.exists(EXPORT));
}

#[test]
fn a_manifest_named_like_a_new_command_is_still_resolved() {
    let world = World::with_demo();
    let project = exported_demo(&world);
    project.ok("bower.json export");
    assert_eq!(project.read("export"), project.read(LOCK));
    fs::remove_file(project.path("export")).unwrap();
    project.write("export/bower.json", r#"{"dependencies": {"spec": "*"}}"#);
    assert_eq!(versions(&project.ok("export").stdout), ["spec 0.5.0"]);
    assert_has(
        &project.ok("export --bower-json .").stderr,
        &["wrote", EXPORT],
    );
}
