//! Compares `assets` with the real tools that it replaces.

use crate::harness::{assets::*, *};

/// Runs one of the Node tools in the project, and returns its result.
fn peer(project: &Project, tool: &str, options: Value) -> Value {
    let script = format!("{CHECKOUT}/tests/tools/peer.js");
    project
        .program("node")
        .args([&script, tool, &options.to_string()])
        .ok()
        .json()
}

/// A project with a group, an override, a devDependency and a package that has no main.
fn shop(world: &World) -> Project<'_> {
    let manifest = json!({
        "main": "app.js",
        "dependencies": {"grid": "*", "cart": "*", "bare": "*", "hidden": "*"},
        "devDependencies": {"probe": "*"},
        "overrides": {"hidden": {"main": "dist/*.js", "dependencies": {"core": "*"}}},
        "group": {"top": ["grid", "hidden"]},
    });
    let project = Project::new(world, manifest);
    project.write("app.js", "");
    let sheets = [
        "grid.css",
        "src/grid.less",
        "src/_grid.scss",
        "src/grid.sass",
        "src/grid.styl",
    ];
    component(
        &project,
        "grid",
        json!({"name": "grid", "main": sheets}),
        &sheets,
    );
    component(
        &project,
        "core",
        json!({"name": "core", "main": "./core.js"}),
        &["core.js"],
    );
    component(
        &project,
        "cart",
        json!({"name": "cart", "main": ["cart.js", "cart.css"], "dependencies": {"core": "*"}}),
        &["cart.js", "cart.css"],
    );
    component(
        &project,
        "bare",
        json!({"name": "bare"}),
        &["bare.js", "bare.css"],
    );
    component(
        &project,
        "hidden",
        json!({"name": "hidden", "main": "old.js"}),
        &["dist/a.js", "dist/b.js"],
    );
    component(
        &project,
        "probe",
        json!({"name": "probe", "main": "probe.js"}),
        &["probe.js"],
    );
    project
}

/// A stale block of each type, in a language whose comments begin with `start`.
fn line_comment_blocks(start: &str, types: &[&str]) -> String {
    types
        .iter()
        .map(|kind| format!("before\n  {start} bower:{kind}\n  stale\n  {start} endbower\n"))
        .collect()
}

#[test]
#[ignore = "needs the Node tools"]
fn pages_are_filled_as_wiredep_fills_them() {
    let world = World::start();
    let project = shop(&world);
    let blocks = line_comment_blocks;
    let web = ["css", "js"];
    let pages = [
        ("html", "<!--bower:css--> <!--ENDBOWER-->\r\n\t<!-- bower -->\r\n<!-- endbower -->\r\n<script src='own.js'></script>".to_owned()),
        ("twig", "<!--\n BOWER::js\n-->\n<script src='old.js'></script>\n<!-- endbower -->".to_owned()),
        ("jade", blocks("//-", &web) + &blocks("//", &web)),
        ("slim", blocks("/!", &web) + &blocks("/", &web)),
        ("haml", blocks("-#", &web)),
        ("yml", blocks("#", &web)),
        ("js", blocks("//", &web)),
        ("js", blocks("//", &web) + "'own.js',"),
        ("scss", blocks("//", &["css", "scss", "sass"]) + "@import 'own.scss';"),
        ("sass", blocks("//", &["css", "scss", "sass"])),
        ("less", blocks("//", &["css", "less"])),
        ("styl", blocks("//", &["css", "styl"])),
    ];
    let files = |side: &str| {
        Vec::from_iter(
            pages
                .iter()
                .enumerate()
                .map(|(index, (kind, _))| format!("{side}/{index}.{kind}")),
        )
    };
    let line = "<script/defer/src={{filePath}}></script>";
    let html = json!({"html": {"replace": {"js": line}}});
    for (ours, mut theirs, count) in [
        (String::new(), json!({}), pages.len()),
        (
            "--dev --self --exclude cart".to_owned(),
            json!({"devDependencies": true, "includeSelf": true, "exclude": ["cart"]}),
            pages.len(),
        ),
        (
            "--only-dev --strip-prefix ..".to_owned(),
            json!({"dependencies": false, "devDependencies": true, "ignorePath": ".."}),
            pages.len(),
        ),
        (
            format!("--template js={line}"),
            json!({"fileTypes": html}),
            1,
        ),
    ] {
        for side in ["ours", "theirs"] {
            for (path, (_, text)) in files(side).iter().zip(&pages) {
                project.write(path, text);
            }
        }
        theirs["src"] = json!(files("theirs")[..count]);
        peer(&project, "wiredep", theirs);
        project.ok(&format!(
            "assets inject --guess-main {ours} {}",
            files("ours")[..count].join(" ")
        ));
        assert_has(&project.read("ours/0.html"), &["bower_components"]);
        assert_same(
            &snapshot(&project.path("ours")),
            &snapshot(&project.path("theirs")),
        );
    }
}

