//! The habits of real git hosts and company networks. Real `git clone` meets each server too.

use crate::{
    harness::{archives::*, *},
    support::server::Request,
};
use std::{
    fs,
    process::Command,
    sync::atomic::{AtomicUsize, Ordering::SeqCst},
};

const LOGIN: &str = "Basic bWU6c2VjcmV0";
const ASKPASS: &str =
    "#!/bin/sh\necho \"$1\" >> \"$0.log\"\ncase $1 in User*) echo me;; *) echo secret;; esac\n";

fn world_with_a() -> World {
    let world = World::start();
    let attributes = (".gitattributes", "*.txt export-ignore\n");
    world.release(
        "a",
        "v1.0.0",
        &[("a.js", "one"), ("notes.txt", "notes"), attributes],
    );
    world.repository("a").commit("master", &[("a.js", "newer")]);
    world
}

fn wanting<'a>(world: &'a World, url: &str) -> Project<'a> {
    Project::wanting(world, json!({"a": format!("git+{url}#1")}))
}

fn clone(project: &Project, url: &str) -> Command {
    project.shell(&format!(
        "rm -rf clone; GIT_TERMINAL_PROMPT=0 git clone -q {url} clone"
    ))
}

/// From an empty cache, and with no `git` to fall back on.
fn alone(project: &Project, arguments: &str) -> Command {
    project.clear_cache();
    let mut command = project.command(arguments);
    command.env("PATH", "/absent");
    command
}

fn configure_git(world: &World, text: &str) {
    write_file(&world.root.join("home/.gitconfig"), text);
}

fn has_login(request: &Request) -> bool {
    request
        .headers
        .get("authorization")
        .is_some_and(|login| login == LOGIN)
}

fn challenge() -> Reply {
    Reply::status(401).header("WWW-Authenticate", "Basic realm=\"git\"")
}

#[track_caller]
fn assert_reached_alone_and_in_nix(world: &World, url: &str) {
    let project = wanting(world, url);
    clone(&project, url).ok();
    alone(&project, "lock").ok();
    assert_eq!(project.built()["a/a.js"], "one");
}

#[test]
#[ignore = "needs Nix"]
fn azure_devops_needs_multi_ack() {
    let world = world_with_a();
    world.intercept(|request, usual| {
        let is_offered =
            request.body.is_empty() || String::from_utf8_lossy(&request.body).contains("multi_ack");
        if is_offered {
            usual()
        } else {
            Reply::status(400)
        }
    });
    assert_reached_alone_and_in_nix(&world, "https://old.example.org/a");
}

#[test]
#[ignore = "needs Nix"]
fn gitlab_redirects_only_the_greeting() {
    let world = world_with_a();
    world.intercept(|request, usual| match request.path.strip_prefix("/a/") {
        Some(rest) if request.body.is_empty() => {
            Reply::status(301).header("Location", &format!("https://git.example.org/a.git/{rest}"))
        }
        Some(_) => Reply::status(422),
        None => usual(),
    });
    assert_reached_alone_and_in_nix(&world, "https://git.example.org/a");
}

#[test]
fn a_private_github_package_is_locked_alike_by_everyone() {
    let world = world_with_a();
    let project = Project::wanting(&world, json!({"a": "acme/a#1"}));
    let as_in_4_0_0 = project.ok("").stdout;
    let private = |serves_archives: bool| {
        world.intercept(move |request, usual| {
            match (request.host.as_str(), request.path.contains("/archive/")) {
                ("codeload.github.com", _) if request.path.contains("?token=") => usual(),
                ("github.com", true) if has_login(request) && serves_archives => {
                    let to = usual().headers[0].1.clone();
                    Reply::status(302).header("Location", &format!("{to}?token=signed"))
                }
                ("github.com", false) => {
                    if has_login(request) {
                        usual()
                    } else {
                        challenge()
                    }
                }
                _ => Reply::status(404),
            }
        })
    };
    private(true);
    write_file(
        &world.root.join("home/.netrc"),
        "machine github.com login me password \"secret\"\n",
    );
    clone(&project, "https://github.com/acme/a").ok();
    assert_has(&alone(&project, "").ok().stdout, &["type = \"git\";"]);

    project.write(LOCK, &as_in_4_0_0);
    let shown = alone(&project, "install --verbose").ok().stderr;
    assert_has(
        &shown,
        &[
            "GET https://codeload.github.com/acme/a/tar.gz/",
            "404 Not Found (",
            "with a login",
            "?***",
        ],
    );
    assert!(!shown.contains("secret") && !shown.contains("signed") && !shown.contains(&LOGIN[6..]));
    private(false);
    project.clear_cache();
    assert!(!project.installed().contains_key("a/notes.txt"));
}

