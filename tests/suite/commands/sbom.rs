//! `bower2nix sbom`.

use crate::harness::*;
use sha2::{Digest, Sha256};
use std::{collections::BTreeMap, fs};

/// The component that has the Bower name `name`.
#[track_caller]
fn component<'a>(document: &'a Value, name: &str) -> &'a Value {
    let components = document["components"].as_array().unwrap();
    let found = components
        .iter()
        .find(|component| component["bom-ref"] == format!("bower:{name}"));
    found.unwrap_or_else(|| panic!("no {name} in {document:#}"))
}

/// The value of the property `bower2nix:NAME`.
fn property<'a>(component: &'a Value, name: &str) -> Option<&'a str> {
    let properties = component["properties"].as_array().unwrap();
    let found = properties
        .iter()
        .find(|property| property["name"] == format!("bower2nix:{name}"));
    found?["value"].as_str()
}

/// The purl of a package, and how it was found.
#[track_caller]
fn identity<'a>(document: &'a Value, name: &str) -> (&'a str, &'a str) {
    let component = component(document, name);
    (
        component["purl"].as_str().unwrap(),
        property(component, "identity").unwrap(),
    )
}

/// Releases a package with the given package.json, which its bower.json tells Bower to ignore.
fn release_with(world: &World, name: &str, tag: &str, package_json: impl AsRef<str>) -> String {
    let bower_json = json!({"name": name, "ignore": ["package.json"]}).to_string();
    let files = [
        ("bower.json", &*bower_json),
        ("package.json", package_json.as_ref()),
        ("index.js", ""),
    ];
    world.release(name, tag, &files)
}

/// Makes GitHub serve the world's repositories under `owner` too.
fn add_owner(world: &World, owner: &'static str) {
    world.intercept(
        move |request, usual| match request.path.strip_prefix(&format!("/{owner}/")) {
            Some(rest) => Reply::status(307)
                .header("Location", &format!("https://{}/acme/{rest}", request.host)),
            None => usual(),
        },
    );
}

fn sbom_after_lock(project: &Project) -> Ran {
    project.ok("lock");
    project.ok("sbom")
}

/// Checks a document with CycloneDX's own library. Returns the parts of each purl, by `bom-ref`.
#[track_caller]
fn validate(project: &Project, document: &Ran) -> Value {
    project.write("checked.json", &document.stdout);
    let script = format!("node {CHECKOUT}/tests/tools/check-sbom.js < checked.json");
    project.shell(&script).ok().json()
}

