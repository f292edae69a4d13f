//! `--before DATE`, which ignores the tags and commits that were made after a date.

use crate::harness::*;
use std::sync::{
    Arc,
    atomic::{AtomicUsize, Ordering::SeqCst},
};

/// The versions that are chosen with `--before DATE`.
#[track_caller]
fn as_of(project: &Project, date: &str) -> Vec<String> {
    versions(&project.ok(&format!("--before {date}")).stdout)
}

#[test]
fn every_transport_goes_by_the_taggers_date_and_else_the_commits() {
    let world = World::start();
    let at = |time: &str| world.repository("a").at(time);
    at("2016-01-01T00:00:00").release("1.0.0", &[("a.js", "0")]);
    at("2016-02-01T23:59:59").release("1.1.0", &[("a.js", "1")]);
    let early = at("2016-03-01T00:00:00").commit("master", &[("a.js", "2")]);
    at("2016-06-01T00:00:00").tag("v1.2.0", early);
    at("2016-07-01T00:00:00").release("v2.0.0", &[("a.js", "3")]);
    at("2016-08-01T00:00:00").release("1.1.1", &[("a.js", "a late mend of an old line")]);
    world
        .command("git")
        .arg("-C")
        .arg(world.repository_path("a"))
        .arg("update-server-info")
        .ok();
    // This setting makes bower2nix use the `git` program for the host.
    write_file(
        &world.root.join("home/.gitconfig"),
        "[http \"https://own.example.org\"]\nextraHeader = A: b\n",
    );
    let hosts =
        ["git", "old", "dumb", "own"].map(|host| format!("https://{host}.example.org/a.git"));
    let others = [
        "acme/a".to_owned(),
        format!("git://127.0.0.1:{}/a.git", daemons::git(&world)),
        "../repositories/a.git".to_owned(),
    ];
    for source in hosts.iter().chain(&others) {
        let project = Project::wanting(
            &world,
            json!({"a": format!("{source}#>=1"), "tip": format!("{source}#master")}),
        );
        for (date, version, content) in [
            ("2016-02-01T23:59:58Z", "1.0.0", "0"),
            ("2016-02-01", "1.1.0", "1"),
            ("2016-06-01T01:59:59+02:00", "1.1.0", "2"),
            ("2016-06-01", "1.2.0", "2"),
            ("2020-01-01", "2.0.0", "a late mend of an old line"),
        ] {
            project.clear_cache();
            project.ok(&format!("update --before {date}"));
            assert_eq!(
                project.locked()[0],
                format!("a {version}"),
                "{source} {date}"
            );
            assert_eq!(project.installed()["tip/a.js"], content, "{source} {date}");
        }
        assert_eq!(project.read(LOCK), project.ok("").stdout);
    }
}

/// Gives the package `a` a first commit in 2015, version 1.0.0 in 2016 and 1.1.0 in 2017. Returns
/// the first commit.
fn publish_over_three_years(world: &World) -> String {
    let repository = world.repository("a").at("2015-01-01T00:00:00");
    let first_commit = repository.commit("master", &[("a.js", "")]);
    world.publish_on("2016-01-01", "a", "1.0.0", json!({}));
    world.publish_on("2017-01-01", "a", "1.1.0", json!({}));
    first_commit.to_string()
}

#[test]
fn a_range_that_nothing_fitted_yet_names_the_first_tag() {
    let world = World::start();
    publish_over_three_years(&world);
    let project = Project::wanting(&world, json!({"a": "^1"}));
    project.fails(
        "--before 2015-06-01",
        &[
            "ENORESTARGET",
            "the earliest match is the tag v1.0.0, dated 2016-01-01T12:00:00Z",
        ],
    );
    project.want(json!({"a": "^5"}));
    project.fails("--before 2015-06-01", &["no tag satisfies ^5"]);
}

#[test]
fn dates_are_cached_for_offline_runs() {
    let world = World::start();
    publish_over_three_years(&world);
    let project = Project::wanting(&world, json!({"a": "^1"}));
    assert_eq!(as_of(&project, "2016-06-01"), ["a 1.0.0"]);
    assert_eq!(as_of(&project, "2016-06-01 --offline"), ["a 1.0.0"]);
}

#[test]
fn before_the_first_release_any_version_means_the_main_branch() {
    let world = World::start();
    let first_commit = publish_over_three_years(&world);
    let project = Project::wanting(&world, json!({"a": "*"}));
    assert_eq!(
        as_of(&project, "2015-06-01"),
        [format!("a {}", &first_commit[..10])]
    );
    project.fails(
        "--before 2014-01-01",
        &["the first commit on master, dated 2015-01-01T00:00:00Z"],
    );
}

