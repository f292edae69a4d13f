//! The Nix library in `nix/`, and its entry points `default.nix` and `flake.nix`.

use crate::harness::*;

#[test]
#[ignore = "needs Nix and Bower"]
fn the_build_is_bowers_tree_whatever_src_is() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    let expected = project.installed_by_bower();
    assert!(!expected.contains_key("dom/test/"));
    // The `exit` keeps the shell alive after cp. Nix may kill a builder that closes its output before
    // it exits, as cp does.
    let derivation = r#"derivation {
        name = "src";
        system = builtins.currentSystem;
        builder = "/usr/bin/sh";
        args = [ "-c" "/usr/bin/cp -r ${./.} $out; exit" ];
    }"#;
    for src in [
        "./.",
        "{ outPath = ./.; name = \"app\"; }",
        "\"${./.}\"",
        derivation,
    ] {
        assert_same(
            &project.built_with(&format!(
                "src = {src}; buildInputs = [ ]; version = \"1\"; meta.license = null;"
            )),
            &expected,
        );
    }
}

#[test]
#[ignore = "needs Nix"]
fn evaluation_does_not_build_src() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    let unbuildable = "derivation { name = \"src\"; system = \"none\"; builder = \"none\"; }";
    assert_eq!(
        project.nix_value(&format!(
            "builtins.isString (components {{ src = {unbuildable}; }}).drvPath"
        )),
        true
    );
}

#[test]
#[ignore = "needs Nix"]
fn meta_is_passed_through() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    assert_eq!(
        project.nix_value("(components { meta.description = \"d\"; }).meta.description"),
        "d"
    );
}

#[test]
#[ignore = "needs Nix"]
fn unrelated_edits_rebuild_nothing_and_new_ranges_refetch_nothing() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    let built = || {
        ["./.", "{ outPath = ./.; }"]
            .map(|src| project.nix_build(&format!("components {{ src = {src}; }}")))
    };
    let before = built();
    project.write("index.html", "edited");
    assert_eq!(built(), before);

    // The sources stay in the store when a range changes.
    project.edit("bower.json", "~0.5.0", "0.x");
    project.ok("lock");
    world.server.stop();
    assert_has(
        &project.built()["spec/.bower.json"],
        &["\"_target\":\"0.x\""],
    );
}

#[test]
#[ignore = "needs Nix"]
fn a_stale_lock_says_so_however_it_was_saved() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    project.write(
        LOCK,
        format!("\u{feff}{}", project.read(LOCK).replace('\n', "\r\n")),
    );
    project.want(json!({"spec": "^1.0.0"}));
    project.build_fails(
        "",
        &[
            "ENOCACHE",
            "spec: bower.json wants ^1.0.0, but the lock has 0.5.0",
            "run `bower2nix lock`",
        ],
    );
}

#[test]
#[ignore = "needs Nix"]
fn a_missing_manifest_is_named() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    project.build_fails(
        "bowerJson = \"web/bower.json\";",
        &["has no web/bower.json"],
    );
}

#[test]
#[ignore = "needs Nix"]
fn an_empty_lock_is_explained() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    project.write(LOCK, "");
    project.build_fails(
        "",
        &[
            "bower-packages.nix is empty",
            "leaves when it fails",
            "run `git restore bower-packages.nix`",
        ],
    );
}

#[test]
#[ignore = "needs Nix"]
fn production_and_overrides_fetch_only_what_they_use() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    project.write(
        "patched/bower.json",
        r#"{"name": "widgets", "ignore": ["notes"]}"#,
    );
    for path in ["patched/fix.js", "patched/notes"] {
        project.write(path, "fix");
    }
    world.take_requests();
    let tree = project.built_with("production = true; overrides.widgets = ./patched;");
    assert_eq!(tree["widgets/fix.js"], "fix");
    assert_has(&tree["widgets/.bower.json"], &["\"version\":\"3.3.0\""]);
    assert!(!tree.contains_key("spec/") && !tree.contains_key("widgets/notes"));
    assert_eq!(world.take_requests().len(), 2);
    project.build_fails(
        "overrides.widget = ./patched;",
        &["did you mean `widgets`?"],
    );
}

#[test]
#[ignore = "needs Nix"]
fn the_packages_of_a_lock_share_no_file() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    let call = "import ./bower-packages.nix { inherit fetchbower; buildEnv = x: x.paths; }";
    let mut files = Vec::new();
    for output in project.nix_build_all(call) {
        files.extend(
            snapshot(&output)
                .into_keys()
                .filter(|path| !path.ends_with('/')),
        );
    }
    assert_eq!(
        files,
        [
            "sources/datepicker-1.0.0@",
            "sources/dom-2.2.0@",
            "sources/spec-0.5.0@",
            "sources/widgets-3.3.0@"
        ]
    );
}