#[test]
fn the_npm_name_comes_from_the_user_then_the_table_then_package_json() {
    let world = World::start();
    add_owner(&world, "components");
    release_with(
        &world,
        "jqueryui",
        "1.12.1",
        r#"{"name": "components-jqueryui"}"#,
    );
    release_with(&world, "dates", "v2.0.0", r#"{"name": "@acme/dates"}"#);
    let commit = world.publish("lodash", "1.0.0", json!({}));
    let project = Project::wanting(
        &world,
        json!({"ui": "components/jqueryui#1.12.1", "fork": "acme/jqueryui#1.12.1", "calendar": "dates#2", "lodash": "1"}),
    );

    let ran = sbom_after_lock(&project);
    let document = ran.json();
    assert_eq!(
        identity(&document, "ui"),
        ("pkg:npm/jquery-ui@1.12.1", "known-repository")
    );
    assert_eq!(
        identity(&document, "fork"),
        ("pkg:npm/components-jqueryui@1.12.1", "package.json")
    );
    assert_eq!(
        identity(&document, "calendar"),
        ("pkg:npm/%40acme/dates@2.0.0", "package.json")
    );
    assert_eq!(component(&document, "calendar")["name"], "@acme/dates");
    assert!(!project.installed().contains_key("calendar/package.json"));

    // A famous Bower name proves nothing.
    assert_eq!(
        identity(&document, "lodash"),
        (&*format!("pkg:github/acme/lodash@{commit}"), "none")
    );
    assert_has(
        &ran.stderr,
        &[
            "1 of 4 packages",
            "lodash 1.0.0: it has no package.json",
            "--npm",
        ],
    );
    assert_lacks(&ran.stderr, "calendar");

    let ran = project.ok("sbom --npm ui=other --npm lodash=@acme/low --npm fork=jquery-ui@1.12.0");
    let document = ran.json();
    assert_eq!(
        identity(&document, "ui"),
        ("pkg:npm/other@1.12.1", "command-line")
    );
    assert_eq!(identity(&document, "lodash").0, "pkg:npm/%40acme/low@1.0.0");
    assert_eq!(identity(&document, "fork").0, "pkg:npm/jquery-ui@1.12.0");
    assert_eq!(ran.stderr, "");
}

#[test]
fn the_version_is_spelled_as_on_npm_and_is_never_made_up() {
    let world = World::start();
    let cases = [
        ("stale", "v1.3.0", "1.2.0", "pkg:npm/stale@1.3.0"),
        ("rebuilt", "1.8.3+1", "1.8.3", "pkg:npm/rebuilt@1.8.3"),
        ("early", "2.0.0-rc.1", "2.0.0", "pkg:npm/early@2.0.0-rc.1"),
        ("edition", "full/4.5.6", "4.5.5", "pkg:npm/edition@4.5.6"),
        ("named", "stable", "v3.1.0", "pkg:npm/named@3.1.0"),
        (
            "unreleased",
            "nightly",
            "0.0.0-development",
            "pkg:npm/unreleased",
        ),
    ];
    let mut wanted = json!({});
    for (name, tag, in_package_json, _) in cases {
        release_with(
            &world,
            name,
            tag,
            json!({"name": name, "version": in_package_json}).to_string(),
        );
        wanted[name] = format!("acme/{name}#{tag}").into();
    }
    let ran = sbom_after_lock(&Project::wanting(&world, wanted));
    for (name, _, _, purl) in cases {
        assert_eq!(identity(&ran.json(), name).0, purl);
    }
    assert_has(
        &ran.stderr,
        &[
            "1 of 6",
            "it is unreleased on npm, but its version is unknown",
        ],
    );
}

#[test]
fn a_package_json_that_gives_no_name_is_reported_and_is_no_failure() {
    let world = World::start();
    release_with(&world, "broken", "1.0.0", "{\"name\": ");
    release_with(&world, "titled", "1.0.0", r#"{"name": "My Library"}"#);
    release_with(
        &world,
        "marked",
        "1.0.0",
        "\u{feff}{\r\n\"name\": \"from-windows\"}\r\n",
    );
    let project = Project::wanting(&world, json!({"broken": "1", "titled": "1", "marked": "1"}));
    let ran = sbom_after_lock(&project);
    assert_has(
        &ran.stderr,
        &[
            "broken 1.0.0: its package.json cannot be read as JSON",
            "titled 1.0.0: its package.json has no valid npm name",
        ],
    );
    assert_eq!(
        identity(&ran.json(), "marked").0,
        "pkg:npm/from-windows@1.0.0"
    );
}

#[test]
fn a_wrong_npm_option_is_refused() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    project.fails(
        "sbom --npm widget=w",
        &["--npm names widget", "did you mean `widgets`?"],
    );
    project.fails("sbom --npm dom=a --npm dom=b", &["--npm names dom twice"]);
    for (value, message) in [
        ("dom", "as in `hbs=handlebars`"),
        ("dom=a/b", "`a/b` is not a valid name"),
        ("dom=a@^1.0", "`^1.0` is not an exact version"),
    ] {
        let ran = project
            .command(&format!("sbom --npm {value}"))
            .breaks(&[message]);
        assert_eq!(ran.status, Some(2));
    }
    // One list of names serves both kinds of run.
    project.ok("sbom --production --npm spec=jasmine");
}

#[test]
fn the_graph_and_the_development_packages_are_those_of_install() {
    let world = World::start();
    world.publish("base", "1.0.0", json!({"shim": "1"}));
    world.publish("base", "2.0.0", json!({}));
    world.publish("plugin", "1.0.0", json!({"base": "1"}));
    world.publish("shim", "1.0.0", json!({}));
    world.publish("spec", "1.0.0", json!({"base": "2", "spy": "1"}));
    world.publish("spy", "1.0.0", json!({}));
    let project = Project::new(
        &world,
        json!({
            "dependencies": {"base": "2", "plugin": "1"},
            "devDependencies": {"spec": "1"},
            "resolutions": {"base": "2"},
        }),
    );
    let document = sbom_after_lock(&project).json();
    // Bower installs shim, although only the version of base that lost asks for it.
    let graph = json!([
        {"ref": "project", "dependsOn": ["bower:base", "bower:plugin", "bower:spec"]},
        {"ref": "bower:base", "dependsOn": ["bower:shim"]},
        {"ref": "bower:plugin", "dependsOn": ["bower:base"]},
        {"ref": "bower:shim", "dependsOn": []},
        {"ref": "bower:spec", "dependsOn": ["bower:base", "bower:spy"]},
        {"ref": "bower:spy", "dependsOn": []},
    ]);
    assert_eq!(document["dependencies"], graph);
    for (name, scope, development) in [("base", "required", "false"), ("spy", "excluded", "true")] {
        assert_eq!(component(&document, name)["scope"], scope);
        assert_eq!(
            property(component(&document, name), "development"),
            Some(development)
        );
    }

    let production = project.ok("sbom --production");
    project.ok("install --production");
    assert_eq!(project.list("bower_components"), ["base", "plugin", "shim"]);
    assert_eq!(production.json()["components"].as_array().unwrap().len(), 3);
    assert_lacks(&production.stdout, "bower:sp");

    project.want(json!({"base": "3"}));
    project.fails("sbom", &["ENOCACHE", "bower2nix lock"]);
}

#[test]
fn the_cache_and_vendored_files_give_the_same_bytes_without_a_request() {
    let world = World::with_demo();
    release_with(&world, "dates", "v2.0.0", r#"{"name": "dates"}"#);
    let project = Project::wanting(&world, json!({"dates": "2", "widgets": "3"}));
    let expected = sbom_after_lock(&project).stdout;
    project.clear_cache();
    project.fails("sbom --offline", &["ENOCACHE"]);
    assert_eq!(project.ok("sbom").stdout, expected);
    world.take_requests();
    assert_eq!(project.ok("sbom --offline").stdout, expected);

    project.ok("vendor");
    project.clear_cache();
    let before = snapshot(&project.folder);
    assert_eq!(project.ok("sbom").stdout, expected);
    assert_no_requests(&world);
    assert_same(&snapshot(&project.folder), &before);
}

#[test]
fn a_classic_lock_gives_the_same_components_as_a_pinned_one() {
    let world = World::with_demo();
    release_with(
        &world,
        "dates",
        "v2.0.0",
        r#"{"name": "npm-dates", "license": "MIT"}"#,
    );
    let project = Project::from_fixture(&world, "demo/project");
    project.edit(
        "bower.json",
        "\"datepicker\"",
        "\"dates\": \"2\", \"datepicker\"",
    );
    // The two kinds of lock hash different things.
    let without_hashes = |ran: Ran| -> Vec<String> {
        ran.stdout
            .lines()
            .filter(|line| !line.contains("sha256-"))
            .map(str::to_owned)
            .collect()
    };
    let pinned = without_hashes(sbom_after_lock(&project));
    fs::remove_file(project.path(LOCK)).unwrap();
    project.ok("lock --classic");
    project.clear_cache();
    assert_eq!(without_hashes(project.ok("sbom")), pinned);
    assert_eq!(without_hashes(project.ok("sbom --offline")), pinned);

    // A vendored classic entry holds only what Bower's ignore rules left.
    project.ok("vendor");
    project.clear_cache();
    let ran = project.ok("sbom --offline");
    assert_has(
        &ran.stderr,
        &["classic entries", "dates 2.0.0", "bower2nix migrate"],
    );
    assert_eq!(identity(&ran.json(), "dates").1, "none");
    assert_eq!(ran.json()["components"].as_array().unwrap().len(), 5);
}

#[test]
#[ignore = "needs the Node tools"]
fn every_kind_of_source_gives_a_valid_document_without_passwords() {
    let world = World::with_demo();
    let commit = world.publish("private", "1.0.0", json!({}));
    world.fork("private", "private-fork");
    release_with(&world, "dates", "v2.0.0", r#"{"name": "@acme/dates"}"#);
    world.serve(
        "files.example.org/a%20b.js?v=2&token=hunter2",
        Reply::ok("// a script"),
    );
    let packed = archives::zip(&[
        (
            "kit/package.json",
            r#"{"name": "npm-kit", "version": "3.0.1"}"#,
        ),
        ("kit/kit.js", ""),
    ]);
    world.serve("files.example.org/kit.zip", Reply::ok(packed));
    let project = Project::new(
        &world,
        json!({
            "version": "1.0",
            "dependencies": {
                "dates": "2",
                "dates-again": "dates#2",
                "dom": "2",
                "kit": "https://me:hunter2@files.example.org/kit.zip",
                "local": "./local",
                "private": "1",
                "script": "https://files.example.org/a%20b.js?v=2&token=hunter2",
                "theme": "./theme",
            },
            "bower2nix": {"replace": {"private": "https://me:hunter2@git.example.org/private-fork.git"}},
        }),
    );
    project.write(
        "local/bower.json",
        r#"{"name": "local", "ignore": ["package.json"]}"#,
    );
    project.write(
        "local/package.json",
        r#"{"name": "npm-local", "version": "0.1.0"}"#,
    );
    project.write(
        "theme/bower.json",
        r#"{"name": "theme", "version": "1.0.0+a"}"#,
    );

    let ran = sbom_after_lock(&project);
    assert_lacks(&ran.stdout, "hunter2");
    assert_lacks(&ran.stderr, "hunter2");
    assert_lacks(&ran.stdout, world.root.to_str().unwrap());
    let purls = validate(&project, &ran);
    let expected = json!({
        "dates": {"type": "npm", "namespace": "@acme", "name": "dates", "version": "2.0.0"},
        "dates-again": {"type": "npm", "namespace": "@acme", "name": "dates", "version": "2.0.0"},
        "kit": {"type": "npm", "name": "npm-kit", "version": "3.0.1"},
        "local": {"type": "npm", "name": "npm-local", "version": "0.1.0"},
        "private": {
            "type": "generic", "name": "private", "version": "1.0.0",
            "qualifiers": {"vcs_url": format!("git+https://git.example.org/private-fork.git@{commit}")},
        },
        "script": {
            "type": "generic", "name": "script",
            "qualifiers": {"download_url": "https://files.example.org/a%20b.js?v=2"},
        },
        "theme": {"type": "generic", "name": "theme", "version": "1.0.0+a"},
    });
    for (name, parts) in expected.as_object().unwrap() {
        assert_eq!(&purls[format!("bower:{name}")], parts);
    }
    assert_eq!(purls["bower:dom"]["type"], "github");

    let document = ran.json();
    let private = component(&document, "private");
    assert_eq!(
        property(private, "replacedBy"),
        Some("https://git.example.org/private-fork.git")
    );
    assert_eq!(property(private, "commit"), Some(&*commit));
    assert_has(&project.read(LOCK), &[property(private, "hash").unwrap()]);

    let classic = Project::from_fixture(&world, "locks/classic");
    validate(&classic, &classic.ok("sbom"));
    let empty = Project::new(&world, json!({}));
    assert_eq!(validate(&empty, &sbom_after_lock(&empty)), json!({}));
}

#[test]
#[ignore = "needs the Node tools"]
fn a_licence_is_spdx_only_if_it_is_valid() {
    let id = |id: &str| json!({"license": {"id": id}});
    let name = |name: &str| json!({"license": {"name": name}});
    let cases = BTreeMap::from([
        ("id", (json!({"license": "mit"}), json!([id("MIT")]))),
        (
            "old-id",
            (json!({"license": "GPL-2.0+"}), json!([id("GPL-2.0+")])),
        ),
        ("vague", (json!({"license": "BSD"}), json!([name("BSD")]))),
        (
            "either",
            (
                json!({"license": "(MIT OR GPL-2.0)"}),
                json!([{"expression": "(MIT OR GPL-2.0)"}]),
            ),
        ),
        (
            "prose",
            (
                json!({"license": "MIT or GPL-2.0"}),
                json!([name("MIT or GPL-2.0")]),
            ),
        ),
        (
            "slash",
            (json!({"license": "MIT/GPL"}), json!([name("MIT/GPL")])),
        ),
        (
            "list",
            (
                json!({"licenses": [{"type": "MIT", "url": "LICENSE"}, "MIT", "ISC OR 0BSD", 7]}),
                json!([id("MIT"), name("ISC OR 0BSD")]),
            ),
        ),
        ("blank", (json!({"license": " "}), json!([id("Zlib")]))),
    ]);
    let world = World::start();
    let project = Project::new(&world, json!({}));
    let mut wanted = json!({});
    let mut add = |package: &str, mut bower_json: Value| {
        bower_json["name"] = package.into();
        project.write(&format!("{package}/bower.json"), bower_json.to_string());
        project.write(&format!("{package}/package.json"), r#"{"license": "Zlib"}"#);
        wanted[package] = format!("./{package}").into();
    };
    for (package, (bower_json, _)) in &cases {
        add(package, bower_json.clone());
    }
    // This fails if a new release of the spdx crate knows an id that the schema does not.
    let every_id: Vec<&str> = spdx::identifiers::LICENSES
        .iter()
        .map(|listed| listed.name)
        .collect();
    add("every-id", json!({"license": every_id}));
    project.want(wanted);

    let ran = sbom_after_lock(&project);
    validate(&project, &ran);
    let document = ran.json();
    for (package, (_, expected)) in &cases {
        assert_eq!(
            &component(&document, package)["licenses"],
            expected,
            "{package}"
        );
    }
}

#[test]
#[ignore = "needs the Node tools"]
fn a_patch_is_in_the_pedigree_and_must_match_the_lock() {
    const PATCH: &str = "fixes/xss #1.patch";
    let world = World::start();
    release_with(&world, "dates", "v2.0.0", r#"{"name": "dates"}"#);
    world.publish("plain", "1.0.0", json!({}));
    let project = Project::wanting(&world, json!({"dates": "2", "plain": "1"}));
    project.ok("lock");
    project.ok("install");
    project.write("bower_components/dates/index.js", "// fixed\n");
    project.ok("patch");
    project.write(PATCH, project.read("bower_patches/dates.patch"));
    project.set_settings(json!({"patches": {"dates": PATCH}}));
    project.fails("sbom", &["ENOCACHE", "dates"]);

    let ran = sbom_after_lock(&project);
    validate(&project, &ran);
    let document = ran.json();
    let dates = component(&document, "dates");
    let patch = json!({"type": "unofficial", "diff": {"url": "fixes/xss%20%231.patch"}});
    assert_eq!(dates["pedigree"], json!({"patches": [patch]}));
    assert_eq!(dates["purl"], "pkg:npm/dates@2.0.0");
    let digest = data_encoding::BASE64.encode(&Sha256::digest(project.read(PATCH)));
    assert_eq!(
        property(dates, "patchHash"),
        Some(&*format!("sha256-{digest}"))
    );
    assert_eq!(component(&document, "plain").get("pedigree"), None);

    project.edit(PATCH, "// fixed", "// other");
    project.fails("sbom", &["EINTEGRITY", PATCH]);
}

#[test]
fn a_manifest_named_sbom_is_still_resolved() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    project.write(
        "sbom/bower.json",
        r#"{"name": "other", "dependencies": {"spec": "*"}}"#,
    );
    let ran = project.ok("sbom");
    assert_eq!(versions(&ran.stdout), ["spec 0.5.0"]);
    assert_has(&ran.stderr, &["bower2nix sbom --bower-json ."]);
    for marked in ["sbom --bower-json .", "sbom --npm dom=jquery"] {
        assert_eq!(project.ok(marked).json()["bomFormat"], "CycloneDX");
    }
}

#[test]
fn the_manual_shows_what_its_commands_print() {
    let world = World::start();
    release_with(&world, "jquery", "1.12.4", r#"{"name": "jquery"}"#);
    world.publish("ui-legacy", "1.10.3", json!({"jquery": "1"}));
    let project = Project::wanting(&world, json!({"ui-legacy": "1"}));
    project.ok("lock");
    for heading in ["Finding vulnerable packages", "Naming a package yourself"] {
        let example = documented("docs/sbom.md", heading, "console");
        let (line, shown) = example
            .strip_prefix("$ ")
            .unwrap()
            .split_once('\n')
            .unwrap();
        let script = format!("exec 2>&1; PATH=$(dirname \"$0\"):$PATH; {line}");
        assert_eq!(project.shell(&script).ok().stdout, shown);
    }
    assert_has(&project.read("bom.cdx.json"), &["CycloneDX"]);
}