/// wiredep's last release is older than the name Pug, so it cannot be asked.
#[test]
fn a_pug_page_is_filled_like_a_jade_page() {
    let world = World::start();
    let project = shop(&world);
    let page =
        line_comment_blocks("//-", &["css", "js"]) + &line_comment_blocks("//", &["css", "js"]);
    project.write("page.pug", &page);
    project.write("page.jade", &page);
    project.ok("assets inject page.pug page.jade");
    assert_has(
        &project.read("page.pug"),
        &["script(src='bower_components/core/core.js')"],
    );
    assert_eq!(project.read("page.pug"), project.read("page.jade"));
}

#[test]
#[ignore = "needs the Node tools"]
fn the_list_has_the_same_files_as_main_bower_files() {
    let world = World::start();
    let project = shop(&world);
    component(
        &project,
        "probe",
        json!({"main": {"test": ["probe.js"], "live": "none.js"}}),
        &["probe.js"],
    );
    for (ours, theirs) in [
        ("", json!({})),
        (
            "--self --dev --env test",
            json!({"includeSelf": true, "includeDev": true, "env": "test"}),
        ),
        (
            "--only-dev --env test",
            json!({"includeDev": "exclusive", "env": "test"}),
        ),
        (
            "--match **/*.css --match **/*.js --match !**/cart.* --match **/cart.js",
            json!({"filter": ["**/*.css", "**/*.js", "!**/cart.*", "**/cart.js"]}),
        ),
        ("--default-main *.js", json!({"main": "*.js"})),
        ("--group top", json!({"group": "top"})),
        ("--group !top", json!({"group": "!top"})),
    ] {
        let mut theirs: Vec<String> =
            serde_json::from_value(peer(&project, "main-bower-files", theirs)).unwrap();
        let ran = project.ok(&format!("assets list {ours}"));
        let mut lines = ran.lines();
        // Both put a package after what it needs, and differ in the order of unrelated ones.
        lines.sort_unstable();
        theirs.sort();
        assert!(
            !lines.is_empty() && lines == theirs,
            "{ours}: {lines:?} {theirs:?}"
        );
    }
}

#[test]
#[ignore = "needs the Node tools"]
fn the_list_has_the_same_levels_as_read_components() {
    let world = World::with_demo();
    let project = demo(&world);
    let rows = project.ok("assets list --json").json();
    let levels = rows
        .as_array()
        .unwrap()
        .iter()
        .map(|row| (row["package"].as_str().unwrap(), row["level"].clone()));
    assert_eq!(
        Value::from_iter(levels),
        peer(&project, "read-components", json!({}))
    );
}

#[test]
#[ignore = "needs the Node tools"]
fn directives_give_what_preprocessor_js_gives() {
    let world = World::start();
    let project = Project::new(&world, json!({}));
    component(&project, "a", json!({"main": "src/a.js"}), &[]);
    project.write(
        "bower_components/a/src/part.js",
        "// #ifdef on\npart();\n// #endif\nend();",
    );
    let (mut random, rounds) = seeded(300);
    let mut script = "// #define var twice = size * 2\n// #ifndef absent\n  // #if on\n  one();\n  // #else\n  two();\n  // #endif\n// #endif\n\
        // #include \"part.js\"\n// #include_once \"part.js\"\n"
        .to_owned();
    let values = [
        "size",
        "name",
        "twice",
        "2",
        "0.5",
        "'3'",
        "\"a\\\"\"",
        "''",
        "true",
        "!size",
        "-size",
        "typeof absent",
    ];
    let operators = [
        "+", "-", "*", "%", "<", ">=", "==", "!=", "===", "!==", "&&", "||",
    ];
    for _ in rounds {
        let [a, b, c] = [0; 3].map(|_| random.choice(values).unwrap());
        let [first, second] = [0; 2].map(|_| random.choice(operators).unwrap());
        script += &format!(
            "x = // #put '' + ({a} {first} {b} {second} {c}) + ({a} {first} {c} ? 1 : 2)\n"
        );
    }
    project.write("bower_components/a/src/a.js", script);
    project.write(
        "page.html",
        "<!-- @bind:js linked aggregated a preprocess (size:3 name:\"big\" on:true) -->",
    );
    project.ok("assets inject page.html");
    let options = json!({"file": "bower_components/a/src/a.js", "context": {"size": 3, "name": "big", "on": true}});
    let theirs = peer(&project, "preprocessor", options);
    assert_eq!(
        project.read("page.bind-1.js"),
        format!("{};\n", theirs.as_str().unwrap())
    );
}
