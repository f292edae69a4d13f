//! Sources that the library must find or refuse: vendored files, submodules and private mirrors.

use crate::harness::*;
use regex_lite::{Captures, Regex};

/// Rewrites each hash in the lock in a notation of `nix hash`, after `prefix`.
fn respell_hashes(project: &Project, conversion: &str, prefix: &str) {
    let hash = Regex::new(r#""(sha256[-:][^"]+|[0-9a-z]{52})""#).unwrap();
    let lock = project.read(LOCK);
    let respelled = hash.replace_all(&lock, |found: &Captures| {
        let mut nix = project.nix("nix");
        nix.args(["hash", conversion, "--type", "sha256", &found[1]]);
        format!("\"{prefix}{}\"", nix.ok().stdout.trim())
    });
    assert_ne!(respelled, lock);
    project.write(LOCK, &*respelled);
}

#[test]
#[ignore = "needs Nix"]
fn vendored_files_are_found_however_the_lock_spells_its_hashes() {
    let world = World::with_demo();
    let projects = ["locks/classic", "locks/format-1"].map(|fixture| {
        let project = Project::from_fixture(&world, fixture);
        project.ok("vendor");
        project.installed();
        project
    });
    world.leave_only("");
    for project in projects {
        let expected = project.components();
        for (conversion, prefix) in [("to-base16", "sha256:"), ("to-sri", "")] {
            respell_hashes(&project, conversion, prefix);
            assert_same(&project.built(), &expected);
            project.clear_cache();
            assert_same(&project.installed(), &expected);
            project.empty_store();
        }
    }
}

#[test]
#[ignore = "needs Nix"]
fn a_submodule_that_src_lacks_fails_the_build() {
    let world = World::with_demo();
    let project = Project::wanting(&world, json!({"dom": "./parts/dom"}));
    let upstream = world.repository_path("dom");
    let git = |line: &str| project.shell(&format!("{GIT} {line}")).ok();
    git("init");
    git(&format!("submodule add {} parts/dom", upstream.display()));
    project.ok("lock");
    git("add .");
    git("commit -m first");
    assert!(project.built().contains_key("dom/dist/dom.js"));

    for arguments in [
        "src = builtins.fetchGit ./.;",
        "src = \"${builtins.fetchGit ./.}\";",
        "src = builtins.fetchGit ./.; overrides.dom = upstream: upstream;",
    ] {
        project.build_fails(arguments, &["ENOCACHE", "parts/dom", "?submodules=1"]);
    }
    project.write("other/a.js", "");
    let replaced = project.built_with("src = builtins.fetchGit ./.; overrides.dom = ./other;");
    assert!(replaced.contains_key("dom/.bower.json"));
}

fn with_mirror<'a>(world: &'a World, mirror: &str) -> Project<'a> {
    let settings = json!({"mirrors": [mirror]});
    Project::new(
        world,
        json!({"dependencies": {"spec": "*"}, "bower2nix": settings}),
    )
}

#[test]
fn a_login_in_a_mirror_gets_a_warning_that_does_not_show_it() {
    let world = World::with_demo();
    for login in ["me:hunter2@", "hunter2@", ":hunter2@"] {
        let project = with_mirror(&world, &format!("https://{login}files.example.org/kept"));
        let warning = project.ok("lock").stderr;
        assert_has(
            &warning,
            &[
                "files.example.org/kept",
                "the lock, the export and the Nix store",
            ],
        );
        assert_lacks(&warning, "hunter2");
    }
    let public = with_mirror(&world, "https://files.example.org/a@b");
    assert!(!public.ok("lock").stderr.contains("login"));
}

#[test]
#[ignore = "needs Nix"]
fn the_library_sends_a_login_only_to_a_mirror_that_it_trusts() {
    let world = World::with_demo();
    let project = with_mirror(&world, "https://me:hunter2@files.example.org/kept");
    project.ok("lock");
    project.ok("vendor");
    let expected = project.installed();
    world.serve_folder("files.example.org/kept", &project.path("bower_sources"));
    project.shell("rm -r bower_sources").ok();
    // The user's own settings must not loosen a Nix fetch.
    project.write(".bowerrc", r#"{"strict-ssl": false}"#);
    world.delete("spec");
    let logins_sent = || {
        let requests = world.take_requests();
        let logins = requests
            .iter()
            .filter(|request| request.headers.contains_key("authorization"));
        logins.count()
    };

    let refused = project
        .nix_expression("nix-build", "components { }")
        .arg("--no-out-link")
        .env("bower_strict_ssl", "false")
        .env_remove("SSL_CERT_FILE")
        .env_remove("NIX_SSL_CERT_FILE")
        .breaks(&["certificate", "files.example.org"]);
    assert_lacks(&refused.stderr, "hunter2");
    assert_eq!(logins_sent(), 0);

    assert_same(&project.built(), &expected);
    assert_eq!(logins_sent(), 1);
}
