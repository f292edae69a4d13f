//! The habits of real git hosts. Each test also shows what real `git clone` does with its server.

use super::fixtures::*;
use crate::harness::*;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

#[track_caller]
fn assert_reached_without_git_and_in_nix(world: &World, url: &str) {
    let project = project_for(world, url);
    git_clone(&project, url).ok();
    without_git(&project, "lock").ok();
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
    assert_reached_without_git_and_in_nix(&world, "https://old.example.org/a");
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
    assert_reached_without_git_and_in_nix(&world, "https://git.example.org/a");
}

#[derive(PartialEq)]
enum PrivateArchives {
    ServedWithLogin,
    NeverServed,
}

/// Makes GitHub treat every repository as private.
fn make_github_private(world: &World, archives: PrivateArchives) {
    world.intercept(move |request, usual| {
        let is_archive = request.path.contains("/archive/");
        let may_have_archive = has_login(request) && archives == PrivateArchives::ServedWithLogin;
        match request.host.as_str() {
            "github.com" if !is_archive && has_login(request) => usual(),
            "github.com" if !is_archive => challenge(),
            "github.com" if may_have_archive => {
                let (_, location) = &usual().headers[0];
                Reply::status(302).header("Location", &format!("{location}?token=signed"))
            }
            "codeload.github.com" if request.path.contains("?token=") => usual(),
            _ => Reply::status(404),
        }
    });
}

#[test]
fn a_private_github_package_is_locked_alike_by_everyone() {
    let world = world_with_a();
    let project = Project::wanting(&world, json!({"a": "acme/a#1"}));
    let as_in_4_0_0 = project.ok("").stdout;
    make_github_private(&world, PrivateArchives::ServedWithLogin);
    write_file(
        &world.root.join("home/.netrc"),
        "machine github.com login me password \"secret\"\n",
    );
    git_clone(&project, "https://github.com/acme/a").ok();
    assert_has(&without_git(&project, "").ok().stdout, &["type = \"git\";"]);

    project.write(LOCK, &as_in_4_0_0);
    let shown = without_git(&project, "install --verbose").ok().stderr;
    assert_has(
        &shown,
        &[
            "GET https://codeload.github.com/acme/a/tar.gz/",
            "404 Not Found (",
            "with a login",
            "?***",
        ],
    );
    for secret in ["secret", "signed", LOGIN.trim_start_matches("Basic ")] {
        assert!(!shown.contains(secret), "{shown}");
    }

    make_github_private(&world, PrivateArchives::NeverServed);
    project.clear_cache();
    assert!(!project.installed().contains_key("a/notes.txt"));
}

/// Makes GitHub refuse the first `times` anonymous git requests, and answer 400 to the first
/// request for an archive.
fn throttle_github(world: &World, times: usize) {
    const COMPLAINT: &str = "ERR GitHub is temporarily limiting some unauthenticated downloads. \
                             Please retry later or authenticate.";
    let git_requests = AtomicUsize::new(0);
    let archive_requests = AtomicUsize::new(0);
    world.intercept(move |request, usual| {
        let is_anonymous = !request.headers.contains_key("authorization");
        assert!(is_anonymous || request.host == "github.com");
        let is_anonymous_post = is_anonymous && !request.body.is_empty();
        match request.host.as_str() {
            "github.com" if is_anonymous_post && git_requests.fetch_add(1, SeqCst) < times => {
                let packet = format!("{:04x}{COMPLAINT}", COMPLAINT.len() + 4);
                Reply {
                    body: packet.into(),
                    ..usual()
                }
            }
            "codeload.github.com" if archive_requests.fetch_add(1, SeqCst) == 0 => {
                Reply::status(400)
            }
            _ => usual(),
        }
    });
}

#[test]
#[ignore = "needs Nix"]
fn githubs_throttling_is_retried_and_then_answered_with_a_login() {
    let world = world_with_a();
    let project = Project::wanting(&world, json!({"a": "1"}));
    throttle_github(&world, 1);
    let lock = without_git(&project, "").ok().stdout;
    assert_has(&lock, &["type = \"github\";"]);
    throttle_github(&world, usize::MAX);
    git_clone(&project, "https://github.com/acme/a").breaks(&["retry later or authenticate"]);
    project.fails("", &["EHTTP", "GITHUB_TOKEN"]);
    assert_eq!(
        without_git(&project, "")
            .env("GITHUB_TOKEN", "token")
            .ok()
            .stdout,
        lock
    );
    configure_git(
        &world,
        "[http]\nextraHeader = X-Team: web\n[credential]\nhelper = \"!f() { echo username=me; echo password=secret; }; f\"",
    );
    assert_eq!(project.ok("").stdout, lock);
    project.write(LOCK, lock);
    throttle_github(&world, 0);
    assert_eq!(project.built()["a/a.js"], "one");
}

#[test]
fn git_takes_over_on_a_host_that_refuses_our_client() {
    let world = world_with_a();
    let project = Project::wanting(&world, json!({"a": "acme/a#1"}));
    project.write(
        ".bowerrc",
        r#"{"shorthand-resolver": "https://me:secret@git.example.org/{{package}}.git", "ca": "../ca.pem"}"#,
    );
    let lock = without_git(&project, "").ok().stdout;
    world.intercept(|request, usual| match has_login(request) {
        _ if request.headers["user-agent"].contains("bower2nix") => Reply::status(418),
        true => usual(),
        false => challenge(),
    });
    git_clone(&project, "https://me:secret@git.example.org/a.git").ok();
    without_git(&project, "").fails(&["EUNSUPPORTED", "the server answered 418"]);
    let ran = project
        .shell("unset SSL_CERT_FILE NIX_SSL_CERT_FILE GIT_SSL_CAINFO NODE_EXTRA_CA_CERTS; \"$0\" --verbose")
        .ok();
    assert_eq!(ran.stdout, lock);
    assert_has(&ran.stderr, &["git ls-remote", "exit status: 0"]);
    assert!(!ran.stderr.contains("secret"));
}
