//! Which requests a run makes, and how many of them at a time.
//!
//! These tests assert only what holds on a machine of any speed.

use crate::harness::*;
use std::{
    collections::{BTreeSet, HashMap},
    sync::{Arc, Condvar, Mutex, atomic::Ordering::SeqCst},
    thread::sleep,
    time::Duration,
};

/// A package on GitHub takes a registry lookup, a list of refs and a tarball.
const REQUESTS_PER_PACKAGE: usize = 3;

/// The limit that docs/limits.md states.
const MOST_REQUESTS_PER_HOST: usize = 16;

/// Creates a project that needs `count` packages: `base`, and others that all depend on `base`.
fn project_with_packages(world: &World, count: usize) -> Project<'_> {
    world.publish("base", "1.0.0", json!({}));
    let mut dependencies = json!({});
    for number in 1..count {
        let name = format!("p{number}");
        world.publish(&name, "1.0.0", json!({"base": "^1"}));
        dependencies[name] = json!("*");
    }
    Project::wanting(world, dependencies)
}

#[test]
fn each_url_is_requested_once() {
    let world = World::start();
    project_with_packages(&world, 41).ok("");
    let requests = world.take_requests();
    let urls: BTreeSet<String> = requests
        .iter()
        .map(|request| format!("{}{}", request.host, request.path))
        .collect();
    assert_eq!(urls.len(), REQUESTS_PER_PACKAGE * 41);
    assert_eq!(requests.len(), urls.len());
}

#[test]
fn a_warm_cache_leaves_only_the_refs_to_list() {
    let world = World::start();
    let project = project_with_packages(&world, 5);
    let lock = project.ok("").stdout;
    world.take_requests();

    assert_eq!(project.ok("").stdout, lock);
    let requests = world.take_requests();
    assert_eq!(requests.len(), 5);
    for request in requests {
        assert!(request.path.ends_with("git-upload-pack"), "{request:?}");
    }
}

#[test]
fn an_offline_run_uses_only_the_cache() {
    let world = World::start();
    let project = project_with_packages(&world, 5);
    let lock = project.ok("").stdout;
    world.take_requests();

    assert_eq!(project.ok("--offline").stdout, lock);
    project.clear_cache();
    project.fails("--offline", &["ENOCACHE", "not in the cache"]);
    assert_no_requests(&world);
}

/// How many requests one host is answering now, and the most that it has answered at once.
#[derive(Default, Debug)]
struct HostLoad {
    current: usize,
    peak: usize,
}

#[derive(Default)]
struct LoadMeter {
    hosts: Mutex<HashMap<String, HostLoad>>,
    request_arrived: Condvar,
}

impl LoadMeter {
    fn begin_request(&self, host: &str) {
        let mut hosts = self.hosts.lock().unwrap();
        let load = hosts.entry(host.to_owned()).or_default();
        load.current += 1;
        load.peak = load.peak.max(load.current);
        self.request_arrived.notify_all();
    }

    fn end_request(&self, host: &str) {
        self.hosts.lock().unwrap().get_mut(host).unwrap().current -= 1;
    }

    /// Holds a host's first request until a second arrives, so that the two overlap on a machine of
    /// any speed. The time limit only keeps a failing test from hanging.
    fn wait_for_overlap(&self, host: &str) {
        let hosts = self.hosts.lock().unwrap();
        let limit = Duration::from_secs(60);
        let waited = self
            .request_arrived
            .wait_timeout_while(hosts, limit, |hosts| hosts[host].peak < 2);
        drop(waited.unwrap());
    }
}

#[test]
fn each_host_gets_several_requests_at_once_but_no_more_than_the_limit() {
    let world = World::start();
    let project = project_with_packages(&world, 41);
    let meter = Arc::new(LoadMeter::default());
    let server_meter = Arc::clone(&meter);
    world.intercept(move |request, usual| {
        server_meter.begin_request(&request.host);
        server_meter.wait_for_overlap(&request.host);
        // The pause lets a client that has no limit pile its requests up.
        sleep(Duration::from_millis(100));
        server_meter.end_request(&request.host);
        usual()
    });
    // A client that sent one request at a time would get no answer. Its retry must not be counted
    // as a second request, so the client is told to wait longer than the server does.
    project.write(".bowerrc", r#"{"timeout": 3600000}"#);
    project.ok("");

    let hosts = meter.hosts.lock().unwrap();
    assert_eq!(hosts.len(), 3, "{hosts:?}");
    for load in hosts.values() {
        assert!(
            (2..=MOST_REQUESTS_PER_HOST).contains(&load.peak),
            "{hosts:?}"
        );
    }
}

#[test]
fn requests_that_follow_each_other_share_connections() {
    let world = World::start();
    let mut dependencies = json!({});
    for number in 0..100 {
        let address = format!("cdn.example.org/{number}.js");
        world.serve(&address, Reply::ok("script"));
        dependencies[format!("p{number}")] = json!(format!("https://{address}"));
    }
    Project::wanting(&world, dependencies).ok("-j1");

    // Only one request is under way at a time, so the pool has a free connection for nearly all.
    assert_eq!(world.take_requests().len(), 100);
    assert!(world.server.connections.load(SeqCst) <= 50);
}

#[test]
fn a_host_that_closes_each_connection_gets_new_ones() {
    let world = World::start();
    let project = project_with_packages(&world, 20);
    world.intercept(|_, usual| usual().header("Connection", "close"));
    project.ok("");
    let request_count = world.take_requests().len();
    assert_eq!(request_count, REQUESTS_PER_PACKAGE * 20);
    // A connection is counted before its request is answered, so this holds at any speed.
    assert!(world.server.connections.load(SeqCst) >= request_count);
}

#[test]
fn the_order_of_replies_changes_nothing() {
    let world = World::start();
    for (name, range) in [
        ("p", "^1.0.0"),
        ("q", "~1.1.0"),
        ("r", "*"),
        ("s", "1.0.0 - 1.1"),
    ] {
        world.publish(name, "1.0.0", json!({"shared": range, "p": "*"}));
    }
    for version in ["1.0.0", "1.1.0", "1.2.0", "2.0.0"] {
        world.publish(&format!("extra-{version}"), "1.0.0", json!({}));
        world.publish("shared", version, json!({format!("extra-{version}"): "*"}));
    }
    let project = Project::wanting(&world, json!({"s": "*", "r": "*", "q": "*", "p": "*"}));
    let expected = project.ok("-j 1").stdout;
    assert!(versions(&expected).contains(&"shared 1.1.0".into()));
    for seed in 0..6 {
        let random = Mutex::new(fastrand::Rng::with_seed(seed));
        world.intercept(move |_, usual| {
            let pause = random.lock().unwrap().u64(0..40);
            sleep(Duration::from_millis(pause));
            usual()
        });
        project.clear_cache();
        assert_eq!(project.ok("").stdout, expected);
    }
}
