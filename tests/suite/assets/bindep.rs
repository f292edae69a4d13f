//! What bindep adds to blocks and to manifests.

use crate::harness::{assets::*, *};

/// `player` has modules, resources and a preprocessed script, and `base` has modules of its own.
fn site(world: &World) -> Project<'_> {
    let project = Project::wanting(world, json!({"player": "*"}));
    let player = json!({
        "main": ["player.js", "css/player.css"],
        "configurator": "touch ran",
        "dependencies": {"base": "*"},
        "resources": {"sound": "audio/*"},
        "defaults": {"modules": ["list"], "preprocessorContext": {"skin": "dark", "size": 1}, "components": {"base": {"modules": ["events"]}}},
        "modules": {
            "list": {"main": "modules/list.js"},
            "shuffle": {"main": ["modules/shuffle.js"], "require": "list", "dependencies": {"random": "*"}, "imports": {"codec": "*"}, "resources": {"img": ["pictures/dice.svg"]}},
        },
    });
    component(
        &project,
        "player",
        player,
        &[
            "audio/short/click.ogg",
            "audio/beep.ogg",
            "pictures/dice.svg",
            "pictures/back.svg",
        ],
    );
    component(
        &project,
        "base",
        json!({"main": "base.js", "modules": {"events": {"main": "events.js"}, "other": {"main": "absent.js"}}}),
        &[],
    );
    for name in ["random", "codec"] {
        component(&project, name, json!({"main": "index.js"}), &[]);
    }
    for file in [
        "base/base",
        "base/events",
        "random/index",
        "codec/index",
        "player/modules/list",
        "player/modules/shuffle",
    ] {
        project.write(
            &format!("bower_components/{file}.js"),
            format!("(self.loaded = self.loaded || []).push('{file}');"),
        );
    }
    let script = "// #if size > 1\nvar longLocalName = // #put '\"' + skin + size + '\";'\n// #else\nvar longLocalName = 'small';\n// #endif\nloaded.push(longLocalName);\n";
    project.write(
        "bower_components/player/player.js",
        format!("(function () {{\n{script}}})();"),
    );
    project.write("bower_components/player/css/player.css", "p { background: url(../pictures/back.svg?v=1), url(../img/player/dice.svg), url(../../../secret.txt) }");
    project.write("secret.txt", "");
    project.write("src/app.js", "loaded.push('app');");
    project
}

/// Fills a page that has one block with these packages, and returns the scripts that it links to.
fn scripts_for_block(project: &Project, block: &str, options: &str) -> String {
    project.write(
        "page.html",
        format!("<!-- @bind:js linked separated\n{block}\n-->"),
    );
    project.ok(&format!("assets inject page.html {options}"));
    linked_scripts(project, "page.html")
}

#[test]
fn modules_filters_and_local_packages_choose_the_files() {
    let world = World::start();
    let project = site(&world);
    project.write(
        "locals.json",
        r#"{"localDependencies": [{"name": "app", "main": "src/app.js", "dependencies": {"base": "*"}}]}"#,
    );
    component(
        &project,
        "two",
        json!({"main": ["dist/a.js", "src/a.js"]}),
        &["dist/a.js", "src/a.js"],
    );
    for (block, options, expected) in [
        (
            "# base (absent)\n player",
            "",
            "base/base base/events player/player player/modules/list",
        ),
        ("player () nodeps", "", "player/player"),
        (
            "base\nplayer(list,shuffle)",
            "--exclude events.js",
            "base/base random/index player/player player/modules/list player/modules/shuffle",
        ),
        ("two[=$ \"dist/a.js\"]", "", "two/dist/a"),
        ("two [!? \"dist\"]", "", "two/src/a"),
        ("two [=? \"/two/src/\"]", "", "two/src/a"),
        ("app", "--local locals.json", "base/base src/app"),
        ("app", "--local app=src/app.js", "src/app"),
    ] {
        assert_eq!(
            scripts_for_block(&project, block, options),
            expected,
            "{block}"
        );
    }
}

#[test]
fn a_preprocessed_script_is_written_beside_the_page() {
    let world = World::start();
    let project = site(&world);
    let block = "player () nodeps preprocess (size:2)";
    assert_eq!(scripts_for_block(&project, block, ""), "page.bind-1");
    assert_has(
        &project.read("page.bind-1.js"),
        &["\nvar longLocalName = \"dark2\";\nloaded"],
    );
}

#[test]
fn resources_need_a_folder_and_a_configurator_is_never_run() {
    let world = World::start();
    let project = site(&world);
    project.write("page.html", "<!-- @bind:js player -->");
    assert_has(
        &project.ok("assets inject page.html").stderr,
        &[
            "configurator script, which is never run",
            "--resources sound=DIR",
        ],
    );
    project.ok("assets inject page.html --resources sound=media");
    assert!(
        project.exists("media/player/beep.ogg") && !project.exists("bower_components/player/ran")
    );
}