#[test]
#[ignore = "needs Nix"]
fn githubs_throttle_and_its_passing_400() {
    let world = world_with_a();
    let throttle = |times: usize| {
        let (refusals, archives) = (AtomicUsize::new(0), AtomicUsize::new(0));
        world.intercept(move |request, usual| {
            let is_anonymous = !request.headers.contains_key("authorization");
            assert!(is_anonymous || request.host == "github.com");
            let line = "ERR GitHub is temporarily limiting some unauthenticated downloads. Please retry later or authenticate.";
            match request.host.as_str() {
                "github.com" if is_anonymous && !request.body.is_empty() && refusals.fetch_add(1, SeqCst) < times => {
                    Reply { body: format!("{:04x}{line}", line.len() + 4).into(), ..usual() }
                }
                "codeload.github.com" if archives.fetch_add(1, SeqCst) == 0 => Reply::status(400),
                _ => usual(),
            }
        })
    };
    let project = Project::wanting(&world, json!({"a": "1"}));
    throttle(1);
    let lock = alone(&project, "").ok().stdout;
    assert_has(&lock, &["type = \"github\";"]);
    throttle(usize::MAX);
    clone(&project, "https://github.com/acme/a").breaks(&["retry later or authenticate"]);
    project.fails("", &["EHTTP", "GITHUB_TOKEN"]);
    assert_eq!(
        alone(&project, "").env("GITHUB_TOKEN", "token").ok().stdout,
        lock
    );
    configure_git(
        &world,
        "[http]\nextraHeader = X-Team: web\n[credential]\nhelper = \"!f() { echo username=me; echo password=secret; }; f\"",
    );
    assert_eq!(project.ok("").stdout, lock);
    project.write(LOCK, lock);
    throttle(0);
    assert_eq!(project.built()["a/a.js"], "one");
}

#[test]
fn gits_headers_and_prompts_hold_per_url_and_give_the_same_lock() {
    let world = world_with_a();
    let url = "https://git.example.org/a.git";
    let project = wanting(&world, url);
    let short = &world
        .repository("a")
        .0
        .refname_to_id("refs/heads/master")
        .unwrap()
        .to_string()[..9];
    project.want(json!({"a": format!("{url}#1"), "branch": format!("{url}#master"), "short": format!("{url}#{short}")}));
    let lock = alone(&project, "").ok().stdout;
    world.intercept(|request, usual| {
        if has_login(request) {
            usual()
        } else {
            challenge()
        }
    });
    for (scope, holds) in [
        ("https://*.example.org/a.git", true),
        ("https://git.example.org/b.git", false),
    ] {
        configure_git(
            &world,
            &format!("[http \"{scope}\"]\nextraHeader = Authorization: {LOGIN}\n"),
        );
        project.clear_cache();
        assert_eq!(clone(&project, url).ran().status == Some(0), holds);
        assert_eq!(project.command("").ran().stdout == lock, holds);
    }

    project.write("ask", ASKPASS);
    project.shell("chmod +x ask").ok();
    configure_git(
        &world,
        &format!(
            "[core]\naskPass = {}\n[credential]\nhelper = store\n",
            project.path("ask").display()
        ),
    );
    assert_eq!(project.ok("").stdout, lock);
    assert_eq!(project.read("ask.log").lines().count(), 2);
    assert_has(
        &project.read("../home/.git-credentials"),
        &["me:secret@git.example.org"],
    );
    clone(&project, url).ok();
}

