//! `--before` where a date misleads.

use super::*;

#[test]
fn an_exact_tag_of_the_project_wins_over_the_date() {
    let world = World::start();
    world.publish_on("2020-02-10", "spy", "1.0.0", json!({}));
    world.publish_on("2016-01-01", "tester", "1.0.0", json!({"spy": "^1.0.0"}));
    world.publish_on("2019-01-01", "tester", "1.1.0", json!({"spy": "^1.0.0"}));
    let project = Project::wanting(&world, json!({"tester": "1"}));
    project.fails(
        "--before 2017-01-01",
        &[
            "ENORESTARGET",
            r#""bower2nix": { "replace": { "spy": "spy#v1.0.0" } }"#,
        ],
    );
    for manifest in [
        json!({"dependencies": {"tester": "1"}, "bower2nix": {"replace": {"spy": "spy#v1.0.0"}}}),
        json!({"dependencies": {"tester": "1", "spy": "1.0.0"}}),
        json!({"dependencies": {"tester": "1", "spy": "=1.0.0"}}),
    ] {
        project.set_manifest(manifest);
        let ran = project.ok("--before 2017-01-01");
        assert_eq!(versions(&ran.stdout), ["spy 1.0.0", "tester 1.0.0"]);
        assert_has(
            &ran.stderr,
            &["warning: spy 1.0.0: its tag is dated 2020-02-10"],
        );
    }
    assert_lacks(&project.ok("--before 2021-01-01").stderr, "warning");
}

#[test]
fn the_two_dates_in_the_manual_give_the_oldest_and_the_newest_likely_versions() {
    let world = World::start();
    for (day, version) in [
        ("2017-05-01", "2.0.0"),
        ("2017-09-01", "2.1.0"),
        ("2019-06-01", "2.8.0"),
    ] {
        world.publish_on(day, "core", version, json!({}));
    }
    let project = Project::wanting(&world, json!({"core": "^2.0.0"}));
    let commit_on = |day: &str| {
        let commit = format!("GIT_COMMITTER_DATE={day}T12:00:00Z {GIT} commit -qm {day}");
        project
            .shell(&format!("git init -q; git add .; {commit}"))
            .ok();
    };
    commit_on("2017-05-15");
    project.write("app.js", "core.newIn210();");
    commit_on("2018-02-15");
    for (heading, expected) in [
        ("Find the versions that worked", "core 2.0.0"),
        ("Choose the date", "core 2.1.0"),
    ] {
        let commands = documented("docs/rescue.md", heading, "sh");
        project
            .shell(&format!("bower2nix() {{ \"$0\" \"$@\"; }}\n{commands}"))
            .ok();
        assert_eq!(project.locked(), [expected]);
    }
}
