//! Each kind of source goes through a sandboxed Nix build, and is compared with real Bower's tree.

use super::fixtures::assert_as_bower;
use crate::{
    harness::{archives::*, *},
    support::repository::Files,
};

/// A package with awkward names and modes. As in `ls -F`, `@` marks a link and `*` an executable.
/// `^` marks a submodule.
const ODD_FILES: Files = &[
    (
        "bower.json",
        r#"{"name": "odd", "version": "9.9.9", "main": "lib/a.js", "7": 1.0, "ignore": ["test", "**/*.md", "!README.md"]}"#,
    ),
    (".gitattributes", "private.txt export-ignore\n"),
    ("README.md", "read me"),
    ("docs/guide.md", "guide"),
    ("lib/a.js", "a"),
    ("lib.js", "sorts between lib and lib/"),
    ("lib/${odd} \"é\".js", "odd"),
    ("link.js@", "lib/a.js"),
    ("private.txt", "private"),
    ("run.sh*", "#!/bin/sh"),
    ("test/a.js", "test"),
    ("vendor/module^", ""),
];

#[test]
#[ignore = "needs Nix and Bower"]
fn every_git_transport_and_target_gives_bowers_tree() {
    let world = World::start();
    let first = world.release("odd", "v1.0.0", ODD_FILES);
    let untagged = world
        .repository("odd")
        .commit("master", &[("a.js", "untagged")])
        .to_string();
    world.release(
        "odd",
        "stable",
        &[
            ("component.json", r#"{"name": "odd", "main": "b.js"}"#),
            ("b.js", "b"),
        ],
    );
    world
        .repository("odd")
        .commit("next", &[("component.json", r#"{"repo": "not/bower"}"#)]);
    world
        .command("git")
        .arg("-C")
        .arg(world.repository_path("odd"))
        .arg("update-server-info")
        .ok();
    world
        .repository("untagged")
        .commit("master", &[("only.js", "no manifest")]);
    let port = daemons::git(&world);
    let project = Project::wanting(
        &world,
        json!({
            "odd": "^1.0.0",
            "alias": "odd#stable",
            "shorthand": "acme/odd#next",
            "commit": format!("acme/odd#{untagged}"),
            "short": format!("acme/odd#{}", &first[..12]),
            "dead-port": "git://github.com/acme/odd#1.x",
            "untagged": "latest",
            "smart": "https://git.example.org/odd.git#~1.0",
            "smart-short": format!("git+https://git.example.org/odd#{}", &untagged[..8]),
            "old": "https://old.example.org/odd.git#1.0.0",
            "old-commit": format!("https://old.example.org/odd.git#{untagged}"),
            "dumb": "https://dumb.example.org/odd.git#1.0.0",
            "dumb-short": format!("https://dumb.example.org/odd.git#{}", &untagged[..8]),
            "daemon": format!("git://127.0.0.1:{port}/odd.git#^1"),
        }),
    );
    let tree = assert_as_bower(&project);
    assert!(tree.contains_key("odd/run.sh*"));
    assert!(!tree.contains_key("odd/test/"));
    // `export-ignore` applies to GitHub's tarball, but not to a checkout.
    assert!(!tree.contains_key("odd/private.txt"));
    assert!(tree.contains_key("smart/private.txt"));
}

#[test]
#[ignore = "needs Nix and Bower"]
fn every_kind_of_download_gives_bowers_tree() {
    let world = World::start();
    world.publish("dep", "1.0.0", json!({}));
    let manifest =
        r#"{"name": "lib", "version": "1.2.3", "ignore": ["*.txt"], "dependencies": {"dep": "1"}}"#;
    let nested: Files = &[
        ("top/bower.json", manifest),
        ("top/a.js*", "a"),
        ("top/notes.txt", "notes"),
    ];
    let flat: Files = &[("a.js", "a"), ("b/c.js", "c")];
    let typed = |body: Vec<u8>, mime: &str| Reply::ok(body).header("Content-Type", mime);
    let downloads = [
        ("nested.zip", typed(zip(nested), "application/zip")),
        (
            "nested.tar.gz",
            typed(gzip(&tar(nested)), "application/octet-stream"),
        ),
        (
            "flat.tar",
            Reply::ok(tar(&[flat, &[("link@", "a.js")]].concat())),
        ),
        (
            "litter.zip",
            Reply::ok(zip(&[nested, &[("__MACOSX/._a", "litter")]].concat())),
        ),
        (
            "one-file.tgz",
            Reply::ok(gzip(&tar(&[("only.css", "one file in an archive")]))),
        ),
        (
            "one-folder.tgz",
            Reply::ok(gzip(&tar(&[("top/dist/a.js", "a")]))),
        ),
        (
            "by-type",
            typed(zip(flat), "application/x-zip; charset=binary"),
        ),
        (
            "by-name?id=1",
            Reply::ok(gzip(&tar(flat))).header(
                "Content-Disposition",
                "attachment; filename=\"lib 1.tar.gz\"",
            ),
        ),
        (
            "script.min.js?v=2",
            typed(b"script".into(), "text/javascript").header("ETag", "\"0123456789abcdef\""),
        ),
        ("mistyped.zip", typed(zip(flat), "text/plain")),
    ];
    let mut wants = serde_json::Map::new();
    for (index, (path, reply)) in downloads.into_iter().enumerate() {
        world.serve(&format!("files.example.org/{path}"), reply);
        wants.insert(
            format!("p{index}"),
            format!("https://files.example.org/{path}").into(),
        );
    }
    let project = Project::wanting(&world, wants.into());
    let tree = assert_as_bower(&project);
    assert_eq!(
        (&*tree["p8/index.js"], &*tree["p4/index.css"]),
        ("script", "one file in an archive")
    );
    assert!(tree.contains_key("dep/index.js"));
}

#[test]
#[ignore = "needs Nix"]
fn packages_that_bower_cannot_install_still_build() {
    let world = World::start();
    world.serve("files.example.org/a.js.gz", Reply::ok(gzip(b"packed")));
    let repository = world.repository("no-master");
    repository.commit("main", &[("a.js", "on main")]);
    repository.0.set_head("refs/heads/main").unwrap();
    let project = Project::wanting(
        &world,
        json!({
            "gz": "https://files.example.org/a.js.gz",
            "no-master": "*",
            "elsewhere": "https://git.example.org/no-master.git",
            ".é ${x} \"'\\": "no-master#main",
            "outPath": "no-master#main",
        }),
    );
    world.publish("parent", "1.0.0", json!({"outPath": "no-master#main"}));
    let manifest = project
        .read("bower.json")
        .replace("\"gz\"", "\"parent\":\"1\",\"gz\"");
    project.write("bower.json", manifest);
    project.ok("lock");
    let tree = project.exported();
    assert_same(&project.built(), &tree);
    assert_eq!(tree["gz/index.js"], "packed");
    for name in ["no-master", "elsewhere", ".é ${x} \"'\\", "outPath"] {
        assert_eq!(tree[&format!("{name}/a.js")], "on main");
    }
    // The Nix library and `prefetch` each compute the store paths, and must agree.
    let expected = project.nix_value("map (package: package.src.outPath) (import ./bower-packages.nix { inherit fetchbower; buildEnv = x: x.paths; })");
    assert_eq!(json!(project.prefetch().lines()), expected);
}

#[test]
fn packs_are_fetched_from_a_dumb_server() {
    let world = World::start();
    world.publish("a", "1.0.0", json!({}));
    world
        .command("git")
        .arg("-C")
        .arg(world.repository_path("a"))
        .args(["repack", "-adq"])
        .ok();
    let project = Project::wanting(&world, json!({"a": "https://dumb.example.org/a.git"}));
    project.ok("lock");
    assert_eq!(project.installed()["a/index.js"], "// a 1.0.0\n");
    assert!(
        world
            .take_requests()
            .iter()
            .any(|request| request.path.ends_with(".pack"))
    );
}

#[test]
#[ignore = "needs Nix, Bower and Subversion"]
fn subversion_gives_bowers_tree_and_builds_in_the_sandbox() {
    let world = World::start();
    let project = Project::new(&world, json!({}));
    let url = format!("file://{}/svn/lib", world.root.display());
    project.write("work/trunk/a.js", "first");
    let script = format!(
        "set -e; mkdir ../svn work/tags work/branches; svnadmin create ../svn/lib; svn import -m 1 work {url}
         svn cp -m 2 {url}/trunk {url}/tags/1.0.0; svn cp -m 3 {url}/trunk {url}/branches/next
         echo -n second > work/b.js; svn import -m 4 work/b.js {url}/trunk/b.js"
    );
    project.shell(&script).ok();
    let wants = |url: &str| json!({"tag": format!("{url}#^1"), "branch": format!("{url}#next"), "trunk": format!("{url}#trunk"), "revision": format!("{url}#r1")});
    project.want(wants(&format!("svn+{url}")));
    let expected = project.installed_by_bower();
    project.ok("lock");
    project.prefetch();
    assert_same(&project.built(), &expected);

    // Another store, so that the sandbox has to run svn itself.
    project.shell("chmod -R u+w ../store; rm -r ../store").ok();
    project.want(wants(&format!(
        "svn://127.0.0.1:{}/lib",
        daemons::svn(&world)
    )));
    project.ok("update");
    project
        .shell(&format!("svn rm -m 5 {url}/trunk/b.js {url}/branches/next"))
        .ok();
    let tree = project.built();
    assert_eq!(
        (&*tree["trunk/b.js"], &*tree["branch/a.js"]),
        ("second", "first")
    );
    assert!(!tree.contains_key("revision/b.js"));
    project.empty_store();
    assert_same(&project.exported(), &tree);
}

#[test]
#[ignore = "needs Nix and OpenSSH"]
fn ssh_with_an_agent_and_a_configuration() {
    let world = World::start();
    world.publish("a", "1.0.0", json!({}));
    let (port, config) = daemons::ssh(&world);
    let path = world.repository_path("a").display().to_string();
    let project = Project::wanting(
        &world,
        json!({"scp": format!("forge:{path}#^1"), "url": format!("git+ssh://127.0.0.1:{port}{path}")}),
    );
    // ssh finds ~/.ssh through the password database, which a test cannot change.
    write_file(
        &world.root.join("home/.gitconfig"),
        format!("[core]\nsshCommand = ssh -F {config}\n"),
    );
    project.fails("lock", &["ECMDERR", "Permission denied"]);
    project
        .shell("ssh-agent sh -c \"ssh-add -q ../ssh/user && '$0' lock\"")
        .ok();
    project.build_fails("", &["bower2nix prefetch"]);
    project.prefetch();
    let tree = project.built();
    assert_eq!(
        (&*tree["scp/index.js"], &*tree["url/index.js"]),
        ("// a 1.0.0\n", "// a 1.0.0\n")
    );
}

#[test]
#[ignore = "needs Nix"]
fn a_private_repository_on_github_is_locked_as_git_and_needs_prefetch() {
    let world = World::start();
    world.publish("a", "1.0.0", json!({}));
    world.intercept(
        |request, usual| match request.headers.get("authorization") {
            _ if request.path.contains("tar.gz") => Reply::status(404),
            Some(login) if login == "Basic bWU6c2VjcmV0" => usual(),
            _ => Reply::status(401),
        },
    );
    let project = Project::wanting(&world, json!({"a": "acme/a#1"}));
    project.fails("lock", &["EAUTH", "missing or private"]);
    write_file(
        &world.root.join("home/.netrc"),
        "machine github.com login me password secret\n",
    );
    project.ok("lock");
    assert_has(&project.read(LOCK), &["type = \"git\";"]);
    project.build_fails("", &["EAUTH", "bower2nix prefetch"]);
    project.prefetch();
    assert_has(
        &project.built()["a/.bower.json"],
        &["\"homepage\":\"https://github.com/acme/a\""],
    );
}

#[test]
#[ignore = "needs Nix"]
fn hashes_are_those_of_nix() {
    let world = World::start();
    let rev = world.release("odd", "v1.0.0", ODD_FILES);
    let files: Files = &[("a.js*", "a"), ("b/c.js", "c")];
    world.serve("files.example.org/flat.zip", Reply::ok(zip(files)));
    world.serve("files.example.org/one.tar", Reply::ok(tar(&files[..1])));
    let project = Project::new(&world, json!({}));
    let assert_hash = |source: &str, hash: String| {
        project.want(json!({"odd": source}));
        let sri = project
            .nix("nix")
            .args(["hash", "to-sri", "--type", "sha256", hash.trim()])
            .ok()
            .stdout;
        assert_has(
            &project.ok("").stdout,
            &[&format!("hash = \"{}\";", sri.trim())],
        );
    };
    let prefetched = |url: &str| {
        project
            .nix("nix-prefetch-url")
            .args(["--unpack", url])
            .ok()
            .stdout
    };
    assert_hash(
        "acme/odd",
        prefetched(&format!("https://github.com/acme/odd/archive/{rev}.tar.gz")),
    );
    for url in [
        "https://files.example.org/flat.zip",
        "https://files.example.org/one.tar",
    ] {
        assert_hash(url, prefetched(url));
    }
    let clone = "git clone -q ../repositories/odd.git clone && rm -rf clone/.git && nix-hash --type sha256 clone";
    assert_hash(
        "https://git.example.org/odd.git",
        project.shell(clone).ok().stdout,
    );
}