#[test]
fn git_takes_over_on_a_host_that_refuses_our_client() {
    let world = world_with_a();
    let project = Project::wanting(&world, json!({"a": "acme/a#1"}));
    project.write(
        ".bowerrc",
        r#"{"shorthand-resolver": "https://me:secret@git.example.org/{{package}}.git", "ca": "../ca.pem"}"#,
    );
    let lock = alone(&project, "").ok().stdout;
    world.intercept(|request, usual| match has_login(request) {
        _ if request.headers["user-agent"].contains("bower2nix") => Reply::status(418),
        true => usual(),
        false => challenge(),
    });
    clone(&project, "https://me:secret@git.example.org/a.git").ok();
    alone(&project, "").fails(&["418"]);
    let ran = project
        .shell("unset SSL_CERT_FILE NIX_SSL_CERT_FILE GIT_SSL_CAINFO NODE_EXTRA_CA_CERTS; \"$0\" --verbose")
        .ok();
    assert_eq!(ran.stdout, lock);
    assert_has(&ran.stderr, &["git ls-remote", "exit status: 0"]);
    assert!(!ran.stderr.contains("secret"));
}

#[test]
fn gits_proxy_and_tls_settings_hold_for_tarballs_too() {
    let (world, wrong) = (world_with_a(), World::start());
    let project = Project::wanting(&world, json!({"a": "acme/a#1"}));
    let lock = project.ok("").stdout;
    let elsewhere = |mut command: Command| {
        command.env(
            "https_proxy",
            format!("http://me:secret@127.0.0.1:{}", wrong.server.port),
        );
        command.envs(
            ["SSL_CERT_FILE", "NIX_SSL_CERT_FILE", "NODE_EXTRA_CA_CERTS"]
                .map(|name| (name, "/absent")),
        );
        command.env_remove("GIT_SSL_CAINFO").ran()
    };
    assert_has(
        &elsewhere(alone(&project, "")).stderr,
        &["went through the proxy http://***@127.0.0.1:"],
    );
    for trust in [
        "sslVerify = false".to_owned(),
        format!("sslCAInfo = {}/ca.pem", world.root.display()),
    ] {
        configure_git(
            &world,
            &format!(
                "[http \"https://github.com\"]\nproxy = 127.0.0.1:{}\n{trust}\n",
                world.server.port
            ),
        );
        assert_eq!(
            elsewhere(clone(&project, "https://github.com/acme/a")).status,
            Some(0)
        );
        assert_eq!(elsewhere(alone(&project, "")).stdout, lock);
    }
    let direct = format!("127.0.0.1:{}", world.server.port);
    project.want(json!({"a": format!("http://{direct}/a.git")}));
    let proxy = format!("http://127.0.0.1:{}", wrong.server.port);
    for (no_proxy, status) in [(&*direct, 0), ("*", 0), ("127.0.0.1:1", 1)] {
        assert_eq!(
            alone(&project, "")
                .env("http_proxy", &proxy)
                .env("no_proxy", no_proxy)
                .ran()
                .status,
            Some(status)
        );
    }
}

#[test]
#[ignore = "needs OpenSSL"]
fn a_certificate_of_an_old_form() {
    let world = world_with_a();
    world.serve("git.example.org/a.js", Reply::ok("one"));
    let key = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes";
    let (file, repository) = (
        Project::wanting(&world, json!({"a": "https://git.example.org/a.js"})),
        wanting(&world, "https://git.example.org/a.git"),
    );
    file.shell(&format!("openssl req -x509 {key} -subj /CN=ca -keyout ca.key -out ../ca.pem; openssl req {key} -subj /CN=git.example.org -keyout key.pem -out request")).ok();
    let named = "subjectAltName=DNS:git.example.org";
    for (extensions, words) in [
        (String::new(), "X.509 version 1"),
        ("basicConstraints=CA:FALSE".to_owned(), "no subjectAltName"),
        (
            format!("basicConstraints=CA:TRUE\n{named}"),
            "an authority's",
        ),
    ] {
        file.write("extensions", &extensions);
        // OpenSSL 3.2 and later must be told to make version 1.
        let sign = "openssl req -in request -CA ../ca.pem -CAkey ca.key -config /dev/null -x509v1 -out site.pem || openssl x509 -req -in request -CA ../ca.pem -CAkey ca.key -out site.pem";
        let with_extensions = "openssl x509 -req -in request -CA ../ca.pem -CAkey ca.key -extfile extensions -out site.pem";
        file.shell(if extensions.is_empty() {
            sign
        } else {
            with_extensions
        })
        .ok();
        world
            .server
            .present(&file.path("site.pem"), &file.path("key.pem"));
        file.fails(
            "",
            &["refused for its form", words, "\"strict-ssl\": false"],
        );
        file.command("").env("bower_strict_ssl", "false").ok();
        clone(&repository, "https://git.example.org/a.git").ok();
        repository.ok("update");
    }
}

