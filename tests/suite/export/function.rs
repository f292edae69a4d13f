//! `src/export/function.nix` by itself, with data written by hand and a package set that only
//! reports what it is asked for.

use super::{EXPORT, exported_project};
use crate::harness::*;

const DATA: &str = r#"{
  project = {
    bowerJson = "bower.json"; lock = "absent.nix"; vendor = "absent"; mirrors = [ ]; lockSettings = { };
    manifest = { dependencies = { }; devDependencies = { }; };
  };
  packages.gauge = {
    requested.dependencies = "^1";
    locked.pin = { rev = "REV"; hash = "HASH"; };
    source = { fetcher = "github"; name = "gauge-src"; owner = "acme"; repo = "gauge"; };
    record = "{}\n";
  };
  packages.spec = {
    requested.devDependencies = "^2";
    locked.pin = { url = "URL"; rev = "REV"; hash = "HASH"; };
    source = { fetcher = "git"; name = "spec-src"; };
    record = "{}\n";
    dev = true;
  };
}"#;

const PACKAGE_SET: &str = r#"{
  fetchFromGitHub = call: "github:${call.owner}/${call.repo}/${call.rev}#${call.sha256}";
  fetchgit = call: "git:${call.url}/${call.rev}#${call.sha256}";
  fetchsvn = throw "unused"; fetchurl = throw "unused"; fetchzip = throw "unused";
  runCommandLocal = name: attributes: script: attributes // { inherit name script; };
}"#;

/// A project whose bower.json agrees with `DATA`, and has these further fields.
fn project_with(world: &World, mut manifest: Value) -> Project<'_> {
    manifest["dependencies"] = json!({"gauge": "^1"});
    manifest["devDependencies"] = json!({"spec": "^2"});
    let project = Project::new(world, json!({}));
    project.write("bower.json", manifest.to_string());
    project
}

fn call(arguments: &str) -> String {
    format!(
        "import {CHECKOUT}/src/export/function.nix {DATA} ./. ({PACKAGE_SET} // {{ {arguments} }})"
    )
}

#[test]
fn the_export_holds_the_function_unchanged() {
    let world = World::start();
    let project = exported_project(&world, json!({}));
    assert_has(
        &project.read(EXPORT),
        &[include_str!("../../../src/export/function.nix")],
    );
}

#[test]
fn the_template_has_the_export_of_this_release() {
    let world = World::start();
    let project = Project::from_fixture(&world, "../nix/template");
    assert_eq!(project.ok("export -").stdout, project.read(EXPORT));
}

#[test]
#[ignore = "needs Nix"]
fn the_function_takes_only_fetchers_from_the_package_set() {
    let world = World::start();
    let function = format!("import {CHECKOUT}/src/export/function.nix {DATA} ./.");
    let has_default =
        project_with(&world, json!({})).nix_value(&format!("builtins.functionArgs ({function})"));
    let expected = json!({
        "fetchFromGitHub": false, "fetchgit": false, "fetchsvn": false, "fetchurl": false, "fetchzip": false,
        "runCommandLocal": false, "bowerJson": true, "builtinFetchers": true, "production": true,
    });
    assert_eq!(has_default, expected);
}

#[test]
#[ignore = "needs Nix"]
fn each_source_is_fetched_by_its_pin() {
    let world = World::start();
    let derivation = project_with(&world, json!({})).nix_value(&call(""));
    let expected = json!({"gauge": "github:acme/gauge/REV#HASH", "spec": "git:URL/REV#HASH"});
    assert_eq!(derivation["passthru"]["sources"], expected);
}

#[test]
#[ignore = "needs Nix"]
fn production_neither_compares_nor_fetches_dev_dependencies() {
    let world = World::start();
    let project = project_with(&world, json!({}));
    project.write("bower.json", project.read("bower.json").replace("^2", "^3"));
    project
        .nix_expression("nix-instantiate", &call(""))
        .arg("--eval")
        .breaks(&["ENOCACHE"]);
    let production = call("production = true; fetchgit = throw \"spec was fetched\";");
    let script = project.nix_value(&format!("({production}).script"));
    assert_has(script.as_str().unwrap(), &["github:acme/gauge"]);
}

#[test]
#[ignore = "needs Nix"]
fn the_derivation_is_described_by_bower_json() {
    let world = World::start();
    let meta =
        json!({"description": "A shop", "homepage": "https://example.org", "license": "MIT"});
    let mut manifest = meta.clone();
    manifest["name"] = "@acme/my shop".into();
    manifest["version"] = "1.2.3".into();
    let derivation = project_with(&world, manifest).nix_value(&call(""));
    assert_eq!(derivation["name"], "bower_components-_acme_my_shop-1.2.3");
    assert_eq!(derivation["pname"], "_acme_my_shop");
    assert_eq!(derivation["version"], "1.2.3");
    assert_eq!(derivation["meta"], meta);
}

#[test]
#[ignore = "needs Nix"]
fn fields_that_are_absent_or_not_text_are_left_out() {
    let world = World::start();
    let project = project_with(
        &world,
        json!({"name": "", "version": 1, "description": null}),
    );
    for arguments in ["", "bowerJson = null;"] {
        let derivation = project.nix_value(&call(arguments));
        assert_eq!(derivation["name"], "bower_components");
        assert_eq!(
            (derivation.get("pname"), derivation.get("version")),
            (None, None)
        );
        assert_eq!(derivation["meta"], json!({}));
    }
}
