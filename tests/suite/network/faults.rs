//! Servers that misbehave: which failures are retried, and how the lasting ones are reported.

use crate::{harness::*, support::server::Request};
use std::{
    sync::{
        OnceLock,
        atomic::{AtomicUsize, Ordering::SeqCst},
    },
    thread,
    time::{Duration, Instant},
};

// Fetching a package takes one request to each of these hosts.
const REGISTRY: &str = "registry.bower.io";
const GITHUB: &str = "github.com";
const ARCHIVES: &str = "codeload.github.com";

/// Turns a good reply into a faulty one.
type Spoiler = fn(Reply) -> Reply;

/// Spoils the first `times` replies from `host`.
fn spoil(world: &World, host: &'static str, times: usize, spoiler: Spoiler) {
    let count = AtomicUsize::new(0);
    world.intercept(move |request, usual| {
        if request.host == host && count.fetch_add(1, SeqCst) < times {
            spoiler(usual())
        } else {
            usual()
        }
    });
}

fn with_fault(reply: Reply, fault: Fault) -> Reply {
    Reply {
        fault: Some(fault),
        ..reply
    }
}

fn project_with_one_package(world: &World) -> Project<'_> {
    world.publish("a", "1.0.0", json!({}));
    Project::wanting(world, json!({"a": "1"}))
}

/// Runs `check` for all three hosts at once, because most of the time goes to pauses.
fn for_each_host(check: impl Fn(&'static str) + Sync) {
    thread::scope(|scope| {
        for host in [REGISTRY, GITHUB, ARCHIVES] {
            let check = &check;
            scope.spawn(move || check(host));
        }
    });
}

/// Checks that one faulty reply from `host` is survived, and that lasting faults end the run with
/// the `expected` words after four attempts. Returns the failed run's requests to `host`.
fn survive_once_then_fail(
    project: &Project,
    host: &'static str,
    spoiler: Spoiler,
    expected: &[&str],
) -> Vec<Request> {
    let world = project.world;
    spoil(world, host, 1, spoiler);
    project.ok("lock");
    let lock = project.read(LOCK);

    project.clear_cache();
    spoil(world, host, usize::MAX, spoiler);
    world.take_requests();
    let stderr = project.fails("update --verbose", &[]).stderr;
    let url = format!("https://{host}/");
    let error = stderr
        .lines()
        .find(|line| line.starts_with("error "))
        .unwrap();
    assert_has(error, expected);
    assert_has(error, &[&url, "tried 4 times"]);
    let is_attempt = |line: &&str| {
        line.contains(&format!("] GET {url}")) || line.contains(&format!("] POST {url}"))
    };
    assert_eq!(stderr.lines().filter(is_attempt).count(), 4, "{stderr}");
    assert_eq!(project.read(LOCK), lock);

    let mut requests = world.take_requests();
    requests.retain(|request| request.host == host);
    requests
}

fn assert_retried(host: &'static str, spoiler: Spoiler, expected: &[&str]) {
    let world = World::start();
    let project = project_with_one_package(&world);
    let requests = survive_once_then_fail(&project, host, spoiler, expected);
    let (ours, gits): (Vec<Request>, Vec<Request>) = requests
        .into_iter()
        .partition(|request| request.headers["user-agent"].contains("bower2nix"));
    assert_eq!(ours.len(), 4);
    // The `git` program gets one try at a repository after our own client has given up. If git
    // takes the reply for a dumb server's, it also asks for `HEAD`.
    let git_tries = gits
        .iter()
        .filter(|request| !request.path.ends_with("/HEAD"));
    assert_eq!(git_tries.count(), usize::from(host == GITHUB));
    assert!(gits.len() <= 2);
}

/// On a busy machine, an attempt can time out before it reaches the server. So the exact number of
/// attempts is taken from `--verbose`, and the server's count is only an upper bound.
fn assert_stall_is_retried(fault_of: Spoiler) {
    for_each_host(|host| {
        let world = World::start();
        let project = project_with_one_package(&world);
        project.write(".bowerrc", r#"{"timeout": 1500}"#);
        let expected = ["EHTTP", "timed out after 1.5s of silence"];
        let requests = survive_once_then_fail(&project, host, fault_of, &expected);
        assert!(requests.len() <= 4);
    });
}

#[test]
fn a_server_error_is_retried() {
    let expected = ["EHTTP", "503 Service Unavailable"];
    for_each_host(|host| assert_retried(host, |_| Reply::status(503), &expected));
}

#[test]
fn a_closed_connection_is_retried() {
    let reset: Spoiler = |reply| with_fault(reply, Fault::Reset);
    for_each_host(|host| assert_retried(host, reset, &["EHTTP", "connection"]));
}

#[test]
fn a_stall_before_the_reply_is_retried() {
    assert_stall_is_retried(|reply| with_fault(reply, Fault::Stall));
}

#[test]
fn a_stall_within_the_body_is_retried() {
    assert_stall_is_retried(|reply| with_fault(reply, Fault::StallInBody));
}

#[test]
fn a_body_shorter_than_its_length_is_retried() {
    let cut: Spoiler = |reply| with_fault(reply, Fault::CutBody);
    let expected = ["EHTTP", "error reading a body from connection"];
    for_each_host(|host| assert_retried(host, cut, &expected));
}

#[test]
fn a_truncated_body_with_a_matching_length_is_retried() {
    let truncate: Spoiler = |reply| Reply::ok(&reply.body[..reply.body.len() - 5]);
    for_each_host(|host| {
        let expected = match host {
            REGISTRY => ["EINVRES", "the reply is not a registry entry"],
            GITHUB => ["EINVRES", "cannot read the reply"],
            _ => ["ENOTARCHIVE", "damaged archive"],
        };
        assert_retried(host, truncate, &expected);
    });
}

#[test]
fn an_html_page_with_status_200_is_retried() {
    let login_page: Spoiler = |_| Reply::ok("<!DOCTYPE html><title>Log in</title>");
    for_each_host(|host| assert_retried(host, login_page, &["EINVRES", "an HTML page"]));
}

#[test]
fn an_html_page_is_not_taken_for_a_download() {
    let world = World::start();
    let page = Reply::ok("<html>Log in</html>").header("Content-Type", "text/html");
    world.serve("files.example.org/a.zip", page);
    let project = Project::wanting(&world, json!({"a": "https://files.example.org/a.zip"}));
    project.fails("", &["EINVRES", "an HTML page instead of a.zip"]);
}

#[test]
fn a_short_retry_after_is_obeyed() {
    let world = World::start();
    let project = project_with_one_package(&world);
    let first_request = OnceLock::new();
    world.intercept(move |_, usual| {
        if first_request.get_or_init(Instant::now).elapsed() < Duration::from_secs(2) {
            Reply::status(429).header("Retry-After", "2")
        } else {
            usual()
        }
    });
    project.ok("");
    // One refusal, and then one request to each host.
    assert_eq!(world.take_requests().len(), 4);
}

#[test]
fn a_long_retry_after_fails_at_once() {
    let world = World::start();
    let project = project_with_one_package(&world);
    world.intercept(|_, _| Reply::status(429).header("Retry-After", "3600"));
    project.fails("", &["429 Too Many Requests", "a pause of 3600 s"]);
    assert_eq!(world.take_requests().len(), 1);
}

fn redirect(world: &World, from: &str, to: &str) {
    world.serve(from, Reply::status(302).header("Location", to));
}

fn project_with_login<'a>(world: &'a World, path: &str) -> Project<'a> {
    Project::wanting(
        world,
        json!({"a": format!("https://me:secret@a.example.org/{path}")}),
    )
}

