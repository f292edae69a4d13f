//! `bower2nix why`, which shows who wants a package.

use crate::harness::*;

#[test]
fn every_path_to_a_package_is_listed() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    let reasons = [
        "dom 2.2.0",
        "  bower.json wants ^2.2.0",
        "  bower.json → datepicker 1.0.0 wants ~2.1.0 (overruled)",
        "  bower.json → datepicker 1.0.0 → widgets 3.3.0 wants 1.9.0 - 2",
    ];
    assert_eq!(project.ok("why dom").lines(), reasons);
}

#[test]
fn json_gives_each_range_and_its_path() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    let reason = json!({
        "range": "^3.0.0",
        "satisfied": true,
        "path": [{"name": "datepicker", "version": "1.0.0", "installed": true}],
    });
    assert_eq!(
        project.ok("why widgets --json").json(),
        json!({"name": "widgets", "version": "3.3.0", "wantedBy": [reason]})
    );
}

#[test]
fn a_mistyped_name_gets_a_suggestion() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    project.fails("why widget", &["did you mean `widgets`?"]);
}
