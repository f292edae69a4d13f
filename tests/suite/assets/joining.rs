//! Joined, inlined, compiled and minified files mean what their sources did.

use crate::harness::{assets::*, *};
use std::fs;

/// A project with one package, `a`, whose main files are these.
fn with_files<'a>(world: &'a World, files: &[(&str, &[u8])]) -> Project<'a> {
    let project = Project::wanting(world, json!({"a": "*"}));
    component(
        &project,
        "a",
        json!({"main": Vec::from_iter(files.iter().map(|(path, _)| path))}),
        &[],
    );
    for (path, content) in files {
        project.write(&format!("bower_components/a/{path}"), content);
    }
    project
}

#[test]
#[ignore = "needs Chromium"]
fn a_browser_reads_joined_files_as_it_reads_each() {
    let world = World::start();
    let project = with_files(
        &world,
        &[
            (
                "strict.js",
                "/* tidy */ 'use strict'\nvar first = 'é→\\→😀';\n//# sourceMappingURL=strict.js.map"
                    .as_bytes(),
            ),
            ("loose.js", b"#!/usr/bin/env node\nsecond = 2"),
            ("open.css", b"@charset \"windows-1251\";\n@media all { #a::before { content: '\xe6 a' }"),
            ("sub/late.css", b"@import 'inner.css'; #c { background: image-set('dot.png' 1x) }"),
        ],
    );
    project.write(
        "bower_components/a/sub/inner.css",
        "#b::before { content: 'imported' }",
    );
    let show = "<p id=a><p id=b><p id=c><script>onload = () => document.title = encodeURI([first, second, \
        ...[a, b].map(one => getComputedStyle(one, '::before').content), getComputedStyle(c).backgroundImage.includes('a/sub/dot.png')])</script>";
    let expected = "<title>%C3%A9%E2%86%92%E2%86%92%F0%9F%98%80,2,%22%D0%B6%20a%22,%22imported%22,true</title>";
    for (encoding, mode) in [
        ("utf-8", "linked"),
        ("iso-8859-1", "inline"),
        ("shift_jis", "inline"),
    ] {
        let blocks = ["css", "js"].map(|kind| format!("<!-- @bind:{kind} {mode} aggregated a -->"));
        project.write(
            "page.html",
            format!(
                "<!doctype html><meta charset={encoding}>{}{show}",
                blocks.concat()
            ),
        );
        project.ok("assets inject page.html");
        assert_has(&browse(&project, "", "page.html"), &[expected]);
    }
    assert!(
        project
            .read("page.bind-1.css")
            .starts_with("@charset \"UTF-8\";\n@import 'bower_components/a/sub/inner.css';\n")
    );
    assert!(!project.read("page.bind-2.js").contains("sourceMappingURL"));
}

#[test]
fn a_page_keeps_its_encoding_and_scripts_that_are_all_strict_stay_so() {
    let world = World::start();
    let project = with_files(
        &world,
        &[
            ("a.js", "'use strict'; 'é→'".as_bytes()),
            ("b.js", b"\"use strict\"; '\0'"),
        ],
    );
    let block = "<!-- @bind:js inline aggregated a -->";
    project.write("page.html", [b"caf\xe9 ", block.as_bytes()].concat());
    project.ok("assets inject page.html");
    let latin_1 = fs::read(project.path("page.html")).unwrap();
    let filled: String = latin_1.into_iter().map(char::from).collect();
    assert_has(&filled, &["café ", "<script>'use strict'; 'é\\u2192'\n"]);

    let utf16 = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_be_bytes));
    project.write("page.html", utf16(&format!("\u{feff}café {block}")));
    project.ok("assets inject page.html");
    assert!(
        fs::read(project.path("page.html")).unwrap()
            == utf16(&format!("\u{feff}{}", filled.replace("\\u2192", "→")))
    );
}