#[test]
fn a_redirect_loop_ends_and_is_not_retried() {
    let world = World::start();
    redirect(&world, "a.example.org/loop.js", "/loop.js");
    project_with_login(&world, "loop.js").fails(
        "",
        &["https://***@a.example.org/loop.js: the server sent more than 10 redirects"],
    );
    assert_eq!(world.take_requests().len(), 11);
}

#[test]
fn a_redirect_to_the_disk_is_refused() {
    let world = World::start();
    write_file(&world.root.join("private.js"), "private");
    let target = format!("file://{}/private.js", world.root.display());
    redirect(&world, "a.example.org/disk.js", &target);
    project_with_login(&world, "disk.js")
        .fails("", &["EUNSAFE", "begins with file:, and only http"]);
}

#[test]
fn a_login_follows_a_redirect_only_within_its_host() {
    let world = World::start();
    redirect(&world, "a.example.org/start.js", "/next.js");
    redirect(
        &world,
        "a.example.org/next.js",
        "https://b.example.org/end.js",
    );
    world.serve("b.example.org/end.js", Reply::ok("end"));
    project_with_login(&world, "start.js").ok("");
    let has_login: Vec<bool> = world
        .take_requests()
        .iter()
        .map(|request| request.headers.contains_key("authorization"))
        .collect();
    assert_eq!(has_login, [true, true, false]);
}

#[test]
fn a_missing_repository_is_tried_once_by_each_client() {
    let world = World::start();
    let project = Project::wanting(&world, json!({"a": "https://git.example.org/absent.git"}));
    project.fails("", &["EAUTH", "missing or private"]);
    assert_eq!(world.take_requests().len(), 2);
}

#[test]
fn one_failure_cancels_the_rest() {
    let world = World::start();
    world.publish("a-stalls", "1.0.0", json!({}));
    world.publish("z-fails", "1.0.0", json!({}));
    let project = Project::wanting(&world, json!({"a-stalls": "1", "z-fails": "1"}));
    project.ok("lock");
    project.clear_cache();
    // With no timeout, only cancellation can end the run.
    project.write(".bowerrc", r#"{"timeout": 0}"#);
    for command in ["update", "install"] {
        let stall_has_begun = OnceLock::new();
        world.intercept(move |request, usual| {
            if request.path.contains("a-stalls") {
                stall_has_begun.get_or_init(|| ());
                return with_fault(usual(), Fault::StallInBody);
            }
            stall_has_begun.wait();
            Reply::status(404)
        });
        project
            .shell(&format!("timeout 100 \"$0\" {command}"))
            .fails(&["ENOTFOUND", "z-fails"]);
    }
}
