//! `bower2nix assets inject`. `bindep.rs` has what only bindep blocks can do.

use crate::harness::{assets::*, *};
use std::{fs, os::unix::fs::MetadataExt};

#[test]
fn ordinary_comments_stay_and_check_finds_a_stale_page() {
    let world = World::with_demo();
    let project = demo(&world);
    let remarks = "<!-- bower: run it first -->\n<!-- bower -->\n<p>Mine</p>\n<!-- bower_components -->\n<!-- bower:js files are below -->\n";
    project.write(
        "page.html",
        format!(
            "{remarks}<!--[if IE]>\n<!--bower:js-->\n<!-- bower: do not edit -->\n<!--endbower-->"
        ),
    );
    project.write(
        "karma.js",
        "// bower install first, see http://bower.io\nfiles = [ // bower:js\n// endbower\n]",
    );
    project.fails(
        "assets inject page.html karma.js --check",
        &["out of date", "page.html", "karma.js"],
    );
    project.ok("assets inject page.html karma.js");
    project.ok("assets inject page.html karma.js --check");
    assert!(
        project
            .read("page.html")
            .starts_with(&format!("{remarks}<!--[if IE]>\n<!--bower:js-->\n<script"))
    );
    assert_has(
        &project.read("karma.js"),
        &["bower.io\nfiles = [ // bower:js\n\"bower_components/dom/dist/dom.js\",\n"],
    );
}

#[test]
fn a_doubtful_marker_never_swallows_the_users_text() {
    let world = World::with_demo();
    let project = demo(&world);
    project.write(
        "page.html",
        "<!-- bower -->\n<p>Mine</p>\n<!-- bowr:js -->\n<!-- endbower -->",
    );
    project.fails(
        "assets inject page.html",
        &["line 1", "seems to belong to another block"],
    );
}

#[test]
fn an_unknown_type_of_block_needs_a_template() {
    let world = World::with_demo();
    let project = demo(&world);
    project.write("page.html", "<!-- bower:svg -->\n<!-- endbower -->");
    project.fails(
        "assets inject page.html",
        &["EUNSUPPORTED", "--template svg="],
    );
}

#[test]
fn a_path_stays_text_in_each_language() {
    let world = World::start();
    let project = Project::wanting(&world, json!({"a": "*"}));
    component(
        &project,
        "a",
        json!({"main": "*"}),
        &["it's \"#{x}\": y.css"],
    );
    for (file, comment, line) in [
        ("a.js", "//", r##""a/it's \"#{x}\": y.css","##),
        ("a.yml", "#", r##"- "a/it's \"#{x}\": y.css""##),
        ("a.scss", "//", r##"@import "a/it's \"#\7b x}\": y.css";"##),
        ("a.sass", "//", r##"@import "a/it's \"#\7b x}\": y.css""##),
        (
            "a.haml",
            "-#",
            "%link{rel:'stylesheet', href:'a/it%27s%20%22%23%7Bx%7D%22%3A%20y.css'}",
        ),
    ] {
        project.write(
            file,
            format!("\u{feff}{comment} bower:css\n{comment} endbower\n"),
        );
        for _twice in 0..2 {
            project.ok(&format!(
                "assets inject {file} --strip-prefix bower_components/"
            ));
            assert_eq!(project.read(file).lines().nth(1), Some(line));
        }
    }
    project.ok("assets inject a.yml --template css=-_'{{filePath}}'");
    assert_has(
        &project.read("a.yml"),
        &["-_'bower_components/a/it''s \"#{x}\": y.css'"],
    );
}

/// One package, whose script has a name that is special in HTML.
fn with_awkward_file_name(world: &World) -> Project<'_> {
    let project = Project::wanting(world, json!({"a": "*"}));
    component(
        &project,
        "a",
        json!({"main": ["a.css", "\"><b> &.js"]}),
        &["a.css", "\"><b> &.js"],
    );
    project
}

#[test]
fn wiredep_blocks_are_filled_once_and_the_other_bytes_stay() {
    let world = World::start();
    let project = with_awkward_file_name(&world);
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
}

#[test]
fn one_broken_page_keeps_all_pages_from_being_written() {
    let world = World::start();
    let project = with_awkward_file_name(&world);
    project.write("page.html", "<!-- bower:css --><!-- endbower -->");
    project.write("broken.html", "\n<!-- bower:js -->");
    project.fails(
        "assets inject page.html broken.html",
        &["broken.html: line 2: the block has no <!-- endbower -->"],
    );
    assert!(!project.read("page.html").contains("<link"));
}

#[test]
fn links_can_have_a_hash_an_integrity_and_a_prefix() {
    let world = World::start();
    let project = with_awkward_file_name(&world);
    project.write("bower_components/a/a.css", "");
    project.write("page.html", "<!-- bower:css --><!-- endbower -->");
    project.ok("assets inject page.html --hash --integrity --url-prefix /lib/");
    assert_has(
        &project.read("page.html"),
        &[
            "href=\"/lib/a/a.css?v=e3b0c44298fc\" integrity=\"sha384-OLBgp1GsljhM2TJ+sbHjaiH9txEUvgdD",
        ],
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
    let joined = project.read("page.bind-1.js");
    let quoted_strings: Vec<&str> = joined.split('"').skip(1).step_by(2).collect();
    assert_eq!(quoted_strings, ["datepicker 1.0.0", "dom 2.2.0"]);
    project.ok("assets inject page.html");
    assert_eq!(project.read("page.html"), filled);
}

#[test]
#[ignore = "needs Chromium and RequireJS"]
fn pages_run_their_scripts_in_order_in_a_browser() {
    let world = World::with_demo();
    let project = demo(&world);
    let awkward = "(window.loaded = window.loaded || []).push('dom' + '</script><!-- @endbind --><script>'.length) // no line end";
    project.write("bower_components/dom/dist/dom.js", awkward);
    let show = "document.title = loaded.join()";
    project.write(
        "linked.html",
        format!("<!-- bower:js --><!-- endbower --><script>{show}</script>"),
    );
    project.write(
        "inline.html",
        format!("<!-- @bind:js inline aggregated datepicker --><script>{show}</script>"),
    );
    for _twice in 0..2 {
        project.ok("assets inject linked.html inline.html --hash --integrity");
    }
    add_requirejs(&project);
    let configuration = project.ok("assets requirejs").stdout;
    project.write("amd.html", format!("<script src=require.js></script><script>{configuration} require(['datepicker'], () => {show})</script>"));

    for page in ["linked", "inline", "amd"] {
        let shown = browse(&project, "", &format!("{page}.html"));
        assert_has(
            &shown,
            &["<title>dom34,widgets 3.3.0,datepicker 1.0.0</title>"],
        );
    }
}