#[test]
#[ignore = "needs Nix"]
fn the_frozen_lock_of_format_1_still_opens_and_builds() {
    let world = World::with_demo();
    let project = Project::from_fixture(&world, "locks/format-1");
    project.ok("check");
    let tree = project.built();
    let folders: Vec<&String> = tree
        .keys()
        .filter(|path| path.matches('/').count() == 1 && path.ends_with('/'))
        .collect();
    assert_eq!(
        folders,
        [
            "archive/",
            "datepicker/",
            "dom/",
            "edge/",
            "file/",
            "spec/",
            "theme/",
            "widgets/"
        ]
    );
    assert_same(&project.installed(), &tree);
}

#[test]
#[ignore = "needs Nix"]
fn the_flake_has_its_outputs() {
    let world = World::start();
    let project = Project::new(&world, json!({}));
    let copy = project.checkout();
    let nix = |arguments: &str| project.nix("nix").args(arguments.split(' ')).ok();
    nix(&format!(
        "flake lock path:{copy} --override-input nixpkgs path:{}",
        project.stand_in()
    ));
    let evaluate = |attribute: &str| nix(&format!("eval --json path:{copy}#{attribute}")).json();
    let system = project.nix_value("builtins.currentSystem");
    let system = system.as_str().unwrap();

    for check in ["template", "export"] {
        let built = nix(&format!(
            "build --no-link --json path:{copy}#checks.{system}.{check}"
        ));
        let output = project.in_store(built.json()[0]["outputs"]["out"].as_str().unwrap());
        assert!(output.join("bower_components").is_dir(), "{check}");
    }
    assert_eq!(
        evaluate(&format!("packages.{system}.default.version")),
        env!("CARGO_PKG_VERSION")
    );
    assert_eq!(
        evaluate(&format!("packages.{system}.default.cargoDeps.urls")),
        json!(["https://static.crates.io/crates/url/2.5.9/download"])
    );
    assert_eq!(
        evaluate("apps.x86_64-darwin.default.meta.description"),
        env!("CARGO_PKG_DESCRIPTION")
    );
    let program = evaluate(&format!("apps.{system}.default.program"));
    assert!(
        program.as_str().unwrap().ends_with("/bin/bower2nix"),
        "{program}"
    );
    let tools = evaluate(&format!("devShells.{system}.default.packages"));
    assert!(
        tools.as_array().unwrap().contains(&json!("cargo")),
        "{tools}"
    );
}

#[test]
#[ignore = "needs Nix"]
fn the_library_is_of_the_same_release_as_the_crate() {
    let world = World::start();
    let project = Project::new(&world, json!({}));
    let release = project.nix_value(&format!("import {CHECKOUT}/nix/release.nix"));
    assert_eq!(release, env!("CARGO_PKG_VERSION"));
}

#[test]
#[ignore = "needs Nix"]
fn the_overlay_brings_back_the_three_names() {
    let world = World::with_demo();
    let project = Project::from_fixture(&world, "locks/classic");
    let pkgs = format!("(import {} {{ }})", project.stand_in());
    let arguments = "{ name = \"app\"; generated = ./bower-packages.nix; src = ./.; }";
    let overlaid = format!("({pkgs}.extend (import {CHECKOUT}/nix/overlay.nix))");
    let built = project.nix_build(&format!("{overlaid}.buildBowerComponents {arguments}"));
    assert!(
        built
            .join("bower_components/widgets/js/widgets.js")
            .is_file()
    );
    assert_eq!(
        project.nix_build(&format!(
            "(import {CHECKOUT} {{ pkgs = {pkgs}; }}).buildBowerComponents {arguments}"
        )),
        built
    );
    assert_eq!(
        project.nix_value(&format!(
            "builtins.length ({overlaid}.callPackage ./bower-packages.nix {{ }}).paths"
        )),
        6
    );
}

#[test]
#[ignore = "needs Nix"]
fn the_package_has_its_sources_and_installs_the_manual_and_completions() {
    let world = World::start();
    let project = Project::new(&world, json!({}));
    let nixpkgs = project.stand_in();
    let overlaid = format!("((import {nixpkgs} {{ }}).extend (import {CHECKOUT}/nix/overlay.nix))");

    assert_has(
        project
            .nix_value(&format!("{overlaid}.bower2nix.postInstall"))
            .as_str()
            .unwrap(),
        &["installManPage", "completions zsh"],
    );
    let present = format!("builtins.all builtins.pathExists {overlaid}.bower2nix.src");
    assert_eq!(project.nix_value(&present), true);
}

#[test]
#[ignore = "needs Nix"]
fn a_thousand_packages_fit_the_kernels_limits() {
    let world = World::start();
    world.publish("base", "1.0.0", json!({}));
    let project = Project::wanting(
        &world,
        (0..1000)
            .map(|number| (format!("package-with-a-long-name-{number}"), "base#1"))
            .collect(),
    );
    project
        .shell("ulimit -n 256; \"$0\" lock && \"$0\" install")
        .ok();
    project.prefetch();
    assert!(
        project.read(LOCK).len() > 128 * 1024,
        "the lock should be too large for one variable"
    );
    assert_same(&project.built(), &project.components());
    assert_same(&project.exported(), &project.components());
}
