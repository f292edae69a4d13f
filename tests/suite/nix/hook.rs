//! `bowerConfigHook`, in a shell and in a build.

use crate::harness::*;
use std::{
    fs,
    os::unix::fs::symlink,
    path::{Path, PathBuf},
    process::Command,
    thread,
    time::Duration,
};

const HOOK: &str = "nix/template/bower-config-hook";

/// Makes a folder like the result of a Nix build, in which `index.js` of each package has `text`.
fn build_result(world: &World, text: &str, names: &[&str]) -> PathBuf {
    let result = world.root.join(format!("result-{text}"));
    for name in names {
        let package = result.join("bower_components").join(name);
        write_file(&package.join(".bower.json"), "{}");
        write_file(&package.join("index.js"), text);
    }
    result
}

/// Loads stdenv and the hook, and then runs `script`.
fn in_stdenv(project: &Project, components: &Path, script: &str) -> Command {
    let mut bash = project.shell(&format!(
        "source {CHECKOUT}/fixtures/nixpkgs/stdenv/setup\n{script}"
    ));
    bash.env("nativeBuildInputs", format!("{CHECKOUT}/{HOOK}"))
        .env("bowerComponents", components);
    bash
}

fn shell(project: &Project, components: &Path) -> Command {
    in_stdenv(project, components, "set -u; eval \"$shellHook\"")
}

fn build(project: &Project, components: &Path) -> Command {
    let mut build = in_stdenv(project, components, "bowerConfigPhase");
    build.env("NIX_BUILD_TOP", &project.folder);
    build
}

/// The clock that dates files ticks only every few milliseconds, and no person edits that fast.
fn wait_for_the_file_clock() {
    thread::sleep(Duration::from_millis(30));
}

#[test]
fn a_shell_renews_its_own_packages_and_keeps_each_kind_of_edit() {
    let world = World::start();
    let project = Project::new(&world, json!({}));
    let edited = ["added", "changed", "deleted", "linked"];
    let old_names = [&edited[..], &["clean", "dropped", "dropped-edited"]].concat();
    let old = build_result(&world, "old", &old_names);
    let new = build_result(&world, "new", &[&edited[..], &["clean", ".dot"]].concat());
    assert_eq!(shell(&project, &old).ok().stderr, "");
    // Nix may collect the old build as garbage.
    fs::remove_dir_all(old).unwrap();

    wait_for_the_file_clock();
    project
        .shell(
            "set -e; cd bower_components; echo mine > added/mine.js; echo mine > changed/index.js; \
             rm deleted/index.js; mv linked ../checkout; ln -s ../checkout linked; \
             echo mine > dropped-edited/index.js; echo mine > notes.txt",
        )
        .ok();
    let before = project.components();
    let warnings = shell(&project, &new).ok().stderr;

    let mut expected = before;
    expected.retain(|path, _| !path.starts_with("dropped/"));
    let built = snapshot(&new.join("bower_components"));
    for (path, content) in built {
        if path.starts_with("clean/") || path.starts_with(".dot/") {
            expected.insert(path, content);
        }
    }
    assert_same(&project.components(), &expected);
    for name in edited {
        assert_has(&warnings, &[&format!("{name} differs from the locked")]);
    }
    assert_has(&warnings, &["dropped-edited is not in the lock"]);
    assert_eq!(warnings.lines().count(), 5, "{warnings}");
}

#[test]
fn an_edit_stays_when_nix_has_built_the_same_files_for_another_project() {
    let world = World::start();
    let edited = Project::new(&world, json!({}));
    let patched = Project::new(&world, json!({}));
    let upstream = build_result(&world, "upstream", &["dial"]);
    shell(&edited, &upstream).ok();
    wait_for_the_file_clock();
    edited.write("bower_components/dial/index.js", "fixed");
    shell(&patched, &build_result(&world, "fixed", &["dial"])).ok();

    let warnings = shell(&edited, &upstream).ok().stderr;
    assert_has(&warnings, &["dial differs from the locked package"]);
    assert_eq!(edited.read("bower_components/dial/index.js"), "fixed");
}

