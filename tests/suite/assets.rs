//! `bower2nix assets`

use crate::harness::{assets::*, *};
use std::{fs, os::unix::fs::MetadataExt};

#[test]
fn list_puts_dependencies_first_and_filters() {
    let world = World::with_demo();
    let project = demo(&world);
    assert_eq!(
        listed(&project, ""),
        "dom/dist/dom.js widgets/js/widgets.js widgets/css/widgets.css datepicker/datepicker.js"
    );
    assert_eq!(listed(&project, "--dev --match s*.js --match dom/**"), "dom/dist/dom.js spec/spec.js");
    assert_eq!(
        project.ok("assets list --ext css --json").json(),
        json!([{"package": "widgets", "path": "bower_components/widgets/css/widgets.css", "version": "3.3.0", "dependencies": {"dom": "1.9.0 - 2"}, "level": 2}])
    );
    project.set_manifest(json!({"main": "*.html", "dependencies": {"dom": "*"}}));
    fs::rename(project.path("bower_components"), project.path("moved")).unwrap();
    assert_eq!(listed(&project, "--self --dir moved"), "moved/dom/dist/dom.js index.html");
    project.fails("assets list", &["EASSET", "dom is not in bower_components"]);
}

#[test]
fn list_honours_overrides_globs_and_cycles() {
    let world = World::start();
    let overrides = json!({"b": {"main": "other.js", "dependencies": {"a": "*", "bare": "*"}}});
    let project = Project::new(&world, json!({"dependencies": {"a": "*"}, "overrides": overrides}));
    component(
        &project,
        "a",
        json!({"main": ["./lib/**/*.js", "!lib/*.min.js"], "dependencies": {"b": "*"}}),
        &["lib/a.js", "lib/a.min.js", "lib/.hidden.js", "lib/z/b.js"],
    );
    component(&project, "b", json!({"main": "b.js", "dependencies": {"absent": "*"}}), &["other.js"]);
    component(&project, "bare", json!({}), &[]);
    assert_eq!(listed(&project, ""), "b/other.js a/lib/a.js a/lib/z/b.js");
    assert_has(&project.ok("assets list").stderr, &["bare has no main"]);
    std::os::unix::fs::symlink("../../bower.json", project.path("bower_components/bare/link.js")).unwrap();
    for (main, expected) in [
        ("gone.js", "bare: its main file gone.js is missing"),
        ("../../bower.json", "EUNSAFE"),
        ("link.js", "EUNSAFE"),
    ] {
        component(&project, "bare", json!({"main": main}), &[]);
        project.fails("assets list", &[expected]);
    }
}

#[test]
fn every_stale_main_is_named_with_a_block_that_mends_it() {
    let world = World::start();
    let mut manifest = json!({"dependencies": {"view": "*", "ui": "*", "gone": "*"}, "overrides": {"ui": {"dependencies": {}}}});
    let project = Project::new(&world, manifest.clone());
    component(
        &project,
        "view",
        json!({"main": "view.js"}),
        &["view.production.min.js", "view.development.js"],
    );
    component(
        &project,
        "ui",
        json!({"main": ["./ui.js", "ui.css"]}),
        &["test/x/ui.js", "dist/ui.js", "ui.css"],
    );
    component(&project, "gone", json!({"main": "gone.css"}), &[]);
    project.write("page.html", "<!-- bower:js --><!-- endbower -->");
    for command in ["copy out", "requirejs", "inject page.html"] {
        project.fails(
            &format!("assets {command}"),
            &["view.js is missing", "./ui.js is missing", "--skip-missing"],
        );
    }
    assert!(!project.exists("out") && !project.read("page.html").contains("script"));
    assert_eq!(listed(&project, "--skip-missing"), "ui/ui.css");
    let said = project.fails("assets list", &["gone.css is missing"]).stderr;
    let block = said.split_once("\"overrides\": ").unwrap().1.split_once("\nhint").unwrap().0;
    manifest["overrides"] = serde_json::from_str(block).unwrap();
    assert_eq!(manifest["overrides"]["ui"]["dependencies"], json!({}));
    project.set_manifest(manifest);
    assert_eq!(listed(&project, ""), "view/view.development.js ui/dist/ui.js ui/ui.css");
}

