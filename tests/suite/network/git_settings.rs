//! Company networks: git's configuration, proxies and certificates.

use super::fixtures::*;
use crate::harness::*;
use std::process::Command;

/// An askpass program that logs each question next to itself.
const ASKPASS: &str =
    "#!/bin/sh\necho \"$1\" >> \"$0.log\"\ncase $1 in User*) echo me;; *) echo secret;; esac\n";

#[test]
fn gits_headers_and_prompts_hold_per_url_and_give_the_same_lock() {
    let world = world_with_a();
    let url = "https://git.example.org/a.git";
    let project = project_for(&world, url);
    let short = &world
        .repository("a")
        .0
        .refname_to_id("refs/heads/master")
        .unwrap()
        .to_string()[..9];
    project.want(json!({"a": format!("{url}#1"), "branch": format!("{url}#master"), "short": format!("{url}#{short}")}));
    let lock = without_git(&project, "").ok().stdout;
    world.intercept(|request, usual| {
        if has_login(request) {
            usual()
        } else {
            challenge()
        }
    });
    for (scope, applies) in [
        ("https://*.example.org/a.git", true),
        ("https://git.example.org/b.git", false),
    ] {
        configure_git(
            &world,
            &format!("[http \"{scope}\"]\nextraHeader = Authorization: {LOGIN}\n"),
        );
        project.clear_cache();
        assert_eq!(git_clone(&project, url).ran().status == Some(0), applies);
        assert_eq!(project.command("").ran().stdout == lock, applies);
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
    git_clone(&project, url).ok();
}

#[test]
fn gits_proxy_and_tls_settings_hold_for_tarballs_too() {
    let (world, empty_world) = (world_with_a(), World::start());
    let project = Project::wanting(&world, json!({"a": "acme/a#1"}));
    let lock = project.ok("").stdout;
    let run_with_wrong_environment = |mut command: Command| {
        command.env(
            "https_proxy",
            format!("http://me:secret@127.0.0.1:{}", empty_world.server.port),
        );
        command.envs(
            ["SSL_CERT_FILE", "NIX_SSL_CERT_FILE", "NODE_EXTRA_CA_CERTS"]
                .map(|name| (name, "/absent")),
        );
        command.env_remove("GIT_SSL_CAINFO").ran()
    };
    assert_has(
        &run_with_wrong_environment(without_git(&project, "")).stderr,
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
            run_with_wrong_environment(git_clone(&project, "https://github.com/acme/a")).status,
            Some(0)
        );
        assert_eq!(
            run_with_wrong_environment(without_git(&project, "")).stdout,
            lock
        );
    }
}

#[test]
fn no_proxy_matches_a_host_with_its_port() {
    let (world, empty_world) = (world_with_a(), World::start());
    let direct = format!("127.0.0.1:{}", world.server.port);
    let project = Project::wanting(&world, json!({"a": format!("http://{direct}/a.git")}));
    let proxy = format!("http://127.0.0.1:{}", empty_world.server.port);
    for (no_proxy, status) in [(&*direct, 0), ("*", 0), ("127.0.0.1:1", 1)] {
        assert_eq!(
            without_git(&project, "")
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
fn a_certificate_of_an_old_form_is_explained_and_git_still_accepts_it() {
    let world = world_with_a();
    world.serve("git.example.org/a.js", Reply::ok("one"));
    let new_key = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes";
    let (file, repository) = (
        Project::wanting(&world, json!({"a": "https://git.example.org/a.js"})),
        project_for(&world, "https://git.example.org/a.git"),
    );
    let make_authority =
        format!("openssl req -x509 {new_key} -subj /CN=ca -keyout ca.key -out ../ca.pem");
    let make_request =
        format!("openssl req {new_key} -subj /CN=git.example.org -keyout key.pem -out request");
    file.shell(&make_authority).ok();
    file.shell(&make_request).ok();
    let named = "subjectAltName=DNS:git.example.org";
    for (extensions, words) in [
        (String::new(), "X.509 version 1"),
        ("basicConstraints=CA:FALSE".to_owned(), "no subjectAltName"),
        (
            format!("basicConstraints=CA:TRUE\n{named}"),
            "a certificate authority's own",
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
            &[
                "of a kind that is not accepted",
                words,
                "\"strict-ssl\": false",
            ],
        );
        file.command("").env("bower_strict_ssl", "false").ok();
        git_clone(&repository, "https://git.example.org/a.git").ok();
        repository.ok("update");
    }
}