#[test]
fn a_changed_mode_is_kept_in_a_copy() {
    let world = World::start();
    let project = Project::new(&world, json!({}));
    shell(&project, &build_result(&world, "old", &["dial"])).ok();
    wait_for_the_file_clock();
    project
        .shell("chmod +x bower_components/dial/index.js")
        .ok();

    let new = build_result(&world, "new", &["dial"]);
    let warnings = shell(&project, &new).ok().stderr;
    assert_eq!(project.read("bower_components/dial/index.js"), "new");
    assert_eq!(snapshot(&backup_in(&warnings))["dial/index.js*"], "old");
}

/// The folder that a warning names for the copy of a replaced package.
fn backup_in(warnings: &str) -> PathBuf {
    let after_note = warnings.split_once("a copy is in ").unwrap().1;
    PathBuf::from(after_note.lines().next().unwrap())
}

#[test]
fn a_copied_project_is_renewed_after_a_copy_is_saved() {
    let world = World::start();
    let first = Project::new(&world, json!({}));
    let second = Project::new(&world, json!({}));
    shell(&first, &build_result(&world, "old", &["dial"])).ok();
    let mut copy = second.program("cp");
    copy.arg("-r").arg(first.path("bower_components")).arg(".");
    copy.ok();
    wait_for_the_file_clock();
    second.shell("touch bower_components/dial/index.js").ok();

    let new = build_result(&world, "new", &["dial"]);
    assert_has(&shell(&second, &new).ok().stderr, &["a copy is in"]);
    assert_eq!(second.read("bower_components/dial/index.js"), "new");
}

/// `install` fills the folder with old releases of `dom` and `spec`, and `spec` is then edited.
fn check_renewal_after(install: impl Fn(&Project)) {
    let world = World::with_demo();
    let project = Project::wanting(&world, json!({"dom": "1", "spec": "*"}));
    install(&project);
    let old_dom = snapshot(&project.path("bower_components/dom"));
    wait_for_the_file_clock();
    // An old date does not hide an edit.
    project
        .shell("touch -d 2015-01-01 fix.js; mv fix.js bower_components/spec/")
        .ok();

    let new = build_result(&world, "new", &["dom", "spec"]);
    let warnings = shell(&project, &new).ok().stderr;
    assert_eq!(project.read("bower_components/dom/index.js"), "new");
    assert!(project.exists("bower_components/spec/fix.js"));
    assert_has(&warnings, &["spec differs from the locked package"]);
    assert_same(&snapshot(&backup_in(&warnings).join("dom")), &old_dom);
}

#[test]
fn a_shell_renews_what_install_wrote() {
    check_renewal_after(|project| {
        project.ok("lock");
        project.ok("install");
    });
}