#[test]
fn a_guess_is_offered_and_taken_only_on_request() {
    let world = World::start();
    let names = ["npm", "early", "named.js", "lone", "settled", "env"];
    let wants = Value::from_iter(names.map(|name| (name, "*")));
    let project =
        Project::new(&world, json!({"dependencies": wants, "overrides": {"settled": {"main": []}}}));
    component(&project, "npm", json!({}), &["npm.js", "lib/index.js"]);
    project.write("bower_components/npm/package.json", r#"{"main": "./lib"}"#);
    component(
        &project,
        "early",
        json!({"main": [], "scripts": ["a.js"], "styles": ["a.css"]}),
        &["a.js", "a.css"],
    );
    component(&project, "named.js", json!({"version": "1.0.0"}), &["dist/named.js", "other.js"]);
    component(&project, "lone", json!({"version": "1.0.0"}), &["x.js", "x.min.js", "Gruntfile.js"]);
    component(&project, "settled", json!({"scripts": ["a.js"]}), &["a.js"]);
    component(&project, "env", json!({"main": {"test": "t.js"}}), &["t.js"]);
    let plain = project.ok("assets list");
    assert_eq!(plain.stdout, "");
    assert_has(&plain.stderr, &["let --guess-main take lib/index.js", "only for these environments: test"]);
    let all = "npm/lib/index.js early/a.js early/a.css named.js/dist/named.js lone/x.js env/t.js";
    assert_eq!(listed(&project, "--guess-main --env test"), all);
    assert_eq!(listed(&project, "--guess-main --match !*.css --exclude n*"), "early/a.js lone/x.js");
    assert_has(
        &project.ok("assets list --guess-main --match *.jsx").stderr,
        &["--match *.jsx matches no main file"],
    );
}

#[test]
fn clean_removes_its_own_stale_copies_and_nothing_else() {
    let world = World::with_demo();
    let project = demo(&world);
    project.ok("assets copy vendor --dev");
    project.write("vendor/javascripts/spec/spec.js", "edited");
    project.write("vendor/javascripts/mine.js", "mine");
    project.ok("assets copy vendor/more --match datepicker.js");
    project.ok("assets copy vendor --match dom.js");
    assert!(project.exists("vendor/stylesheets/widgets/widgets.css"));
    let ran = project.ok("assets copy vendor --match dom.js --clean");
    assert_has(
        &ran.stderr,
        &["removed vendor/stylesheets/widgets/widgets.css", "spec.js is stale, but has been edited"],
    );
    let left = Vec::from_iter(read_files(&project.path("vendor"), "").into_iter().map(|(path, _)| path));
    assert_eq!(
        left,
        [
            "javascripts/dom/dom.js",
            "javascripts/mine.js",
            "javascripts/spec/spec.js",
            "more/javascripts/datepicker/datepicker.js"
        ]
    );
    assert!(!project.exists("vendor/stylesheets"));
}

#[test]
fn remarks_stay_and_check_finds_a_stale_page() {
    let world = World::with_demo();
    let project = demo(&world);
    let remarks = "<!-- bower: run it first -->\n<!-- bower -->\n<p>Mine</p>\n<!-- bower_components -->\n<!-- bower:js files are below -->\n";
    project.write(
        "page.html",
        format!("{remarks}<!--[if IE]>\n<!--bower:js-->\n<!-- bower: do not edit -->\n<!--endbower-->"),
    );
    project.write(
        "karma.js",
        "// bower install first, see http://bower.io\nfiles = [ // bower:js\n// endbower\n]",
    );
    project.fails("assets inject page.html karma.js --check", &["stale", "page.html", "karma.js"]);
    project.ok("assets inject page.html karma.js");
    project.ok("assets inject page.html karma.js --check");
    assert!(
        project.read("page.html").starts_with(&format!("{remarks}<!--[if IE]>\n<!--bower:js-->\n<script"))
    );
    assert_has(
        &project.read("karma.js"),
        &["bower.io\nfiles = [ // bower:js\n\"bower_components/dom/dist/dom.js\",\n"],
    );

    project.write("page.html", "<!-- bower -->\n<p>Mine</p>\n<!-- bowr:js -->\n<!-- endbower -->");
    project.fails("assets inject page.html", &["line 1", "seems to end another block"]);
    project.write("page.html", "<!-- bower:svg -->\n<!-- endbower -->");
    project.fails("assets inject page.html", &["EUNSUPPORTED", "--template svg="]);
}

#[test]
fn a_path_stays_text_in_each_language() {
    let world = World::start();
    let project = Project::wanting(&world, json!({"a": "*"}));
    component(&project, "a", json!({"main": "*"}), &["it's \"#{x}\": y.css"]);
    for (file, comment, line) in [
        ("a.js", "//", r##""a/it's \"#{x}\": y.css","##),
        ("a.yml", "#", r##"- "a/it's \"#{x}\": y.css""##),
        ("a.scss", "//", r##"@import "a/it's \"#\7b x}\": y.css";"##),
        ("a.sass", "//", r##"@import "a/it's \"#\7b x}\": y.css""##),
        ("a.haml", "-#", "%link{rel:'stylesheet', href:'a/it%27s%20%22%23%7Bx%7D%22%3A%20y.css'}"),
    ] {
        project.write(file, format!("\u{feff}{comment} bower:css\n{comment} endbower\n"));
        for _twice in 0..2 {
            project.ok(&format!("assets inject {file} --strip-prefix bower_components/"));
            assert_eq!(project.read(file).lines().nth(1), Some(line));
        }
    }
    project.ok("assets inject a.yml --template css=-_'{{filePath}}'");
    assert_has(&project.read("a.yml"), &["-_'bower_components/a/it''s \"#{x}\": y.css'"]);
}

#[test]
#[ignore = "needs Node and RequireJS"]
fn requirejs_serves_each_form_of_a_configuration() {
    let world = World::start();
    let project = Project::wanting(&world, json!({"one": "*", "many": "*"}));
    component(&project, "one", json!({"main": "one.js"}), &[]);
    component(&project, "many", json!({"main": ["src/", "many.css"]}), &["src/b.js", "many.css"]);
    for (path, value) in
        [("bower_components/one/one", 1), ("bower_components/many/src/a", 2), ("js/lib/own", 3)]
    {
        project.write(&format!("{path}.js"), format!("define(function () {{ return {value}; }});"));
    }
    let modules = "['one', 'many/a', 'own']";
    let settings = "{ // baseUrl: 'old'\n 'baseUrl': 'js', skip: /'{/, paths: { own: 'lib/own' } }";
    fs::copy(format!("{CHECKOUT}/tests/tools/node_modules/requirejs/require.js"), project.path("require.js"))
        .unwrap();
    for (own, is_first) in [
        (format!("requirejs.config({settings});"), false),
        (format!("var settings = {settings}; require.config(settings)"), false),
        (format!("var require = {settings};"), true),
    ] {
        project.write("own.js", own);
        project.write("config.js", project.ok("assets requirejs --config own.js").stdout);
        let mut scripts = ["require", "config"].map(|name| format!("<script src={name}.js></script>"));
        scripts.rotate_left(usize::from(is_first));
        project.write(
            "page.html",
            format!(
                "{}<script>require({modules}, (...all) => document.title = all)</script>",
                scripts.concat()
            ),
        );
        assert_has(&browse(&project, "", "page.html"), &["<title>1,2,3</title>"]);
    }
    project.write("own.js", format!("({{ include: {modules}, out: 'built.js', {})", &settings[1..]));
    project.write("build.js", project.ok("assets requirejs --config own.js").stdout);
    with_tools(&project, "r.js -o build.js").ok();
    assert_has(&project.read("built.js"), &["define(\"one\"", "define(\"many/a\"", "define(\"own\""]);
}

#[test]
fn copy_has_four_layouts_and_its_adjustments() {
    let world = World::start();
    let project = Project::wanting(&world, json!({"a": "*", "b": "*", "bare": "*"}));
    component(
        &project,
        "a",
        json!({"main": ["dist/js/a.js", "dist/a.css"]}),
        &["dist/js/a.js", "dist/a.css", "fonts/x/a.woff"],
    );
    component(&project, "b", json!({"main": "b.js"}), &["b.js"]);
    component(&project, "bare", json!({}), &["lib/c.js", "test/c.js"]);
    for (options, expected) in [
        ("", "javascripts/a/a.js javascripts/b/b.js stylesheets/a/a.css"),
        ("--layout flat", "javascripts/a.js javascripts/b.js stylesheets/a.css"),
        (
            "--layout tree --layout b=flat",
            "javascripts/a/dist/js/a.js javascripts/b.js stylesheets/a/dist/a.css",
        ),
        ("--layout together --strip dist --exclude b", "a/a.css a/js/a.js"),
        (
            "--exclude *.css --map a/fonts=fonts --map b/b.js=lib/renamed.js",
            "fonts/x/a.woff javascripts/a/a.js lib/renamed.js",
        ),
        ("--all-if-no-main --exclude bare/test --match c.js", "javascripts/bare/lib/c.js"),
    ] {
        let _ = fs::remove_dir_all(project.path("vendor"));
        project.ok(&format!("assets copy vendor {options}"));
        let copied = snapshot(&project.path("vendor")).into_keys().filter(|path| !path.ends_with('/'));
        assert_eq!(Vec::from_iter(copied).join(" "), expected, "{options}");
    }
    assert_eq!(project.read("vendor/javascripts/bare/lib/c.js"), "/* bare/lib/c.js */");

    project.fails(
        "assets copy new --map b/b.js=javascripts/a/a.js",
        &["a/dist/js/a.js and bower_components/b/b.js would both go to"],
    );
    project.fails("assets copy new --map b/b.js=javascripts", &["would both go to"]);
    project.fails("assets copy new --map b/b.js=../b.js", &["EUNSAFE"]);
    project.fails("assets copy new --layout bar=flat", &["did you mean `bare`?"]);
    assert!(!project.path("new").exists());
    project.shell("mkdir new; ln -s .. new/stylesheets").ok();
    project.fails("assets copy new", &["EUNSAFE"]);
}

#[test]
fn requirejs_is_merged_under_the_users_own() {
    let world = World::start();
    let project = Project::wanting(&world, json!({"a.js": "*", "node": "*", "two": "*"}));
    component(&project, "a.js", json!({"main": "</script>.js", "moduleType": ["amd"]}), &["</script>.js"]);
    component(&project, "node", json!({"main": "lib/n.js", "moduleType": "node"}), &["lib/n.js"]);
    component(
        &project,
        "two",
        json!({"main": ["x.js", "y.min.js"], "dependencies": {"a.js": "*"}}),
        &["x.js", "y.min.js"],
    );
    project.write("own.json", r#"{"baseUrl": "js", "paths": {"x": "mine"}}"#);
    let expected = json!({
        "baseUrl": "js",
        "paths": {"a": "../bower_components/a.js/%3C/script%3E", "x": "mine", "y": "../bower_components/two/y.min"},
        "packages": [{"name": "node", "main": "lib/n.js", "location": "../bower_components/node"}],
        "shim": {"x": {"deps": ["a"]}, "y": {"deps": ["a", "x"]}},
    });
    assert_eq!(project.ok("assets requirejs --config own.json --json").json(), expected);
    project.write("own.js", "require.config({baseUrl: 'js'});");
    assert_has(&project.ok("assets requirejs --config own.js").stdout, &["\"../bower_components/two/x\""]);
    project.write("computed.js", "require.config({baseUrl: root + '/js'});");
    project.fails("assets requirejs --config computed.js", &["--base"]);
    assert!(
        project
            .ok("assets requirejs --config own.js --base js")
            .stdout
            .ends_with("});\nrequire.config({baseUrl: 'js'});")
    );
}

#[test]
fn inject_fills_wiredep_blocks_once_and_keeps_the_rest() {
    let world = World::start();
    let project = Project::wanting(&world, json!({"a": "*"}));
    component(&project, "a", json!({"main": ["a.css", "\"><b> &.js"]}), &["a.css", "\"><b> &.js"]);
    project.write(
        "web/page.html",
        b"caf\xe9\r\n\t<!-- bower:js -->\r\nold<!-- endbower --> <!-- bower:css --><!-- endbower -->end",
    );
    project.ok("assets inject web/page.html");
    let filled = b"caf\xe9\r\n\t<!-- bower:js -->\r\n\t<script src=\"../bower_components/a/%22%3E%3Cb%3E%20%26.js\"></script>\r\n\t<!-- endbower --> \
        <!-- bower:css -->\r\n\t<link rel=\"stylesheet\" href=\"../bower_components/a/a.css\" />\r\n\t<!-- endbower -->end";
    assert_eq!(
        String::from_utf8_lossy(&fs::read(project.path("web/page.html")).unwrap()),
        String::from_utf8_lossy(filled)
    );
    let inode = || project.path("web/page.html").metadata().unwrap().ino();
    let before = inode();
    project.ok("assets inject web/page.html");
    assert_eq!(inode(), before);

    project.write("bower_components/a/a.css", "");
    project.write("page.html", "<!-- bower:css --><!-- endbower -->");
    project.write("broken.html", "\n<!-- bower:js -->");
    project.fails(
        "assets inject page.html broken.html",
        &["broken.html: line 2: the block has no <!-- endbower -->"],
    );
    assert!(!project.read("page.html").contains("<link"));
    project.ok("assets inject page.html --hash --integrity --url-prefix /lib/");
    assert_has(
        &project.read("page.html"),
        &["href=\"/lib/a/a.css?v=e3b0c44298fc\" integrity=\"sha384-OLBgp1GsljhM2TJ+sbHjaiH9txEUvgdD"],
    );
}

#[test]
fn inject_fills_bindep_blocks() {
    let world = World::with_demo();
    let project = demo(&world);
    let page = "<!-- @bind:js linked separated\n  widgets [!$ \".min.js\"]\n-->\n<!-- @bind:js aggregated datepicker dom nounique -->\n\
        <!-- @bind:css inline widgets nodeps -->\n<!-- @bind:js spec [=~ \"^x\"] -->\n";
    project.write("page.html", page);
    project.ok("assets inject page.html");
    let filled = project.read("page.html");
    assert_has(
        &filled,
        &[
            "-->\n<script src=\"bower_components/dom/dist/dom.js\"></script>\n<script src=\"bower_components/widgets/js/widgets.js\"></script>\n<!-- @endbind -->",
            "nounique -->\n<script src=\"page.bind-1.js\"></script>\n",
            "<style>.widget { background: url(\"bower_components/widgets/css/../img/dot.svg\"); }\n</style>",
            "\"^x\"] -->\n<!-- @endbind -->",
        ],
    );
    assert_eq!(
        project.read("page.bind-1.js").split('"').skip(1).step_by(2).collect::<Vec<_>>(),
        ["datepicker 1.0.0", "dom 2.2.0"]
    );
    project.ok("assets inject page.html");
    assert_eq!(project.read("page.html"), filled);
}

#[test]
fn bundles_and_their_check() {
    let world = World::with_demo();
    let project = demo(&world);
    let cdn = json!({"development": "bower_components/spec/spec.js", "production": "spec.min.js", "cdnUrl": "https://cdn.example.org/s.js?a&b", "cdnSuccessTest": "window.spec"});
    project.write(
        "BowerBundles.json",
        project.read("BowerBundles.json").replacen('{', &format!("{{\"cdn\": [{cdn}],"), 1),
    );
    let bundle = "assets bundle BowerBundles.json --out public --url-prefix /";
    project.fails(&format!("{bundle} --check"), &["public/js/vendor.js"]);
    project.ok(bundle);
    project.ok(&format!("{bundle} --check"));
    assert_has(
        &project.read("public/css/theme.css"),
        &["url(\"../../bower_components/widgets/css/../img/dot.svg\")"],
    );
    assert_eq!(project.read("public/js/spec.min.js"), project.read("bower_components/spec/spec.js"));
    let manifest: Value = serde_json::from_str(&project.read("public/bundles.json")).unwrap();
    let hash = project.shell("sha256sum public/js/vendor.js").ok().stdout;
    assert_eq!(manifest["vendor"]["files"][0]["sha256"], hash[..64]);
    assert_eq!(
        manifest["vendor"]["html"],
        format!("<script src=\"/js/vendor.js?v={}\"></script>", &hash[..12])
    );
    assert_has(
        manifest["cdn"]["html"].as_str().unwrap(),
        &["s.js?a&amp;b", "(window.spec) || document.write(\"\\u003cscript src=\\\"/js/spec.min.js?v="],
    );

    project.write("bower_components/dom/dist/dom.js", "changed");
    project.fails(&format!("{bundle} --check"), &["stale", "public/js/vendor.js"]);
    fs::remove_file(project.path("bower_components/dom/dist/dom.js")).unwrap();
    project.fails(
        &format!("{bundle} --check"),
        &["the bundle vendor: bower_components/dom/dist/dom.js is missing"],
    );
    project.write("BowerBundles.json", r#"{"../../x": ["bower_components/spec/spec.js"]}"#);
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
    assert_has(listing["all"]["html"].as_str().unwrap(), &["<script defer src='/www/scripts/all.js#"]);
    assert_eq!(
        listing["look"]["html"],
        "<link href='//cdn.example.org/w.css' fallback='/css/widgets.css' test='widget'>"
    );
    assert_eq!(
        listing["all"]["debugHtml"],
        "<script src=\"/bower_components/datepicker/datepicker.js\"></script>\n<script src=\"/bower_components/dom/dist/dom.js\"></script>"
    );

    // As release 4.0.0 wrote it.
    ["all", "look"]
        .iter()
        .for_each(|name| _ = listing[name].as_object_mut().unwrap().shift_remove("debugHtml"));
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
    assert_same(&snapshot(&built.join("js")), &snapshot(&project.path("expected/js")));
}

#[test]
#[ignore = "needs Chromium and RequireJS"]
fn pages_run_their_scripts_in_order_in_a_browser() {
    let world = World::with_demo();
    let project = demo(&world);
    let awkward = "(window.loaded = window.loaded || []).push('dom' + '</script><!-- @endbind --><script>'.length) // no line end";
    project.write("bower_components/dom/dist/dom.js", awkward);
    let show = "document.title = loaded.join()";
    project.write("linked.html", format!("<!-- bower:js --><!-- endbower --><script>{show}</script>"));
    project.write(
        "inline.html",
        format!("<!-- @bind:js inline aggregated datepicker --><script>{show}</script>"),
    );
    for _twice in 0..2 {
        project.ok("assets inject linked.html inline.html --hash --integrity");
    }
    fs::copy(format!("{CHECKOUT}/tests/tools/node_modules/requirejs/require.js"), project.path("require.js"))
        .unwrap();
    let configuration = project.ok("assets requirejs").stdout;
    project.write("amd.html", format!("<script src=require.js></script><script>{configuration} require(['datepicker'], () => {show})</script>"));

    for page in ["linked", "inline", "amd"] {
        let shown = browse(&project, "", &format!("{page}.html"));
        assert_has(&shown, &["<title>dom34,widgets 3.3.0,datepicker 1.0.0</title>"]);
    }
}