#[test]
fn two_pages_can_share_a_resource_folder() {
    let world = World::start();
    let project = site(&world);
    project.write("page.html", "<!-- @bind:js player -->");
    project.ok("assets inject page.html --resources sound=media");
    project.write("other.html", "<!-- @bind:js player -->");
    project.write("bower_components/player/audio/beep.ogg", "newer");
    project.ok("assets inject other.html --resources sound=media");
    assert_eq!(project.read("media/player/beep.ogg"), "newer");
}

#[test]
fn a_wrong_block_is_reported_with_its_line() {
    let world = World::start();
    let project = site(&world);
    project.shell("rm -r bower_components/random").ok();
    for (block, expected) in [
        ("player (shuffle)", "requires the module list"),
        ("player (lists)", "its modules are list, shuffle"),
        ("player (list, shuffle)", "bower2nix add random"),
        ("base (other)", "absent.js is missing"),
        ("player preprocess (size:big)", "is not of the form"),
    ] {
        project.write("page.html", format!("\n<!-- @bind:js {block} -->"));
        project.fails("assets inject page.html", &["line 2", expected]);
    }
}

#[test]
fn code_in_a_directive_is_never_run() {
    let world = World::start();
    let project = site(&world);
    project.write(
        "page.html",
        "<!-- @bind:js inline player () nodeps preprocess () -->",
    );
    for (directive, expected) in [
        ("#put require('fs').writeFileSync('ran', '')", "never run"),
        ("#define function f() {}", "never run"),
        ("#if process.env\n// #endif", "never run"),
        ("#include \"../../secret.txt\"", "EUNSAFE"),
        ("#include \"player.js\"", "ELIMIT"),
        ("#put absent", "absent has no value"),
        ("#ifdef size", "has no #endif"),
    ] {
        project.write(
            "bower_components/player/player.js",
            format!("\n// {directive}\n"),
        );
        project.fails("assets inject page.html", &["player.js", expected]);
    }
}

#[test]
fn a_false_setting_and_elif_go_by_the_value() {
    let world = World::start();
    let project = site(&world);
    // Preprocessor.js takes `off:false` for true, and every `#elif` for an `#else`.
    let script =
        "// #if off\na\n// #elif size == 2\nb\n// #elif off == false\nc\n// #else\nd\n// #endif\n";
    project.write(
        "bower_components/player/player.js",
        script.replace('\n', "\r"),
    );
    project.write(
        "page.html",
        "<!-- @bind:js inline player () nodeps preprocess (off:false) -->",
    );
    project.ok("assets inject page.html");
    assert_has(&project.read("page.html"), &["<script>c\n;"]);
}

#[test]
#[ignore = "needs Chromium and terser"]
fn a_target_folder_is_a_whole_site() {
    let world = World::start();
    let project = site(&world);
    let page = "<!doctype html>\n<!-- @bind:css linked separated\n  player\n-->\n<!-- @bind:js linked aggregated uglified\n  # The order matters.\n  \
        player (list, shuffle) preprocess (size:2  skin: \"light\")\n  app\n-->\n<p id=p><script>onload = async () => {\n\
        const urls = [...getComputedStyle(p).backgroundImage.matchAll(/\"(.*?)\"/g)].map(found => found[1]);\n\
        const replies = await Promise.all([...urls, '/sound/player/beep.ogg', '/js/codec/index.js'].map(url => fetch(url)));\n\
        document.title = loaded + ' ' + replies.map(reply => reply.status) }</script>";
    project.write("pages/music/index.html", page);
    project.write("pages/lib.js", "<!-- @bind:js inline aggregated base -->");
    let expected = "<title>base/base,base/events,random/index,light2,player/modules/list,player/modules/shuffle,app 200,200,404,200,200</title>";
    for (out, options, scripts) in [
        ("site", "", 1),
        ("debug", "--development --url-prefix /", 7),
    ] {
        let line = format!(
            "bower2nix assets inject pages/*/*.html pages/lib.js --local app=src/app.js --minify js='terser -m' --out {out} {options}"
        );
        with_tools(&project, &format!("{line} && {line} && {line} --check")).ok();
        assert_has(&browse(&project, out, "music/index.html"), &[expected]);
        let written = read_files(&project.path(out), "");
        assert_eq!(
            written
                .iter()
                .any(|(_, text)| text.contains("longLocalName")),
            out == "debug"
        );
        assert_eq!(
            project
                .read(&format!("{out}/music/index.html"))
                .matches("<script src")
                .count(),
            scripts
        );
        assert!(
            project
                .read(&format!("{out}/lib.js"))
                .starts_with("(self.loaded")
        );
    }
    assert_eq!(project.read("pages/music/index.html"), page);
    project.fails(
        "assets inject pages/lib.js --out pages",
        &["EEXIST", "is one of the inputs"],
    );
}