#[test]
#[ignore = "needs terser and less"]
fn real_minifiers_and_compilers_are_fed_through_a_pipe() {
    let world = World::start();
    let project = with_files(
        &world,
        &[
            (
                "$(touch ran).js",
                b"function twice(number) {\n  return number + number;\n}\n",
            ),
            (
                "less/theme.less",
                b"@import 'colours'; .a { .b { color: @main; background: url(i.png) } }",
            ),
        ],
    );
    project.write("bower_components/a/less/colours.less", "@main: red;");
    project.write(
        "B.json",
        r#"{"all": ["bower_components/a/*.js"], "look": ["bower_components/a/less/theme.less"]}"#,
    );
    project.fails("assets bundle B.json", &["--convert"]);
    project.write(
        "page.html",
        "<!-- @bind:js inline uglified a --><!-- bower:css --><!-- endbower -->",
    );
    std::os::unix::fs::symlink(node_tool("lessc"), project.path("my-lessc")).unwrap();
    let tools = "--minify js='terser -m' --convert less='./my-lessc -'";
    with_tools(
        &project,
        &format!(
            "bower2nix assets bundle B.json {tools} && bower2nix assets inject page.html {tools}"
        ),
    )
    .ok();
    assert_eq!(
        project.read("js/all.min.js"),
        "function twice(n){return n+n}\n;\n"
    );
    assert_has(
        &project.read("css/look.css"),
        &[
            ".a .b {",
            "color: red",
            "url(../bower_components/a/less/i.png)",
        ],
    );
    assert_has(
        &project.read("page.html"),
        &["function twice(n){", "href=\"page.bind-1.css\""],
    );
    assert_has(
        &project.read("page.bind-1.css"),
        &["url(bower_components/a/less/i.png)"],
    );
    assert!(!project.exists("ran"));

    let page = project.read("page.html");
    project.write("bower_components/a/less/colours.less", "");
    with_tools(
        &project,
        &format!("bower2nix assets inject page.html {tools}"),
    )
    .fails(&["ECMDERR", "theme.less", "@main is undefined"]);
    project.fails(
        "assets inject page.html --minify js=no-such-tool",
        &["ECMDERR", "not found"],
    );
    assert_eq!(project.read("page.html"), page);
}

#[test]
fn without_a_minifier_a_block_takes_the_packages_minified_file() {
    let world = World::start();
    let project = with_files(&world, &[("a.js", b"a"), ("b.js", b"b")]);
    project.write("bower_components/a/a.min.js", "small");
    project.write("page.html", "<!-- @bind:js linked separated minified a -->");
    let ran = project.ok("assets inject page.html");
    assert_has(&project.read("page.html"), &["a/a.min.js", "a/b.js"]);
    assert!(ran.stderr.contains("b.js is not minified") && !ran.stderr.contains("a.js is not"));
}

#[test]
fn a_file_larger_than_a_pipes_buffer_passes_through_the_minifier() {
    let world = World::start();
    let large = "// filler\n".repeat(100_000);
    let project = with_files(&world, &[("a.js", large.as_bytes())]);
    project.write("bower_components/a/a.min.js", "small");
    project.write("page.html", "<!-- @bind:js linked separated minified a -->");
    project.ok("assets inject page.html --minify js=cat");
    assert_eq!(project.read("page.bind-1.js"), large + ";\n");
}

#[test]
fn a_minifier_that_prints_nothing_for_code_is_an_error() {
    let world = World::start();
    let project = with_files(
        &world,
        &[("a.js", b"var a;"), ("a.css", b"a { color: red }")],
    );
    project.write("B.json", r#"{"all": ["bower_components/a/a.js"]}"#);
    let page = "<!-- @bind:css minified a -->";
    project.write("page.html", page);
    // `true` prints nothing at all, and `echo` prints an empty line.
    project.fails(
        "assets bundle B.json --minify js=true",
        &[
            "ECMDERR",
            "`true` printed nothing for bower_components/a/a.js",
        ],
    );
    project.fails(
        "assets inject page.html --minify css=echo",
        &[
            "ECMDERR",
            "`echo` printed nothing for bower_components/a/a.css",
        ],
    );
    assert!(!project.exists("js"));
    assert_eq!(project.read("page.html"), page);
}

#[test]
fn a_minifier_may_print_nothing_for_a_file_without_code() {
    let world = World::start();
    let project = with_files(&world, &[("a.js", b""), ("b.js", b"// to do\n/* later */")]);
    project.write("B.json", r#"{"all": ["bower_components/a/*.js"]}"#);
    assert_eq!(
        project.ok("assets bundle B.json --minify js=true").stderr,
        ""
    );
}

#[test]
fn a_compiler_that_prints_nothing_gets_a_warning() {
    let world = World::start();
    let project = with_files(&world, &[("a.less", b"@main: red;")]);
    project.write("B.json", r#"{"all": ["bower_components/a/a.less"]}"#);
    let ran = project.ok("assets bundle B.json --convert less=true");
    assert_has(
        &ran.stderr,
        &["warning: `true` printed nothing for bower_components/a/a.less"],
    );
}
