//! Help, usage errors, and how output behaves on a terminal or a pipe.

use crate::harness::*;

#[test]
fn help_shows_only_the_options_that_a_command_uses() {
    let world = World::start();
    let project = Project::new(&world, json!({}));
    let common = [
        "--bower-json",
        "--lock-file",
        "--classic",
        "--production",
        "--before",
        "--offline",
        "--jobs",
        "--quiet",
    ];
    for (command, expected) in [
        ("update", &common[..]),
        (
            "tree",
            &["--bower-json", "--lock-file", "--production", "--quiet"],
        ),
        (
            "vendor",
            &[
                "--bower-json",
                "--lock-file",
                "--offline",
                "--jobs",
                "--quiet",
            ],
        ),
        ("assets list", &["--bower-json", "--quiet"]),
        ("cache dir", &[]),
    ] {
        let help = project.ok(&format!("{command} --help")).stdout;
        assert_eq!(
            Vec::from_iter(common.into_iter().filter(|option| help.contains(option))),
            expected,
            "{command}"
        );
    }
}

#[test]
fn every_command_accepts_the_common_options_as_release_4_0_0_did() {
    let world = World::start();
    let project = Project::new(&world, json!({}));
    project.ok("cache dir --classic --offline -j 2");
}

#[test]
fn a_wrong_call_exits_with_status_2() {
    let world = World::start();
    let project = Project::new(&world, json!({}));
    for call in [
        "--nonsense",
        "why",
        "-j 0",
        "a b c",
        "bower.json lock",
        "lock --dev -p",
        "--offline check --remote",
    ] {
        assert_eq!(project.command(call).ran().status, Some(2), "{call}");
    }
}

#[test]
fn a_mistyped_command_gets_a_suggestion() {
    let world = World::start();
    let project = Project::new(&world, json!({}));
    project.fails("chekc", &["did you mean `check`?"]);
}

#[test]
fn the_version_and_the_usage_are_printed() {
    let world = World::start();
    let project = Project::new(&world, json!({}));
    assert_eq!(
        project.ok("-v").stdout,
        format!("bower2nix {}\n", env!("CARGO_PKG_VERSION"))
    );
    assert_has(&project.ok("-h").stdout, &["[INPUT] [OUTPUT]"]);
}

#[test]
fn completions_cover_the_commands_and_options() {
    let world = World::start();
    let project = Project::new(&world, json!({}));
    assert_has(
        &project.ok("completions bash").stdout,
        &["--force-latest", "prefetch"],
    );
}

#[test]
fn the_manual_page_covers_the_subcommands() {
    let world = World::start();
    let project = Project::new(&world, json!({}));
    assert_has(
        &project.ok("man").stdout,
        &[
            ".TH bower2nix",
            "bower2nix assets inject",
            "from\\-installed",
        ],
    );
}

#[test]
fn the_cache_is_in_the_home_folder() {
    let world = World::start();
    let project = Project::new(&world, json!({}));
    assert_eq!(
        project.ok("cache dir").stdout,
        format!("{}/home/.cache/bower2nix\n", world.root.display())
    );
}

#[test]
fn a_closed_pipe_is_not_an_error() {
    let world = World::with_demo();
    let project = Project::from_fixture(&world, "demo/project");
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    assert_eq!(project.command("").stdout(writer).ok().stderr, "");
}

#[test]
#[ignore = "needs script(1)"]
fn progress_and_colour_are_for_terminals() {
    let world = World::with_demo();
    let project = Project::wanting(&world, json!({"dom": "^9"}));
    let piped = project.fails("", &["ENORESTARGET"]).stderr;
    assert_lacks(&piped, "\x1b");
    assert_lacks(&piped, "\r");

    let on_terminal = |no_color: &str| {
        project
            .program("script")
            .args(["-qc", BOWER2NIX, "/dev/null"])
            .env("TERM", "xterm")
            .env("NO_COLOR", no_color)
            .ran()
            .stdout
    };
    assert_has(&on_terminal(""), &["fetching package 1: dom", "\x1b[31m"]);
    assert_has(&on_terminal("1"), &["\x1b[Kerror ENORESTARGET: dom"]);
}

#[test]
fn a_manifest_with_the_name_of_a_command_is_resolved_with_a_note() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    project.write("sbom", project.read("bower.json"));
    let ran = project.ok("sbom");
    assert_eq!(ran.stdout, project.read(LOCK));
    assert_has(
        &ran.stderr,
        &["`sbom` is read as the path of a manifest", "--bower-json ."],
    );
    assert_has(&project.ok("sbom --bower-json .").stdout, &["CycloneDX"]);

    project.shell("\"$0\" sbom > sbom").ok();
    assert_has(&project.read("sbom"), &["CycloneDX"]);
}

#[test]
fn the_note_about_an_output_with_the_name_of_a_command_keeps_the_input() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    project.shell("mkdir web; mv bower* web").ok();
    let advised = "export --bower-json web/bower.json";
    assert_has(
        &project.ok("web/bower.json export").stderr,
        &[
            "the lock is written to ./export",
            &format!("`bower2nix {advised}`"),
        ],
    );
    assert_eq!(
        project.read("export"),
        project.read("web/bower-packages.nix")
    );
    project.ok(advised);
    assert!(project.exists("web/bower-components.nix"));
}

#[test]
fn the_help_leads_with_lock_and_has_examples() {
    let world = World::start();
    let help = Project::new(&world, json!({})).ok("--help").stdout;
    assert_has(
        &help,
        &[
            "\nChoose versions:\n  lock ",
            "\nExamples:\n  bower2nix lock ",
        ],
    );
    assert!(help.find("Choose versions:") < help.find("Options:"));
}