#[test]
fn odd_repositories() {
    let world = world_with_a();
    let pointer = format!(
        "version https://git-lfs.github.com/spec/v1\noid sha256:{}\nsize 12345\n",
        "0".repeat(64)
    );
    world.release("lfs", "1.0.0", &[("img/logo.png", &pointer), ("a.js", "a")]);
    let project = Project::wanting(&world, json!({"lfs": "1"}));
    assert_has(
        &project.ok("").stderr,
        &["Git LFS pointers", "img/logo.png"],
    );

    let script = format!(
        "set -e; cd ../repositories; git init -q --bare --object-format=sha256 wide.git
         git -C wide.git tag 1.0.0 $({GIT} -C wide.git commit-tree -m one $(git -C wide.git mktree < /dev/null))
         cd a.git; git cat-file commit v1.0.0 | sed '/^author/s/ <.*>//' | git hash-object -w --literally -t commit --stdin > refs/tags/1.1.0
         git update-server-info"
    );
    project.shell(&script).ok();
    for place in [
        "https://git.example.org".to_owned(),
        world.root.join("repositories").display().to_string(),
    ] {
        project.want(json!({"a": format!("{place}/wide.git")}));
        project.fails("", &["EUNSUPPORTED", "a SHA-256 repository"]);
        project
            .want(json!({"a": format!("{place}/a.git"), "dumb": "https://dumb.example.org/a.git"}));
        clone(&project, &format!("{place}/a.git")).ok();
        assert_eq!(
            versions(&alone(&project, "").ok().stdout),
            ["a 1.1.0", "dumb 1.1.0"]
        );
    }

    // Git before 2.45 can neither make one nor read one.
    let made = project
        .shell("git clone -q --ref-format=reftable ../repositories/lfs.git table")
        .ran()
        .status
        == Some(0);
    project.want(json!({"table": "./table#1"}));
    if made {
        assert_eq!(versions(&project.ok("").stdout), ["table 1.0.0"]);
    } else {
        project.write("table/.git/config", "[extensions]\nrefStorage = reftable\n");
    }
    alone(&project, "").fails(&["EUNSUPPORTED", "reftable"]);
}

#[test]
fn odd_registries_and_downloads() {
    let world = world_with_a();
    let files = [("PKG/a.js", "a"), ("PKG/b.js", "b")];
    world.serve(
        "registry.example.org/packages/a",
        Reply::ok(r#"{"error": "unknown"}"#),
    );
    world.serve(
        "files.example.org/pk.tgz?v=1",
        Reply::ok(gzip(&tar(&files))).header("Bad Name", "x"),
    );
    world.serve(
        "files.example.org/moved",
        Reply::status(302).header("Location", "/get?café"),
    );
    let stub_first = [vec![b'x'; 600], zip(&files)].concat();
    world.serve(
        "files.example.org/get?caf%C3%A9",
        Reply::ok(stub_first).header("Content-Disposition", "attachment; filename=a.zip; by=é"),
    );
    world.serve("files.example.org/packed", Reply::ok(zip(&files)));
    let at = |path: &str| format!("https://files.example.org/{path}");
    let project = Project::wanting(
        &world,
        json!({"a": "1", "pk": at("pk.tgz/?v=1"), "zip": at("moved"), "packed": at("packed")}),
    );
    project.write(
        ".bowerrc",
        r#"{"registry": {"search": ["https://registry.example.org", "https://registry.bower.io"]}}"#,
    );
    assert_has(
        &project.ok("lock").stderr,
        &["packed *: it is a zip file and is not unpacked"],
    );
    let requests = world.take_requests();
    let mut lookups = requests
        .iter()
        .filter(|request| request.path == "/packages/a");
    assert!(
        lookups.clone().count() == 2
            && lookups.all(|request| request.headers["accept"] == "application/json")
    );
    let tree = project.installed();
    assert!(
        ["a/a.js", "pk/b.js", "zip/b.js"]
            .iter()
            .all(|path| tree.contains_key(*path))
    );

    fs::remove_file(project.path(".bowerrc")).unwrap();
    for (url, plug_in) in [
        ("art://team/b", "bower-art-resolver"),
        ("nexus://host/repository/b", "bower-nexus3-resolver"),
    ] {
        world.register("b", url);
        project.want(json!({"b": "1"}));
        project.fails("update", &["EUNSUPPORTED", plug_in]);
    }
}
