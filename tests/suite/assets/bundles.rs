//! `bower2nix assets bundle`

use crate::harness::{assets::*, *};
use std::fs;

const BUNDLE: &str = "assets bundle BowerBundles.json --out public --url-prefix /";

/// The demo project, with a bundle named `cdn` before its own two.
fn demo_with_cdn_entry(world: &World) -> Project<'_> {
    let project = demo(world);
    let cdn = json!({"development": "bower_components/spec/spec.js", "production": "spec.min.js", "cdnUrl": "https://cdn.example.org/s.js?a&b", "cdnSuccessTest": "window.spec"});
    project.write(
        "BowerBundles.json",
        project
            .read("BowerBundles.json")
            .replacen('{', &format!("{{\"cdn\": [{cdn}],"), 1),
    );
    project
}

#[test]
fn bundles_are_written_and_listed_with_their_hashes_and_tags() {
    let world = World::with_demo();
    let project = demo_with_cdn_entry(&world);
    project.ok(BUNDLE);
    assert_has(
        &project.read("public/css/theme.css"),
        &["url(\"../../bower_components/widgets/css/../img/dot.svg\")"],
    );
    assert_eq!(
        project.read("public/js/spec.min.js"),
        project.read("bower_components/spec/spec.js")
    );
    let manifest: Value = serde_json::from_str(&project.read("public/bundles.json")).unwrap();
    let hash = project.shell("sha256sum public/js/vendor.js").ok().stdout;
    assert_eq!(manifest["vendor"]["files"][0]["sha256"], hash[..64]);
    assert_eq!(
        manifest["vendor"]["html"],
        format!("<script src=\"/js/vendor.js?v={}\"></script>", &hash[..12])
    );
    assert_has(
        manifest["cdn"]["html"].as_str().unwrap(),
        &[
            "s.js?a&amp;b",
            "(window.spec) || document.write(\"\\u003cscript src=\\\"/js/spec.min.js?v=",
        ],
    );
}

#[test]
fn check_fails_on_a_missing_or_stale_bundle_and_on_a_missing_source() {
    let world = World::with_demo();
    let project = demo_with_cdn_entry(&world);
    let check = format!("{BUNDLE} --check");
    project.fails(&check, &["public/js/vendor.js"]);
    project.ok(BUNDLE);
    project.ok(&check);

    project.write("bower_components/dom/dist/dom.js", "changed");
    project.fails(&check, &["out of date", "public/js/vendor.js"]);
    fs::remove_file(project.path("bower_components/dom/dist/dom.js")).unwrap();
    project.fails(
        &check,
        &["the bundle vendor: bower_components/dom/dist/dom.js is missing"],
    );
}

#[test]
fn a_bundles_name_cannot_leave_the_output_folder() {
    let world = World::with_demo();
    let project = demo(&world);
    project.write(
        "BowerBundles.json",
        r#"{"../../x": ["bower_components/spec/spec.js"]}"#,
    );
    project.fails(BUNDLE, &["EUNSAFE", "cannot be used as a file name"]);
}