#[test]
fn a_url_has_no_history_and_gets_a_warning() {
    let world = World::start();
    world.serve("files.example.org/b.js", Reply::ok("b"));
    let project = Project::wanting(&world, json!({"b": "https://files.example.org/b.js"}));
    assert_has(
        &project.ok("--before 2015-06-01").stderr,
        &["b *: a URL has no history"],
    );
}

#[test]
fn a_bad_date_or_the_wrong_command_is_a_usage_error() {
    let world = World::start();
    let project = Project::new(&world, json!({}));
    for arguments in [
        "--before 2015-02-30",
        "--before soon",
        "install --before 2015-01-01",
    ] {
        assert_eq!(
            project.command(arguments).ran().status,
            Some(2),
            "{arguments}"
        );
    }
}

#[test]
fn outdated_obeys_the_date_and_lock_keeps_a_newer_pin() {
    let world = World::start();
    publish_over_three_years(&world);
    let project = Project::wanting(&world, json!({"a": "*"}));
    project.ok("lock --before 2016-06-01");
    assert_eq!(
        project.ok("outdated --json --before 2016-12-31").json(),
        json!([])
    );
    assert_eq!(
        project.ok("outdated --json --before 2017-01-01").json()[0]["latest"],
        "1.1.0"
    );
    assert_has(
        &project.ok("lock --before 2015-06-01").stderr,
        &["run `bower2nix update --before DATE`"],
    );
}

#[test]
fn a_conflict_mentions_before_only_where_it_might_help() {
    let world = World::start();
    world.publish_on("2016-01-01", "dom", "1.0.0", json!({}));
    world.publish_on("2016-01-01", "menu", "1.0.0", json!({"dom": "1.0.0"}));
    world.publish_on("2019-01-01", "dom", "2.0.0", json!({}));
    world.publish_on("2019-01-01", "menu", "1.5.0", json!({"dom": "2.0.0"}));
    let project = Project::wanting(&world, json!({"dom": "1.0.0", "menu": "^1"}));
    project.fails("", &["ECONFLICT", "--before DATE"]);
    assert_eq!(as_of(&project, "2018-10-16"), ["dom 1.0.0", "menu 1.0.0"]);
    project.want(json!({"dom": "1.0.0", "menu": "1.5.0"}));
    assert!(
        !project
            .fails("", &["ECONFLICT"])
            .stderr
            .contains("--before")
    );
}

#[test]
fn thousands_of_tags_cost_a_few_requests_and_no_files() {
    let world = World::start();
    let mut random = seeded(1).0;
    let mut large = || String::from_iter((0..400_000).map(|_| random.alphanumeric()));
    world.publish_on("2015-01-01", "many", "1.0.0", json!({}));
    let repository = world.repository("many").at("2020-01-01T00:00:00");
    let commits = [0; 8].map(|_| repository.commit("master", &[("large.js", &large())]));
    for number in 1..3800 {
        repository.tag(&format!("v1.{number}.0"), commits[number % 8]);
    }
    let pack_bytes = Arc::new(AtomicUsize::new(0));
    let counting = Arc::clone(&pack_bytes);
    world.intercept(move |request, usual| {
        let reply = usual();
        if String::from_utf8_lossy(&request.body).contains("want ") {
            counting.fetch_add(reply.body.len(), SeqCst);
        }
        reply
    });
    for source in ["acme/many", "https://git.example.org/many.git"] {
        let project = Project::wanting(&world, json!({"many": source}));
        assert_eq!(as_of(&project, "2016-01-01"), ["many 1.0.0"]);
        assert!(world.take_requests().len() <= 10);
        assert!(pack_bytes.swap(0, SeqCst) < 1_000_000, "{source}");
    }
}

#[test]
#[ignore = "needs Subversion"]
fn subversion_has_dates_too() {
    let world = World::start();
    let project = Project::new(&world, json!({}));
    let url = format!("file://{}/svn", world.root.display());
    project.write("work/trunk/a.js", "a");
    let script = format!(
        "set -e; mkdir work/tags; svnadmin create ../svn; svn import -m 1 work {url}; svn cp -m 2 {url}/trunk {url}/tags/1.0.0
         svn import -m 3 work/trunk/a.js {url}/trunk/b.js; svn cp -m 4 {url}/trunk {url}/tags/1.1.0
         for rev in 1 2 3 4; do printf 201$rev-01-01T00:00:00.000000Z > date; svnadmin setrevprop ../svn -r $rev svn:date date; done"
    );
    project.shell(&script).ok();
    project.want(json!({"tag": format!("svn+{url}#^1"), "trunk": format!("svn+{url}#trunk")}));
    assert_eq!(as_of(&project, "2012-06-01"), ["tag 1.0.0", "trunk 1"]);
    assert_eq!(as_of(&project, "2014-06-01"), ["tag 1.1.0", "trunk 3"]);
    project.fails("--before 2011-06-01", &["the tag 1.0.0, dated 2012-01-01"]);
}