#[test]
fn install_too_sees_an_edit_that_has_an_old_date() {
    let world = World::with_demo();
    let project = Project::wanting(&world, json!({"dom": "1"}));
    project.write(".bowerrc", r#"{"directory": "../shared"}"#);
    project.ok("lock");
    project.ok("install");
    wait_for_the_file_clock();
    project
        .shell("echo mine > fix.js; touch -d 2015-01-01 fix.js; cp -p fix.js ../shared/dom/dist/dom.js")
        .ok();
    project.command("install").ran();
    assert_eq!(project.read("../shared/dom/dist/dom.js"), "mine\n");
}

#[test]
#[ignore = "needs Bower"]
fn a_shell_renews_what_bower_wrote() {
    check_renewal_after(|project| _ = project.bower("install").ok());
}

#[test]
fn the_hook_finds_the_folder_that_install_uses() {
    let world = World::start();
    world.publish("dial", "1.0.0", json!({}));
    let components = build_result(&world, "built", &["dial"]);
    let cases: [(Vec<u8>, &str); 10] = [
        (b"{\"directory\": \"caf\xe9\"}".into(), "café"),
        (r#"{"directory": "public/lib/"}"#.into(), "public/lib"),
        ("\u{feff}{\r\n\"directory\"\r\n:\t\"a b\"}".into(), "a b"),
        (
            utf16("\u{feff}{\"directory\": \"bibliothèque\"}"),
            "bibliothèque",
        ),
        (r#"{"directory": "a\/\u00e9\"\\n"}"#.into(), "a/é\"\\n"),
        (r#"{"directory": "$(id)`id`*"}"#.into(), "$(id)`id`*"),
        (r#"{"directory": "${SITE}/${NO}"}"#.into(), "www/${NO}"),
        (r#"{"directory": ""}"#.into(), "."),
        (
            r#"{"a": "}", "b": {"directory": "no"}, "c": ["directory"], "d": "directory"}"#.into(),
            "bower_components",
        ),
        (Vec::new(), "bower_components"),
    ];
    for (bowerrc, folder) in cases {
        let project = Project::wanting(&world, json!({"dial": "*"}));
        project.write(".bowerrc", bowerrc);
        project.ok("lock");
        for mut command in [
            project.command("install"),
            shell(&project, &components),
            build(&project, &components),
        ] {
            command.env("SITE", "www").ok();
            let package = project.path(folder).join("dial");
            assert!(package.join("index.js").is_file(), "{folder}: {command:?}");
            fs::remove_dir_all(package).unwrap();
        }
    }
}

#[test]
fn a_shell_reads_the_settings_of_outer_folders_and_a_build_does_not() {
    let world = World::start();
    let project = Project::new(&world, json!({}));
    let components = build_result(&world, "built", &["dial"]);
    project.write("../.bowerrc", r#"{"directory": "outer"}"#);
    project.write(".bowerrc", r#"{"cwd": "web"}"#);
    project.write("web/bower.json", "{}");
    shell(&project, &components).ok();
    assert_eq!(project.list("web"), ["bower.json", "outer"]);
    build(&project, &components).ok();
    assert!(project.exists("web/bower_components/dial"));
}

#[test]
fn every_spelling_of_bower_directory_is_the_same_folder() {
    let world = World::start();
    let project = Project::new(&world, json!({}));
    project.write(".bowerrc", r#"{"directory": "unused"}"#);
    symlink("lib", project.path("link")).unwrap();
    let absolute = project.path("lib").display().to_string();
    let spellings = ["lib/", "./lib", "lib/.", "a/../lib//", &absolute];
    for (number, spelling) in spellings.into_iter().enumerate() {
        for run in [shell, build] {
            let text = format!("{number}");
            let components = build_result(&world, &text, &["dial"]);
            let mut command = run(&project, &components);
            assert_eq!(command.env("bowerDirectory", spelling).ok().stderr, "");
            assert_eq!(project.list("lib"), ["dial"]);
            assert_eq!(project.read("lib/dial/index.js"), text);
        }
    }
    let components = build_result(&world, "last", &["dial"]);
    shell(&project, &components)
        .env("bowerDirectory", "link")
        .ok();
    assert_eq!(project.read("lib/dial/index.js"), "last");
    assert_eq!(project.list("."), [".bowerrc", "bower.json", "lib", "link"]);
}

#[test]
fn what_shares_the_folder_with_the_packages_stays() {
    let world = World::start();
    let components = build_result(&world, "built", &["dial"]);
    let project = Project::new(&world, json!({}));
    project.write(".bowerrc", r#"{"directory": "js"}"#);
    project.write("js/app/main.js", "mine");
    project.write("js/stale/.bower.json", "{}");
    build(&project, &components).ok();
    assert_eq!(project.list("js"), ["app", "dial"]);
    build(&project, &components).env("bowerDirectory", ".").ok();
    assert!(project.exists("dial") && project.exists("js/app/main.js"));

    project.write(".bowerrc", r#"{"directory": "../shared"}"#);
    shell(&project, &build_result(&world, "other", &["theirs"])).ok();
    shell(&project, &components).ok();
    assert_eq!(project.list("../shared"), ["dial", "theirs"]);
}

#[test]
#[ignore = "needs user namespaces"]
fn a_shell_without_home_still_renews() {
    let world = World::start();
    let project = Project::new(&world, json!({}));
    let home = world.root.join("listed-home");
    let user = format!("root:x:0:0::{}:/bin/sh\n", home.display());
    project.write("passwd", user);
    for text in ["old", "new"] {
        let shell = shell(&project, &build_result(&world, text, &["dial"]));
        let mut isolated = project.program("unshare");
        isolated
            .args(["--map-root-user", "--mount", "sh", "-c"])
            .args(["mount --bind passwd /etc/passwd && exec bash \"$@\"", "-"])
            .args(shell.get_args())
            .envs(
                shell
                    .get_envs()
                    .filter_map(|(name, value)| Some((name, value?))),
            )
            .env_remove("HOME");
        assert_eq!(isolated.ok().stderr, "");
        assert_eq!(project.read("bower_components/dial/index.js"), text);
    }
    assert!(home.join(".local/state/bower2nix").is_dir());
}

/// Makes the derivation of a shell run its `shellHook` in its output folder.
const ENTER_SHELL: &str = r#"buildCommand = ''
  mkdir $out; cd $out; touch bower.json; eval "$shellHook"; touch opened
'';"#;

#[test]
#[ignore = "needs Nix"]
fn the_hook_works_beside_other_hooks_and_through_inputs_from() {
    let world = World::with_demo();
    let project = Project::wanting(&world, json!({"dom": "1"}));
    project.ok("lock");
    project.write(
        "neighbour/nix-support/setup-hook",
        r#"if [ -z "${shellHook-}" ]; then shellHook="touch neighbour"; fi"#,
    );
    let site = |attributes: &str| {
        format!(
            "inputsFrom = [ (pkgs.stdenv.mkDerivation {{ name = \"site\"; \
             nativeBuildInputs = [ bowerConfigHook ]; {attributes} }}) ];"
        )
    };
    let with_components = "bowerComponents = components { };";
    for (arguments, expected) in [
        (
            format!(r#"{with_components} packages = [ bowerConfigHook "${{./neighbour}}" ];"#),
            ["bower_components/dom", "neighbour"],
        ),
        (
            format!(r#"{with_components} packages = [ "${{./neighbour}}" bowerConfigHook ];"#),
            ["bower_components/dom", "neighbour"],
        ),
        (
            site("buildInputs = [ (components { }) ];")
                + r#"shellHook = "cp -r bower_components seen";"#,
            ["bower_components/dom", "seen/dom"],
        ),
        // The shell cannot see this attribute of the site, but it must still open.
        (
            site(with_components) + r#"shellHook = "touch own";"#,
            ["own", "opened"],
        ),
    ] {
        let folder =
            project.nix_build(&format!("pkgs.mkShellNoCC {{ {arguments} {ENTER_SHELL} }}"));
        for path in expected {
            assert!(folder.join(path).exists(), "no {path} with {arguments}");
        }
    }
}

#[test]
#[ignore = "needs Nix"]
fn the_manuals_example_builds_a_site_and_fills_its_shell() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    let expected = project.exported();
    let example = documented("docs/nix.md", "bowerConfigHook", "nix");
    let outputs = format!(
        "(let components = pkgs.callPackage ./{EXPORT} {{ }}; \
         inherit (pkgs) stdenv mkShellNoCC; in {example})"
    );
    assert_same(&project.built_from(&format!("{outputs}.site")), &expected);
    let entered = format!("{outputs}.shell.overrideAttrs (_: {{ {ENTER_SHELL} }})");
    assert_same(&project.built_from(&entered), &expected);
}
