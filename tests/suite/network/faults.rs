//! Servers that misbehave.

use crate::harness::*;
use std::{
    sync::{
        Mutex,
        atomic::{AtomicUsize, Ordering::SeqCst},
    },
    time::{Duration, Instant},
};

const STEPS: [&str; 3] = ["registry.bower.io", "github.com", "codeload.github.com"];

/// Spoils the first `times` replies from `host`.
fn spoil(world: &World, host: &'static str, times: usize, how: fn(Reply) -> Reply) {
    let count = AtomicUsize::new(0);
    world.intercept(move |request, usual| {
        if request.host == host && count.fetch_add(1, SeqCst) < times {
            how(usual())
        } else {
            usual()
        }
    });
}

/// At each step of a fetch, a fault that passes is survived and one that lasts is named.
fn assert_retried(cause: &str, how: fn(Reply) -> Reply) {
    std::thread::scope(|scope| {
        for host in STEPS {
            scope.spawn(move || {
                let world = World::start();
                world.publish("a", "1.0.0", json!({}));
                let project = Project::wanting(&world, json!({"a": "1"}));
                if cause == "timed out" {
                    project.write(".bowerrc", r#"{"timeout": 1500}"#);
                }
                spoil(&world, host, 1, how);
                project.ok("lock");
                let lock = project.read(LOCK);
                project.clear_cache();
                spoil(&world, host, usize::MAX, how);
                world.take_requests();
                project.fails(
                    "update",
                    &[&format!("https://{host}/"), cause, "tried 4 times"],
                );
                assert!(
                    (4..=8).contains(
                        &world
                            .take_requests()
                            .iter()
                            .filter(|request| request.host == host)
                            .count()
                    )
                );
                assert_eq!(project.read(LOCK), lock);
            });
        }
    });
}

#[test]
fn server_errors() {
    assert_retried("503 Service Unavailable", |_| Reply::status(503));
}

#[test]
fn resets() {
    assert_retried("connection", |reply| Reply {
        fault: Some(Fault::Reset),
        ..reply
    });
}

#[test]
fn stalls() {
    assert_retried("timed out", |reply| Reply {
        fault: Some(Fault::Stall),
        ..reply
    });
}

#[test]
fn stalls_within_a_body() {
    assert_retried("timed out", |reply| Reply {
        fault: Some(Fault::StallInBody),
        ..reply
    });
}

#[test]
fn truncated_bodies() {
    assert_retried("EHTTP", |reply| Reply {
        fault: Some(Fault::CutBody),
        ..reply
    });
}

#[test]
fn truncated_bodies_with_a_matching_length() {
    assert_retried("error E", |reply| {
        Reply::ok(&reply.body[..reply.body.len() - 5])
    });
}

#[test]
fn html_pages_with_status_200() {
    assert_retried("an HTML page", |_| {
        Reply::ok("<!DOCTYPE html><title>Log in</title>")
    });
    let world = World::start();
    world.serve(
        "files.example.org/a.zip",
        Reply::ok("<html>Log in</html>").header("Content-Type", "text/html"),
    );
    Project::wanting(&world, json!({"a": "https://files.example.org/a.zip"}))
        .fails("", &["EINVRES", "an HTML page instead of a.zip"]);
}

#[test]
fn retry_after_is_obeyed_within_reason() {
    let world = World::start();
    world.publish("a", "1.0.0", json!({}));
    let project = Project::wanting(&world, json!({"a": "1"}));
    let first = Mutex::new(None);
    world.intercept(move |_, usual| {
        match first
            .lock()
            .unwrap()
            .get_or_insert_with(Instant::now)
            .elapsed()
        {
            waited if waited < Duration::from_secs(2) => {
                Reply::status(429).header("Retry-After", "2")
            }
            _ => usual(),
        }
    });
    project.ok("");
    assert_eq!(world.take_requests().len(), 4);
    world.intercept(|_, _| Reply::status(429).header("Retry-After", "3600"));
    project.fails("", &["429", "a pause of 3600 s"]);
    assert_eq!(world.take_requests().len(), 1);
}

#[test]
fn redirects_are_bounded_and_carry_no_credentials_away() {
    let world = World::start();
    let redirect =
        |from: &str, to: &str| world.serve(from, Reply::status(302).header("Location", to));
    redirect("a.example.org/loop.js", "/loop.js");
    redirect("a.example.org/disk.js", "file:///etc/passwd");
    redirect("a.example.org/start.js", "/next.js");
    redirect("a.example.org/next.js", "https://b.example.org/end.js");
    world.serve("b.example.org/end.js", Reply::ok("end"));
    let project = |path: &str| {
        Project::wanting(
            &world,
            json!({"a": format!("https://me:secret@a.example.org/{path}")}),
        )
    };
    project("loop.js").fails(
        "",
        &["https://***@a.example.org/loop.js: more than 10 redirects"],
    );
    project("disk.js").fails("", &["EUNSAFE"]);
    world.take_requests();
    project("start.js").ok("");
    let logins: Vec<bool> = world
        .take_requests()
        .iter()
        .map(|request| request.headers.contains_key("authorization"))
        .collect();
    assert_eq!(logins, [true, true, false]);
}

#[test]
fn a_missing_repository_is_tried_once_each_way() {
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
    world.intercept(|request, usual| {
        if request.path.contains("a-stalls") {
            return Reply {
                fault: Some(Fault::StallInBody),
                ..usual()
            };
        }
        std::thread::sleep(Duration::from_millis(200));
        Reply::status(404)
    });
    for command in ["update", "install"] {
        project
            .shell(&format!("timeout 100 \"$0\" {command}"))
            .fails(&["ENOTFOUND", "z-fails"]);
    }
}
