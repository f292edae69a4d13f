//! `bower2nix assets bundle`

use crate::harness::{assets::*, *};
use std::fs;

#[test]
fn bundles_and_their_check() {
    let world = World::with_demo();
    let project = demo(&world);
    let cdn = json!({"development": "bower_components/spec/spec.js", "production": "spec.min.js", "cdnUrl": "https://cdn.example.org/s.js?a&b", "cdnSuccessTest": "window.spec"});
    project.write(
        "BowerBundles.json",
        project
            .read("BowerBundles.json")
            .replacen('{', &format!("{{\"cdn\": [{cdn}],"), 1),
    );
    let bundle = "assets bundle BowerBundles.json --out public --url-prefix /";
    project.fails(&format!("{bundle} --check"), &["public/js/vendor.js"]);
    project.ok(bundle);
    project.ok(&format!("{bundle} --check"));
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

    project.write("bower_components/dom/dist/dom.js", "changed");
    project.fails(
        &format!("{bundle} --check"),
        &["stale", "public/js/vendor.js"],
    );
    fs::remove_file(project.path("bower_components/dom/dist/dom.js")).unwrap();
    project.fails(
        &format!("{bundle} --check"),
        &["the bundle vendor: bower_components/dom/dist/dom.js is missing"],
    );
    project.write(
        "BowerBundles.json",
        r#"{"../../x": ["bower_components/spec/spec.js"]}"#,
    );
    project.fails(bundle, &["EUNSAFE"]);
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

    // As release 4.0.0 wrote it.
    ["all", "look"].iter().for_each(|name| {
        _ = listing[name]
            .as_object_mut()
            .unwrap()
            .shift_remove("debugHtml")
    });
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