#[test]
fn bundles_follow_their_settings_file_and_have_debug_tags() {
    let world = World::with_demo();
    let project = demo(&world);
    let definitions = r#"{
        // The CDN's address has two slashes too.
        "all": ["~/bower_components/*/*.js", "bower_components/dom/dist/dom.js",], /* last */
        "look": [{"development": "bower_components/widgets/css/widgets.css", "cdnUrl": "//cdn.example.org/w.css", "probe": "widget"}]
    }"#;
    project.write("data/BowerBundles.json", definitions);
    let bundle = "assets bundle data/BowerBundles.json --url-prefix / --exclude spec";
    project.fails(bundle, &["the bundle look", "CssCdnHtmlFormatString"]);
    let settings = json!({
        "JsDirectory": "www/scripts/",
        "jsNonDebugHtmlFormatString": "<script defer src='{fileUrl}#{cachebuster}'></script>",
        "CssCdnHtmlFormatString": "<link href='{cdnUrl}' fallback='{fileUrl}' test='{probe}'>",
        "Minify": "yes",
    });
    project.write("data/bundlerForBower.json", format!("\u{feff}{settings}"));
    assert_has(&project.ok(bundle).stderr, &["\"Minify\" has no effect"]);
    let mut listing: Value = serde_json::from_str(&project.read("bundles.json")).unwrap();
    assert_has(
        listing["all"]["html"].as_str().unwrap(),
        &["<script defer src='/www/scripts/all.js#"],
    );
    assert_eq!(
        listing["look"]["html"],
        "<link href='//cdn.example.org/w.css' fallback='/css/widgets.css' test='widget'>"
    );
    assert_eq!(
        listing["all"]["debugHtml"],
        "<script src=\"/bower_components/datepicker/datepicker.js\"></script>\n<script src=\"/bower_components/dom/dist/dom.js\"></script>"
    );

    // Release 4.0.0 wrote no debug tags, and its listing still passes the check.
    for name in ["all", "look"] {
        listing[name]
            .as_object_mut()
            .unwrap()
            .shift_remove("debugHtml");
    }
    project.write("bundles.json", format!("{listing:#}\n"));
    project.ok(&format!("{bundle} --check"));
}

#[test]
#[ignore = "needs Nix"]
fn a_derivation_makes_a_bundle_with_the_binary_alone() {
    let world = World::with_demo();
    let project = demo(&world);
    project.ok("assets bundle BowerBundles.json --out expected");
    fs::remove_dir_all(project.path("bower_components")).unwrap();
    let built = project.nix_build(
        r#"derivation {
          name = "vendor"; system = builtins.currentSystem; builder = "${bower2nix}/bin/bower2nix";
          args = [ "assets" "bundle" ./BowerBundles.json "--bower-json" ./bower.json "--out" (placeholder "out")
                   "--dir" "${components { }}/bower_components" ];
        }"#,
    );
    assert_same(
        &snapshot(&built.join("js")),
        &snapshot(&project.path("expected/js")),
    );
}

fn cdn_entry(development: &str) -> Value {
    json!({
        "development": format!("bower_components/{development}"),
        "production": "lib.min.js",
        "cdnUrl": "https://cdn.example.org/lib.js",
        "cdnSuccessTest": "window.lib",
    })
}

#[test]
fn two_bundles_can_share_a_cdn_entry() {
    let world = World::start();
    let project = Project::wanting(&world, json!({"a": "*"}));
    component(&project, "a", json!({}), &["a.js"]);
    let entry = cdn_entry("a/a.js");
    project.write(
        "B.json",
        json!({"shop": [entry], "admin": [entry]}).to_string(),
    );
    project.ok("assets bundle B.json");
    project.ok("assets bundle B.json --check");
    assert_eq!(project.read("js/lib.min.js"), "/* a/a.js */");
    let listing: Value = serde_json::from_str(&project.read("bundles.json")).unwrap();
    assert_eq!(listing["shop"]["files"][0]["path"], "js/lib.min.js");
    assert_eq!(listing["shop"], listing["admin"]);
}

#[test]
fn two_bundles_cannot_write_different_files_to_one_path() {
    let world = World::start();
    let project = Project::wanting(&world, json!({"a": "*"}));
    component(&project, "a", json!({}), &["a.js", "b.js"]);
    let same_file = ["bower_components/a/a.js"];
    for definitions in [
        json!({"shop": [cdn_entry("a/a.js")], "Shop": [cdn_entry("a/b.js")]}),
        json!({"shop": same_file, "Shop": same_file}),
    ] {
        project.write("B.json", definitions.to_string());
        project.fails(
            "assets bundle B.json",
            &["the bundles shop and Shop would write different files to js/"],
        );
        assert!(!project.exists("js"));
    }
}
