//! `bower2nix tree`, which shows the dependency graph of the lock.

use crate::harness::*;

#[test]
fn each_package_is_drawn_with_the_range_that_asked_for_it() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    let drawn = [
        "my-web-app",
        "├── datepicker 1.0.0 (^1.0.0)",
        "│   ├── dom 2.2.0 (~2.1.0)",
        "│   └── widgets 3.3.0 (^3.0.0)",
        "│       └── dom 2.2.0 (1.9.0 - 2)",
        "├── dom 2.2.0 (^2.2.0)",
        "└── spec 0.5.0 (~0.5.0)",
    ];
    assert_eq!(project.ok("tree").lines(), drawn);
}

#[test]
fn json_gives_the_ranges_and_the_packages() {
    let world = World::with_demo();
    let project = Project::locked_demo(&world);
    let tree = project.ok("tree --json").json();
    assert_eq!(tree["dependencies"]["spec"], "~0.5.0");
    assert_eq!(
        tree["packages"]["widgets"],
        json!({"version": "3.3.0", "dependencies": {"dom": "1.9.0 - 2"}})
    );
}
