//! `bower2nix export`. `sources.rs` also builds one for each kind of source.

use crate::harness::{archives::*, *};
use std::{ffi::OsStr, fs, os::unix::ffi::OsStrExt};

const EXPORT: &str = "bower-components.nix";

fn exported_demo(world: &World) -> Project<'_> {
    let project = Project::from_fixture(world, "demo/project");
    project.ok("lock");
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
    project.write(
        "bower.json",
        project.read("bower.json").replace(
            "\"file\"",
            "\"crlf\": \"https://git.example.org/crlf.git\", \"file\"",
        ),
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
    let odd = [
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
    for name in odd {
        ["md", "js"]
            .iter()
            .for_each(|extension| project.write(&format!("my lib/{name}.{extension}"), name));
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
        odd.len() + 1
    );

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
    assert_eq!(project.exported().len(), 10_000 + 50 + 3);
}

#[test]
#[ignore = "needs Nix"]
fn the_build_minds_dependencies_and_not_descriptions() {
    let world = World::with_demo();
    let project = exported_demo(&world);
    let (manifest, tree) = (project.read("bower.json"), project.export_built(""));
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

    project.write(
        "bower.json",
        Vec::from_iter(manifest.encode_utf16().flat_map(u16::to_le_bytes)),
    );
    assert_same(&project.exported(), &tree);
}

#[test]
fn the_export_is_kept_in_step_and_checked_offline() {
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

    project.write(EXPORT, first.replace("\"test\"", "\"dist\""));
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

    project.write(EXPORT, "{ }: \"the user's own\"");
    project.ok("update");
    project.ok("check");
    project.fails("export", &["EEXIST"]);
    assert_eq!(project.read(EXPORT), "{ }: \"the user's own\"");
}

#[test]
fn what_cannot_be_exported_is_named() {
    let world = World::with_demo();
    let classic = Project::from_fixture(&world, "locks/classic");
    classic.fails(
        "export",
        &["EUNSUPPORTED", "dom 2.2.0", "bower2nix migrate"],
    );
    let wants = json!({"repository": world.repository_path("dom"), "folder": fixture("demo/packages/dom/1.9.0")});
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
